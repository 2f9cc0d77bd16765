// Builds the grid of values that a worksheet function returns to Excel.
#include "result.hpp"

#include <cmath>

#include "range.hpp"

namespace addin {

/// 320 MB, which Excel then copies.
constexpr std::size_t max_cells = 10000000;

Result::Result(std::size_t rows, std::size_t columns) : xl::Value{}, rows_(rows), columns_(columns) {
    if (rows == 0 || columns == 0 || rows > xl::max_rows || columns > xl::max_columns ||
        rows * columns > max_cells) {
        throw Failure(xl::Error::num, "the result would have " + std::to_string(rows) + " rows and " +
                                          std::to_string(columns) +
                                          " columns; it must fit a sheet, and have 1 to 10 million cells");
    }
    cells_.reserve(rows * columns);
}

xl::Value &Result::next(xl::Type type) {
    cells_.emplace_back().flags = type;
    return cells_.back();
}

void Result::add(double number) {
    if (std::isfinite(number)) {
        // Excel has no subnormal numbers.
        next(xl::number).as.number = std::isnormal(number) ? number : 0.0;
    } else {
        has_infinity_ = has_infinity_ || std::isinf(number);
        add(std::isinf(number) ? xl::Error::num : xl::Error::na);
    }
}

void Result::add(const std::string &text) {
    next(xl::text).as.text = texts_.emplace_back(length_prefixed(text)).data();
}

void Result::add(xl::Error error) { next(xl::error).as.error = error; }

void Result::add_flag(bool flag) { next(xl::logical).as.logical = flag; }

void Result::finish() {
    if (cells_.size() == 1) {
        as = cells_[0].as;
        flags = cells_[0].flags | xl::freed_by_addin;
    } else {
        as.array = {cells_.data(), static_cast<std::int32_t>(rows_), static_cast<std::int32_t>(columns_)};
        flags = xl::array | xl::freed_by_addin;
    }
}

} // namespace addin
