// Tests the accepted layouts of quotes, and the error messages for common mistakes.
#include "sheet.hpp"

namespace {

Grid changed(Grid grid, std::size_t row, std::size_t column, Cell cell) {
    grid[row][column] = std::move(cell);
    return grid;
}

Grid vol_table() {
    return {{L"maturity", L"strike", L"vol"},
            {0.5, 80, 0.25},
            {0.5, 100, 0.2},
            {0.5, 120, 0.18},
            {1, 80, 0.24},
            {1, 100, 0.2}};
}

Grid smile_table() {
    return {{L"maturity", L"atm", L"rr25", L"bf25", L"convention"}, {1, 0.1, -0.01, 0.003, L"spot"}};
}

Grid price_table() { return {{L"T", L"K", L"C/P", L"Price"}, {1, 90, L"P", 4}, {1, 110, L" put ", 12.5}}; }

Cell built(const Grid &quotes) { return surface_part(build(quotes)); }

} // namespace

void test_layouts() {
    // Equal hashes mean equal surfaces.
    const Cell handle = built(vol_matrix());
    CHECK(std::holds_alternative<std::wstring>(handle) && built(vol_table()) == handle);
    for (const wchar_t *corner : {L"", L"Call IV", L"Input", L"Strike price / maturity"}) {
        CHECK(built(changed(vol_matrix(), 0, 0, corner)) == handle);
    }
    build({{L"Expiry", L"T", L"K", L"IV"}, {50000, 10, 100, 0.2}, {46200, 0.5, 100, 0.2}});
    CHECK(enter(result_cell, L"MATURITIES", {surface_cell}) == (Grid{{0.5}, {10}}));
    CHECK(std::holds_alternative<std::wstring>(built({{L"Vols by years", 1, 10}, {100, 0.2, 0.2}})));
    CHECK(built({{Blank(), Blank(), Blank(), Blank(), Blank()},
                 {Blank(), L"Strike \\ Maturity", 1, Blank(), 0.5},
                 {Blank(), 120, L"", Blank(), 0.18},
                 {},
                 {Blank(), 100, 0.2, Blank(), 0.2},
                 {Blank(), 80, 0.24, L" ", 0.25}}) == handle);
    CHECK(built({{L"Note", L"IMPLIED_VOL", L" Strike", L"Expiry"},
                 {L"wing", 0.25, 80, 0.5},
                 {xl::Error::na, 0.2, 100, 0.5},
                 {},
                 {Blank(), 0.18, 120, 0.5},
                 {Blank(), 0.24, 80, 1},
                 {Blank(), 0.2, 100, 1},
                 {L"no quote", Blank(), 120, 1}}) == handle);
    // Beside strikes, a column of deltas is ignored.
    CHECK(built({{L"T", L"K", L"IV", L"Delta"}, {1, 100, 0.2, 0.55}}) == built({{L"vol", 1}, {100, 0.2}}));
    CHECK(built(changed(vol_table(), 2, 1, L"100")) == handle &&
          built(changed(vol_matrix(), 0, 2, L"1Y")) != Cell(xl::Error::value));
    CHECK(built(changed(vol_table(), 0, 2, L"Vol %")) == handle);
    CHECK(built({{L"T", L"K", L"Last", L"Vol"}, {1, 100, 9, 0.2}}) == built({{L"vol", 1}, {100, 0.2}}));
    const Cell puts = built(price_table());
    CHECK(std::holds_alternative<std::wstring>(puts) &&
          built({{L"Put prices", 1}, {90, 4}, {110, 12.5}}) == puts);

    const Grid matrix{{L"calls", 1}, {L"Forward", 105}, {L"Discount", 0.9}, {100, 10}};
    const Grid table{{L"maturity", L"strike", L"kind", L"price", L"forward", L"discount"},
                     {1, 100, L"Call", 10, 105, 0.9}};
    CHECK(surface_part(enter(surface_cell, L"BUILD", {matrix})[0][0]) ==
          surface_part(enter(surface_cell, L"BUILD", {table})[0][0]));
    CHECK(enter(result_cell, L"FORWARD", {surface_cell, 1}) == Grid{{105}});

    enter(surface_cell, L"BUILD", {changed(table, 1, 5, Blank()), {}, 0.05});
    CHECK(enter(result_cell, L"DISCOUNT", {surface_cell, 1}) == Grid{{std::exp(-0.05)}});

    const Grid spreads{
        {L"maturity", L"strike", L"Bid Vol", L"Ask Vol"}, {1, 90, 0.21, 0.23}, {1, 110, 0.18, 0.2}};
    enter(surface_cell, L"FIT", {spreads, 100, 0});
    CHECK_NEAR(std::get<double>(enter(result_cell, L"VOL", {surface_cell, 1, 90})[0][0]), 0.22, 0.01);

    // In a table in years, an exercise-style column is ignored, and a fit accepts repeated quotes.
    Grid repeated{{L"T", L"K", L"Type", L"Price", L"Style"}};
    for (const double noise : {0.0, 0.01}) {
        for (const double strike : {80, 90, 100, 110, 120}) {
            repeated.push_back({1, strike, L"C", black_price(RNM_CALL, 1, strike) + noise, L"American"});
        }
    }
    enter(surface_cell, L"FIT", {repeated, SPOT, RATE, YIELD});
    CHECK(enter(result_cell, L"EXERCISE", {surface_cell}) == Grid{{L"european"}});
}

