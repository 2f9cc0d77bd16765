/* Tests that the summary of a Black-Scholes market has the lognormal distribution's statistics. */
#include "check.h"

static double cell(const rnm_surface *surface, int32_t column, double maturity) {
    CHECK_OK(rnm_surface_summary(surface, column, &maturity, &maturity, 1));
    return maturity;
}

/* The price `z` standard deviations from the median. */
static double lognormal(double maturity, double z) {
    const double total_vol = VOL * sqrt(maturity);
    return forward_at(maturity) * exp(total_vol * (z - 0.5 * total_vol));
}

static void check_statistics(const rnm_surface *surface, double maturity) {
    const double z95 = 1.6448536269514722, z99 = 2.3263478740408408;
    const double expected[] = {maturity,
                               forward_at(maturity),
                               exp(-RATE * maturity),
                               VOL,
                               lognormal(maturity, -z99),
                               lognormal(maturity, -z95),
                               lognormal(maturity, 0.0),
                               lognormal(maturity, z95),
                               lognormal(maturity, z99),
                               VOL};
    for (int32_t column = 0; column < (int32_t)LENGTH(expected); column++) {
        /* The first three are exact; the rest also depend on the density between and beyond the strikes. */
        CHECK_NEAR(cell(surface, column, maturity) / expected[column], 1.0, column < 3 ? 1e-14 : 5e-3);
    }
}

int main(void) {
    const int32_t share_inside = 10;
    rnm_builder *builder = market_builder();
    rnm_surface *built = NULL, *fitted = NULL;
    CHECK_OK(rnm_builder_build(builder, &built));
    /* Only a quote with a spread can be inside it, and the one far above the smile is not. */
    const double strikes[] = {91, 101, 111}, bids[] = {0.19, 0.19, 0.19}, asks[] = {0.21, 0.21, 0.21};
    const double far_strike = 105, far_bid = 0.25, far_ask = 0.26;
    CHECK_OK(rnm_builder_add_vol_quotes(builder, 0.5, strikes, bids, asks, LENGTH(strikes)));
    CHECK_OK(rnm_builder_add_vol_quotes(builder, 1.0, strikes, bids, asks, LENGTH(strikes)));
    CHECK_OK(rnm_builder_add_vol_quotes(builder, 1.0, &far_strike, &far_bid, &far_ask, 1));
    CHECK_OK(rnm_builder_fit(builder, &fitted));
    check_statistics(built, 0.5);
    check_statistics(built, 0.25);

    double fractions[2];
    size_t count = 0;
    CHECK_OK(rnm_surface_maturity_fits(fitted, RNM_MATURITY_FIT_SHARE_INSIDE, fractions, LENGTH(fractions),
                                       &count));
    CHECK(cell(fitted, share_inside, 0.5) == fractions[0] && cell(fitted, share_inside, 1.0) == fractions[1]);
    CHECK(fractions[0] == 1.0 && fractions[1] < 1.0);
    CHECK(isnan(cell(fitted, share_inside, 0.75)) && isnan(cell(built, share_inside, 0.5)));

    const double maturities[] = {0.5, 2.0};
    double out[] = {-1.0, -1.0};
    CHECK_FAILS(rnm_surface_summary(built, 1, maturities, out, 2), RNM_INVALID_ARGUMENT, "outside");
    CHECK(out[0] == -1.0 && rnm_last_error_detail(RNM_ERROR_MATURITY) == 2.0);
    CHECK_FAILS(rnm_surface_summary(built, RNM_SUMMARY_COLUMNS, NULL, NULL, 0), RNM_INVALID_ARGUMENT,
                "column");
    rnm_surface_free(fitted);
    rnm_surface_free(built);
    rnm_builder_free(builder);
    return EXIT_SUCCESS;
}
