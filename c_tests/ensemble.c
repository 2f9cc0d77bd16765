/* Tests that an ensemble's bands contain the vol that the quotes were made from, and that a band's ends lie
 * at the documented ranks. */
#include "check.h"

#define MEMBERS 39
#define STATISTICS 2

static rnm_builder *quoted_builder(void) {
    const double strikes[] = {80.0, 90.0, 100.0, 110.0, 120.0};
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_set_rates(builder, SPOT, RATE, YIELD));
    for (size_t i = 0; i < LENGTH(strikes); i++) {
        const double bid = VOL - 0.002;
        const double ask = VOL + 0.002;
        CHECK_OK(rnm_builder_add_vol_quotes(builder, 1.0, &strikes[i], &bid, &ask, 1));
    }
    return builder;
}

static void test_bands_of_vols(void) {
    const double strikes[STATISTICS] = {100.0, 50.0};
    rnm_builder *builder = quoted_builder();
    rnm_surface *members[MEMBERS];
    double vols[MEMBERS * STATISTICS];
    CHECK_OK(rnm_builder_fit_ensemble(builder, 1, members, MEMBERS));
    for (size_t i = 0; i < MEMBERS; i++) {
        rnm_marginal *marginal = NULL;
        CHECK_OK(rnm_surface_marginal(members[i], 1.0, &marginal));
        CHECK_OK(rnm_marginal_implied_vol(marginal, strikes, &vols[i * STATISTICS], STATISTICS));
        rnm_marginal_free(marginal);
        rnm_surface_free(members[i]);
    }
    double low[STATISTICS], high[STATISTICS];
    CHECK_OK(rnm_band(vols, MEMBERS, STATISTICS, 0.9, low, high));
    CHECK(low[0] < VOL && VOL < high[0] && high[0] - low[0] < 0.004);
    CHECK(low[1] < VOL && VOL < high[1] && high[1] - low[1] > 0.01);
    rnm_builder_free(builder);
}

static void test_failure_leaves_no_member(void) {
    static rnm_surface *members[10001];
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    memset((void *)members, 1, sizeof members);
    CHECK_FAILS(rnm_builder_fit_ensemble(builder, 1, members, 2), RNM_INVALID_ARGUMENT, "no quotes");
    CHECK(members[0] == NULL && members[1] == NULL && members[2] != NULL);
    CHECK_FAILS(rnm_builder_fit_ensemble(builder, 1, members, LENGTH(members)), RNM_LIMIT, "at most 10000");
    CHECK(members[LENGTH(members) - 1] == NULL);
    rnm_builder_free(builder);
}

static void test_ranks(void) {
    const double values[] = {3.0, 10.0, 1.0, NAN, 2.0, 30.0};
    double low[STATISTICS], high[STATISTICS];
    CHECK_OK(rnm_band(values, 3, STATISTICS, 0.25, low, high));
    CHECK(low[0] == 1.5 && high[0] == 2.5 && isnan(low[1]) && isnan(high[1]));
    CHECK_FAILS(rnm_band(values, 0, STATISTICS, 0.9, low, high), RNM_INVALID_ARGUMENT, "at least one member");
    CHECK_FAILS(rnm_band(values, 3, STATISTICS, 90.0, low, high), RNM_INVALID_ARGUMENT, "coverage");
}

int main(void) {
    test_bands_of_vols();
    test_failure_leaves_no_member();
    test_ranks();
    return EXIT_SUCCESS;
}
