// Calls into Excel through its MdCallBack12 export, and converts cell references and strings.
#include "host.hpp"

#include <algorithm>

#include <windows.h>

namespace addin {
namespace {

int call_excel(xl::Function function, std::size_t count, const xl::Value **arguments, xl::Value *result) {
    static const auto callback = reinterpret_cast<xl::Callback>(
        reinterpret_cast<void (*)()>(GetProcAddress(GetModuleHandleW(nullptr), "MdCallBack12")));
    return callback ? callback(function, static_cast<int>(count), arguments, result) : xl::failed;
}

} // namespace

ExcelCall::ExcelCall(xl::Function function, std::vector<const xl::Value *> arguments) {
    const int status = call_excel(function, arguments.size(), arguments.data(), &value_);
    if (status & xl::uncalculated) {
        throw Uncalculated{};
    }
    is_owned_ = status == xl::success;
    if (!is_owned_) {
        value_.flags = xl::error;
        value_.as.error = xl::Error::value;
    }
}

ExcelCall::~ExcelCall() {
    if (is_owned_) {
        const xl::Value *argument = &value_;
        call_excel(xl::free, 1, &argument, nullptr);
    }
}

std::optional<CellPosition> position_of(const xl::Value &value) {
    if (value.type() == xl::sheet_reference && value.as.sheet_reference.areas != nullptr) {
        const xl::Area &area = value.as.sheet_reference.areas->first;
        return CellPosition{value.as.sheet_reference.sheet, area.first_row, area.first_column};
    }
    if (value.type() != xl::reference) {
        return std::nullopt;
    }
    // Such a reference is to the sheet being calculated, which need not be the active one. Its ID is
    // available only through its name.
    const ExcelCall name(xl::sheet_name, {&value});
    const ExcelCall sheet(xl::sheet_id, {&name.value()});
    if (sheet.value().type() != xl::sheet_reference) {
        return std::nullopt;
    }
    const xl::Area &area = value.as.reference.first;
    return CellPosition{sheet.value().as.sheet_reference.sheet, area.first_row, area.first_column};
}

std::optional<CellPosition> calling_cell() { return position_of(ExcelCall(xl::caller).value()); }

std::string address(CellPosition position) {
    std::string cell = std::to_string(position.row + 1);
    for (std::int32_t column = position.column; column >= 0; column = column / 26 - 1) {
        cell.insert(cell.begin(), static_cast<char>('A' + column % 26));
    }
    xl::Areas areas{1, {position.row, position.row, position.column, position.column}};
    xl::Value reference{};
    reference.flags = xl::sheet_reference;
    reference.as.sheet_reference = {&areas, position.sheet};
    const ExcelCall name(xl::sheet_name, {&reference});
    if (name.value().type() != xl::text) {
        return cell;
    }
    // The name comes as "[Book]Sheet".
    const std::string sheet = utf8(name.value().as.text);
    return sheet.substr(sheet.rfind(']') + 1) + "!" + cell;
}

std::string utf8(const wchar_t *length_prefixed) {
    const int length = length_prefixed[0];
    std::string text(3 * static_cast<std::size_t>(length), '\0');
    const int size = WideCharToMultiByte(CP_UTF8, 0, length_prefixed + 1, length, text.data(), 3 * length,
                                         nullptr, nullptr);
    text.resize(static_cast<std::size_t>(size));
    return text;
}

std::wstring length_prefixed(const std::string &utf8) {
    const int size = static_cast<int>(std::min(utf8.size(), xl::max_text));
    std::wstring text(static_cast<std::size_t>(size) + 1, L'\0');
    text[0] = static_cast<wchar_t>(MultiByteToWideChar(CP_UTF8, 0, utf8.data(), size, text.data() + 1, size));
    return text;
}

} // namespace addin
