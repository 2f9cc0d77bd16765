// Runs all tests of the add-in in the mock of Excel. This file tests the lifetimes of surfaces and of the
// add-in.
//     host.exe XLL [LISTING]
// Given the output of cells.py as LISTING, it also tests the sample workbook and the function wizard, for
// which it must be able to open windows.
#include <thread>

#include "float_mode.h"
#include "sheet.hpp"

namespace {

Cell cdf(const Argument &handle, Block cell = result_cell) {
    return enter(cell, L"CDF", {handle, 1, 100})[0][0];
}

bool is_live(const Cell &handle) { return std::holds_alternative<double>(cdf(handle)); }

void test_handles() {
    // The same cell of another sheet is another owner.
    constexpr Block twin{2, 0, 0};
    const Cell first = build(vol_matrix());
    CHECK(build(vol_matrix(), twin) == first);
    const Cell second = build(vol_matrix(0.21));
    CHECK(second != first && is_live(first) && is_live(second));
    build(vol_matrix(0.21), twin);
    CHECK_SHOWS(cdf(first), result_cell, ref, L"no longer in memory");

    build(vol_matrix(0.45), twin);
    excel::set_uncalculated(true);
    build(vol_matrix(0.22));
    excel::set_uncalculated(false);
    CHECK(is_live(second));
    build(vol_matrix(0.45));
    CHECK(!is_live(second));

    const Cell of_macro = build(vol_matrix(0.19), excel::macro);
    for (int others = 0; others < 64; others++) {
        CHECK(is_live(of_macro));
        build(vol_matrix(), excel::macro);
    }
    CHECK(!is_live(of_macro));
}

/// Builds, evaluates and fails, in cells of its own.
void recalculate(std::int32_t row, int rounds) {
    const Block surface{1, row, 0}, result{1, row, 1};
    for (int round = 0; round < rounds; round++) {
        const double vol = 0.2 + 1e-6 * round;
        enter(surface, L"BUILD", {vol_matrix(vol), 100, 0.03, 0.01});
        CHECK_NEAR(std::get<double>(enter(result, L"VOL", {surface, 0.5, 100})[0][0]), vol, 1e-13);
        CHECK(enter(result, L"SAMPLE", {surface, 0.7, 1})[0].size() == 1);
        CHECK(enter(result, L"PDF", {surface, 1, Cell(std::to_wstring(row))})[0][0] ==
              Cell(xl::Error::value));
        const Cell message = enter({1, row, 2}, L"ERROR", {result})[0][0];
        CHECK(std::get<std::wstring>(message).find(std::to_wstring(row)) != std::wstring::npos);
    }
}

void test_threads() {
    std::vector<std::thread> threads;
    for (std::int32_t row = 1000; row < 1008; row++) {
        threads.emplace_back(recalculate, row, 200);
    }
    for (std::thread &thread : threads) {
        thread.join();
    }
}

/// Excel's threads need not agree on the x87's control word, and a handle is a hash of every bit.
void test_x87_modes() {
    const auto handles = [] {
        return Grid{{build(vol_matrix()), enter(result_cell, L"FIT", {vol_matrix(), 100, 0.03, 0.01})[0][0]}};
    };
    const Grid expected = handles();
    for (const unsigned mode : {0x037f1f80U, 0x027f1f80U, 0x007f1f80U}) {
        std::thread([&] {
            set_float_mode(mode);
            CHECK(handles() == expected);
        }).join();
    }
}

void test_memory() {
    recalculate(2000, 10);
    const excel::Heap before = excel::heap();
    // First confirm that the heap measurement detects one more surface.
    const Cell handle = build(vol_matrix(0.195), {1, 2001, 0});
    CHECK(is_live(handle));
    const excel::Heap settled = excel::heap();
    CHECK(settled.blocks > before.blocks);
    recalculate(2000, 10000);
    const excel::Heap after = excel::heap();
    // Wine counts the padding of a block, which depends on where it lies.
    CHECK(after.blocks <= settled.blocks && after.bytes < settled.bytes + 50000);
}

void test_reopening(const char *path) {
    const Cell handle = build(vol_matrix());
    excel::begin_to_quit();
    CHECK(is_live(handle));
    excel::close(true);
    std::size_t settled = 0;
    for (int round = 0; round < 12; round++) {
        excel::open(path);
        CHECK_SHOWS(cdf(surface_cell), result_cell, ref, L"press Ctrl+Alt+F9");
        CHECK(build(vol_matrix()) == handle && is_live(handle));
        excel::close(round % 2 == 0);
        settled = round == 1 ? excel::heap().bytes : settled;
    }
    // Each load leaves the buffer of its thread's last error.
    CHECK(excel::heap().bytes < settled + std::size_t{10} * (RNM_ERROR_CAPACITY + 1024));
}

} // namespace

int main(int argc, char **argv) {
    CHECK(argc == 2 || argc == 3);
    const std::vector<std::wstring> names = excel::open(argv[1]);
    CHECK(excel::addin_name().rfind(L"rnm", 0) == 0);
    test_results(names);
    test_layouts();
    test_mistakes();
    test_handles();
    test_threads();
    test_x87_modes();
    test_memory();
    test_reopening(argv[1]);
    printf("the add-in's %zu functions pass\n", names.size());
    if (argc == 3) {
        excel::open(argv[1]);
        test_wizard();
        test_workbook(argv[2]);
        excel::close(true);
        printf("the wizard and the workbook pass\n");
    }
}
