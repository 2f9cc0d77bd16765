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

/// Excel's answer to one call, which it gets back when this ends. A call that fails answers #VALUE!.
class Answer {
  public:
    explicit Answer(xl::Function function, std::vector<const xl::Value *> arguments = {});
    Answer(const Answer &) = delete;
    Answer &operator=(const Answer &) = delete;
    ~Answer();

    const xl::Value &value() const { return value_; }

  private:
    xl::Value value_{};
    bool is_owned_ = false;
};

/// A cell of a sheet. The sheet's number survives renaming.
struct Place {
    std::uintptr_t sheet;
    std::int32_t row, column;

    bool operator<(const Place &other) const {
        return std::tie(sheet, row, column) < std::tie(other.sheet, other.row, other.column);
    }
};

/// The first cell of a value that is a reference.
std::optional<Place> place_of(const xl::Value &value);

/// The first cell of the running formula; none when a macro calls.
std::optional<Place> calling_cell();

/// Such as "Quotes!B7".
std::string address(Place place);

/// From a text of Excel to UTF-8, and back.
std::string utf8(const wchar_t *counted);
std::wstring counted(const std::string &utf8);

} // namespace addin
