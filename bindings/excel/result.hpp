// The values that a worksheet function returns to Excel.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "api.hpp"

namespace addin {

/// A grid that is filled row by row, and owns its texts. Excel receives the base class, and passes it back to
/// xlAutoFree12.
class Result : public xl::Value {
  public:
    /// Refuses a grid that is empty or too large, before it allocates.
    Result(std::size_t rows, std::size_t columns);
    Result(const Result &) = delete;
    Result &operator=(const Result &) = delete;

    /// Excel has neither NaN nor infinities: they become #N/A and #NUM!.
    void add(double number);
    void add(const std::string &text);
    void add(xl::Error error);
    void add_flag(bool flag);

    /// Points the base class at the cells, all of which must have been added.
    void finish();
    bool has_infinity() const { return has_infinity_; }
    std::size_t rows() const { return rows_; }
    std::size_t columns() const { return columns_; }
    const std::vector<xl::Value> &cells() const { return cells_; }

  private:
    xl::Value &next(xl::Type type);

    std::size_t rows_, columns_;
    std::vector<xl::Value> cells_;
    std::deque<std::wstring> texts_;
    bool has_infinity_ = false;
};

using Output = std::unique_ptr<Result>;

template <class Cell> Output single(const Cell &cell) {
    Output out = std::make_unique<Result>(1, 1);
    out->add(cell);
    return out;
}

} // namespace addin
