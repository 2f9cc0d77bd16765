/* Tests that a fit to American quotes from a binomial tree recovers the tree's rate, forward and vol. Also
 * tests dividends, and a forward given without a discount. */
#include "check.h"

#define STEPS 400

/* A one-year American price in the fixture's market, from a Cox-Ross-Rubinstein tree. */
static double tree_price(int32_t kind, double strike) {
    const double sign = kind == RNM_CALL ? 1.0 : -1.0, up = exp(VOL / sqrt(STEPS));
    const double up_probability = (forward_at(1.0 / STEPS) / SPOT - 1.0 / up) / (up - 1.0 / up);
    const double discount = exp(-RATE / STEPS);
    double values[STEPS + 2] = {0.0};
    for (int step = STEPS; step >= 0; step--) {
        double price = SPOT * pow(up, -step);
        for (int node = 0; node <= step; node++) {
            const double held =
                discount * (up_probability * values[node + 1] + (1.0 - up_probability) * values[node]);
            values[node] = fmax(held, sign * (price - strike));
            price *= up * up;
        }
    }
    return values[0];
}

static double marginal_property(const rnm_surface *surface, double maturity,
                                rnm_status (*read)(const rnm_marginal *, double *)) {
    rnm_marginal *marginal = NULL;
    double out = 0.0;
    CHECK_OK(rnm_surface_marginal(surface, maturity, &marginal));
    CHECK_OK(read(marginal, &out));
    rnm_marginal_free(marginal);
    return out;
}

static void fits_american_quotes(void) {
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    for (int32_t kind = RNM_CALL; kind <= RNM_PUT; kind++) {
        for (size_t i = 0; i < STRIKE_COUNT; i++) {
            const double strike = strike_at(i), price = tree_price(kind, strike);
            const double bid = fmax(price - 0.03, 0.0), ask = price + 0.03;
            CHECK_OK(rnm_builder_add_quotes(builder, 1.0, kind, &strike, &bid, &ask, 1));
        }
    }
    CHECK_FAILS(rnm_builder_set_exercise(builder, 2), RNM_INVALID_ARGUMENT, "RNM_AMERICAN");
    CHECK_OK(rnm_builder_set_exercise(builder, RNM_AMERICAN));
    CHECK_OK(rnm_builder_set_spot(builder, SPOT));
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_INVALID_ARGUMENT, "American");
    CHECK_OK(rnm_builder_fit(builder, &surface));
    rnm_builder_free(builder);

    int32_t style = RNM_EUROPEAN;
    CHECK_OK(rnm_surface_exercise(surface, &style));
    CHECK(style == RNM_AMERICAN);
    CHECK_NEAR(marginal_property(surface, 1.0, rnm_marginal_forward), forward_at(1.0), 0.05);
    CHECK_NEAR(marginal_property(surface, 1.0, rnm_marginal_discount), exp(-RATE), 3e-3);

    /* The put at 110. */
    const size_t row = STRIKE_COUNT + 25;
    double premiums[2 * STRIKE_COUNT];
    size_t count = 0;
    CHECK_OK(rnm_surface_quote_fits(surface, RNM_QUOTE_FIT_PREMIUM, premiums, LENGTH(premiums), &count));
    CHECK_NEAR(premiums[row], tree_price(RNM_PUT, 110.0) - black_price(RNM_PUT, 1.0, 110.0), 0.04);

    double prices[] = {111.0, NAN};
    CHECK_OK(rnm_surface_american(surface, 1.0, RNM_PUT, prices, prices, LENGTH(prices)));
    CHECK_NEAR(prices[0], tree_price(RNM_PUT, 111.0), 0.03);
    CHECK(isnan(prices[1]));

    /* The put at 200 is exercised at once. */
    double deltas[] = {200.0};
    CHECK_OK(
        rnm_surface_american_greek(surface, 1.0, RNM_PUT, RNM_DELTA, 0.0, deltas, deltas, LENGTH(deltas)));
    CHECK_NEAR(deltas[0], -1.0, 1e-9);
    rnm_surface_free(surface);
}

static void takes_dividends_and_a_forward_alone(void) {
    rnm_builder *builder = market_builder();
    rnm_surface *surface = NULL;
    const double ex_time = 0.25, amount = 4.0, past = -0.25;
    CHECK_FAILS(rnm_builder_add_dividends(builder, &past, &amount, 1), RNM_INVALID_ARGUMENT, "-0.25");
    CHECK_OK(rnm_builder_add_dividends(builder, &ex_time, &amount, 1));
    CHECK_OK(rnm_builder_set_forward_price(builder, 1.0, 98.0));
    CHECK_OK(rnm_builder_build(builder, &surface));
    rnm_builder_free(builder);
    CHECK_NEAR(marginal_property(surface, 0.2, rnm_marginal_forward), forward_at(0.2), 1e-9);
    CHECK_NEAR(marginal_property(surface, 0.5, rnm_marginal_forward),
               forward_at(0.5) - amount * forward_at(0.25) / SPOT, 1e-9);
    CHECK(marginal_property(surface, 1.0, rnm_marginal_forward) == 98.0);
    CHECK_NEAR(marginal_property(surface, 1.0, rnm_marginal_discount), exp(-RATE), 1e-15);
    rnm_surface_free(surface);
}

int main(void) {
    fits_american_quotes();
    takes_dividends_and_a_forward_alone();
    return EXIT_SUCCESS;
}
