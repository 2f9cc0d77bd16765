// Tests that every worksheet function matches the C interface, loaded from rnm.dll, bit for bit.
#include <algorithm>

#include "rnm.hpp"
#include "sheet.hpp"

namespace {

std::vector<std::wstring> untested;

Grid grid(const std::vector<double> &values, std::size_t columns) {
    Grid rows(values.size() / columns);
    for (std::size_t i = 0; i < values.size(); i++) {
        rows[i / columns].emplace_back(values[i]);
    }
    return rows;
}

/// Checks for a header and then the whole C table. Enumeration names must be equal exactly where their
/// numbers are.
template <class Reader, class Handle>
void check_table(const Grid &found, Reader reader, Handle *handle, double first_shift = 0) {
    std::size_t rows = 0;
    CHECK(reader(handle, static_cast<int32_t>(found[0].size()), nullptr, 0, &rows) == RNM_INVALID_ARGUMENT);
    for (std::size_t column = 0; column < found[0].size(); column++) {
        std::vector<double> values(found.size());
        CHECK_OK(reader(handle, static_cast<int32_t>(column), values.data(), values.size(), &rows));
        CHECK(rows > 0 && rows + 1 == found.size() && std::holds_alternative<std::wstring>(found[0][column]));
        for (std::size_t row = 0; row < rows; row++) {
            const Cell &cell = found[row + 1][column];
            const double value = values[row] + (column == 0 ? first_shift : 0);
            if (std::holds_alternative<std::wstring>(cell)) {
                CHECK((cell == found[1][column]) == (value == values[0]));
            } else {
                CHECK(cell == Cell(value) || cell == Cell(value != 0) ||
                      (std::isnan(value) && cell == Cell(xl::Error::na)));
            }
        }
    }
}

void test_curves(const rnm::Surface &surface) {
    const std::vector<double> strikes{70, 100, 105, 150}, levels{0.001, 0.25, 0.5, 0.99};
    const rnm::Marginal marginal = surface.marginal(0.75);
    std::vector<double> out(4);
    const auto check_curve = [&](const wchar_t *name, curve_function function,
                                 const std::vector<double> &input) {
        CHECK_OK(function(marginal.get(), input.data(), out.data(), 4));
        CHECK(run(name, {surface_cell, 0.75, put(data_cell, grid(input, 2))}) == grid(out, 2));
        CHECK(run(name, {surface_cell, 0.75, grid(input, 4)}) == grid(out, 4));
        CHECK(run(name, {surface_cell, 0.75, input[1]}) == Grid{{out[1]}});
    };
    check_curve(L"PDF", rnm_marginal_pdf, strikes);
    check_curve(L"SMOOTH_PDF", rnm_marginal_smooth_pdf, strikes);
    check_curve(L"CDF", rnm_marginal_cdf, strikes);
    check_curve(L"SF", rnm_marginal_sf, strikes);
    check_curve(L"CALL", rnm_marginal_call, strikes);
    check_curve(L"PUT", rnm_marginal_put, strikes);
    check_curve(L"VOL", rnm_marginal_implied_vol, strikes);
    check_curve(L"DIGITAL_CALL", rnm_marginal_digital_call, strikes);
    check_curve(L"DIGITAL_PUT", rnm_marginal_digital_put, strikes);
    check_curve(L"QUANTILE", rnm_marginal_quantile, levels);
    check_curve(L"INVERSE_SF", rnm_marginal_inverse_sf, levels);
    check_curve(L"LEFT_SHORTFALL", rnm_marginal_left_shortfall, levels);
    check_curve(L"RIGHT_SHORTFALL", rnm_marginal_right_shortfall, levels);
    check_curve(L"MOMENT", rnm_marginal_moment, levels);

    const rnm::Marginal year = surface.marginal(1);
    const Grid across{{0.75, 1}}, down{{90}, {Blank()}};
    CHECK(run(L"CALL", {surface_cell, across, down}) ==
          (Grid{{marginal.call(90), year.call(90)}, {L"", L""}}));
    CHECK(run(L"FORWARD", {surface_cell, across}) == grid({marginal.forward(), year.forward()}, 2));
    CHECK(run(L"DISCOUNT", {surface_cell, 1}) == Grid{{year.discount()}});
    CHECK(run(L"VARIANCE_SWAP", {surface_cell, 1}) == Grid{{year.variance_swap()}});
    CHECK(run(L"PROBABILITY", {surface_cell, 1, 90, 110}) == Grid{{year.probability(90, 110)}});
    CHECK(run(L"PARTIAL_EXPECTATION", {surface_cell, 1, 90, 110}) ==
          Grid{{year.partial_expectation(90, 110)}});
    CHECK(run(L"PAYOFF", {surface_cell, 1, grid(strikes, 1), grid(levels, 4), -1, 2}) ==
          Grid{{year.payoff(strikes, levels, -1, 2)}});
    check_table(run(L"LOG_RETURN", {surface_cell, 1}), rnm_marginal_log_return, year.get());
    check_table(run(L"WING_SLOPES", {surface_cell, 1}), rnm_marginal_wing_slopes, year.get());
    year.discretise({out.data(), 2}, {out.data() + 2, 2});
    CHECK(run(L"DISCRETISE", {surface_cell, 1, 2}) == grid({out[0], out[2], out[1], out[3]}, 2));
    year.sample(5, 7, out);
    CHECK(run(L"SAMPLE", {surface_cell, 1, 4, 5, 7}) == grid(out, 1));
    rnm::Paths(surface, {0.75, 1}).sample(0, 0, out);
    CHECK(run(L"PATHS", {surface_cell, across, 2}) == grid(out, 2));
}

void test_fit() {
    rnm::Builder builder;
    Grid quotes{{L"Maturity", L"Strike", L"Type", L"Bid", L"Ask"}};
    for (const rnm::OptionKind kind : {rnm::OptionKind::call, rnm::OptionKind::put}) {
        for (std::size_t i = 0; i < STRIKE_COUNT; i++) {
            const double price = black_price(static_cast<int32_t>(kind), 1, strike_at(i));
            const double bid = price > 0.05 ? price - 0.02 : 0, ask = price + 0.02;
            builder.add_quotes(1, kind, {strike_at(i)}, {bid}, {ask});
            quotes.push_back({1, strike_at(i), kind == rnm::OptionKind::call ? L"C" : L"put",
                              bid > 0 ? bid : Cell(), ask});
        }
    }
    const rnm::Surface surface =
        builder.set_discount_rate(RATE).set_smoothness(3).set_anchored_tail(false).fit();
    run(L"FIT", {put(data_cell, quotes), {}, RATE, {}, {}, 3, Cell(false)}, surface_cell);
    const Grid fits = run(L"QUOTE_FITS", {surface_cell});
    check_table(fits, rnm_surface_quote_fits, surface.get());
    CHECK(fits[1][2] == Cell(L"call") && fits[1][7] == Cell(L"in_the_money") &&
          fits[42][7] == Cell(L"upper_bound"));
    check_table(run(L"MATURITY_FITS", {surface_cell}), rnm_surface_maturity_fits, surface.get());
    CHECK(run(L"SF", {surface_cell, 1, 500}) == Grid{{surface.marginal(1).sf(500)}});
}

void test_american() {
    Grid vols{{L"vol", 1}};
    for (int strike = 20; strike <= 70; strike += 2) {
        vols.push_back({strike, 0.2});
    }
    const auto number = [](const std::wstring &name, const std::vector<Argument> &arguments) {
        return std::get<double>(run(name, arguments)[0][0]);
    };
    run(L"BUILD", {vols, 36, 0.06}, surface_cell);
    CHECK(run(L"EXERCISE", {surface_cell}) == Grid{{L"european"}});
    CHECK_NEAR(number(L"AMERICAN_PUT", {surface_cell, 1, 40}), 4.487, 0.01);
    CHECK_NEAR(number(L"AMERICAN_CALL", {surface_cell, 1, 40}), 2.174, 0.001);
    CHECK_NEAR(number(L"AMERICAN_GREEK", {surface_cell, 1, 60, L"put", L"delta"}), -1, 1e-3);

    Grid options{{L"dividends", 0.5, 2}, {Blank(), Blank(), Blank()}, {L"dividends", 0.75, 1}};
    run(L"BUILD", {vols, 36, 0, {}, {}, {}, {}, options}, surface_cell);
    CHECK_NEAR(number(L"FORWARD", {surface_cell, 0.6}), 34, 1e-12);
    options.push_back({L"exercise", L"American", Blank()});
    run(L"FIT", {vols, 36, 0, {}, {}, {}, {}, {}, options}, surface_cell);
    CHECK(run(L"EXERCISE", {surface_cell}) == Grid{{L"american"}});
    CHECK_NEAR(number(L"FORWARD", {surface_cell, 1}), 33, 1e-12);

    // A spot alone and a forward alone leave the discount to put-call parity.
    Grid prices{{L"T", L"K", L"Type", L"Price", L"Forward"}};
    for (std::size_t i = 0; i < STRIKE_COUNT; i++) {
        prices.push_back({1, strike_at(i), L"C", black_price(RNM_CALL, 1, strike_at(i)), forward_at(1)});
        prices.push_back({1, strike_at(i), L"P", black_price(RNM_PUT, 1, strike_at(i)), forward_at(1)});
    }
    run(L"FIT", {prices, SPOT}, surface_cell);
    CHECK_NEAR(number(L"DISCOUNT", {surface_cell, 1}), std::exp(-RATE), 1e-6);
    CHECK_NEAR(number(L"FORWARD", {surface_cell, 0}), SPOT, 1e-12);
}

void test_time() {
    Grid vols{{L"vol", 1}};
    for (int strike = 40; strike <= 220; strike += 2) {
        vols.push_back({strike, 0.2});
    }
    run(L"BUILD", {vols, 100, 0}, surface_cell);
    CHECK(run(L"HORIZON", {surface_cell}) == Grid{{1}});
    CHECK_SHOWS(run(L"LOCAL_VOL", {surface_cell, 2, 100})[0][0], result_cell, num, L"past RNM.HORIZON");

    // The first half of the year has four fifths of its variance.
    const Grid options{
        {L"horizon", 2, Blank(), Blank()}, {L"time_weights", 0, 0.5, 8}, {L"time_weights", 0, 0.5, 0.5}};
    const auto check_surface = [] {
        CHECK(run(L"HORIZON", {surface_cell}) == Grid{{2}});
        const Grid implied = run(L"VOL", {surface_cell, Grid{{0.5, 2}}, 100});
        CHECK_NEAR(std::get<double>(implied[0][0]), 0.2 * std::sqrt(1.6), 0.003);
        CHECK_NEAR(std::get<double>(implied[0][1]), 0.2 * std::sqrt(0.7), 0.003);
        const Grid local = run(L"LOCAL_VOL", {surface_cell, Grid{{0.25, 0.75}}, Grid{{100}, {Blank()}}});
        CHECK_NEAR(std::get<double>(local[0][0]), 0.2 * std::sqrt(1.6), 0.005);
        CHECK_NEAR(std::get<double>(local[0][1]), 0.2 * std::sqrt(0.4), 0.005);
        CHECK(local[1][0] == Cell(L""));
    };
    run(L"BUILD", {vols, 100, 0, {}, {}, {}, {}, options}, surface_cell);
    check_surface();
    run(L"FIT", {vols, 100, 0, {}, {}, {}, {}, {}, options}, surface_cell);
    check_surface();
}

// A vol of 30%, and a move of 6% on 9 February.
void test_events_and_rates() {
    Grid vols{{L"maturity", L"strike", L"vol"}};
    for (const double days : {7, 14, 21, 28}) {
        for (const int strike : {95, 100, 105}) {
            vols.push_back({days / 365, strike, std::sqrt(0.09 + (days > 10 ? 0.0036 * 365 / days : 0))});
        }
    }
    const Grid curve{{L"1W", 0.05}, {L"4W", 0.04}};
    const Grid options{{L"as_of", L"2026-01-30"}, {L"events", L"2026-02-09"}, {L"events", L"2026-05-07"}};
    run(L"BUILD", {vols, 100, curve, {}, {}, {}, {}, options}, surface_cell);
    const Grid events = run(L"EVENTS", {surface_cell});
    CHECK(events.size() == 3 && events[0][2] == Cell(L"implied_move") && events[1][6] == Cell(L"2026-02-09"));
    CHECK_NEAR(std::get<double>(events[1][2]), 0.06, 1e-4);
    CHECK(run(L"WARNINGS", {surface_cell}).at(1).back() == Cell(L"minor"));
    const Grid discount = run(L"DISCOUNT", {surface_cell, L"4W"});
    CHECK_NEAR(std::get<double>(discount[0][0]), std::exp(-0.04 * 28 / 365), 1e-15);
}

void test_warnings() {
    const std::vector<Cell> header{L"kind", L"maturity", L"size", L"message", L"severity"};
    CHECK(std::get<std::wstring>(build(vol_matrix())).find(L"warning") == std::wstring::npos);
    CHECK(run(L"WARNINGS", {surface_cell}) == Grid{header});

    Grid quotes{{L"maturity", L"strike", L"type", L"bid", L"ask"}};
    for (std::size_t i = 0; i < STRIKE_COUNT; i++) {
        const double price = black_price(RNM_CALL, 1, strike_at(i));
        quotes.push_back({1, strike_at(i), L"call", price - 0.02, price + 0.02});
    }
    const auto fit_without_a_bid_at = [&](double maturity) {
        quotes.push_back({maturity, 120, L"call", Blank(), 25});
        return std::get<std::wstring>(
            run(L"FIT", {put(data_cell, quotes), SPOT, RATE, YIELD}, surface_cell)[0][0]);
    };
    CHECK(fit_without_a_bid_at(2).rfind(L"rnm:1 warning:", 0) == 0);
    CHECK(fit_without_a_bid_at(3).rfind(L"rnm:2 warnings:", 0) == 0);
    CHECK(run(L"MATURITIES", {surface_cell}) == grid({1}, 1));
    const Grid found = run(L"WARNINGS", {surface_cell});
    CHECK(found.size() == 3 && found[0] == header && found[2][0] == Cell(L"maturity_left_out"));
    CHECK(found[2][1] == Cell(3.0) && found[2][2] == Cell(1.0));
    CHECK(std::get<std::wstring>(found[2][3]).find(L"bid") != std::wstring::npos);
}

rnm::Builder matrix_builder(double middle_vol) {
    rnm::Builder builder;
    builder.set_rates(100, 0.03, 0.01).add_vols(0.5, {80, 100, 120}, {0.25, middle_vol, 0.18});
    builder.add_vols(1, {80, 100}, {0.24, 0.2});
    return builder;
}

void test_scenarios() {
    constexpr Block moved{1, 50, 0};
    const rnm::Surface surface = matrix_builder(0.2).build();
    build(vol_matrix());
    const auto check_move = [&](const std::vector<Argument> &arguments, const rnm::Scenario &move) {
        run(L"SCENARIO", arguments, moved);
        CHECK(run(L"CALL", {moved, 0.8, Grid{{90, 110}}}) ==
              grid(surface.scenario(move).marginal(0.8).call({90, 110}), 2));
    };
    const rnm::Scenario none;
    check_move({surface_cell, -0.05}, none.spot(-0.05));
    check_move({surface_cell, 0.02, 1.5, 0.01, 0.004, 0.002, 0.1},
               none.spot(0.02).ssr(1.5).vols_from(0, 0.01).rate(0.004).dividend_yield(0.002).time(0.1));
    check_move({surface_cell, {}, {}, Grid{{L"from", L"shift"}, {0.5, 0.01}, {Blank(), Blank()}, {1, 0.02}}},
               none.vols_from(0.5, 0.01).vols_from(1, 0.02));
    const Cell limited = run(L"SCENARIO", {surface_cell, {}, {}, Grid{{1, -0.1}}}, moved)[0][0];
    CHECK(std::get<std::wstring>(limited).find(L"warning") != std::wstring::npos);
    CHECK(run(L"WARNINGS", {moved}).at(1)[0] == Cell(L"scenario_limited"));

    using rnm::Greek, rnm::Payoff;
    const rnm::Marginal year = surface.marginal(1);
    std::vector<double> expected;
    for (const Payoff kind : {Payoff::call, Payoff::put, Payoff::digital_call, Payoff::digital_put}) {
        for (const Greek which : {Greek::price, Greek::delta, Greek::gamma, Greek::vega, Greek::theta}) {
            expected.push_back(year.greek(kind, which, 95, 1));
        }
    }
    const Grid payoffs{{L"C"}, {L"Put"}, {L"Digital call"}, {L"digital_put"}};
    const Grid greeks{{L"Price", L"Delta", L"Gamma", L"Vega", L"Theta"}};
    CHECK(run(L"GREEK", {surface_cell, 1, 95, payoffs, greeks, 1}) == grid(expected, 5));
    CHECK(run(L"GREEK", {surface_cell, 1, 95, Cell(L"put"), Cell(L"delta")}) ==
          Grid{{year.greek(Payoff::put, Greek::delta, 95)}});
}

void test_deltas() {
    using D = rnm::DeltaConvention;
    const Cell words = L"Spot, premium-adjusted";
    const Grid by_delta{{L"maturity", L"delta", L"vol", L"convention"},
                        {1, -0.25, 0.11, words},
                        {1, L"ATM", 0.1, words},
                        {1, 0.1, Blank(), words},
                        {1, 0.25, 0.102, words}};
    run(L"BUILD", {by_delta, 1.3, RATE, YIELD}, surface_cell);
    const Grid vols = run(L"DELTA_VOL", {surface_cell, 1, Grid{{-0.25, 0, 0.25}}, words});
    CHECK_NEAR(std::get<double>(vols[0][0]), 0.11, 1e-8);
    CHECK_NEAR(std::get<double>(vols[0][1]), 0.1, 1e-8);
    CHECK_NEAR(std::get<double>(vols[0][2]), 0.102, 1e-8);

    const Grid smiles{{L"T", L"ATM", L"RR25", L"25d BF", L"10 RR", L"Fly 10", L"Convention"},
                      {0.5, 0.1, -0.01, 0.003, -0.018, 0.01, L"spot delta-neutral broker"},
                      {1, 0.11, -0.012, 0.004, Blank(), Blank(), L"forward"}};
    rnm::Builder builder;
    builder.set_rates(1.3, RATE, YIELD).add_risk_reversals(1, D::forward, 0.11, {0.25}, {-0.012}, {0.004});
    builder.add_risk_reversals(0.5, D::spot | D::delta_neutral | D::broker_butterfly, 0.1, {0.1, 0.25},
                               {-0.018, -0.01}, {0.01, 0.003});
    const rnm::Marginal marginal = builder.build().marginal(0.75);
    run(L"BUILD", {smiles, 1.3, RATE, YIELD}, surface_cell);
    CHECK(run(L"DELTA_STRIKE", {surface_cell, 0.75, Grid{{-0.1, 0.25}}}) ==
          grid(marginal.delta_strike(D::forward, {-0.1, 0.25}), 2));
    CHECK(run(L"DELTA_STRIKE", {surface_cell, 0.75, 0.25, words}) ==
          Grid{{marginal.delta_strike(D::spot | D::premium_adjusted, 0.25)}});
}

void test_bands() {
    constexpr Block members{1, 100, 0, 20, 1};
    rnm::Builder builder;
    Grid quotes{{L"maturity", L"strike", L"bid vol", L"ask vol"}};
    for (const double strike : {80, 90, 100, 110, 120}) {
        const double bid = 0.35 - 0.0015 * strike, ask = bid + 0.01;
        builder.add_vol_quotes(1, {strike}, {bid}, {ask});
        quotes.push_back({1, strike, bid, ask});
    }
    std::vector<double> quantiles, variances;
    for (const rnm::Surface &member : builder.set_rates(SPOT, RATE, YIELD).fit_ensemble(20, 7)) {
        quantiles.insert(quantiles.end(),
                         {member.marginal(1).quantile(0.01), member.marginal(1).quantile(0.5)});
        variances.push_back(member.marginal(1).variance_swap());
    }
    run(L"FIT", {quotes, SPOT, RATE, YIELD}, surface_cell);
    const Grid handles = run(L"ENSEMBLE", {surface_cell, 20, 7}, members);
    const Grid figures = run(L"QUANTILE", {members, 1, Grid{{0.01, 0.5}}});
    CHECK(figures == grid(quantiles, 2));
    std::vector<double> low(2), high(2);
    rnm::band(quantiles, low, high, 0.8);
    CHECK(run(L"BAND", {figures, 0.8}) == grid({low[0], high[0], low[1], high[1]}, 2));
    const rnm::Band swap = rnm::band(variances);
    CHECK(run(L"BAND", {run(L"VARIANCE_SWAP", {members, Grid{{1, Blank()}}})}) ==
          (Grid{{swap.low, swap.high}, {L"", L""}}));

    // The cell frees all its members when it makes the next.
    const Grid usual = run(L"ENSEMBLE", {surface_cell}, members);
    CHECK(usual.size() == 100 && run(L"ENSEMBLE", {surface_cell, 1, 1}, members) == Grid{usual[0]});
    CHECK_SHOWS(run(L"CDF", {handles[19][0], 1, 100})[0][0], result_cell, ref, L"no longer in memory");
}

} // namespace