#define CHECK_BUILD(quotes, error, words) CHECK_SHOWS(build(quotes), surface_cell, error, words)
#define CHECK_FORMULA(error, words, name, ...) \
    CHECK_SHOWS(enter(result_cell, name, {__VA_ARGS__})[0][0], result_cell, error, words)

void test_mistakes() {
    CHECK_BUILD(changed(vol_matrix(), 2, 1, xl::Error::div0), div0, L"quotes: Données!C5 is #DIV/0!");
    CHECK_FORMULA(div0, L"Model!A1 is #DIV/0!, from quotes: Données!C5", L"PDF", surface_cell, 1, 100);
    CHECK_BUILD(changed(vol_table(), 2, 2, xl::Error::na), na, L"quotes: Données!D5 is #N/A");
    CHECK_BUILD(changed(vol_matrix(), 0, 1, xl::Error::ref), ref, L"quotes: Données!C3 is #REF!");
    CHECK_BUILD(changed(vol_table(), 2, 1, L"ten"), value,
                L"quotes: Données!C5: row 5: \"strike\" is \"ten\"");
    CHECK_BUILD(changed(vol_table(), 1, 0, Blank()), value, L"!B4: ");
    CHECK_BUILD(changed(vol_table(), 1, 1, -80), value, L"!C4: ");
    CHECK_BUILD((Grid{{Blank(), 1}, {110, 3.5}, {120, 4}}), value, L"`vol_unit`");
    CHECK_BUILD(changed(vol_matrix(), 0, 2, 46100), value, L"`maturity_unit`");
    CHECK_BUILD(changed(vol_table(), 1, 0, 182), value, L"!B4: ");
    CHECK_BUILD(changed(vol_matrix(), 0, 0, L"Price"), value, L"!B3: ");
    CHECK_BUILD(changed(vol_matrix(), 0, 0, 0.5), value, L"no header");
    CHECK_BUILD(changed(vol_table(), 0, 1, L"level"), value,
                L"!B3:D3: row 3: the header has no column for the strike");
    CHECK_BUILD(changed(price_table(), 1, 2, L"X"), value, L"!D4: ");
    CHECK_BUILD((Grid{{L"vol", 1, 3, 12}, {100, 0.2, 0.2, 0.2}}), value, L"`maturity_unit`");
    CHECK_BUILD(changed(smile_table(), 0, 2, L"rr"), value, L"one risk reversal and one butterfly");
    CHECK_BUILD(changed(smile_table(), 0, 3, L"bf10"), value, L"one risk reversal and one butterfly");
    for (const wchar_t *convention : {L"spot, premium", L"spot, forward"}) {
        CHECK_BUILD(changed(smile_table(), 1, 4, convention), value, L"!F4: ");
    }
    CHECK_BUILD(Grid{{Blank()}}, value, L"no header");
    CHECK_BUILD(vol_matrix(0.45), num, L"strike 100");
    CHECK_FORMULA(value, L"`rate` is 3, but rates are fractions", L"BUILD", vol_matrix(), 100, 3);
    CHECK_FORMULA(value, L"needs a `spot` and a `rate`", L"BUILD", vol_matrix(), 100, {}, 0.01);
    for (const auto &[words, options] : std::vector<std::pair<const wchar_t *, Grid>>{
             {L"options needs a column of names", Grid{{L"horizon"}, {2}}},
             {L"`dividends` cannot be", Grid{{L"dividends", 2}}},
             {L"`dividends` needs the day", Grid{{L"dividends", 46100, 2}}},
             {L"`horizon` needs the day", Grid{{L"horizon", 46100}}},
             {L"`time_weights` needs the day", Grid{{L"time_weights", 46100, 46101, 2}}},
             {L"start", Grid{{L"time_weights", 0.5, 0.25, 2}}},
             {L"options: row 1: ", Grid{{L"time_weights", 0, 1, -2}}},
             {L"european or american", Grid{{L"exercise", 1}}}}) {
        CHECK_FORMULA(value, words, L"LEGS", vol_matrix(), 100, 0, {}, {}, options);
    }
    CHECK_FORMULA(value, L"quotes: row 2, column 2 is TRUE", L"BUILD", changed(vol_matrix(), 1, 1, true), 100,
                  0);
    // As if that call were nested in this one.
    CHECK_FORMULA(value, L"quotes: row 2, column 2 is TRUE", L"PDF", Cell(xl::Error::value), 1, 100);

    build(vol_matrix());
    CHECK(why(surface_cell).empty());
    CHECK(why(put(surface_cell, {{xl::Error::num}})).rfind(L"no message", 0) == 0);
    build(vol_matrix());
    CHECK_FORMULA(value, L"surface is 1; the result of RNM.BUILD", L"PDF", 1, 1, 100);
    CHECK_FORMULA(value, L"the result of RNM.FIT is needed", L"ENSEMBLE", surface_cell);
    CHECK_FORMULA(value, L"vol_shifts is 1; shifts are fractions", L"SCENARIO", surface_cell, 0, 0, 1);
    CHECK_FORMULA(value, L"or two columns", L"SCENARIO", surface_cell, 0, 0, Grid{{0.01}, {0.02}});
    CHECK_FORMULA(value, L"spot", L"SCENARIO", surface_cell, -10);
    CHECK_FORMULA(value, L"vega or theta is needed", L"GREEK", surface_cell, 1, 100, Cell(L"call"),
                  Cell(L"rho"));
    CHECK_FORMULA(num, L"delta is 25; no strike has", L"DELTA_STRIKE", surface_cell, 1, 25);
    CHECK_FORMULA(value, L"a row for each member", L"BAND", Grid{{1, 2, 3}});
    CHECK_FORMULA(value, L"coverage", L"BAND", Grid{{1}, {2}, {3}}, 90);
    CHECK_FORMULA(value, L"price is empty", L"PDF", surface_cell, 1);
    CHECK_FORMULA(num, L"maturity is 2", L"PDF", surface_cell, 2, 100);
    CHECK_FORMULA(value, L"the time of the quotes is not known", L"SAMPLE", surface_cell, 46100, 5);
    CHECK_FORMULA(num, L"Model!AB10 is 95; a probability", L"QUANTILE", surface_cell, 1,
                  put({1, 9, 26}, {{0.5, 95}}));
    CHECK_FORMULA(value, L"shape", L"CDF", surface_cell, Grid{{0.5, 1}}, Grid{{1, 2, 3}});
    CHECK_FORMULA(num, L"must fit a sheet", L"SAMPLE", surface_cell, 1, 1e15);
    CHECK_FORMULA(num, L"must fit a sheet", L"SAMPLE", surface_cell, 1, 0);
    CHECK_FORMULA(num, L"seed is 0.5", L"SAMPLE", surface_cell, 1, 5, 0.5);
    const Grid ends = enter(result_cell, L"QUANTILE", {surface_cell, 1, Grid{{0}, {1}}});
    CHECK_SHOWS(ends[1][0], (Block{1, 1, 2}), num, L"infinite");
    CHECK(enter(why_cell, L"ERROR", {}) == Grid{{L"the result is infinite"}});
    CHECK(why(put({2, 90, 0}, {{xl::Error::name}})).rfind(L"no message", 0) == 0);
}
