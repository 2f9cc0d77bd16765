// Helpers shared by the add-in's tests.
#pragma once

#include "check.h"
#include "excel.hpp"

using excel::Argument, excel::Blank, excel::Block, excel::Cell, excel::enter, excel::Grid, excel::put;

/// On the sheet "Model": A1 for a surface, C1 for a formula that uses it, and B1 for RNM.ERROR.
constexpr Block surface_cell{1, 0, 0}, why_cell{1, 0, 1}, result_cell{1, 0, 2};
/// From B3 on the sheet "Données".
constexpr Block data_cell{2, 2, 1};

inline Grid vol_matrix(double middle_vol = 0.2) {
    return {{L"vol", 0.5, 1}, {80, 0.25, 0.24}, {100, middle_vol, 0.2}, {120, 0.18, Blank()}};
}

inline Cell build(const Grid &quotes, Block cell = surface_cell) {
    return enter(cell, L"BUILD", {put(data_cell, quotes), 100, 0.03, 0.01})[0][0];
}

inline std::wstring why(Block cell) {
    return std::get<std::wstring>(enter(why_cell, L"ERROR", {cell})[0][0]);
}

/// Checks that the cell shows the error, and that the message of RNM.ERROR contains `words`.
#define CHECK_SHOWS(result, cell, error, words) \
    check_shows(result, cell, xl::Error::error, words, __FILE__, __LINE__)

inline void check_shows(const Cell &result, Block cell, xl::Error error, const wchar_t *words,
                        const char *file, int line) {
    const std::wstring message = why(cell);
    check(result == Cell(error) && message.find(words) != std::wstring::npos,
          std::string(message.begin(), message.end()).c_str(), file, line);
}

/// The part of a handle that names the surface, whatever the notes. An error stays as it is.
inline Cell surface_part(const Cell &handle) {
    const std::wstring *text = std::get_if<std::wstring>(&handle);
    return text != nullptr ? Cell(text->substr(text->rfind(L':') + 1, 16)) : handle;
}

/// Enters a formula, and marks its function as tested.
Grid run(const std::wstring &name, const std::vector<Argument> &arguments, Block cell = result_cell);

/// Fails unless every function in `names` gets tested.
void test_results(std::vector<std::wstring> names);
void test_dates();
void test_layouts();
void test_mistakes();
void test_wizard();
/// `path` holds the output of cells.py.
void test_workbook(const char *path);
