// A mock of Excel: sheets of cells, the callback, and the documented rules about memory and threads.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "../api.hpp"

namespace excel {

using Blank = std::monostate;

struct Cell : std::variant<Blank, double, std::wstring, bool, xl::Error> {
    using variant::variant;
    Cell(int number) : variant(static_cast<double>(number)) {}
    Cell(const wchar_t *text) : variant(std::wstring(text)) {}
};

using Grid = std::vector<std::vector<Cell>>;

/// Sheet 1 is "Model" and sheet 2 is "Données". Rows and columns count from 0.
struct Block {
    std::uintptr_t sheet;
    std::int32_t row, column, rows = 1, columns = 1;
};

/// An omitted argument, a constant, an array constant, or a reference.
struct Argument : std::variant<Blank, Cell, Grid, Block> {
    using variant::variant;
    Argument(double number) : variant(Cell(number)) {}
    Argument(int number) : variant(Cell(number)) {}
};

/// The caller of a function that a macro runs.
constexpr Block macro{0, 0, 0};

/// Loads and opens the add-in, and returns the names of its functions.
std::vector<std::wstring> open(const char *path);
/// What Excel does when the user starts to quit and then cancels.
void begin_to_quit();
/// Removes the add-in as the list of add-ins does, or else ends as quitting does.
void close(bool is_removal);
std::wstring addin_name();

Block put(Block first, const Grid &cells);
Grid get(Block block);
/// Empties every cell.
void clear();
/// Makes reading a cell fail as it does before Excel has calculated it.
void set_uncalculated(bool is_uncalculated);

/// Calculates a function within the formula of a cell. Missing trailing arguments are passed as omitted.
Grid call(Block cell, const std::wstring &function, const std::vector<Argument> &arguments);
/// The same for a whole formula, whose result spills.
Grid enter(Block cell, const std::wstring &function, const std::vector<Argument> &arguments);

/// What is in use in all heaps of the process.
struct Heap {
    std::size_t blocks, bytes;
};
Heap heap();

} // namespace excel
