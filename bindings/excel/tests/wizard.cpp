// Tests calls that are made while one of Excel's dialogs is open.
#include <thread>

#include <windows.h>

#include "sheet.hpp"

namespace {

HWND open_window(const wchar_t *kind, const wchar_t *title, HWND parent = nullptr) {
    WNDCLASSW description{};
    description.lpfnWndProc = DefWindowProcW;
    description.lpszClassName = kind;
    RegisterClassW(&description);
    const DWORD style = WS_VISIBLE | (parent != nullptr ? WS_CHILD : WS_POPUP);
    HWND window = CreateWindowW(kind, title, style, 0, 0, 1, 1, parent, nullptr, nullptr, nullptr);
    CHECK(window != nullptr);
    return window;
}

HWND open_dialog(const wchar_t *title, int boxes) {
    HWND dialog = open_window(L"bosa_sdm_XL9", title);
    for (int box = 0; box < boxes; box++) {
        open_window(L"EDTBX", L"", dialog);
    }
    open_window(L"ScrollBar", L"", dialog);
    return dialog;
}

} // namespace

void test_wizard() {
    const Cell handle = build(vol_matrix()), waiting = L"calculated when the function wizard closes";
    const Grid median = enter(result_cell, L"QUANTILE", {handle, 1, 0.5});
    CHECK(std::holds_alternative<double>(median[0][0]));

    for (const auto &[title, boxes] : {std::pair(L"", 0), std::pair(L"Funktionsargumente", 5)}) {
        HWND wizard = open_dialog(title, boxes);
        for (const wchar_t *slow : {L"BUILD", L"FIT", L"SCENARIO", L"ENSEMBLE", L"VIOLATIONS", L"LEGS",
                                    L"VIOLATION_NOTES", L"PATHS"}) {
            CHECK(enter(surface_cell, slow, {vol_matrix(0.21)}) == Grid{{waiting}});
        }
        // A quick function has its preview, and the edited cell keeps its surface in case the user cancels.
        CHECK(enter(result_cell, L"QUANTILE", {handle, 1, 0.5}) == median);
        std::thread([&] { CHECK(build(vol_matrix()) == handle); }).join();
        ShowWindow(wizard, SW_HIDE);
        CHECK(build(vol_matrix()) == handle && DestroyWindow(wizard));
    }
    for (HWND other : {open_dialog(L"Suchen und Ersetzen", 2), open_window(L"XLMAIN", L"")}) {
        CHECK(build(vol_matrix()) == handle && DestroyWindow(other));
    }
}
