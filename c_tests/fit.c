/* Tests that a fit to bids and asks around Black-Scholes prices recovers the forward, discount and vol, and
 * checks the fit's report. */
#include "check.h"

static rnm_builder *quoted_builder(void) {
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    for (int32_t kind = RNM_CALL; kind <= RNM_PUT; kind++) {
        for (size_t i = 0; i < STRIKE_COUNT; i++) {
            const double strike = strike_at(i);
            const double bid = floor(100.0 * black_price(kind, 1.0, strike) - 1.0) / 100.0;
            const double ask = bid + 0.03;
            CHECK_OK(rnm_builder_add_quotes(builder, 1.0, kind, &strike, &bid, &ask, 1));
        }
    }
    return builder;
}

static double maturity_field(const rnm_surface *surface, int32_t column) {
    double value = 0.0;
    size_t count = 0;
    CHECK_OK(rnm_surface_maturity_fits(surface, column, &value, 1, &count));
    return value;
}

int main(void) {
    rnm_builder *builder = quoted_builder();
    rnm_surface *surface = NULL;
    CHECK_OK(rnm_builder_fit(builder, &surface));
    CHECK_NEAR(maturity_field(surface, RNM_MATURITY_FIT_FORWARD), forward_at(1.0), 0.005);
    CHECK_NEAR(maturity_field(surface, RNM_MATURITY_FIT_DISCOUNT), exp(-RATE), 2e-4);
    CHECK(maturity_field(surface, RNM_MATURITY_FIT_FORWARD_SOURCE) == RNM_FORWARD_PARITY);
    CHECK(maturity_field(surface, RNM_MATURITY_FIT_SHARE_INSIDE) == 1.0);

    double usage[2 * STRIKE_COUNT];
    size_t count = 0;
    CHECK_OK(rnm_surface_quote_fits(surface, RNM_QUOTE_FIT_USAGE, usage, LENGTH(usage), &count));
    CHECK(count == LENGTH(usage) && usage[0] == RNM_USAGE_IN_THE_MONEY &&
          usage[STRIKE_COUNT + 10] == RNM_USAGE_USED);

    double bid_vols[LENGTH(usage)], ask_vols[LENGTH(usage)];
    CHECK_OK(rnm_surface_quote_fits(surface, RNM_QUOTE_FIT_BID_VOL, bid_vols, count, &count));
    CHECK_OK(rnm_surface_quote_fits(surface, RNM_QUOTE_FIT_ASK_VOL, ask_vols, count, &count));
    /* A call in the money and a put out of it. */
    for (size_t row = 10; row < count; row += STRIKE_COUNT) {
        CHECK(bid_vols[row] < VOL && VOL < ask_vols[row] && ask_vols[row] - bid_vols[row] < 0.01);
    }

    rnm_marginal *marginal = NULL;
    CHECK_OK(rnm_surface_marginal(surface, 1.0, &marginal));
    CHECK_NEAR(at(rnm_marginal_implied_vol, marginal, 105.0), VOL, 2e-4);
    rnm_marginal_free(marginal);
    rnm_surface_free(surface);

    CHECK_OK(rnm_builder_set_discount_rate(builder, RATE));
    CHECK_OK(rnm_builder_fit(builder, &surface));
    CHECK_NEAR(maturity_field(surface, RNM_MATURITY_FIT_DISCOUNT), exp(-RATE), 1e-15);
    rnm_surface_free(surface);

    CHECK_OK(rnm_builder_set_rates(builder, SPOT, RATE, YIELD));
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_INVALID_ARGUMENT, "fit them");
    CHECK_FAILS(rnm_builder_set_smoothness(builder, 0.0), RNM_INVALID_ARGUMENT, "smoothness");
    rnm_builder_free(builder);
    return EXIT_SUCCESS;
}