Grid run(const std::wstring &name, const std::vector<Argument> &arguments, Block cell) {
    untested.erase(std::remove(untested.begin(), untested.end(), L"RNM." + name), untested.end());
    return enter(cell, name, arguments);
}

void test_results(std::vector<std::wstring> names) {
    untested = std::move(names);
    const rnm::Surface surface = matrix_builder(0.2).set_max_anchored_index(5).build();
    run(L"BUILD", {put(data_cell, vol_matrix()), 100, 0.03, 0.01, {}, {}, 5}, surface_cell);
    CHECK(run(L"MATURITIES", {surface_cell}) == grid({0.5, 1}, 1));
    check_table(run(L"CERTIFICATE", {surface_cell}), rnm_surface_certificate, surface.get());
    test_curves(surface);
    test_fit();
    test_american();
    test_time();
    test_events_and_rates();
    test_warnings();
    test_scenarios();
    test_deltas();
    test_bands();
    test_dates();

    rnm_violations *violations = nullptr;
    CHECK_OK(rnm_builder_violations(matrix_builder(0.45).get(), &violations));
    check_table(run(L"VIOLATIONS", {vol_matrix(0.45), 100, 0.03, 0.01}), rnm_violations_list, violations);
    check_table(run(L"LEGS", {vol_matrix(0.45), 100, 0.03, 0.01}), rnm_violations_legs, violations, 1);
    rnm_violations_free(violations);

    const std::string version = rnm_version();
    CHECK(run(L"VERSION", {}) == Grid{{std::wstring(version.begin(), version.end())}});
    CHECK(run(L"ERROR", {surface_cell}) == Grid{{L""}});
    CHECK(untested.empty());
}
