// Tests the QuantLib adapters by pricing with QuantLib's own engines.
#include <ql/exercise.hpp>
#include <ql/instruments/barrieroption.hpp>
#include <ql/instruments/vanillaoption.hpp>
#include <ql/pricingengines/barrier/analyticbarrierengine.hpp>
#include <ql/pricingengines/barrier/fdblackscholesbarrierengine.hpp>
#include <ql/pricingengines/blackformula.hpp>
#include <ql/pricingengines/vanilla/analyticeuropeanengine.hpp>
#include <ql/pricingengines/vanilla/baroneadesiwhaleyengine.hpp>
#include <ql/pricingengines/vanilla/fdblackscholesvanillaengine.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/volatility/equityfx/blackconstantvol.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/calendars/nullcalendar.hpp>
#include <ql/time/daycounters/actual360.hpp>

#include "check.h"

// Counts the marginals that the wrapper makes.
static int marginals_made = 0;
static rnm_status counted_marginal(const rnm_surface *surface, double maturity, rnm_marginal **out) {
    marginals_made++;
    return rnm_surface_marginal(surface, maturity, out);
}
#define rnm_surface_marginal counted_marginal
#include "rnm_quantlib.hpp"

namespace {

namespace ql = QuantLib;
using ql::ext::make_shared;
using rnm::quantlib::black_scholes_process;
using rnm::quantlib::BlackVolTermStructure;
using rnm::quantlib::fd_barrier_engine;
using rnm::quantlib::fd_vanilla_engine;
using rnm::quantlib::LocalVolTermStructure;
using Doubles = std::vector<double>;
using Process = ql::ext::shared_ptr<ql::GeneralizedBlackScholesProcess>;
using Engine = ql::ext::shared_ptr<ql::PricingEngine>;

ql::Date today() { return {5, ql::January, 2026}; }

ql::Handle<ql::Quote> spot() { return ql::Handle<ql::Quote>(make_shared<ql::SimpleQuote>(SPOT)); }

ql::Handle<ql::YieldTermStructure> flat_curve(double rate) {
    return ql::Handle<ql::YieldTermStructure>(
        make_shared<ql::FlatForward>(today(), rate, ql::Actual365Fixed()));
}

Process black_scholes(double vol, double rate = RATE, double yield = YIELD) {
    return make_shared<ql::BlackScholesMertonProcess>(
        spot(), flat_curve(yield), flat_curve(rate),
        ql::Handle<ql::BlackVolTermStructure>(
            make_shared<ql::BlackConstantVol>(today(), ql::NullCalendar(), vol, ql::Actual365Fixed())));
}

Process process_of(const rnm::Surface &surface) {
    return make_shared<ql::GeneralizedBlackScholesProcess>(
        spot(), flat_curve(YIELD), flat_curve(RATE),
        ql::Handle<ql::BlackVolTermStructure>(make_shared<BlackVolTermStructure>(surface, today())),
        ql::Handle<ql::LocalVolTermStructure>(make_shared<LocalVolTermStructure>(surface, today())));
}

// An SSVI surface with the at-the-money vol VOL, quoted at 91, 182 and 365 days. A skew of 0 is flat.
double ssvi_vol(double skew, double time, double strike) {
    const double rho = -0.6;
    const double x = skew * log(strike / forward_at(time)) / sqrt(time);
    return VOL * sqrt((1 + rho * x + hypot(x + rho, sqrt(1 - rho * rho))) / 2);
}

rnm::Builder ssvi(double skew, int lowest_step = -25) {
    rnm::Builder builder;
    builder.set_rates(SPOT, RATE, YIELD);
    for (const int day : {91, 182, 365}) {
        const double time = day / 365.0;
        for (int step = lowest_step; step <= 25; step++) {
            const double strike = SPOT * exp(0.03 * step * sqrt(time));
            builder.add_vols(time, {strike}, {ssvi_vol(skew, time, strike)});
        }
    }
    return builder;
}

double black(ql::Option::Type type, int day, double strike, double vol) {
    const double time = day / 365.0;
    return ql::blackFormula(type, strike, forward_at(time), vol * sqrt(time), exp(-RATE * time));
}

double vanilla(const Engine &engine, ql::Option::Type type, double strike,
               const ql::ext::shared_ptr<ql::Exercise> &exercise) {
    ql::VanillaOption option(make_shared<ql::PlainVanillaPayoff>(type, strike), exercise);
    option.setPricingEngine(engine);
    return option.NPV();
}

double european(const Engine &engine, ql::Option::Type type, int day, double strike) {
    return vanilla(engine, type, strike, make_shared<ql::EuropeanExercise>(today() + day));
}

double american(const Engine &engine, ql::Option::Type type, int day, double strike) {
    return vanilla(engine, type, strike, make_shared<ql::AmericanExercise>(today(), today() + day));
}

// A one-year option struck at the spot.
double barrier_option(const Engine &engine, ql::Option::Type type, ql::Barrier::Type kind, double barrier,
                      double rebate = 0) {
    ql::BarrierOption option(kind, barrier, rebate, make_shared<ql::PlainVanillaPayoff>(type, SPOT),
                             make_shared<ql::EuropeanExercise>(today() + 365));
    option.setPricingEngine(engine);
    return option.NPV();
}

double down_and_out(const Engine &engine, double barrier) {
    return barrier_option(engine, ql::Option::Call, ql::Barrier::DownOut, barrier);
}

template <class Kind> Engine with_local_vol(const Process &process, ql::Size grid) {
    return make_shared<Kind>(process, grid, grid, 0, ql::FdmSchemeDesc::Douglas(), true);
}

// A handler of std::exception must match too, which it would not for a class with two such bases.
template <class Call> void check_throws(Call call, const char *words) {
    bool thrown = false;
    try {
        call();
    } catch (const std::exception &error) {
        thrown = dynamic_cast<const ql::Error *>(&error) != nullptr && strstr(error.what(), words) != nullptr;
    }
    check(thrown, words, __FILE__, __LINE__);
}

void repricing() {
    const std::vector<int> days{91, 182, 365};
    const Doubles strikes{80, 90, 100, 110, 120};
    const Doubles vols{0.26, 0.23, 0.2, 0.18, 0.17};
    rnm::Builder builder;
    builder.set_rates(SPOT, RATE, YIELD);
    for (const int day : days) {
        builder.add_vols(day / 365.0, strikes, vols);
    }
    const rnm::Surface surface = builder.build();
    const Process process = process_of(surface);
    const auto call = [&](int day, double strike) {
        return european(make_shared<ql::AnalyticEuropeanEngine>(process), ql::Option::Call, day, strike);
    };

    for (const int day : days) {
        const rnm::quantlib::SmileSection smile(surface.marginal(day / 365.0));
        const double discount = exp(-RATE * smile.exerciseTime());
        CHECK_NEAR(smile.atmLevel(), forward_at(day / 365.0), 1e-12);
        for (size_t i = 0; i < strikes.size(); i++) {
            CHECK_NEAR(call(day, strikes[i]), black(ql::Option::Call, day, strikes[i], vols[i]), 1e-11);
            CHECK_NEAR(smile.volatility(strikes[i]), vols[i], 1e-12);
            CHECK_NEAR(smile.optionPrice(strikes[i], ql::Option::Put, discount),
                       black(ql::Option::Put, day, strikes[i], vols[i]), 1e-11);
        }
        // The base class takes differences of prices.
        CHECK_NEAR(smile.digitalOptionPrice(97.3), smile.ql::SmileSection::digitalOptionPrice(97.3), 1e-7);
        CHECK_NEAR(smile.density(97.3), smile.ql::SmileSection::density(97.3), 1e-7);
    }

    const double forward = forward_at(1 / 365.0);
    CHECK_NEAR(call(1, forward) / black(ql::Option::Call, 1, forward, 0.2), 1.0, 0.02);
    for (const double strike : {50.0, 98.0, 101.0, 150.0}) {
        CHECK_NEAR(call(1, strike), surface.marginal(1 / 365.0).call(strike), 1e-11);
    }
    CHECK(process->blackVolatility()->blackVariance(0.0, SPOT) == 0.0);
    CHECK_NEAR(process->blackVolatility()->blackVol(0.0, SPOT), 0.2, 0.01);
}

// American prices under a flat vol are those of QuantLib's finite differences.
void american_prices(double rate, double yield) {
    const double vol = 0.3;
    const Doubles strikes{80, 100, 120};
    Doubles quoted;
    for (int step = -30; step <= 30; step++) {
        quoted.push_back(SPOT * exp(0.05 * step));
    }
    rnm::Builder builder;
    builder.set_rates(SPOT, rate, yield).add_vols(1.0, quoted, Doubles(quoted.size(), vol));
    const rnm::Surface surface = builder.build();
    const Engine engine =
        make_shared<ql::FdBlackScholesVanillaEngine>(black_scholes(vol, rate, yield), 1000, 400);
    for (const bool is_call : {true, false}) {
        const Doubles prices =
            surface.american(1.0, is_call ? rnm::OptionKind::call : rnm::OptionKind::put, strikes);
        for (size_t i = 0; i < strikes.size(); i++) {
            CHECK_NEAR(prices[i],
                       american(engine, is_call ? ql::Option::Call : ql::Option::Put, 365, strikes[i]),
                       0.015);
        }
    }
}

// Before, between and at the quoted maturities, local vol gives back the surface that was quoted.
void finite_differences(double skew) {
    const Process process = process_of(ssvi(skew).build());
    for (const ql::Size grid : {100U, 200U, 300U, 400U, 500U}) {
        const Engine engine = with_local_vol<ql::FdBlackScholesVanillaEngine>(process, grid);
        for (const int day : {30, 270, 365}) {
            for (const double strike : {90.0, 100.0, 110.0}) {
                const double vol = ssvi_vol(skew, day / 365.0, strike);
                CHECK_NEAR(european(engine, ql::Option::Put, day, strike),
                           black(ql::Option::Put, day, strike, vol), 0.02);
            }
        }
    }
}

// The engine gives NaN for a vol of 0, so short maturities and far strikes matter most.
void barone_adesi_whaley() {
    using Whaley = ql::BaroneAdesiWhaleyApproximationEngine;
    const Engine known = make_shared<Whaley>(black_scholes(VOL));
    const Engine flat = make_shared<Whaley>(process_of(ssvi(0).build()));
    const Engine skewed = make_shared<Whaley>(process_of(ssvi(3).build()));
    for (const auto type : {ql::Option::Call, ql::Option::Put}) {
        for (const int day : {1, 7, 30, 120, 365}) {
            for (const double strike : {70.0, 88.0, 100.0, 112.0, 130.0}) {
                CHECK_NEAR(american(flat, type, day, strike), american(known, type, day, strike), 0.01);
                const Engine at_strike = make_shared<Whaley>(black_scholes(ssvi_vol(3, day / 365.0, strike)));
                CHECK_NEAR(american(skewed, type, day, strike), american(at_strike, type, day, strike), 0.1);
            }
        }
    }
}

// The barrier is monitored at 250 times. Shifting it by Broadie, Glasserman and Kou's correction gives the
// price under continuous monitoring. The vanilla call is a control variate.
double down_and_out_by_paths(const rnm::Surface &surface, double barrier) {
    const size_t steps = 250, rows = 1000, batches = 100;
    Doubles times(steps), prices(steps * rows);
    for (size_t i = 0; i < steps; i++) {
        times[i] = static_cast<double>(i + 1) / steps;
    }
    const double moved = barrier * exp(0.5826 * surface.local_vol(0.5, barrier) / sqrt(steps));
    const rnm::Paths paths(surface, times);
    double knocked_out = 0;
    for (size_t batch = 0; batch < batches; batch++) {
        paths.sample(1, batch * rows, prices);
        for (size_t row = 0; row < rows; row++) {
            const double *path = &prices[row * steps];
            if (*std::min_element(path, path + steps) <= moved) {
                knocked_out += std::max(path[steps - 1] - SPOT, 0.0);
            }
        }
    }
    return surface.marginal(1).call(SPOT) - exp(-RATE) * knocked_out / (rows * batches);
}

void barriers() {
    const double barrier = 90;
    const auto by_grid = [&](const rnm::Surface &surface) {
        return down_and_out(with_local_vol<ql::FdBlackScholesBarrierEngine>(process_of(surface), 300),
                            barrier);
    };
    const rnm::Surface flat = ssvi(0).build(), skewed = ssvi(3).build();
    const double known = down_and_out(make_shared<ql::AnalyticBarrierEngine>(black_scholes(VOL)), barrier);
    CHECK_NEAR(by_grid(flat), known, 0.02);
    CHECK_NEAR(down_and_out_by_paths(flat, barrier), known, 0.06);
    CHECK_NEAR(by_grid(skewed), down_and_out_by_paths(skewed, barrier), 0.08);
    CHECK_NEAR(down_and_out(fd_barrier_engine(skewed, today()), barrier), by_grid(skewed), 0.02);
}

// Two dividends fall between the same two maturities, and the third on a maturity.
rnm::Builder with_dividends(rnm::Builder builder) {
    builder.add_dividends({30 / 365.0, 73 / 365.0, 182 / 365.0}, {1.5, 1.5, 4});
    return builder;
}

void process_curves() {
    const rnm::Surface surface = with_dividends(ssvi(0)).set_horizon(2).build();
    const Process process = black_scholes_process(surface, today());
    const auto rates = process->riskFreeRate(), dividends = process->dividendYield();
    CHECK(process->x0() == SPOT);
    for (int day = 0; day <= 730; day++) {
        double forward = forward_at(day / 365.0);
        for (const auto &[ex_day, amount] : {std::pair{30, 1.5}, {73, 1.5}, {182, 4.0}}) {
            forward -= day < ex_day ? 0 : amount * exp((RATE - YIELD) * (day - ex_day) / 365);
        }
        const ql::Date date = today() + day;
        CHECK_NEAR(rates->discount(date), exp(-RATE * day / 365), 1e-14);
        CHECK_NEAR(SPOT * dividends->discount(date) / rates->discount(date), forward, 1e-8);
    }
    const Engine analytic = make_shared<ql::AnalyticEuropeanEngine>(process);
    for (const int day : {29, 30, 182, 500}) {
        CHECK_NEAR(european(analytic, ql::Option::Put, day, 97), surface.marginal(day / 365.0).put(97), 1e-8);
    }
    CHECK(process->localVolatility()->localVol(0.3, 90) == surface.local_vol(0.3, 90));
    CHECK(rates->maxDate() == today() + 730);
    check_throws([&] { dividends->discount(3.0); }, "past max curve time");
    CHECK_NEAR(rates->discount(3.0, true), exp(-RATE * 3), 1e-14);

    // The forwards and discounts of each maturity are its own, and no spot is given.
    rnm::Builder builder;
    builder.set_forward(0.5, 102, 0.99).set_forward(1, 99, 0.95);
    builder.add_vols(0.5, {100}, {VOL}).add_vols(1, {100}, {VOL});
    const Process steep = black_scholes_process(builder.build(), today(), ql::Actual360());
    const auto forward_on = [&](int day) {
        const ql::Date date = today() + day;
        return steep->x0() * steep->dividendYield()->discount(date) / steep->riskFreeRate()->discount(date);
    };
    CHECK_NEAR(forward_on(180), 102, 1e-12);
    CHECK_NEAR(forward_on(270), sqrt(102 * 99), 1e-12);
    CHECK_NEAR(steep->riskFreeRate()->discount(today() + 270), sqrt(0.99 * 0.95), 1e-14);
}

// QuantLib sizes its mesh by the implied vol at the strike, and so cuts off a fat tail. No finer grid helps.
void fat_left_tail() {
    const double skew = 7;
    const rnm::Surface surface = ssvi(skew, -150).build();
    CHECK(surface.marginal(1).cdf(0.3 * SPOT) > 0.005);
    const auto exact = [&](int day, double strike) {
        return black(ql::Option::Put, day, strike, ssvi_vol(skew, day / 365.0, strike));
    };
    const Engine engine = fd_vanilla_engine(surface, today());
    const Engine fine = fd_vanilla_engine(surface, today(), 400, 1000);
    for (const int day : {91, 270, 365}) {
        for (const double strike : {20.0, 50.0, 80.0, 100.0, 115.0}) {
            const double put = european(engine, ql::Option::Put, day, strike), time = day / 365.0;
            // The local vol's smoothing accounts for up to 0.03, on any grid.
            CHECK_NEAR(put, exact(day, strike), 0.04);
            CHECK_NEAR(put, european(fine, ql::Option::Put, day, strike), 0.001);
            CHECK_NEAR(european(engine, ql::Option::Call, day, strike) - put,
                       exp(-RATE * time) * (forward_at(time) - strike), 1e-9);
        }
    }
    const Process process = black_scholes_process(surface, today());
    for (const ql::Size grid : {200U, 600U}) {
        const Engine narrow = with_local_vol<ql::FdBlackScholesVanillaEngine>(process, grid);
        CHECK(fabs(european(narrow, ql::Option::Put, 365, SPOT) - exact(365, SPOT)) > 0.1);
    }

    ql::VanillaOption digital(make_shared<ql::CashOrNothingPayoff>(ql::Option::Put, 80, 1),
                              make_shared<ql::EuropeanExercise>(today() + 365));
    digital.setPricingEngine(engine);
    CHECK_NEAR(digital.NPV(), (exact(365, 80.01) - exact(365, 79.99)) / 0.02, 0.001);

    // Without a yield a call is never exercised early, however fat the tail.
    const Engine no_yield =
        fd_vanilla_engine(surface.scenario(rnm::Scenario().dividend_yield(-YIELD)), today());
    CHECK_NEAR(american(no_yield, ql::Option::Call, 365, 90), european(no_yield, ql::Option::Call, 365, 90),
               1e-5);
    CHECK_NEAR(american(engine, ql::Option::Put, 365, SPOT), american(fine, ql::Option::Put, 365, SPOT),
               0.002);
}

void early_exercise() {
    const Engine engine = fd_vanilla_engine(ssvi(0).build(), today());
    const Engine known = make_shared<ql::FdBlackScholesVanillaEngine>(black_scholes(VOL), 2000, 400);
    const auto quarterly = ql::ext::make_shared<ql::BermudanExercise>(
        std::vector<ql::Date>{today() + 100, today() + 200, today() + 300, today() + 365});
    for (const double strike : {85.0, 100.0, 115.0, 140.0}) {
        CHECK_NEAR(american(engine, ql::Option::Put, 365, strike),
                   american(known, ql::Option::Put, 365, strike), 0.005);
        CHECK_NEAR(vanilla(engine, ql::Option::Put, strike, quarterly),
                   vanilla(known, ql::Option::Put, strike, quarterly), 0.005);
    }
    // So deep in the money, a put is exercised on the first day that it can be.
    const auto from_day_100 = make_shared<ql::AmericanExercise>(today() + 100, today() + 365);
    CHECK_NEAR(vanilla(engine, ql::Option::Put, 300, from_day_100), black(ql::Option::Put, 100, 300, VOL),
               1e-4);

    // Likewise a call, just before a large dividend, even with steps of a month.
    rnm::Builder builder = ssvi(0);
    builder.set_rates(SPOT, RATE, 0).add_dividends({200 / 365.0}, {10});
    CHECK_NEAR(american(fd_vanilla_engine(builder.build(), today(), 12), ql::Option::Call, 365, 40),
               SPOT - 40 * exp(-RATE * 200 / 365), 1e-4);
}

// The earnings day holds half of its quarter's variance, and is far shorter than a time step.
void dividends_and_time_weights() {
    rnm::Builder builder = with_dividends(ssvi(0));
    builder.add_time_weight(130.3 / 365, 131.3 / 365, 90);
    const rnm::Surface surface = builder.build();
    const Engine engine = fd_vanilla_engine(surface, today(), 50);
    for (const int day : {1, 29, 30, 131, 182, 365}) {
        for (const double strike : {90.0, 100.0}) {
            CHECK_NEAR(european(engine, ql::Option::Put, day, strike),
                       surface.marginal(day / 365.0).put(strike), 0.01);
        }
    }
}

void every_kind_of_barrier() {
    using ql::Barrier;
    const Engine engine = fd_barrier_engine(ssvi(0).build(), today());
    const Engine known = make_shared<ql::AnalyticBarrierEngine>(black_scholes(VOL));
    for (const auto type : {ql::Option::Call, ql::Option::Put}) {
        for (const auto kind : {Barrier::DownOut, Barrier::DownIn, Barrier::UpOut, Barrier::UpIn}) {
            for (const double distance : {1.0005, 1.2, 10.0}) {
                const bool is_down = kind == Barrier::DownOut || kind == Barrier::DownIn;
                const double barrier = is_down ? SPOT / distance : SPOT * distance;
                CHECK_NEAR(barrier_option(engine, type, kind, barrier, 3),
                           barrier_option(known, type, kind, barrier, 3), 0.01);
            }
        }
    }
}

void engine_failures() {
    const rnm::Surface surface = ssvi(0).build();
    const Engine engine = fd_vanilla_engine(surface, today());
    check_throws([&] { european(engine, ql::Option::Put, 366, SPOT); }, "set_horizon");
    check_throws([&] { european(fd_vanilla_engine(surface, today() + 9), ql::Option::Put, 9, SPOT); },
                 "expire after");
    const auto deferred = make_shared<ql::AmericanExercise>(today(), today() + 9, true);
    check_throws([&] { vanilla(engine, ql::Option::Put, SPOT, deferred); }, "pay at once");
    check_throws([&] { fd_vanilla_engine(surface, today(), 0); }, "time step");
    check_throws([&] { fd_vanilla_engine(surface, today(), 1, 4); }, "mesh points");
    check_throws([&] { down_and_out(fd_barrier_engine(surface, today()), SPOT); }, "touched");
    const Engine unordered = fd_vanilla_engine(ssvi(0).set_calendar_order(false).build(), today());
    check_throws([&] { european(unordered, ql::Option::Put, 91, SPOT); }, "calendar order");
}

void at_and_past_the_horizon() {
    const rnm::Surface surface = ssvi(0).build();
    BlackVolTermStructure vols(surface, today());
    LocalVolTermStructure local(surface, today());
    CHECK(vols.maxDate() == today() + 365 && local.maxDate() == today() + 365);
    for (const double time : {0.0, 1.0, 1.0 + 1e-15}) {
        CHECK_NEAR(vols.blackVol(time, SPOT), VOL, 0.001);
        // This probes 1e-5 past the time, and so short a difference magnifies any error.
        CHECK_NEAR(vols.blackForwardVol(time, time, SPOT), VOL, 0.03);
        CHECK_NEAR(local.localVol(time, SPOT), VOL, 0.005);
        CHECK_NEAR(vols.atmLevel(time), forward_at(time), 1e-10);
        CHECK_NEAR(vols.smileSection(time)->atmLevel(), forward_at(time), 1e-10);
    }
    CHECK_NEAR(vols.smileSection(today() + 365)->optionPrice(SPOT, ql::Option::Put, exp(-RATE)),
               black(ql::Option::Put, 365, SPOT, VOL), 1e-11);
    CHECK_NEAR(vols.blackVol(1.0001, SPOT, true), VOL, 1e-12);

    check_throws([&] { vols.blackVol(2.0, SPOT); }, "past max curve time");
    check_throws([&] { vols.smileSection(2.0); }, "past max curve time");
    check_throws([&] { local.localVol(2.0, SPOT); }, "past max curve time");
    vols.enableExtrapolation();
    local.enableExtrapolation();
    CHECK_NEAR(vols.blackVariance(2.0, SPOT), 2 * VOL * VOL, 1e-12);
    CHECK_NEAR(vols.smileSection(2.0)->variance(SPOT), 2 * VOL * VOL, 1e-12);
    CHECK(vols.atmLevel(2.0) == ql::Null<ql::Real>());
    CHECK(local.localVol(2.0, SPOT) == surface.local_vol(1.0, SPOT));

    const Process longer = process_of(ssvi(0).set_horizon(3).build());
    CHECK(longer->blackVolatility()->maxDate() == today() + 1095 &&
          longer->localVolatility()->maxTime() == 3);
    CHECK_NEAR(
        european(with_local_vol<ql::FdBlackScholesVanillaEngine>(longer, 200), ql::Option::Put, 1095, SPOT),
        black(ql::Option::Put, 1095, SPOT, VOL), 0.05);
}

void failures() {
    const LocalVolTermStructure local(ssvi(0).set_calendar_order(false).build(), today());
    check_throws([&] { local.localVol(0.5, SPOT); }, "calendar order");
    const BlackVolTermStructure vols(ssvi(0).build(), today());
    check_throws([&] { vols.atmLevel(-1.0); }, "-1");
}

void marginal_cache() {
    const rnm::Surface surface = ssvi(3).build();
    // How many marginals are rebuilt for a second strike, when the inner loop is over `count` times.
    const auto rebuilt = [&](int count) {
        const BlackVolTermStructure vols(surface, today());
        for (const double strike : {90.0, 110.0}) {
            marginals_made = 0;
            for (int step = 1; step <= count; step++) {
                vols.blackVol(static_cast<double>(step) / count, strike);
            }
        }
        return marginals_made;
    };
    CHECK(rebuilt(500) == 0);
    CHECK(rebuilt(1100) < 300);
}

} // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): an exception fails the test.
int main() {
    ql::Settings::instance().evaluationDate() = today();
    repricing();
    american_prices(0.06, 0.0);
    american_prices(0.02, 0.08);
    finite_differences(0);
    finite_differences(3);
    barone_adesi_whaley();
    barriers();
    process_curves();
    fat_left_tail();
    early_exercise();
    dividends_and_time_weights();
    every_kind_of_barrier();
    engine_failures();
    at_and_past_the_horizon();
    failures();
    marginal_cache();
}
