/* Scenarios and Greeks on the Black-Scholes fixture. */
#include "check.h"

static double greek_of(const rnm_surface *surface, double maturity, int32_t payoff, int32_t greek) {
    rnm_marginal *marginal;
    double value = 100.0;
    CHECK_OK(rnm_surface_marginal(surface, maturity, &marginal));
    CHECK_OK(rnm_marginal_greek(marginal, payoff, greek, 1.0, &value, &value, 1));
    rnm_marginal_free(marginal);
    return value;
}

int main(void) {
    const double from = 0.0, point = 0.01, too_negative = -1.0;
    const double d1 = (RATE - YIELD) / VOL + 0.5 * VOL,
                 normal_pdf = exp(-0.5 * d1 * d1) / sqrt(8.0 * atan(1.0));
    rnm_builder *builder = market_builder();
    rnm_surface *surface, *moved;
    rnm_marginal *marginal;
    double value = SPOT;

    CHECK_OK(rnm_builder_build(builder, &surface));
    rnm_builder_free(builder);
    CHECK_NEAR(greek_of(surface, 1.0, RNM_CALL, RNM_DELTA), exp(-YIELD) * normal_cdf(d1), 1e-9);
    CHECK_NEAR(greek_of(surface, 1.0, RNM_PUT, RNM_GAMMA), exp(-YIELD) * normal_pdf / (SPOT * VOL), 1e-9);
    CHECK_NEAR(greek_of(surface, 1.0, RNM_DIGITAL_CALL, RNM_PRICE) +
                   greek_of(surface, 1.0, RNM_DIGITAL_PUT, RNM_PRICE),
               exp(-RATE), 1e-14);

    CHECK_OK(rnm_surface_scenario(surface, 0, 0, 0, 0, 0, &from, &point, 1, &moved));
    CHECK_NEAR(greek_of(moved, 1.0, RNM_CALL, RNM_PRICE) - greek_of(surface, 1.0, RNM_CALL, RNM_PRICE),
               point * greek_of(surface, 1.0, RNM_CALL, RNM_VEGA), 1e-4);
    rnm_surface_free(moved);
    CHECK_OK(rnm_surface_scenario(surface, 0, 1, 0, 0, 1e-3, NULL, NULL, 0, &moved));
    CHECK_NEAR(greek_of(moved, 0.999, RNM_CALL, RNM_PRICE) - greek_of(surface, 1.0, RNM_CALL, RNM_PRICE),
               1e-3 * greek_of(surface, 1.0, RNM_CALL, RNM_THETA), 1e-5);
    rnm_surface_free(moved);
    CHECK_FAILS(rnm_surface_scenario(surface, 0, 0, 0, 0, 0, &from, &too_negative, 1, &moved),
                RNM_INVALID_ARGUMENT, "leaves nothing");
    CHECK(moved == NULL);

    CHECK_OK(rnm_surface_marginal(surface, 1.0, &marginal));
    CHECK_OK(rnm_marginal_smooth_pdf(marginal, &value, &value, 1));
    CHECK_NEAR(value, normal_pdf * forward_at(1.0) / (SPOT * SPOT * VOL), 2e-5);
    rnm_marginal_free(marginal);
    rnm_surface_free(surface);
    return 0;
}
