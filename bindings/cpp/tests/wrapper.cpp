// Tests that every method of the C++ wrapper matches its C function bit for bit.
#include <algorithm>
#include <numeric>

#include "check.h"
#include "rnm.hpp"

namespace {

using Doubles = std::vector<double>;

bool same(const Doubles &left, const Doubles &right) {
    return left.size() == right.size() && !left.empty() &&
           memcmp(left.data(), right.data(), left.size() * sizeof(double)) == 0;
}

template <class Call> void check_throws(Call call, rnm_status status, const char *words) {
    bool thrown = false;
    try {
        call();
    } catch (const rnm::Error &error) {
        thrown = error.status() == status && strstr(error.what(), words) != nullptr &&
                 strcmp(error.status_name(), rnm_status_name(status)) == 0;
    }
    check(thrown, words, __FILE__, __LINE__);
}

// Checks that `fields` match all the columns of the C table, in order.
template <class Function, class Handle, class Row, class... Field>
void check_table(Function function, Handle *handle, const std::vector<Row> &rows, Field... fields) {
    int32_t column = 0;
    size_t count = 0;
    const auto check_field = [&](auto field) {
        Doubles expected(rows.size());
        Doubles cells;
        CHECK_OK(function(handle, column++, expected.data(), expected.size(), &count));
        for (const Row &row : rows) {
            cells.push_back(static_cast<double>(row.*field));
        }
        CHECK(count == rows.size() && same(cells, expected));
    };
    (check_field(fields), ...);
    CHECK_FAILS(function(handle, column, nullptr, 0, &count), RNM_INVALID_ARGUMENT, "no column");
}

rnm::Surface market() {
    rnm_builder *builder = market_builder();
    rnm_surface *surface = nullptr;
    CHECK_OK(rnm_builder_build(builder, &surface));
    rnm_builder_free(builder);
    return rnm::Surface(surface);
}

#define CHECK_BATCH(name)                                                                       \
    CHECK_OK(rnm_marginal_##name(marginal.get(), input.data(), expected.data(), input.size())); \
    marginal.name(input, out);                                                                  \
    CHECK(same(out, expected) && same(marginal.name(input), expected) &&                        \
          same({marginal.name(0.3)}, {expected[0]}))

#define CHECK_RANGE_BATCH(name)                                                                          \
    CHECK_OK(                                                                                            \
        rnm_marginal_##name(marginal.get(), input.data(), upper.data(), expected.data(), input.size())); \
    marginal.name(input, upper, out);                                                                    \
    CHECK(same(out, expected) && same(marginal.name(input, upper), expected) &&                          \
          same({marginal.name(0.3, 110)}, {expected[0]}))

#define CHECK_NUMBER(name)                                     \
    CHECK_OK(rnm_marginal_##name(marginal.get(), out.data())); \
    CHECK(marginal.name() == out[0])

void evaluation(const rnm::Marginal &marginal) {
    const Doubles input{0.3, 2, 50, 101, 500, NAN};
    const Doubles upper(input.size(), 110);
    Doubles expected(input.size());
    Doubles out(input.size());
    CHECK_BATCH(pdf);
    CHECK_BATCH(smooth_pdf);
    CHECK_BATCH(cdf);
    CHECK_BATCH(sf);
    CHECK_BATCH(quantile);
    CHECK_BATCH(inverse_sf);
    CHECK_BATCH(call);
    CHECK_BATCH(put);
    CHECK_BATCH(implied_vol);
    CHECK_BATCH(digital_call);
    CHECK_BATCH(digital_put);
    CHECK_BATCH(left_shortfall);
    CHECK_BATCH(right_shortfall);
    CHECK_BATCH(moment);
    CHECK_RANGE_BATCH(probability);
    CHECK_RANGE_BATCH(partial_expectation);
    CHECK_NUMBER(maturity);
    CHECK_NUMBER(forward);
    CHECK_NUMBER(discount);
    CHECK_NUMBER(variance_swap);

    CHECK_OK(rnm_marginal_payoff(marginal.get(), input.data(), upper.data(), 2, -1, 3, out.data()));
    CHECK(marginal.payoff({0.3, 2}, {110, 110}, -1, 3) == out[0]);
    CHECK_OK(rnm_marginal_sample(marginal.get(), 4, 9, expected.data(), expected.size()));
    marginal.sample(4, 9, out);
    CHECK(same(out, expected));
    rnm::uniforms(4, 9, out);
    marginal.quantile(out, out);
    CHECK(same(out, expected));
    CHECK_OK(rnm_marginal_discretise(marginal.get(), expected.data(), &expected[3], 3));
    marginal.discretise({out.data(), 3}, {&out[3], 3});
    CHECK(same(out, expected));

    const std::array<double, 2> levels{0.1, 0.9};
    double prices[2];
    marginal.quantile(levels, prices);
    CHECK(same(marginal.quantile({0.1, 0.9}), {prices[0], prices[1]}) && marginal.cdf(Doubles()).empty());
    CHECK(same(marginal.quantile({0.1}), {prices[0]}) && marginal.probability({90}, {110}).size() == 1);
    check_throws([&] { marginal.cdf(input, prices); }, RNM_INVALID_ARGUMENT, "has length 2, but needs 6");
}

void parts(const rnm::Marginal &marginal) {
    using namespace rnm;
    const auto *handle = marginal.get();
    check_table(rnm_marginal_pieces, handle, marginal.pieces(), &Piece::lower, &Piece::upper,
                &Piece::density);
    for (const auto &[function, tail] : {std::pair(&rnm_marginal_left_tail, marginal.left_tail()),
                                         std::pair(&rnm_marginal_right_tail, marginal.right_tail())}) {
        check_table(function, handle, std::vector{tail.value()}, &Tail::anchor, &Tail::mass, &Tail::scale,
                    &Tail::index);
    }
    check_table(rnm_marginal_log_return, handle, std::vector{marginal.log_return()}, &LogReturn::mean,
                &LogReturn::variance, &LogReturn::skewness, &LogReturn::kurtosis);
    check_table(rnm_marginal_wing_slopes, handle, std::vector{marginal.wing_slopes()}, &WingSlopes::left,
                &WingSlopes::right);
    const Marginal at_time_zero = market().marginal(0);
    check_table(rnm_marginal_atoms, at_time_zero.get(), at_time_zero.atoms(), &Atom::location, &Atom::mass);
    CHECK(!at_time_zero.left_tail() && marginal.atoms().empty());
}

void engines(const rnm::Marginal &marginal) {
    rnm::Distribution distribution(marginal);
    std::minstd_rand first(7);
    std::minstd_rand second(7);
    Doubles single(100000);
    Doubles batch(single.size());
    std::generate(single.begin(), single.end(), [&] { return distribution(first); });
    distribution.generate(second, batch);
    CHECK(same(single, batch) && distribution(first) == distribution(second, marginal));
    CHECK_NEAR(std::accumulate(batch.begin(), batch.end(), 0.0) / 1e5, forward_at(0.5), 0.2);
    CHECK(distribution.min() == 0 && std::isinf(distribution.max()));
    CHECK(distribution == rnm::Distribution(distribution.param()));
    distribution.param(market().marginal(0));
    distribution.reset();
    CHECK(distribution(first) == SPOT && distribution != rnm::Distribution(marginal));
}

void paths(const rnm::Surface &surface) {
    using rnm::Calibration;
    const rnm::Paths paths(surface, {0.25, 1});
    const Doubles input{0.1, 0.5, 0.7, 0.2, 0.9, 0.4};
    Doubles expected(4);
    Doubles out(4);
    CHECK(paths.dimension() == 3 && same(paths.times(), {0.25, 1}));
    CHECK_OK(rnm_paths_sample(paths.get(), 3, 8, expected.data(), 2));
    paths.sample(3, 8, out);
    CHECK(same(out, expected));
    CHECK_OK(rnm_paths_map_normals(paths.get(), input.data(), expected.data(), 2));
    paths.map_normals(input, out);
    CHECK(same(out, expected));
    CHECK_OK(rnm_paths_map_uniforms(paths.get(), input.data(), expected.data(), 2));
    paths.map_uniforms(input, out);
    CHECK(same(out, expected));
    check_table(rnm_paths_calibrations, paths.get(), paths.calibrations(), &Calibration::start,
                &Calibration::end, &Calibration::iterations, &Calibration::residual);
    check_throws([&] { paths.sample(0, 0, {out.data(), 3}); }, RNM_INVALID_ARGUMENT, "a path has 2 prices");
    check_throws([&] { paths.map_normals(out, out); }, RNM_INVALID_ARGUMENT, "needs 6");
}

// Each call changes the surface, so equal bytes show that each reached its own C function.
void building() {
    using namespace rnm;
    const Doubles strikes{80, 90, 100, 110, 120};
    const Doubles vols{0.26, 0.23, 0.2, 0.18, 0.17};
    const Doubles asks{0.27, 0.24, 0.21, 0.19, 0.18};
    const Doubles puts{0.2, 0.9, 4, 11, 20.2};
    const Doubles put_asks{0.3, 1, 4.2, 11.3, 20.6};
    const Doubles calls{20.3, 11, 4.1, 1.1, 0.3};
    Builder ours;
    Builder theirs;
    ours.set_rates(100, 0.03, 0.01)
        .set_forward(2, 103, 0.9)
        .add_vols(1, strikes, vols)
        .add_vols(2, strikes, asks);
    CHECK_OK(rnm_builder_set_rates(theirs.get(), 100, 0.03, 0.01));
    CHECK_OK(rnm_builder_set_forward(theirs.get(), 2, 103, 0.9));
    CHECK_OK(rnm_builder_add_vols(theirs.get(), 1, strikes.data(), vols.data(), 5));
    CHECK_OK(rnm_builder_add_vols(theirs.get(), 2, strikes.data(), asks.data(), 5));
    CHECK(ours.build().save() == theirs.build().save() && ours.build().certificate().anchored_tails > 0);
    CHECK(ours.set_max_anchored_index(1.5).build().certificate().anchored_tails == 0);
    CHECK(ours.set_max_anchored_index(1e4).set_anchored_tail(false).build().certificate().anchored_tails ==
          0);

    ours.set_anchored_tail(true).set_calendar_order(false).set_smoothness(3).set_discount_rate(0.02);
    ours.set_discount(0.25, 0.99).add_quotes(0.25, OptionKind::put, strikes, puts, put_asks);
    ours.add_prices(0.25, OptionKind::call, strikes, calls).add_vol_quotes(0.5, strikes, vols, asks);
    CHECK_OK(rnm_builder_set_calendar_order(theirs.get(), 0));
    CHECK_OK(rnm_builder_set_smoothness(theirs.get(), 3));
    CHECK_OK(rnm_builder_set_discount_rate(theirs.get(), 0.02));
    CHECK_OK(rnm_builder_set_discount(theirs.get(), 0.25, 0.99));
    CHECK_OK(
        rnm_builder_add_quotes(theirs.get(), 0.25, RNM_PUT, strikes.data(), puts.data(), put_asks.data(), 5));
    CHECK_OK(rnm_builder_add_prices(theirs.get(), 0.25, RNM_CALL, strikes.data(), calls.data(), 5));
    CHECK_OK(rnm_builder_add_vol_quotes(theirs.get(), 0.5, strikes.data(), vols.data(), asks.data(), 5));
    const Surface surface = ours.fit();
    CHECK(surface.save() == theirs.fit().save() && Surface::load(surface.save()).save() == surface.save());
    CHECK(same(surface.maturities(), {0.25, 0.5, 1, 2}));

    struct QuoteFitWithPremium : QuoteFit {
        double premium;
    };
    const Doubles premiums = surface.premiums();
    std::vector<QuoteFitWithPremium> fits;
    for (const auto &[maturity, strike, kind, bid, ask, price, inside, usage, bid_vol, ask_vol] :
         surface.quote_fits()) {
        fits.push_back({{maturity, strike, kind, bid, ask, price, inside, usage, bid_vol, ask_vol},
                        premiums.at(fits.size())});
    }
    check_table(rnm_surface_quote_fits, surface.get(), fits, &QuoteFit::maturity, &QuoteFit::strike,
                &QuoteFit::kind, &QuoteFit::bid, &QuoteFit::ask, &QuoteFit::price, &QuoteFit::inside,
                &QuoteFit::usage, &QuoteFit::bid_vol, &QuoteFit::ask_vol, &QuoteFitWithPremium::premium);
    using M = MaturityFit;
    check_table(rnm_surface_maturity_fits, surface.get(), surface.maturity_fits(), &M::maturity, &M::forward,
                &M::discount, &M::forward_source, &M::usage, &M::quotes, &M::share_inside, &M::worst_miss,
                &M::worst_strike);
    using C = Certificate;
    check_table(rnm_surface_certificate, surface.get(), std::vector{surface.certificate()}, &C::holds,
                &C::repricing_error, &C::repricing_error_maturity, &C::repricing_error_strike, &C::mass_error,
                &C::mass_error_maturity, &C::mean_error, &C::mean_error_maturity, &C::least_density,
                &C::least_density_maturity, &C::least_density_strike, &C::least_calendar_slack,
                &C::least_calendar_slack_maturity, &C::least_calendar_slack_strike, &C::three_piece_intervals,
                &C::virtual_nodes, &C::atoms, &C::bounded_tails, &C::plain_tails, &C::anchored_tails,
                &C::pooled_tails);
}

void warnings() {
    CHECK(market().warnings().empty());
    rnm::Builder builder;
    builder.set_rates(SPOT, RATE, YIELD).add_vols(1, {90, 100, 110}, {VOL, VOL, VOL});
    for (const double maturity : {2.0, 3.0}) {
        builder.add_quotes(maturity, rnm::OptionKind::call, {110, 120}, {0, 0}, {30, 25});
    }
    const rnm::Surface surface = builder.fit();
    const std::vector<rnm::Warning> found = surface.warnings();
    struct W : rnm::Warning {
        rnm::Severity severity;
    };
    std::vector<W> rows;
    for (const rnm::Severity severity : surface.severities()) {
        rows.push_back({found.at(rows.size()), severity});
    }
    check_table(rnm_surface_warnings, surface.get(), rows, &W::kind, &W::maturity, &W::size, &W::severity);
    CHECK(found.back().kind == rnm::WarningKind::maturity_left_out && found.back().maturity == 3);
    CHECK(rnm::name(found.back().kind) == "maturity_left_out");

    const rnm::Surface saved(load_file("tests/saved/version-2.rnm"));
    CHECK(saved.warnings().at(9).message == "sentence 9, \xc2\xb1");
}

void failures() {
    using namespace rnm;
    Builder builder;
    builder.set_rates(100, 0, 0).add_vols(1, {90, 100, 110}, {0.2, 0.4, 0.2});
    check_throws([&] { builder.build(); }, RNM_ARBITRAGE, "butterfly");
    check_throws([&] { builder.add_vols(1, {90, 95}, {0.2}); }, RNM_INVALID_ARGUMENT, "needs 2");
    check_throws([] { market().marginal(3); }, RNM_INVALID_ARGUMENT, "maturity 3");

    const Violations found = builder.violations();
    rnm_violations *handle = nullptr;
    CHECK_OK(rnm_builder_violations(builder.get(), &handle));
    check_table(rnm_violations_list, handle, found.list, &Violation::kind, &Violation::maturity,
                &Violation::strike, &Violation::size);
    check_table(rnm_violations_legs, handle, found.legs, &Leg::violation, &Leg::instrument, &Leg::maturity,
                &Leg::strike, &Leg::quantity, &Leg::price);
    rnm_violations_free(handle);
}

void american() {
    using namespace rnm;
    Doubles strikes(51);
    std::iota(strikes.begin(), strikes.end(), 20.0);
    Builder builder;
    builder.set_spot(36).set_discount_rate(0.06).add_vols(1, strikes, Doubles(strikes.size(), 0.2));
    const Surface surface = builder.build();
    CHECK(surface.exercise() == Exercise::european);
    CHECK_NEAR(surface.american(1, OptionKind::put, 40), 4.487, 0.01);
    CHECK_NEAR(surface.american(1, OptionKind::call, {40})[0], 2.174, 0.001);
    Doubles expected(strikes.size());
    CHECK_OK(
        rnm_surface_american(surface.get(), 1, RNM_PUT, strikes.data(), expected.data(), strikes.size()));
    CHECK(same(surface.american(1, OptionKind::put, strikes), expected));
    check_throws([&] { surface.american(1, OptionKind::put, {40}, expected); }, RNM_INVALID_ARGUMENT,
                 "needs 1");

    builder.set_discount_rate(0).add_dividends({0.5}, {2});
    CHECK_NEAR(builder.build().marginal(1).forward(), 34, 1e-12);
    CHECK(builder.set_forward_price(1, 35).build().marginal(1).forward() == 35);
    CHECK(builder.set_exercise(Exercise::american).fit().exercise() == Exercise::american);
    check_throws([&] { builder.add_dividends({0.5, 1}, {2}); }, RNM_INVALID_ARGUMENT, "needs 2");
}

void times() {
    rnm::Builder builder;
    builder.set_rates(SPOT, RATE, YIELD).add_vols(1, {80, 90, 100, 110, 120}, Doubles(5, VOL));
    CHECK(builder.build().horizon() == 1);
    const rnm::Surface surface = builder.set_horizon(2).add_time_weight(0, 0.5, 3).build();
    CHECK(surface.horizon() == 2);
    CHECK_NEAR(surface.marginal(0.5).implied_vol(SPOT), VOL * sqrt(1.5), 0.005);

    const Doubles prices{90, 100, 110};
    Doubles expected(prices.size());
    CHECK_OK(rnm_surface_local_vol(surface.get(), 1.5, prices.data(), expected.data(), prices.size()));
    CHECK(same(surface.local_vol(1.5, prices), expected) &&
          same(surface.local_vol(1.5, {90}), {expected[0]}));
    CHECK(surface.local_vol(1.5, 100) == expected[1]);
    check_throws([&] { surface.local_vol(1.5, {90}, expected); }, RNM_INVALID_ARGUMENT, "needs 1");
    check_throws([&] { builder.add_time_weight(0, 1, -1); }, RNM_INVALID_ARGUMENT, "weight");
}

rnm::Builder skewed() {
    rnm::Builder builder;
    builder.set_rates(SPOT, RATE, YIELD);
    for (const double maturity : {0.5, 1.0}) {
        builder.add_vol_quotes(maturity, {80, 90, 100, 110, 120}, {0.25, 0.22, 0.195, 0.18, 0.17},
                               {0.26, 0.23, 0.205, 0.19, 0.18});
    }
    return builder;
}

void scenarios() {
    using namespace rnm;
    const Surface surface = skewed().fit();
    const Doubles maturities{0, 1}, shifts{0.01, 0.02};
    rnm_surface *handle = nullptr;
    CHECK_OK(rnm_surface_scenario(surface.get(), 0.03, 1.5, 0.004, 0.002, 0.1, maturities.data(),
                                  shifts.data(), 2, &handle));
    const Scenario sticky = Scenario().ssr(1.5);
    const Scenario move = sticky.spot(0.03).rate(0.004).dividend_yield(0.002).time(0.1);
    CHECK(surface.scenario(move.vols_from(0, 0.01).vols_from(1, 0.02)).save() == Surface(handle).save());
    for (const Scenario &none : {Scenario(), sticky}) {
        CHECK_NEAR(surface.scenario(none).marginal(1).call(105), surface.marginal(1).call(105), 1e-12);
    }
    const Surface limited = surface.scenario(Scenario().vols_from(1, -0.1));
    CHECK(limited.warnings().at(0).kind == WarningKind::scenario_limited);
    check_throws([&] { surface.scenario(Scenario().time(-1)); }, RNM_INVALID_ARGUMENT, "time");
}

void greeks() {
    using namespace rnm;
    const Marginal marginal = skewed().fit().marginal(1);
    const Doubles strikes{90, 105};
    Doubles expected(2);
    int32_t payoff = 0;
    for (const Payoff kind : {Payoff::call, Payoff::put, Payoff::digital_call, Payoff::digital_put}) {
        int32_t greek = 0;
        for (const Greek which : {Greek::price, Greek::delta, Greek::gamma, Greek::vega, Greek::theta}) {
            CHECK_OK(
                rnm_marginal_greek(marginal.get(), payoff, greek, 1, strikes.data(), expected.data(), 2));
            CHECK(same(marginal.greek(kind, which, strikes, 1), expected) &&
                  same(marginal.greek(kind, which, {90}, 1), {expected[0]}) &&
                  marginal.greek(kind, which, 105, 1) == expected[1]);
            CHECK_OK(
                rnm_marginal_greek(marginal.get(), payoff, greek++, 0, strikes.data(), expected.data(), 2));
            CHECK(same(marginal.greek(kind, which, strikes), expected));
        }
        payoff++;
    }
    check_throws([&] { marginal.greek(Payoff::put, Greek::vega, {90}, expected); }, RNM_INVALID_ARGUMENT,
                 "needs 1");
}

void deltas() {
    using namespace rnm;
    using D = DeltaConvention;
    const Doubles signed_deltas{-0.25, 0, 0.25}, vols{0.11, 0.1, 0.102};
    const double delta = 0.25, reversal = -0.01, butterfly = 0.004;
    const D convention = D::spot | D::premium_adjusted;
    CHECK(delta_convention("spot, premium-adjusted") == convention);
    Builder ours;
    Builder theirs;
    ours.set_rates(1.3, RATE, YIELD).add_delta_vols(0.5, convention, signed_deltas, vols);
    ours.add_risk_reversals(1, D::delta_neutral | D::broker_butterfly, 0.1, {delta}, {reversal}, {butterfly});
    ours.add_risk_reversals(2, D::forward, 0.12, {}, {}, {});
    theirs.set_rates(1.3, RATE, YIELD);
    CHECK_OK(rnm_builder_add_delta_vols(theirs.get(), 0.5, 3, signed_deltas.data(), vols.data(), 3));
    CHECK_OK(rnm_builder_add_risk_reversals(theirs.get(), 1, 12, 0.1, &delta, &reversal, &butterfly, 1));
    CHECK_OK(rnm_builder_add_risk_reversals(theirs.get(), 2, 0, 0.12, nullptr, nullptr, nullptr, 0));
    CHECK(ours.build().save() == theirs.build().save());

    const Marginal marginal = ours.build().marginal(0.5);
    Doubles expected(3);
    CHECK_OK(rnm_marginal_delta_strike(marginal.get(), 3, signed_deltas.data(), expected.data(), 3));
    CHECK(same(marginal.delta_strike(convention, signed_deltas), expected) &&
          same(marginal.delta_strike(convention, {0.25}), {expected[2]}));
    CHECK_NEAR(marginal.implied_vol(marginal.delta_strike(convention, -0.25)), 0.11, 1e-8);
    check_throws([&] { ours.add_risk_reversals(3, convention, 0.1, {delta}, {reversal}, {}); },
                 RNM_INVALID_ARGUMENT, "needs 1");
}

void ensembles() {
    using namespace rnm;
    const Builder builder = skewed();
    const std::vector<Surface> members = builder.fit_ensemble(20, 7);
    std::array<rnm_surface *, 20> handles{};
    CHECK_OK(rnm_builder_fit_ensemble(builder.get(), 7, handles.data(), handles.size()));
    CHECK(members.size() == handles.size());
    Doubles rows;
    Doubles medians;
    for (size_t i = 0; i < members.size(); i++) {
        CHECK(members[i].save() == Surface(handles.at(i)).save());
        medians.push_back(members[i].marginal(1).quantile(0.5));
        rows.insert(rows.end(), {members[i].marginal(1).cdf(70), medians.back()});
    }
    Doubles expected(4);
    Doubles out(4);
    CHECK_OK(rnm_band(rows.data(), 20, 2, 0.8, expected.data(), &expected[2]));
    band(rows, {out.data(), 2}, {&out[2], 2}, 0.8);
    CHECK(same(out, expected) && band(medians, 0.8).low == out[1] && band(medians, 0.8).high == out[3]);
    CHECK(band(medians).low == band(medians, 0.9).low && band(medians).low < out[1]);
    check_throws(
        [&] {
            band({1, 2, 3}, {out.data(), 2}, {&out[2], 2});
        },
        RNM_INVALID_ARGUMENT, "has length 3");
    check_throws([] { Builder().fit_ensemble(); }, RNM_INVALID_ARGUMENT, "quotes");
}

void american_greeks() {
    const rnm::Surface surface = market();
    const rnm::OptionKind put = rnm::OptionKind::put;
    const Doubles strikes{95, 105};
    Doubles expected(2);
    CHECK_OK(rnm_surface_american_greek(surface.get(), 0.5, RNM_PUT, RNM_DELTA, 1, strikes.data(),
                                        expected.data(), 2));
    CHECK(same(surface.american_greek(0.5, put, rnm::Greek::delta, strikes, 1), expected));
    CHECK(same(surface.american_greek("6M", put, rnm::Greek::delta, {95, 105}, 1), expected));
    CHECK(surface.american_greek("6M", put, rnm::Greek::delta, 105, 1) == expected[1]);
}

// A vol of 20%, and a move of 10% between the first two expiries.
void events_and_rates() {
    rnm::Builder builder;
    builder.set_spot(100).set_discount_curve({0.25, 1}, {0.05, 0.04});
    for (const double maturity : {0.25, 0.5, 0.75, 1.0}) {
        builder.add_vols(maturity, {90, 100, 110},
                         Doubles(3, sqrt(0.04 + (maturity > 0.3 ? 0.01 / maturity : 0))));
    }
    CHECK(builder.build().notes().at(0).find("excess of variance") != std::string::npos);
    const rnm::Surface surface = builder.add_event(0.3, 0.31).add_event(2, 2.01).build();
    CHECK_NEAR(surface.marginal(1).discount(), exp(-0.04), 1e-15);
    const rnm::Event event = surface.events().at(0);
    CHECK(event.start == 0.3 && event.end == 0.31 && event.maturity == 0.5 && surface.notes().size() == 1);
    CHECK_NEAR(event.implied_move, 0.1, 1e-3);
    CHECK_NEAR(event.atm_vol, sqrt(0.06), 1e-3);
    CHECK_NEAR(event.ex_event_vol, 0.2, 1e-3);
    CHECK(surface.warnings().at(0).kind == rnm::WarningKind::event_not_inferred);
    CHECK(surface.severities() == std::vector{rnm::Severity::minor} &&
          name(rnm::Severity::serious) == "serious");
}

} // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): an exception fails the test.
int main() {
    const rnm::Marginal marginal = market().marginal(0.5);
    evaluation(marginal);
    parts(marginal);
    engines(marginal);
    paths(market());
    building();
    american();
    times();
    scenarios();
    greeks();
    american_greeks();
    deltas();
    ensembles();
    warnings();
    events_and_rates();
    failures();
    CHECK(rnm::version() == rnm_version());
}
