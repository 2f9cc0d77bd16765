// The mock of Excel: loads the add-in, answers its callbacks, and checks that it follows the rules of the C
// API.
#include "excel.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <map>
#include <mutex>
#include <set>
#include <tuple>

#include <windows.h>

#include "check.h"

namespace excel {
namespace {

struct Registered {
    FARPROC procedure;
    std::size_t parameters;
};

const std::array<std::wstring, 3> sheet_names{L"", L"[Book1]Model", L"[Book1]Données"};

HMODULE addin;
std::wstring addin_path;
std::map<std::wstring, Registered> registered;
std::set<double> live_ids;
std::set<std::wstring> names;
std::atomic<bool> reports_uncalculated;
/// The number of callback results that own memory and that the add-in has not yet freed.
std::atomic<int> unfreed_results;

std::mutex sheet_lock;
std::map<std::tuple<std::uintptr_t, std::int32_t, std::int32_t>, Cell> cells;

/// Set while this thread is in a sheet function.
thread_local const Block *calling = nullptr;

template <class Function> Function as(FARPROC procedure) {
    CHECK(procedure != nullptr);
    return reinterpret_cast<Function>(reinterpret_cast<void (*)()>(procedure));
}

void run_export(const char *name) { CHECK(as<int (*)()>(GetProcAddress(addin, name))() == 1); }

xl::Value value_of(const Cell &cell) {
    xl::Value value{};
    value.flags = std::array{xl::blank, xl::number, xl::text, xl::logical, xl::error}.at(cell.index());
    if (const auto *number = std::get_if<double>(&cell)) {
        value.as.number = *number;
    } else if (const auto *text = std::get_if<std::wstring>(&cell)) {
        value.as.text = new wchar_t[text->size() + 1]{static_cast<wchar_t>(text->size())};
        text->copy(value.as.text + 1, text->size());
    } else if (const auto *flag = std::get_if<bool>(&cell)) {
        value.as.logical = *flag;
    } else if (const auto *error = std::get_if<xl::Error>(&cell)) {
        value.as.error = *error;
    }
    return value;
}

xl::Value value_of(const Grid &grid) {
    xl::Value value{};
    value.flags = xl::array;
    value.as.array = {new xl::Value[grid.size() * grid[0].size()], static_cast<std::int32_t>(grid.size()),
                      static_cast<std::int32_t>(grid[0].size())};
    xl::Value *next = value.as.array.cells;
    for (const std::vector<Cell> &row : grid) {
        CHECK(row.size() == grid[0].size());
        next = std::transform(row.begin(), row.end(), next, [](const Cell &cell) { return value_of(cell); });
    }
    return value;
}

/// A reference to the sheet being calculated has the short form.
xl::Value value_of(Block block) {
    const xl::Areas areas{
        1, {block.row, block.row + block.rows - 1, block.column, block.column + block.columns - 1}};
    xl::Value value{};
    value.flags = block.sheet == calling->sheet ? xl::reference : xl::sheet_reference;
    if (value.flags == xl::reference) {
        value.as.reference = areas;
    } else {
        value.as.sheet_reference = {new xl::Areas(areas), block.sheet};
    }
    return value;
}

xl::Value value_of(Blank) { return {{}, xl::missing}; }

bool points_to_memory(const xl::Value &value) {
    return value.flags == xl::text || value.flags == xl::array ||
           (value.flags == xl::sheet_reference && value.as.sheet_reference.areas != nullptr);
}

void destroy(const xl::Value &value) {
    if (value.flags == xl::text) {
        delete[] value.as.text;
    } else if (value.flags == xl::sheet_reference) {
        delete value.as.sheet_reference.areas;
    } else if (value.flags == xl::array) {
        const auto &array = value.as.array;
        std::for_each_n(array.cells, array.rows * array.columns, destroy);
        delete[] array.cells;
    }
}

std::wstring text_of(const xl::Value &value) {
    CHECK(value.type() == xl::text && value.as.text[0] <= xl::max_text);
    return {value.as.text + 1, value.as.text[0]};
}

Cell cell_of(const xl::Value &value) {
    switch (value.type()) {
    case xl::number:
        CHECK(value.as.number == 0 || std::isnormal(value.as.number));
        return value.as.number;
    case xl::logical:
        return value.as.logical != 0;
    case xl::error:
        return value.as.error;
    default:
        return text_of(value);
    }
}

/// Copies a result, and passes it to xlAutoFree12 if its flags ask for that.
Grid take(xl::Value *result) {
    Grid grid;
    if (result->type() != xl::array) {
        grid = {{cell_of(*result)}};
    } else {
        const xl::Value *next = result->as.array.cells;
        grid.resize(static_cast<std::size_t>(result->as.array.rows));
        for (std::vector<Cell> &row : grid) {
            std::transform(next, next + result->as.array.columns, std::back_inserter(row), cell_of);
            next += result->as.array.columns;
        }
    }
    if (result->flags & xl::freed_by_addin) {
        as<void (*)(xl::Value *)>(GetProcAddress(addin, "xlAutoFree12"))(result);
    }
    return grid;
}

std::uintptr_t sheet_of(const xl::Value &reference) {
    return reference.flags == xl::reference ? calling->sheet : reference.as.sheet_reference.sheet;
}

xl::Value coerce(const xl::Value &reference) {
    const xl::Area area =
        (reference.flags == xl::reference ? reference.as.reference : *reference.as.sheet_reference.areas)
            .first;
    const Grid grid = get({sheet_of(reference), area.first_row, area.first_column,
                           area.last_row - area.first_row + 1, area.last_column - area.first_column + 1});
    return grid.size() * grid[0].size() == 1 ? value_of(grid[0][0]) : value_of(grid);
}

xl::Value register_function(const std::vector<const xl::Value *> &fields) {
    CHECK(text_of(*fields.at(0)) == addin_path && fields.at(5)->as.number == 1 &&
          text_of(*fields[6]) == L"rnm");
    const std::wstring procedure = text_of(*fields[1]), types = text_of(*fields[2]),
                       list = text_of(*fields[4]);
    const std::size_t count =
        list.empty() ? 0 : 1 + static_cast<std::size_t>(std::count(list.begin(), list.end(), L','));
    CHECK(types == L"Q" + std::wstring(count, L'U') + L"$" && list.size() <= 255);
    // The function's help, that of each parameter, and a trailing empty string.
    CHECK(fields.size() == 11 + count);
    for (std::size_t help = 9; help < 10 + count; help++) {
        CHECK(!text_of(*fields[help]).empty() && text_of(*fields[help]).size() <= 255);
    }
    const FARPROC address = GetProcAddress(addin, std::string(procedure.begin(), procedure.end()).c_str());
    CHECK(address != nullptr && names.insert(text_of(*fields[3])).second);
    registered[text_of(*fields[3])] = {address, count};
    return value_of(Cell(*live_ids.insert(static_cast<double>(registered.size())).first));
}

xl::Value answer(int function, const std::vector<const xl::Value *> &arguments) {
    switch (function) {
    case xl::caller:
        return calling->sheet == macro.sheet ? value_of(Cell(xl::Error::ref)) : value_of(*calling);
    case xl::coerce:
        return coerce(*arguments.at(0));
    case xl::sheet_name:
        return value_of(Cell(sheet_names.at(sheet_of(*arguments.at(0)))));
    case xl::sheet_id: {
        const auto *found = std::find(sheet_names.begin(), sheet_names.end(), text_of(*arguments.at(0)));
        xl::Value value{{}, xl::sheet_reference};
        value.as.sheet_reference = {nullptr, static_cast<std::uintptr_t>(found - sheet_names.begin())};
        return value;
    }
    default:
        // The rest are not for thread-safe functions.
        CHECK(calling == nullptr);
    }
    switch (function) {
    case xl::addin_path:
        return value_of(Cell(addin_path));
    case xl::register_function:
        return register_function(arguments);
    case xl::unregister_function:
        CHECK(live_ids.erase(arguments.at(0)->as.number) == 1);
        return value_of(Cell(true));
    default:
        CHECK(function == xl::set_name && arguments.size() == 1 && names.erase(text_of(*arguments[0])) == 1);
        return value_of(Cell(true));
    }
}

} // namespace

extern "C" __declspec(dllexport) int MdCallBack12(int function, int count, const xl::Value **arguments,
                                                  xl::Value *result) {
    if (function == xl::free) {
        CHECK(count == 1);
        unfreed_results -= points_to_memory(*arguments[0]);
        destroy(*arguments[0]);
    } else if (function == xl::coerce && reports_uncalculated) {
        return xl::uncalculated;
    } else {
        *result = answer(function, {arguments, arguments + count});
        unfreed_results += points_to_memory(*result);
    }
    return xl::success;
}

std::vector<std::wstring> open(const char *path) {
    addin = LoadLibraryA(path);
    CHECK(addin != nullptr);
    addin_path.assign(path, path + strlen(path));
    run_export("xlAutoOpen");
    return {names.begin(), names.end()};
}

void begin_to_quit() {
    run_export("xlAutoClose");
    CHECK(live_ids.size() == registered.size());
}

void close(bool is_removal) {
    if (is_removal) {
        run_export("xlAutoRemove");
    }
    run_export("xlAutoClose");
    CHECK(unfreed_results == 0 && (!is_removal || (live_ids.empty() && names.empty())));
    CHECK(FreeLibrary(addin) && GetModuleHandleW(addin_path.c_str()) == nullptr);
    registered.clear();
    live_ids.clear();
    names.clear();
}

std::wstring addin_name() {
    const xl::Value one = value_of(Cell(1));
    const auto function =
        as<xl::Value *(*)(const xl::Value *)>(GetProcAddress(addin, "xlAddInManagerInfo12"));
    return std::get<std::wstring>(take(function(&one))[0][0]);
}

Block put(Block first, const Grid &grid) {
    const std::lock_guard lock(sheet_lock);
    first.rows = static_cast<std::int32_t>(grid.size());
    first.columns = static_cast<std::int32_t>(grid[0].size());
    for (std::size_t row = 0; row < grid.size(); row++) {
        for (std::size_t column = 0; column < grid[0].size(); column++) {
            const auto down = static_cast<std::int32_t>(row), across = static_cast<std::int32_t>(column);
            cells[{first.sheet, first.row + down, first.column + across}] =
                column < grid[row].size() ? grid[row][column] : Cell();
        }
    }
    return first;
}

Grid get(Block block) {
    const std::lock_guard lock(sheet_lock);
    Grid grid;
    for (std::int32_t row = block.row; row < block.row + block.rows; row++) {
        grid.emplace_back();
        for (std::int32_t column = block.column; column < block.column + block.columns; column++) {
            const auto found = cells.find({block.sheet, row, column});
            grid.back().push_back(found == cells.end() ? Cell() : found->second);
        }
    }
    return grid;
}

void clear() {
    const std::lock_guard lock(sheet_lock);
    cells.clear();
}

void set_uncalculated(bool is_uncalculated) { reports_uncalculated = is_uncalculated; }

Grid call(Block cell, const std::wstring &function, const std::vector<Argument> &arguments) {
    const Registered &entry = registered.at(L"RNM." + function);
    CHECK(arguments.size() <= entry.parameters);
    calling = &cell;
    std::array<xl::Value, 13> values{};
    std::array<const xl::Value *, 13> p{};
    for (std::size_t i = 0; i < entry.parameters; i++) {
        const Argument::variant given = i < arguments.size() ? arguments[i] : Argument();
        values.at(i) = std::visit([](const auto &argument) { return value_of(argument); }, given);
        p[i] = &values[i];
    }
    // The caller clears the stack, so spare arguments do no harm. They are null, so one that is read crashes.
    using P = const xl::Value *;
    Grid result = take(as<xl::Value *(*)(P, P, P, P, P, P, P, P, P, P, P, P, P)>(entry.procedure)(
        p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8], p[9], p[10], p[11], p[12]));
    calling = nullptr;
    std::for_each(values.begin(), values.end(), destroy);
    return result;
}

Grid enter(Block cell, const std::wstring &function, const std::vector<Argument> &arguments) {
    Grid result = call(cell, function, arguments);
    put(cell, result);
    return result;
}

Heap heap() {
    std::array<HANDLE, 64> heaps{};
    const DWORD count = GetProcessHeaps(heaps.size(), heaps.data());
    Heap used{};
    for (DWORD index = 0; index < count; index++) {
        for (PROCESS_HEAP_ENTRY entry{}; HeapWalk(heaps.at(index), &entry);) {
            if (entry.wFlags & PROCESS_HEAP_ENTRY_BUSY) {
                used = {used.blocks + 1, used.bytes + entry.cbData};
            }
        }
    }
    return used;
}

} // namespace excel
