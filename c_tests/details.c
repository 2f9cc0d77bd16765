/* Tests that rnm_last_error_detail gives the cause, maturity and strike of a failure. */
#include "check.h"

static int is_same(double value, double expected) {
    return isnan(expected) ? isnan(value) : value == expected;
}

static int has_details(int32_t cause, double maturity, double strike) {
    return rnm_last_error_detail(RNM_ERROR_CAUSE) == cause &&
           is_same(rnm_last_error_detail(RNM_ERROR_MATURITY), maturity) &&
           is_same(rnm_last_error_detail(RNM_ERROR_STRIKE), strike) &&
           isnan(rnm_last_error_detail(RNM_ERROR_LINE)) && isnan(rnm_last_error_detail(RNM_ERROR_COLUMN));
}

static void check_builder(void) {
    const double strike = 101.0, negative = -0.2, high_vol = 0.9;
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL;
    rnm_violations *violations = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_INVALID_ARGUMENT, "no quotes");
    CHECK(has_details(RNM_CAUSE_NO_QUOTES, NAN, NAN));
    CHECK_FAILS(rnm_builder_add_vols(builder, 0.5, &strike, &negative, 1), RNM_INVALID_ARGUMENT, "vol");
    CHECK(has_details(RNM_CAUSE_BAD_VALUE, 0.5, strike));
    /* A success leaves them alone. */
    CHECK_OK(rnm_builder_add_vols(builder, 0.5, &strike, &high_vol, 1));
    CHECK(has_details(RNM_CAUSE_BAD_VALUE, 0.5, strike));
    CHECK_FAILS(rnm_builder_set_discount(builder, 2.0, negative), RNM_INVALID_ARGUMENT, "discount");
    CHECK(has_details(RNM_CAUSE_BAD_VALUE, 2.0, NAN));
    CHECK_FAILS(rnm_builder_violations(builder, &violations), RNM_INVALID_ARGUMENT, "no forward");
    CHECK(has_details(RNM_CAUSE_NO_FORWARD, 0.5, NAN));
    CHECK_FAILS(rnm_builder_fit(builder, &surface), RNM_INVALID_ARGUMENT, "no forward");
    CHECK(has_details(RNM_CAUSE_NO_FORWARD, 0.5, NAN));
    CHECK_FAILS(rnm_builder_fit_ensemble(builder, 0, &surface, 1), RNM_INVALID_ARGUMENT, "no forward");
    CHECK(has_details(RNM_CAUSE_NO_FORWARD, 0.5, NAN));
    rnm_builder_free(builder);

    builder = market_builder();
    CHECK_OK(rnm_builder_add_vols(builder, 1.0, &strike, &high_vol, 1));
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_ARBITRAGE, "butterfly");
    CHECK(has_details(RNM_CAUSE_ARBITRAGE, 1.0, strike));
    rnm_builder_free(builder);
}

static void check_surface(void) {
    const double from = 1.0, vol_shift = -0.5, late = 3.0;
    rnm_builder *builder = market_builder();
    rnm_surface *surface = NULL, *moved = NULL;
    rnm_marginal *marginal = NULL;
    rnm_paths *paths = NULL;
    CHECK_OK(rnm_builder_build(builder, &surface));
    CHECK_FAILS(rnm_surface_marginal(surface, 2.0, &marginal), RNM_INVALID_ARGUMENT, "outside");
    CHECK(has_details(RNM_CAUSE_BAD_VALUE, 2.0, NAN));
    CHECK_FAILS(rnm_surface_scenario(surface, 0, 0, 0, 0, 0, &from, &vol_shift, 1, &moved),
                RNM_INVALID_ARGUMENT, "leaves nothing");
    CHECK(has_details(RNM_CAUSE_BAD_VALUE, 1.0, NAN));
    CHECK_FAILS(rnm_paths_new(surface, &late, 1, &paths), RNM_INVALID_ARGUMENT, "outside");
    CHECK(has_details(RNM_CAUSE_BAD_VALUE, late, NAN));
    /* A failure without a maturity or strike clears those of the previous failure. */
    CHECK_FAILS(rnm_surface_marginal(NULL, 1.0, &marginal), RNM_NULL_POINTER, "surface");
    CHECK(has_details(RNM_CAUSE_BAD_VALUE, NAN, NAN));
    rnm_surface_free(surface);
    rnm_builder_free(builder);
}

int main(void) {
    CHECK(isnan(rnm_last_error_detail(RNM_ERROR_CAUSE)));
    check_builder();
    check_surface();
    CHECK(isnan(rnm_last_error_detail(-1)) && isnan(rnm_last_error_detail(INT32_MAX)));
    CHECK(has_details(RNM_CAUSE_BAD_VALUE, NAN, NAN));
    return EXIT_SUCCESS;
}
