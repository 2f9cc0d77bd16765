// Parses cells that hold a keyword, a date or a tenor.
#include "text_cells.hpp"

#include <map>

namespace addin {
namespace {

/// Empty unless the cell is a text.
std::string word_at(const Range &range, std::size_t row, std::size_t column) {
    return range.at(row, column).type() == xl::text ? lowercase_letters(range.text(row, column)) : "";
}

/// The enumeration value, from 0 to `last`, whose name in the library matches the cell's text.
template <class Choice>
Choice choice_at(const Range &range, std::size_t row, std::size_t column, Choice last, const char *cause) {
    static const std::map<std::string, std::string> synonyms{
        {"c", "call"},    {"calls", "call"},    {"p", "put"},       {"puts", "put"},
        {"mid", "price"}, {"premium", "price"}, {"prices", "price"}};
    const std::string word = word_at(range, row, column);
    const auto synonym = synonyms.find(word);
    for (int value = 0; value <= static_cast<int>(last); value++) {
        if (lowercase_letters(rnm::name(static_cast<Choice>(value))) ==
            (synonym == synonyms.end() ? word : synonym->second)) {
            return static_cast<Choice>(value);
        }
    }
    range.fail(row, column, cause);
}

} // namespace

std::string lowercase_letters(const std::string &text) {
    std::string word;
    for (const char letter : text) {
        if (const char lower = static_cast<char>(letter | 0x20); 'a' <= lower && lower <= 'z') {
            word += lower;
        }
    }
    return word;
}

bool has_header(const Range &range) {
    return !word_at(range, 0, 0).empty() && !word_at(range, 0, 1).empty() &&
           !range.is_number(0, range.columns() - 1);
}

rnm::OptionKind kind_at(const Range &range, std::size_t row, std::size_t column) {
    return choice_at(range, row, column, rnm::OptionKind::put, "call or put is needed");
}

rnm::Payoff payoff_at(const Range &range, std::size_t row, std::size_t column) {
    return choice_at(range, row, column, rnm::Payoff::digital_put,
                     "call, put, digital call or digital put is needed");
}

rnm::Greek greek_at(const Range &range, std::size_t row, std::size_t column) {
    return choice_at(range, row, column, rnm::Greek::theta, "price, delta, gamma, vega or theta is needed");
}

double delta_at(const Range &range, std::size_t row, std::size_t column) {
    return word_at(range, row, column) == "atm" ? 0 : range.number(row, column);
}

rnm::DeltaConvention convention_at(const Range &range, std::size_t row, std::size_t column) {
    try {
        return rnm::delta_convention(range.text(row, column));
    } catch (const rnm::Error &error) {
        range.fail_from_library(row, column, error);
    }
}

double maturity_at(const rnm::Surface &surface, const Range &range, std::size_t row, std::size_t column) {
    double years = 0;
    try {
        years = surface.years(range.as_text(row, column));
    } catch (const rnm::Error &error) {
        range.fail_from_library(row, column, error);
    }
    if (years < 0) {
        range.fail(row, column, "a time cannot be negative");
    }
    return years;
}

std::vector<double> maturities_of(const rnm::Surface &surface, const Range &range) {
    std::vector<double> times;
    for (std::size_t cell = 0; cell < range.rows() * range.columns(); cell++) {
        if (!range.is_blank(cell / range.columns(), cell % range.columns())) {
            times.push_back(maturity_at(surface, range, cell / range.columns(), cell % range.columns()));
        }
    }
    return times;
}

} // namespace addin
