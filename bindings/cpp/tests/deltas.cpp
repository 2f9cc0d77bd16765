// All 16 delta conventions agree with QuantLib's BlackDeltaCalculator, through the C interface.
#include <array>
#include <ql/experimental/fx/blackdeltacalculator.hpp>
#include <ql/pricingengines/blackformula.hpp>

#include "check.h"

namespace {

namespace ql = QuantLib;
using Quote = ql::DeltaVolQuote;

constexpr double at_the_money = 0.12;
constexpr std::array<double, 2> deltas = {0.25, 0.1};
constexpr std::array<double, 2> risk_reversals = {-0.025, -0.048};
constexpr std::array<double, 2> butterflies = {0.004, 0.014};

// QuantLib solves for premium-adjusted strikes to 1e-10, and its inverse normal is good to about 1e-9.
constexpr double strike_tolerance = 1e-9 * SPOT;

ql::Option::Type type_of(double delta) { return delta < 0.0 ? ql::Option::Put : ql::Option::Call; }

ql::BlackDeltaCalculator calculator(int32_t convention, double maturity, double delta, double vol) {
    constexpr std::array<Quote::DeltaType, 4> types = {Quote::Fwd, Quote::Spot, Quote::PaFwd, Quote::PaSpot};
    const auto type = types.at(static_cast<size_t>(convention & (RNM_SPOT_DELTA | RNM_PREMIUM_ADJUSTED)));
    return {type_of(delta), type, SPOT, exp(-RATE * maturity), exp(-YIELD * maturity), vol * sqrt(maturity)};
}

// The marginal's vol at a delta, once QuantLib has confirmed the strike.
double checked_vol(const rnm_marginal *marginal, int32_t convention, double maturity, double delta) {
    double strike = 0.0;
    CHECK_OK(rnm_marginal_delta_strike(marginal, convention, &delta, &strike, 1));
    const double vol = at(rnm_marginal_implied_vol, marginal, strike);
    const auto theirs = calculator(convention, maturity, delta, vol);
    if (delta == 0.0) {
        const bool is_neutral = (convention & RNM_DELTA_NEUTRAL) != 0;
        CHECK_NEAR(strike, theirs.atmStrike(is_neutral ? Quote::AtmDeltaNeutral : Quote::AtmFwd), 1e-10);
    } else {
        CHECK_NEAR(theirs.deltaFromStrike(strike), delta, 1e-12);
        CHECK_NEAR(strike, theirs.strikeFromDelta(delta), strike_tolerance);
    }
    return vol;
}

void check_strangle(const rnm_marginal *marginal, int32_t convention, double maturity, double delta,
                    double vol) {
    double ours = 0.0;
    double theirs = 0.0;
    for (const double leg : {-delta, delta}) {
        const double strike = calculator(convention, maturity, leg, vol).strikeFromDelta(leg);
        ours += at(leg < 0.0 ? rnm_marginal_put : rnm_marginal_call, marginal, strike);
        theirs += ql::blackFormula(type_of(leg), strike, forward_at(maturity), vol * sqrt(maturity),
                                   exp(-RATE * maturity));
    }
    CHECK_NEAR(ours / theirs, 1.0, 1e-9);
}

void check_convention(int32_t convention, double maturity) {
    rnm_builder *builder = nullptr;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_set_rates(builder, SPOT, RATE, YIELD));
    CHECK_OK(rnm_builder_add_risk_reversals(builder, maturity, convention, at_the_money, deltas.data(),
                                            risk_reversals.data(), butterflies.data(), deltas.size()));
    rnm_marginal *marginal = into_marginal(builder, maturity);
    const auto vol = [&](double delta) { return checked_vol(marginal, convention, maturity, delta); };
    CHECK_NEAR(vol(0.0), at_the_money, 1e-12);
    for (size_t i = 0; i < deltas.size(); i++) {
        const double delta = deltas.at(i);
        const double strangle_vol = at_the_money + butterflies.at(i);
        CHECK_NEAR(vol(delta) - vol(-delta), risk_reversals.at(i), 1e-12);
        if ((convention & RNM_BROKER_BUTTERFLY) != 0) {
            check_strangle(marginal, convention, maturity, delta, strangle_vol);
        } else {
            CHECK_NEAR(0.5 * (vol(delta) + vol(-delta)), strangle_vol, 1e-12);
        }
    }
    for (const double unquoted : {-0.6, -0.02, 0.02, 0.4}) {
        vol(unquoted);
    }
    rnm_marginal_free(marginal);
}

} // namespace

int main() {
    for (int32_t convention = 0; convention < 16; convention++) {
        for (const double maturity : {1.0 / 365.0, 0.25, 1.0, 5.0}) {
            check_convention(convention, maturity);
        }
    }
    return EXIT_SUCCESS;
}
