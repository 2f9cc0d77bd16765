/* Tests a marginal's density, cdf, quantiles and prices against the Black-Scholes market it was built
 * from. */
#include "check.h"

static void forward_and_discount_follow_from_the_rates(const rnm_marginal *marginal) {
    double value = 0.0;
    CHECK_OK(rnm_marginal_maturity(marginal, &value));
    CHECK(value == 1.0);
    CHECK_OK(rnm_marginal_forward(marginal, &value));
    CHECK_NEAR(value, forward_at(1.0), 1e-13);
    CHECK_OK(rnm_marginal_discount(marginal, &value));
    CHECK_NEAR(value, exp(-RATE), 1e-15);
}

static void quotes_are_repriced(const rnm_marginal *marginal) {
    for (size_t i = 0; i < STRIKE_COUNT; i++) {
        const double strike = strike_at(i);
        CHECK_NEAR(at(rnm_marginal_call, marginal, strike), black_price(RNM_CALL, 1.0, strike), 1e-12);
        CHECK_NEAR(at(rnm_marginal_put, marginal, strike), black_price(RNM_PUT, 1.0, strike), 1e-12);
        CHECK_NEAR(at(rnm_marginal_implied_vol, marginal, strike), VOL, 1e-12);
    }
}

static void the_distribution_is_close_to_lognormal(const rnm_marginal *marginal) {
    for (size_t i = 5; i < STRIKE_COUNT - 5; i++) {
        const double x = strike_at(i) + 0.7;
        const double d2 = black_d2(1.0, x);
        const double density = exp(-0.5 * d2 * d2) / (x * VOL * sqrt(2.0 * acos(-1.0)));
        const double cdf = at(rnm_marginal_cdf, marginal, x);
        const double sf = at(rnm_marginal_sf, marginal, x);
        CHECK_NEAR(at(rnm_marginal_pdf, marginal, x), density, 2e-3);
        CHECK_NEAR(cdf, normal_cdf(-d2), 1e-3);
        CHECK_NEAR(sf, 1.0 - cdf, 1e-15);
        CHECK_NEAR(at(rnm_marginal_quantile, marginal, cdf), x, 1e-11);
        CHECK_NEAR(at(rnm_marginal_inverse_sf, marginal, sf), x, 1e-11);
    }
}

static void odd_inputs_get_nan_or_their_limits(const rnm_marginal *marginal) {
    double levels[] = {-0.1, 1.1, NAN, 0.5, 1.0};
    CHECK_OK(rnm_marginal_quantile(marginal, levels, levels, LENGTH(levels)));
    CHECK(isnan(levels[0]) && isnan(levels[1]) && isnan(levels[2]));
    CHECK(levels[3] == at(rnm_marginal_quantile, marginal, 0.5) && levels[4] == INFINITY);

    CHECK(at(rnm_marginal_cdf, marginal, -1.0) == 0.0 && at(rnm_marginal_cdf, marginal, INFINITY) == 1.0);
    CHECK(at(rnm_marginal_pdf, marginal, -INFINITY) == 0.0 && at(rnm_marginal_put, marginal, -1.0) == 0.0);
    CHECK(at(rnm_marginal_call, marginal, INFINITY) == 0.0);
    CHECK_NEAR(at(rnm_marginal_call, marginal, -1.0), exp(-RATE) * (forward_at(1.0) + 1.0), 1e-12);
}

/* Puts below the spot and calls from it on, one at a time from the highest strike down. */
static rnm_builder *price_builder(void) {
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    for (size_t i = STRIKE_COUNT; i-- > 0;) {
        const double strike = strike_at(i);
        const int32_t kind = strike < SPOT ? RNM_PUT : RNM_CALL;
        const double price = black_price(kind, 1.0, strike);
        CHECK_OK(rnm_builder_add_prices(builder, 1.0, kind, &strike, &price, 1));
    }
    CHECK_OK(rnm_builder_set_forward(builder, 1.0, forward_at(1.0), exp(-RATE)));
    CHECK_OK(rnm_builder_set_rates(builder, 2.0 * SPOT, 0.0, 0.0));
    return builder;
}

int main(void) {
    rnm_builder *builders[] = {market_builder(), price_builder()};
    for (size_t i = 0; i < LENGTH(builders); i++) {
        rnm_marginal *marginal = into_marginal(builders[i], 1.0);
        forward_and_discount_follow_from_the_rates(marginal);
        quotes_are_repriced(marginal);
        the_distribution_is_close_to_lognormal(marginal);
        odd_inputs_get_nan_or_their_limits(marginal);
        rnm_marginal_free(marginal);
    }
    return EXIT_SUCCESS;
}
