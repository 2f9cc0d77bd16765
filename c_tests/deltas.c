/* Tests each delta function and each convention flag on a flat smile. */
#include "check.h"

static double delta_strike(const rnm_marginal *marginal, int32_t convention, double delta) {
    CHECK_OK(rnm_marginal_delta_strike(marginal, convention, &delta, &delta, 1));
    return delta;
}

static int32_t named(const char *words) {
    int32_t convention = -1;
    CHECK_OK(rnm_delta_convention(words, &convention));
    return convention;
}

int main(void) {
    CHECK(named("forward") == 0 && named("Spot, broker") == RNM_SPOT_DELTA + RNM_BROKER_BUTTERFLY);
    CHECK(named("premium-adjusted") == RNM_PREMIUM_ADJUSTED && named("delta_neutral") == RNM_DELTA_NEUTRAL);

    const double deltas[] = {-0.25, 0.25};
    const double vols[] = {VOL, VOL};
    const double unreachable = 0.995;
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_set_rates(builder, SPOT, RATE, YIELD));
    CHECK_OK(rnm_builder_add_delta_vols(builder, 1.0, RNM_SPOT_DELTA, deltas, vols, 2));
    CHECK_OK(rnm_builder_add_delta_vols(builder, 1.0, RNM_PREMIUM_ADJUSTED, deltas, vols, 2));
    CHECK_OK(rnm_builder_add_risk_reversals(builder, 1.0, RNM_DELTA_NEUTRAL, VOL, NULL, NULL, NULL, 0));
    CHECK_FAILS(rnm_builder_add_delta_vols(builder, 1.0, 16, deltas, vols, 2), RNM_INVALID_ARGUMENT,
                "`convention`");
    rnm_marginal *marginal = into_marginal(builder, 1.0);

    const double forward = forward_at(1.0);
    const double spot_call = delta_strike(marginal, RNM_SPOT_DELTA, 0.25);
    const double adjusted_put = delta_strike(marginal, RNM_PREMIUM_ADJUSTED, -0.25);
    CHECK_NEAR(exp(-YIELD) * normal_cdf(black_d2(1.0, spot_call) + VOL), 0.25, 1e-12);
    CHECK_NEAR(adjusted_put / forward * normal_cdf(-black_d2(1.0, adjusted_put)), 0.25, 1e-12);
    CHECK_NEAR(delta_strike(marginal, RNM_DELTA_NEUTRAL, 0.0), forward * exp(0.5 * VOL * VOL), 1e-10);
    CHECK_NEAR(delta_strike(marginal, 0, 0.0), forward, 1e-12);
    CHECK(isnan(delta_strike(marginal, RNM_SPOT_DELTA, unreachable)));
    rnm_marginal_free(marginal);

    /* A broker's butterfly prices the strangle that is struck and priced at VOL. N(0.6744897501960817) =
     * 0.75. */
    const double reversal = -0.04;
    const double butterfly = 0.01;
    const double put = forward * exp(VOL * (0.5 * VOL - 0.6744897501960817));
    const double call = forward * exp(VOL * (0.5 * VOL + 0.6744897501960817));
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_set_rates(builder, SPOT, RATE, YIELD));
    CHECK_OK(rnm_builder_add_risk_reversals(builder, 1.0, RNM_BROKER_BUTTERFLY, VOL - butterfly, &deltas[1],
                                            &reversal, &butterfly, 1));
    marginal = into_marginal(builder, 1.0);
    CHECK_NEAR(at(rnm_marginal_put, marginal, put) + at(rnm_marginal_call, marginal, call),
               black_price(RNM_PUT, 1.0, put) + black_price(RNM_CALL, 1.0, call), 1e-10);
    rnm_marginal_free(marginal);
    return EXIT_SUCCESS;
}
