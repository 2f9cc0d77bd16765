// Tests date cells, the reader's options, notes and labels.
#include "rnm.hpp"
#include "sheet.hpp"

namespace {

// The serial numbers of 30 January 2026, and of the days 0.2 and 0.4 years later: 13 April and 25 June.
constexpr int today = 46052, april = today + 73, june = today + 146;

Grid dated_matrix(Cell first, Cell second, double middle_vol = 0.2) {
    return {{L"vol", std::move(first), std::move(second)},
            {80, 0.25, 0.24},
            {100, middle_vol, 0.2},
            {120, 0.18, Blank()}};
}

Cell build_with(const Grid &quotes, const Argument &options) {
    return run(L"BUILD", {put(data_cell, quotes), 100, 0.03, 0.01, {}, {}, {}, options}, surface_cell)[0][0];
}

Grid calls(const Argument &maturities) { return run(L"CALL", {surface_cell, maturities, Grid{{90}, {105}}}); }

bool has_note(const Grid &notes, const wchar_t *kind, const wchar_t *words) {
    return std::any_of(notes.begin(), notes.end(), [&](const std::vector<Cell> &row) {
        return row[0] == Cell(kind) && std::get<std::wstring>(row[1]).find(words) != std::wstring::npos;
    });
}

void test_date_cells() {
    const Cell as_of = L"as_of=2026-01-30";
    build_with(dated_matrix(0.2, 0.4), Cell(L"dividends=1:2; horizon=1; time_weights=0.2/0.25/3"));
    const Grid expected = calls(Grid{{0.2, 0.25, 0.3, 1}});
    CHECK(run(L"SUMMARY", {surface_cell})[0].size() == RNM_SUMMARY_COLUMNS);
    CHECK_SHOWS(calls(april)[0][0], result_cell, value, L"the time of the quotes is not known");

    build_with(dated_matrix(april, june), Grid{{L"as_of", today, Blank(), Blank()},
                                               {L"dividends", 1, 2, Blank()},
                                               {L"horizon", today + 365, Blank(), Blank()},
                                               {L"time_weights", L"April 13, 2026", L"3M", 3}});
    CHECK(calls(Grid{{april, L"3M", 0.3, L"2027-01-30"}}) == expected);
    CHECK(run(L"YEARS", {surface_cell, Grid{{june, L"6M"}}}) == (Grid{{0.4, 0.5}}));
    CHECK(run(L"LABEL", {surface_cell, 0.2, Grid{{L"Date", L"time"}}}) ==
          (Grid{{L"2026-04-13", L"2026-04-13T16:00:00-04:00"}}));
    CHECK(run(L"PATHS", {surface_cell, Grid{{april, L"3M"}}, 2}) ==
          run(L"PATHS", {surface_cell, Grid{{0.2, 0.25}}, 2}));
    CHECK(run(L"SAMPLE", {surface_cell, june, 2}) == run(L"SAMPLE", {surface_cell, 0.4, 2}));
    CHECK(run(L"SCENARIO", {surface_cell, {}, {}, Grid{{june, 0.01}}, {}, {}, today + 1}) ==
          run(L"SCENARIO", {surface_cell, {}, {}, Grid{{0.4, 0.01}}, {}, {}, 1 / 365.0}));
    CHECK_SHOWS(calls(put({1, 9, 26}, {{today - 7}}))[0][0], result_cell, value, L"maturity: Model!AA10: ");

    const Grid summary = run(L"SUMMARY", {surface_cell, Grid{{april}, {Blank()}, {L"1Y"}}});
    CHECK(summary.size() == 3 && summary[0][5] == Cell(L"q05") && summary[0][11] == Cell(L"date"));
    CHECK(summary[1][5] == run(L"QUANTILE", {surface_cell, 0.2, 0.05})[0][0] &&
          summary[2][11] == Cell(L"2027-01-30"));

    // A stock goes ex-dividend at the open, so a dividend on the day of an expiry lowers its forward.
    const auto with_dividend = [](const Cell &ex_date, const Cell &start, const Cell &end) {
        return build_with(dated_matrix(april, june), Grid{{L"as_of", today, Blank(), Blank()},
                                                          {L"dividends", ex_date, 0.5, Blank()},
                                                          {L"time_weights", start, end, 2}});
    };
    const Cell paying = with_dividend(april, april, june);
    CHECK_NEAR(std::get<double>(run(L"FORWARD", {surface_cell, april})[0][0]),
               100 * std::exp(0.02 * 0.2) - 0.5, 1e-4);
    CHECK(with_dividend(L"2026-04-13", L"4/13/2026", L"6/25/2026") == paying);

    const std::vector<Argument> arbitrage{dated_matrix(april, june, 0.45), 100, 0.03, 0.01, {}, as_of};
    CHECK(run(L"VIOLATIONS", arbitrage).at(1).at(4) == Cell(L"2026-04-13") &&
          run(L"LEGS", arbitrage)[0].at(6) == Cell(L"date"));
    CHECK(has_note(run(L"VIOLATION_NOTES", arbitrage), L"note", L"read 5 quotes"));
}

void test_options() {
    const Grid quotes = dated_matrix(april, june);
    CHECK_SHOWS(build_with(quotes, {}), surface_cell, value, L"`as_of`");
    const Cell handle = build_with(quotes, Cell(L"as_of = 2026-01-30; trading-days=true;"));
    const Grid options{{L"Option", L"Value"}, {L"as_of", today}, {L"root", Blank()}, {L"trading_days", true}};
    CHECK(std::holds_alternative<std::wstring>(handle) && build_with(quotes, options) == handle);
    CHECK(has_note(run(L"NOTES", {surface_cell}), L"note", L"weekends"));
    CHECK_SHOWS(build_with(quotes, put({1, 9, 26}, {{L"as_of", today}, {L"asof", 1}})), surface_cell, value,
                L"options: Model!AA11:AB11: there is no option");
    CHECK_SHOWS(build_with(quotes, Cell(L"2026-01-30")), surface_cell, value, L"write names and values");
    CHECK_SHOWS(build_with(quotes, Cell(L"spot=90")), surface_cell, value, L"spot is also among the options");
    CHECK_SHOWS(build_with(quotes, Grid{{L"as_of", xl::Error::ref}}), surface_cell, ref,
                L"options: row 1, column 2");

    const Cell with_warning = build_with({{L"vol", 1, 12}, {100, 0.2, 0.2}}, Cell(L"lenient=true"));
    CHECK(std::get<std::wstring>(with_warning).rfind(L"rnm:1 doubt:", 0) == 0);
    CHECK(has_note(run(L"NOTES", {surface_cell}), L"doubt", L"taken as years"));
}

void test_side_by_side() {
    Grid chain{{L"Quote date", L"Expiry", L"Call bid", L"Call ask", L"Strike", L"Put bid", L"Put ask"}};
    rnm::Builder builder;
    for (std::size_t i = 0; i < STRIKE_COUNT; i++) {
        const double strike = strike_at(i), call = black_price(RNM_CALL, 1, strike),
                     put = black_price(RNM_PUT, 1, strike);
        chain.push_back({today, today + 365, 0.99 * call, 1.01 * call, strike, 0.99 * put, 1.01 * put});
        builder.add_quotes(1, rnm::OptionKind::call, {strike}, {0.99 * call}, {1.01 * call});
        builder.add_quotes(1, rnm::OptionKind::put, {strike}, {0.99 * put}, {1.01 * put});
    }
    chain.push_back({today, today + 730, Blank(), 25, 120, Blank(), Blank()});
    run(L"FIT", {put(data_cell, chain)}, surface_cell);
    CHECK(run(L"QUANTILE", {surface_cell, today + 365, 0.05}) ==
          Grid{{builder.fit().marginal(1).quantile(0.05)}});
    CHECK(run(L"QUOTE_FITS", {surface_cell}).at(1).at(11) == Cell(L"2027-01-30"));
    CHECK(run(L"MATURITY_FITS", {surface_cell}).at(1).at(9) == Cell(L"2027-01-30"));
    CHECK(run(L"WARNINGS", {surface_cell}).at(1).at(4) == Cell(L"2028-01-30"));
    CHECK(has_note(run(L"VIOLATION_NOTES", {chain}), L"note", L"at their mids"));
}

} // namespace

void test_dates() {
    test_date_cells();
    test_options();
    test_side_by_side();
}
