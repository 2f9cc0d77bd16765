// Detects whether a call comes from Excel's function wizard.
//
// Microsoft's "Call XLL functions from the Function Wizard or Replace dialog boxes" gives the test: a window
// of this Excel whose class starts with bosa_sdm_XL, and which has no title. Replace and other dialogs share
// that class, and the results of calls under them stay in the cells.
#include "wizard.hpp"

#include <array>

#include <windows.h>

namespace addin {
namespace {

bool is_of_class(HWND window, const std::wstring &start) {
    std::array<wchar_t, 64> name{};
    GetClassNameW(window, name.data(), name.size());
    return _wcsnicmp(name.data(), start.c_str(), start.size()) == 0;
}

/// If the wizard has a title, it is in the user's language. So, like add-ins that follow Excel-DNA, recognise
/// the wizard by its five argument boxes and their scroll bar.
bool has_argument_boxes(HWND dialog) {
    struct Counts {
        int boxes = 0, bars = 0;
    } counts;
    const auto count = [](HWND child, LPARAM address) -> BOOL {
        auto *found = reinterpret_cast<Counts *>(address); // NOLINT(performance-no-int-to-ptr)
        found->boxes += is_of_class(child, L"EDTBX");
        found->bars += is_of_class(child, L"ScrollBar");
        return TRUE;
    };
    EnumChildWindows(dialog, count, reinterpret_cast<LPARAM>(&counts));
    return counts.boxes == 5 && counts.bars == 1;
}

bool is_wizard(HWND window) {
    return is_of_class(window, L"bosa_sdm_XL") && IsWindowVisible(window) &&
           (GetWindowTextLengthW(window) == 0 || has_argument_boxes(window));
}

} // namespace

/// A dialog calls functions on its own thread, so only this thread's windows are searched. That excludes
/// other instances of Excel, and avoids a deadlock in which a calculation thread asks the main thread for a
/// window title while the main thread waits for it.
bool is_in_wizard() {
    bool is_found = false;
    const auto visit = [](HWND window, LPARAM address) -> BOOL {
        *reinterpret_cast<bool *>(address) |= is_wizard(window); // NOLINT(performance-no-int-to-ptr)
        return TRUE;
    };
    EnumThreadWindows(GetCurrentThreadId(), visit, reinterpret_cast<LPARAM>(&is_found));
    return is_found;
}

} // namespace addin
