// The part of the Excel 12 C API that the add-in uses, declared from Microsoft's documentation.
#pragma once

#include <cstddef>
#include <cstdint>

namespace xl {

enum Type : std::uint32_t {
    number = 0x1,
    text = 0x2,
    logical = 0x4,
    sheet_reference = 0x8,
    error = 0x10,
    array = 0x40,
    missing = 0x80,
    blank = 0x100,
    reference = 0x400,
    integer = 0x800,
};

/// Flags, combined with the type, that say who frees a result. With freed_by_addin, Excel passes it to
/// xlAutoFree12.
constexpr std::uint32_t freed_by_excel = 0x1000, freed_by_addin = 0x4000;

enum class Error : std::int32_t { null = 0, div0 = 7, value = 15, ref = 23, name = 29, num = 36, na = 42 };

/// Counted from 0, with both ends included.
struct Area {
    std::int32_t first_row, last_row, first_column, last_column;
};

struct Areas {
    std::uint16_t count;
    Area first;
};

/// XLOPER12. A string is length-prefixed UTF-16, with no terminator. An array is row-major.
struct Value {
    union {
        double number;
        wchar_t *text;
        std::int32_t logical;
        Error error;
        std::int32_t integer;
        Areas reference;
        struct {
            Areas *areas;
            std::uintptr_t sheet;
        } sheet_reference;
        struct {
            Value *cells;
            std::int32_t rows, columns;
        } array;
    } as;
    std::uint32_t flags;

    Type type() const { return static_cast<Type>(flags & ~(freed_by_excel | freed_by_addin)); }
};

static_assert(sizeof(Value) == 32 && offsetof(Value, flags) == 24 && sizeof(wchar_t) == 2,
              "64-bit Windows only");

enum Function : int {
    set_name = 88,
    caller = 89,
    register_function = 149,
    unregister_function = 201,
    free = 0x4000,
    coerce = 0x4002,
    sheet_id = 0x4004,
    sheet_name = 0x4005,
    addin_path = 0x4009,
};

/// What the callback returns. After `uncalculated` a function must return at once; Excel calls it again
/// later.
enum Status : int { success = 0, failed = 32, uncalculated = 64 };

/// Excel exports it as MdCallBack12.
using Callback = int (*)(int function, int count, const Value **arguments, Value *result);

constexpr std::size_t max_rows = 1048576, max_columns = 16384, max_text = 32767;

} // namespace xl
