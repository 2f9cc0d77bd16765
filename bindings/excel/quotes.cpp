// Converts a range of quotes and its options for the library's reader, and maps the reader's errors back to
// cells.
#include "quotes.hpp"

#include <cctype>

#include "text_cells.hpp"

namespace addin {
namespace {

rnm::Cells cells_of(const Range &range) {
    rnm::Cells rows(range.rows());
    for (std::size_t row = 0; row < range.rows(); row++) {
        for (std::size_t column = 0; column < range.columns(); column++) {
            if (range.is_blank(row, column)) {
                continue;
            }
            rows[row].resize(column);
            if (range.is_number(row, column)) {
                rows[row].emplace_back(range.number(row, column));
            } else if (range.at(row, column).type() == xl::error) {
                // The reader would take "#N/A" for a missing quote. It rejects this text instead, unless it
                // ignores the column.
                rows[row].emplace_back("(an error)");
            } else {
                rows[row].emplace_back(range.as_text(row, column));
            }
        }
    }
    return rows;
}

/// Rewrites a date such as "March 20, 2026" or "3/20/2026" without the commas and slashes that separate an
/// option's list.
std::string without_separators(std::string text) {
    std::replace(text.begin(), text.end(), ',', ' ');
    for (std::size_t i = 1; i < text.size(); i++) {
        if (text[i] == '/' && std::isdigit(static_cast<unsigned char>(text[i - 1])) != 0) {
            text[i] = '-';
        }
    }
    return text;
}

bool is_omitted(const Range &range) { return range.rows() * range.columns() == 1 && range.is_blank(0, 0); }

/// What follows the name in a row of options: one value, or the two or three parts of an item of a list. None
/// if all is blank.
std::optional<std::string> value_in(const Range &options, std::size_t row) {
    std::size_t last = options.columns() - 1;
    while (last > 0 && options.is_blank(row, last)) {
        last--;
    }
    if (last == 0) {
        return std::nullopt;
    }
    std::string value;
    for (std::size_t column = 1; column < last; column++) {
        value += without_separators(options.as_text(row, column)) + (last == 2 ? ':' : '/');
    }
    return value + (last == 1 ? options.as_text(row, last) : as_text(options.number(row, last)));
}

/// An error value or TRUE/FALSE in a header can make the layout unrecognisable, and the reader then names no
/// cell. This reports the first such cell.
void reject_errors_and_booleans(const Range &range) {
    for (const xl::Type type : {xl::error, xl::logical}) {
        for (std::size_t cell = 0; cell < range.rows() * range.columns(); cell++) {
            if (range.at(cell / range.columns(), cell % range.columns()).type() == type) {
                range.fail(cell / range.columns(), cell % range.columns(),
                           "the range cannot be read as a table or a matrix with this value in it");
            }
        }
    }
}

} // namespace

Quotes::Quotes(const Range &quotes, const Range &options) : quotes_(quotes) {
    if (is_omitted(options)) {
        return;
    }
    if (options.rows() * options.columns() == 1) {
        const std::string text = options.text();
        for (std::size_t start = 0; start < text.size();) {
            const std::string item = text.substr(start, text.find(';', start) - start);
            start += item.size() + 1;
            if (const std::size_t equals = item.find('='); equals != std::string::npos) {
                add(item.substr(0, equals), item.substr(equals + 1), options, 0, 0);
            } else if (item.find_first_not_of(' ') != std::string::npos) {
                options.fail(0, 0, "write names and values as in \"as_of=2026-01-30; root=SPX\"");
            }
        }
        return;
    }
    if (options.columns() < 2 || options.columns() > 4) {
        options.fail("needs a column of names and one to three of values, or a text such as "
                     "\"as_of=2026-01-30; root=SPX\"");
    }
    const bool has_header_row =
        !options.is_blank(0, 1) && lowercase_letters(options.as_text(0, 1)) == "value";
    for (std::size_t row = has_header_row ? 1 : 0; row < options.rows(); row++) {
        if (const std::optional<std::string> value = value_in(options, row)) {
            add(options.text(row, 0), *value, options, row, std::nullopt);
        }
    }
}

void Quotes::set(const std::string &option, const Range &argument, const std::optional<std::string> &value) {
    argument.require_one_cell();
    if (!is_omitted(argument)) {
        require_unset(option, argument);
        add(option, value ? *value : argument.as_text(0, 0), argument, 0, 0);
    }
}

void Quotes::set_rate(const Range &argument) {
    if (argument.columns() != 2) {
        set("rate", argument);
        return;
    }
    require_unset("rate", argument);
    for (std::size_t row = has_header(argument) ? 1 : 0; row < argument.rows(); row++) {
        if (!argument.is_blank(row, 0) || !argument.is_blank(row, 1)) {
            const std::string time = without_separators(argument.as_text(row, 0));
            add("rate", time + ':' + as_text(argument.number(row, 1)), argument, row, std::nullopt);
        }
    }
}

void Quotes::add(const std::string &option, const std::string &value, const Range &source, std::size_t row,
                 std::optional<std::size_t> column) {
    try {
        rnm::Reader().set(option, value);
    } catch (const rnm::Error &error) {
        source.fail_from_library(row, column, error);
    }
    options_.emplace_back(option, value);
}

void Quotes::require_unset(const std::string &option, const Range &argument) const {
    if (has(option)) {
        argument.fail("is also among the options; give it once");
    }
}

bool Quotes::has(const std::string &option) const {
    return std::any_of(options_.begin(), options_.end(), [&](const auto &given) {
        return lowercase_letters(given.first) == lowercase_letters(option);
    });
}

std::size_t Quotes::first_row() const {
    const std::optional<CellPosition> corner = quotes_.position(0, 0);
    return corner ? static_cast<std::size_t>(corner->row) + 1 : 1;
}

rnm::Reader Quotes::reader(const char *purpose) const {
    rnm::Reader made;
    made.set("lenient", "sheet");
    for (const auto &[option, value] : options_) {
        made.set(option, value);
    }
    made.set("purpose", purpose).set("first_row", std::to_string(first_row()));
    return made;
}

rnm::Builder Quotes::read(const char *purpose) const {
    try {
        return reader(purpose).read_cells(cells_of(quotes_));
    } catch (const rnm::Error &error) {
        if (error.cause() == rnm::Cause::layout) {
            reject_errors_and_booleans(quotes_);
        }
        // A line before the first wraps around to a large row.
        const std::size_t row = error.line().value_or(0) - first_row();
        if (row >= quotes_.rows()) {
            throw;
        }
        const std::size_t column = error.column().value_or(0) - 1;
        quotes_.fail_from_library(row, column < quotes_.columns() ? std::optional(column) : std::nullopt,
                                  error);
    }
}

} // namespace addin
