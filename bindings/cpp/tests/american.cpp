// Compares American prices and Greeks with QuantLib's finite differences, under a constant vol. On an ex-date
// the stock drops by the cash dividend, which is QuantLib's spot model.
#include <ql/exercise.hpp>
#include <ql/instruments/dividendvanillaoption.hpp>
#include <ql/pricingengines/blackcalculator.hpp>
#include <ql/pricingengines/blackformula.hpp>
#include <ql/pricingengines/vanilla/fdblackscholesvanillaengine.hpp>
#include <ql/processes/blackscholesprocess.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/volatility/equityfx/blackconstantvol.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/calendars/nullcalendar.hpp>
#include <ql/time/daycounters/actual365fixed.hpp>

#include "check.h"
#include "rnm.hpp"

namespace {

namespace ql = QuantLib;
using ql::ext::make_shared;

ql::Date today() { return {5, ql::January, 2026}; }

struct Market {
    double vol, rate, yield;
    std::vector<int> ex_days;
    double dividend;
};

struct Option {
    ql::Option::Type type;
    int day;
    double strike;
};

struct Valuation {
    double price, delta, gamma;
};

// A shift of the vol, and the days that have passed with the spot unchanged.
struct Move {
    double vol = 0;
    int days = 0;
};

double forward(const Market &market, int day, int days_passed = 0) {
    const auto growth = [&](int from) { return exp((market.rate - market.yield) * (day - from) / 365); };
    double value = SPOT * growth(days_passed);
    for (const int ex_day : market.ex_days) {
        value -= ex_day <= day ? market.dividend * growth(ex_day) : 0;
    }
    return value;
}

Valuation finite_differences(const Market &market, const Option &option, ql::Exercise::Type style,
                             Move move = {}) {
    const ql::Date start = today() + move.days, expiry = today() + option.day;
    const ql::Actual365Fixed day_counter;
    const auto curve = [&](double rate) {
        return ql::Handle<ql::YieldTermStructure>(make_shared<ql::FlatForward>(start, rate, day_counter));
    };
    const auto process = make_shared<ql::BlackScholesMertonProcess>(
        ql::Handle<ql::Quote>(make_shared<ql::SimpleQuote>(SPOT)), curve(market.yield), curve(market.rate),
        ql::Handle<ql::BlackVolTermStructure>(make_shared<ql::BlackConstantVol>(
            start, ql::NullCalendar(), market.vol + move.vol, day_counter)));
    std::vector<ql::Date> ex_dates;
    for (const int ex_day : market.ex_days) {
        if (ex_day <= option.day) {
            ex_dates.push_back(today() + ex_day);
        }
    }
    const bool is_american = style == ql::Exercise::American;
    ql::ext::shared_ptr<ql::Exercise> exercise = make_shared<ql::EuropeanExercise>(expiry);
    if (is_american) {
        exercise = make_shared<ql::AmericanExercise>(start, expiry);
    }
    ql::DividendVanillaOption instrument(make_shared<ql::PlainVanillaPayoff>(option.type, option.strike),
                                         exercise, ex_dates,
                                         std::vector<double>(ex_dates.size(), market.dividend));
    // The error of early exercise is of first order in the time step, so it needs more steps.
    instrument.setPricingEngine(
        make_shared<ql::FdBlackScholesVanillaEngine>(process, is_american ? 1000 : 200, 500));
    return {instrument.NPV(), instrument.delta(), instrument.gamma()};
}

double implied_vol(const Market &market, const Option &option) {
    const double time = option.day / 365.0;
    const double price = finite_differences(market, option, ql::Exercise::European).price;
    return ql::blackFormulaImpliedStdDev(option.type, option.strike, forward(market, option.day), price,
                                         exp(-market.rate * time), 0, market.vol * sqrt(time), 1e-12) /
           sqrt(time);
}

// From QuantLib's European prices, out to three standard deviations.
rnm::Surface surface_of(const Market &market) {
    rnm::Builder builder;
    builder.set_rates(SPOT, market.rate, market.yield);
    for (const int ex_day : market.ex_days) {
        builder.add_dividends({ex_day / 365.0}, {market.dividend});
    }
    for (const int day : {91, 182, 273, 365}) {
        const double time = day / 365.0;
        for (int step = -15; step <= 15; step++) {
            const double strike = forward(market, day) * exp(0.2 * step * market.vol * sqrt(time));
            const Option option{step < 0 ? ql::Option::Put : ql::Option::Call, day, strike};
            builder.add_vols(time, {strike}, {implied_vol(market, option)});
        }
    }
    return builder.build();
}

struct Greeks {
    double price, delta, gamma, vega, theta;
    // The derivative of delta in the vol.
    double vanna;
};

template <class Value> Greeks greeks_of(Value value) {
    const double shift = 0.005;
    const Valuation base = value(Move{}), up = value(Move{shift, 0}), down = value(Move{-shift, 0});
    return {base.price,
            base.delta,
            base.gamma,
            (up.price - down.price) / (2 * shift),
            (value(Move{0, 1}).price - value(Move{0, -1}).price) * 365 / 2,
            (up.delta - down.delta) / (2 * shift)};
}

// QuantLib's Greeks hold the stock's vol fixed, and rnm's under sticky strike hold the option's implied vol
// fixed. With cash dividends the two differ. The chain rule converts: the stock's vol moves so that the
// European price stays on Black's formula.
Greeks expected_greeks(const Market &market, const Option &option) {
    const auto by_grid = [&](ql::Exercise::Type style) {
        return greeks_of([&](Move move) { return finite_differences(market, option, style, move); });
    };
    const Greeks american = by_grid(ql::Exercise::American);
    if (market.ex_days.empty()) {
        return american;
    }
    const Greeks european = by_grid(ql::Exercise::European);
    const double vol = implied_vol(market, option);
    const Greeks black = greeks_of([&](Move move) {
        const double time = (option.day - move.days) / 365.0,
                     growth = exp((market.rate - market.yield) * time);
        const double at = forward(market, option.day, move.days);
        const ql::BlackCalculator formula(option.type, option.strike, at, (vol + move.vol) * sqrt(time),
                                          exp(-market.rate * time));
        return Valuation{formula.value(), formula.deltaForward() * growth,
                         formula.gammaForward() * growth * growth};
    });
    const double slope = (black.delta - european.delta) / european.vega;
    const double curvature = (black.gamma - european.gamma - 2 * european.vanna * slope) / european.vega;
    Greeks converted = american;
    converted.delta += american.vega * slope;
    converted.gamma += 2 * american.vanna * slope + american.vega * curvature;
    converted.vega *= black.vega / european.vega;
    converted.theta += american.vega * (black.theta - european.theta) / european.vega;
    return converted;
}

// The price's tolerance is the documented one. Those of the Greeks are about 0.5% of the delta and vega, and
// 2% of the gamma and 1% of the theta, of a one-year option at the money.
void compare(const Market &market) {
    const rnm::Surface surface = surface_of(market);
    for (const int day : {91, 365}) {
        for (const auto kind : {rnm::OptionKind::call, rnm::OptionKind::put}) {
            for (const double strike : {88.0, 100.0, 112.0}) {
                const auto greek = [&](int32_t which) {
                    const double sticky_strike = 1;
                    double out = 0;
                    CHECK_OK(rnm_surface_american_greek(surface.get(), day / 365.0,
                                                        static_cast<int32_t>(kind), which, sticky_strike,
                                                        &strike, &out, 1));
                    return out;
                };
                const auto type = kind == rnm::OptionKind::call ? ql::Option::Call : ql::Option::Put;
                const Greeks expected = expected_greeks(market, {type, day, strike});
                CHECK_NEAR(surface.american(day / 365.0, kind, strike), expected.price, 0.02);
                CHECK_NEAR(greek(RNM_DELTA), expected.delta, 0.0025);
                CHECK_NEAR(greek(RNM_GAMMA), expected.gamma, 0.0003);
                CHECK_NEAR(greek(RNM_VEGA), expected.vega, 0.2);
                CHECK_NEAR(greek(RNM_THETA), expected.theta, 0.05);
            }
        }
    }
}

} // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): an exception fails the test.
int main() {
    ql::Settings::instance().evaluationDate() = today();
    compare({0.3, 0.06, 0.0, {}, 0});
    compare({0.3, 0.02, 0.08, {}, 0});
    compare({0.25, 0.05, 0.0, {60, 151, 242, 333}, 0.8});
    compare({0.25, 0.03, 0.0, {80}, 4});
}
