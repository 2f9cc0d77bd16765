// Calculates the sample workbook, as cells.py lists it. A function must be registered and take its arguments,
// and a result must fill its area without an error.
#include <fstream>
#include <regex>

#include "sheet.hpp"

namespace {

/// Takes a match from the start of the text. Empty if there is none.
std::vector<std::string> take(std::string &text, const std::regex &pattern) {
    std::smatch match;
    if (!std::regex_search(text, match, pattern, std::regex_constants::match_continuous)) {
        return {};
    }
    std::vector<std::string> groups(match.begin(), match.end());
    text.erase(0, groups[0].size());
    return groups;
}

bool take(std::string &text, const std::string &start) {
    const bool is_there = text.rfind(start, 0) == 0;
    text.erase(0, is_there ? start.size() : 0);
    return is_there;
}

Block take_area(std::string &text) {
    static const std::regex pattern(R"((Fit!|Chain!)?([A-Z])(\d+)(?::([A-Z])(\d+))?)");
    const std::vector<std::string> parts = take(text, pattern);
    check(!parts.empty(), text.c_str(), __FILE__, __LINE__);
    Block area{parts[1] == "Chain!" ? 2U : 1U, std::stoi(parts[3]) - 1, parts[2][0] - 'A'};
    if (!parts[4].empty()) {
        area.rows = std::stoi(parts[5]) - area.row;
        area.columns = parts[4][0] - parts[2][0] + 1;
    }
    return area;
}

Grid grid_of(const Argument &value) {
    const Block *area = std::get_if<Block>(&value);
    return area != nullptr ? excel::get(*area) : std::get<Grid>(value);
}

double number_of(const Argument &value) { return std::get<double>(grid_of(value)[0][0]); }

Grid transposed(const Grid &grid) {
    Grid turned(grid[0].size());
    for (const std::vector<Cell> &row : grid) {
        for (std::size_t column = 0; column < row.size(); column++) {
            turned[column].push_back(row[column]);
        }
    }
    return turned;
}

Argument take_expression(std::string &text, Block cell);

// NOLINTNEXTLINE(misc-no-recursion): formulas nest.
Argument take_operand(std::string &text, Block cell) {
    static const std::regex call(R"((_xll\.RNM\.(\w+)|TRANSPOSE|)\()"), number(R"([\d.]+)");
    if (const std::vector<std::string> digits = take(text, number); !digits.empty()) {
        return Grid{{std::stod(digits[0])}};
    }
    const std::vector<std::string> name = take(text, call);
    if (name.empty()) {
        return take_area(text);
    }
    std::vector<Argument> arguments;
    do {
        arguments.push_back(take_expression(text, cell));
    } while (take(text, ","));
    CHECK(take(text, ")"));
    if (name[2].empty()) {
        return name[1].empty() ? arguments[0] : transposed(grid_of(arguments[0]));
    }
    return excel::call(cell, {name[2].begin(), name[2].end()}, arguments);
}

/// Evaluates from left to right with no precedence, so a sum that is followed by a product must be in
/// brackets.
// NOLINTNEXTLINE(misc-no-recursion)
Argument take_expression(std::string &text, Block cell) {
    static const std::regex sign("[-+*/]");
    Argument value = take_operand(text, cell);
    bool has_sum = false;
    for (std::vector<std::string> found; !(found = take(text, sign)).empty();) {
        const double left = number_of(value), right = number_of(take_operand(text, cell));
        const bool is_sum = found[0] == "+" || found[0] == "-";
        CHECK(is_sum || !has_sum);
        has_sum = is_sum;
        value = is_sum ? Grid{{found[0] == "+" ? left + right : left - right}}
                       : Grid{{found[0] == "*" ? left * right : left / right}};
    }
    return value;
}

void calculate(std::string line) {
    const std::string original_line = line;
    const Block area = take_area(line);
    CHECK(take(line, "\t"));
    if (take(line, "=")) {
        const Block first{area.sheet, area.row, area.column};
        const Grid result = grid_of(take_expression(line, first));
        const Block filled = put(first, result);
        bool is_valid = line.empty() && filled.rows == area.rows && filled.columns == area.columns;
        for (const std::vector<Cell> &row : result) {
            for (const Cell &cell : row) {
                is_valid &= !std::holds_alternative<xl::Error>(cell) && cell != Cell();
            }
        }
        check(is_valid, original_line.c_str(), __FILE__, __LINE__);
    } else {
        put(area, {{take(line, "'") ? Cell(std::wstring(line.begin(), line.end())) : Cell(std::stod(line))}});
    }
}

Grid shown(std::string area) { return excel::get(take_area(area)); }

} // namespace

void test_workbook(const char *path) {
    // The other tests leave their cells behind.
    excel::clear();
    std::ifstream listing(path);
    for (std::string line; std::getline(listing, line);) {
        calculate(line);
    }
    // The handle shows no warnings from the fit or the reader.
    CHECK(std::get<std::wstring>(shown("B4")[0][0]).rfind(L':') == 3 && shown("B5") == Grid{{L""}});
    // The quotes were made with a vol of 20% at the forward.
    for (const std::vector<Cell> &row : shown("A36:D38")) {
        CHECK_NEAR(std::get<double>(row[1]), forward_at(std::get<double>(row[0])), 0.02);
        CHECK_NEAR(std::get<double>(row[3]), 0.2, 0.002);
    }
    // The chart spans 99.6% of the probability, and its band has a width.
    const Grid chart = shown("O10:S70");
    const double step = std::get<double>(chart[1][0]) - std::get<double>(chart[0][0]);
    double mass = 0;
    for (const std::vector<Cell> &row : chart) {
        mass += step * std::get<double>(row[1]);
        CHECK(std::get<double>(row[4]) > 0);
    }
    CHECK_NEAR(mass, 0.996, 0.005);
}
