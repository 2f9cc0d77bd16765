// The arguments of a worksheet function.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "host.hpp"
#include "rnm.hpp"

namespace addin {

/// The error value that a cell shows, and the message that RNM.ERROR gives for it.
struct Failure : std::runtime_error {
    Failure(xl::Error error, const std::string &message) : std::runtime_error(message), error(error) {}
    xl::Error error;
};

/// The error value that a cell shows for an error from the library.
xl::Error excel_error(const rnm::Error &error);

/// The shortest text that reads back as the same number.
std::string as_text(double number);

/// An argument as a grid of cells, whether it came as a reference, an array or one value.
class Range {
  public:
    Range(std::string name, const xl::Value &argument);

    std::size_t rows() const { return rows_; }
    std::size_t columns() const { return columns_; }
    const xl::Value &at(std::size_t row, std::size_t column) const { return cells_[row * columns_ + column]; }
    std::optional<CellPosition> position(std::size_t row, std::size_t column) const;

    /// An empty text counts too, since a formula has no other way to be blank.
    bool is_blank(std::size_t row, std::size_t column) const;
    bool is_number(std::size_t row, std::size_t column) const;
    /// Each of these fails on a cell of another type.
    double number(std::size_t row, std::size_t column) const;
    std::string text(std::size_t row, std::size_t column) const;
    /// A text, number or TRUE/FALSE cell, as a string for the library.
    std::string as_text(std::size_t row, std::size_t column) const;

    /// All numbers, row by row, skipping blank cells.
    std::vector<double> numbers() const;
    /// For arguments of one cell. The last three give `otherwise`, or none, for a blank.
    double number() const;
    std::string text() const;
    std::optional<double> optional_number() const;
    std::uint64_t whole_number(std::optional<std::uint64_t> otherwise = std::nullopt) const;
    bool flag(bool otherwise) const;

    void require_one_cell() const;

    /// Throws a Failure that names the argument, the cell and what it holds, followed by `cause`.
    [[noreturn]] void fail(std::size_t row, std::size_t column, const std::string &cause,
                           xl::Error error = xl::Error::value) const;
    [[noreturn]] void fail(const std::string &cause) const;
    /// Throws the library's error about a cell or a whole row, prefixed with the argument's name and the
    /// address.
    [[noreturn]] void fail_from_library(std::size_t row, std::optional<std::size_t> column,
                                        const rnm::Error &error) const;

  private:
    std::string describe_position(std::size_t row, std::optional<std::size_t> column) const;

    std::string name_;
    const xl::Value &argument_;
    std::optional<ExcelCall> values_;
    const xl::Value *cells_;
    std::size_t rows_ = 1, columns_ = 1;
};

} // namespace addin
