// Calls into Excel.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "api.hpp"

namespace addin {

/// Thrown when Excel has yet to calculate a cell that was asked for.
struct Uncalculated {};

/// Makes one call into Excel and owns the result, which the destructor frees. A failed call gives #VALUE!.
class ExcelCall {
  public:
    explicit ExcelCall(xl::Function function, std::vector<const xl::Value *> arguments = {});
    ExcelCall(const ExcelCall &) = delete;
    ExcelCall &operator=(const ExcelCall &) = delete;
    ~ExcelCall();

    const xl::Value &value() const { return value_; }

  private:
    xl::Value value_{};
    bool is_owned_ = false;
};

/// A cell of a sheet. `sheet` is Excel's ID, which survives renaming.
struct CellPosition {
    std::uintptr_t sheet;
    std::int32_t row, column;

    bool operator<(const CellPosition &other) const {
        return std::tie(sheet, row, column) < std::tie(other.sheet, other.row, other.column);
    }
};

/// The first cell of a value that is a reference.
std::optional<CellPosition> position_of(const xl::Value &value);

/// The first cell of the running formula; none when a macro calls.
std::optional<CellPosition> calling_cell();

/// An address such as "Quotes!B7".
std::string address(CellPosition position);

/// Convert Excel's length-prefixed UTF-16 to UTF-8, and back.
std::string utf8(const wchar_t *length_prefixed);
std::wstring length_prefixed(const std::string &utf8);

} // namespace addin
