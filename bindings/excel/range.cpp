// Reads typed values from the cells of an argument, and writes error messages that name the cell at fault.
#include "range.hpp"

#include <charconv>
#include <cmath>

#include "store.hpp"

namespace addin {
namespace {

constexpr std::size_t longest_quoted_text = 60;

const char *error_name(xl::Error error) {
    switch (error) {
    case xl::Error::null:
        return "#NULL!";
    case xl::Error::div0:
        return "#DIV/0!";
    case xl::Error::value:
        return "#VALUE!";
    case xl::Error::ref:
        return "#REF!";
    case xl::Error::name:
        return "#NAME?";
    case xl::Error::num:
        return "#NUM!";
    case xl::Error::na:
        return "#N/A";
    }
    return "an error";
}

std::string describe(const xl::Value &cell) {
    char digits[32];
    switch (cell.type()) {
    case xl::number:
        return {digits,
                std::to_chars(digits, std::end(digits), cell.as.number, std::chars_format::general, 15).ptr};
    case xl::integer:
        return std::to_string(cell.as.integer);
    case xl::text:
        return cell.as.text[0] > longest_quoted_text ? "a long text"
                                                     : "the text \"" + utf8(cell.as.text) + '"';
    case xl::logical:
        return cell.as.logical ? "TRUE" : "FALSE";
    case xl::error:
        return error_name(cell.as.error);
    default:
        return "empty";
    }
}

} // namespace

xl::Error excel_error(const rnm::Error &error) {
    return error.status() == RNM_INVALID_ARGUMENT ? xl::Error::value : xl::Error::num;
}

std::string as_text(double number) {
    char digits[32];
    return {digits, std::to_chars(digits, std::end(digits), number).ptr};
}

Range::Range(std::string name, const xl::Value &argument)
    : name_(std::move(name)), argument_(argument), cells_(&argument) {
    if (argument.type() == xl::sheet_reference && argument.as.sheet_reference.areas->count > 1) {
        fail("must be one block of cells");
    }
    if (argument.type() == xl::reference || argument.type() == xl::sheet_reference) {
        cells_ = &values_.emplace(xl::coerce, std::vector{&argument}).value();
    }
    if (cells_->type() == xl::array) {
        rows_ = static_cast<std::size_t>(cells_->as.array.rows);
        columns_ = static_cast<std::size_t>(cells_->as.array.columns);
        cells_ = cells_->as.array.cells;
    }
}

std::optional<CellPosition> Range::position(std::size_t row, std::size_t column) const {
    std::optional<CellPosition> position = position_of(argument_);
    if (position) {
        position->row += static_cast<std::int32_t>(row);
        position->column += static_cast<std::int32_t>(column);
    }
    return position;
}

bool Range::is_blank(std::size_t row, std::size_t column) const {
    const xl::Value &cell = at(row, column);
    if (cell.type() == xl::text) {
        return std::wstring_view(cell.as.text + 1, cell.as.text[0]).find_first_not_of(L" \u00a0") ==
               std::wstring::npos;
    }
    return cell.type() == xl::blank || cell.type() == xl::missing;
}

bool Range::is_number(std::size_t row, std::size_t column) const {
    return at(row, column).type() == xl::number || at(row, column).type() == xl::integer;
}

double Range::number(std::size_t row, std::size_t column) const {
    const xl::Value &cell = at(row, column);
    if (!is_number(row, column)) {
        fail(row, column, "a number is needed");
    }
    return cell.type() == xl::number ? cell.as.number : cell.as.integer;
}

std::string Range::text(std::size_t row, std::size_t column) const {
    if (at(row, column).type() != xl::text) {
        fail(row, column, "a text is needed");
    }
    return utf8(at(row, column).as.text);
}

std::string Range::as_text(std::size_t row, std::size_t column) const {
    const xl::Value &cell = at(row, column);
    if (cell.type() == xl::logical) {
        return cell.as.logical ? "true" : "false";
    }
    return cell.type() == xl::text ? text(row, column) : addin::as_text(number(row, column));
}

std::vector<double> Range::numbers() const {
    std::vector<double> numbers;
    for (std::size_t row = 0; row < rows_; row++) {
        for (std::size_t column = 0; column < columns_; column++) {
            if (!is_blank(row, column)) {
                numbers.push_back(number(row, column));
            }
        }
    }
    return numbers;
}

void Range::require_one_cell() const {
    if (rows_ * columns_ != 1) {
        fail("must be one cell, but has " + std::to_string(rows_ * columns_));
    }
}

double Range::number() const {
    require_one_cell();
    return number(0, 0);
}

std::string Range::text() const {
    require_one_cell();
    return text(0, 0);
}

std::optional<double> Range::optional_number() const {
    require_one_cell();
    return is_blank(0, 0) ? std::nullopt : std::optional(number());
}

std::uint64_t Range::whole_number(std::optional<std::uint64_t> otherwise) const {
    if (otherwise && !optional_number()) {
        return *otherwise;
    }
    const double value = number();
    if (!(0 <= value && value <= 0x1p53 && value == std::floor(value))) {
        fail(0, 0, "a whole number from 0 to 2^53 is needed", xl::Error::num);
    }
    return static_cast<std::uint64_t>(value);
}

bool Range::flag(bool otherwise) const {
    require_one_cell();
    if (cells_->type() == xl::logical) {
        return cells_->as.logical != 0;
    }
    if (cells_->type() == xl::text && !is_blank(0, 0)) {
        fail(0, 0, "TRUE or FALSE is needed");
    }
    return optional_number().value_or(otherwise) != 0;
}

std::string Range::describe_position(std::size_t row, std::optional<std::size_t> column) const {
    const std::optional<CellPosition> first = position(row, column.value_or(0)),
                                      last = position(row, columns_ - 1);
    if (first && last) {
        const std::string end = column ? "" : address(*last);
        return name_ + ": " + address(*first) + (column ? "" : ":" + end.substr(end.rfind('!') + 1));
    }
    if (rows_ * columns_ == 1) {
        return name_;
    }
    return name_ + ": row " + std::to_string(row + 1) +
           (column ? ", column " + std::to_string(*column + 1) : "");
}

void Range::fail_from_library(std::size_t row, std::optional<std::size_t> column,
                              const rnm::Error &error) const {
    if (column && at(row, *column).type() == xl::error) {
        fail(row, *column, "a value is needed");
    }
    throw Failure(excel_error(error), describe_position(row, column) + ": " + error.what());
}

void Range::fail(std::size_t row, std::size_t column, const std::string &cause, xl::Error error) const {
    const xl::Value &cell = at(row, column);
    const std::optional<CellPosition> where = position(row, column);
    const std::string found = this->describe_position(row, column) + " is " + describe(cell);
    if (cell.type() != xl::error) {
        throw Failure(error, found + "; " + cause);
    }
    // An error that is not in a cell comes from a call within the same formula, so that call's message is
    // kept.
    const std::optional<std::string> origin = failure_message(where ? where : calling_cell(), cell.as.error);
    throw Failure(cell.as.error, !origin ? found + "; " + cause
                                 : where ? found + ", from " + *origin
                                         : *origin);
}

void Range::fail(const std::string &cause) const { throw Failure(xl::Error::value, name_ + " " + cause); }

} // namespace addin
