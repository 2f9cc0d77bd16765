/* Tests the list of arbitrage violations, the switch for calendar order, and the certificate. */
#include "check.h"

typedef rnm_status (*violations_table)(const rnm_violations *, int32_t, double *, size_t, size_t *);

#define CHECK_COLUMN(table, column, ...)                                     \
    do {                                                                     \
        const double expected[] = {__VA_ARGS__};                             \
        check_column(table, violations, column, expected, LENGTH(expected)); \
    } while (0)

static void check_column(violations_table table, const rnm_violations *violations, int32_t column,
                         const double *expected, size_t rows) {
    double cells[16];
    size_t count = 0;
    CHECK_OK(table(violations, column, cells, LENGTH(cells), &count));
    CHECK(count == rows);
    for (size_t i = 0; i < rows; i++) {
        CHECK_NEAR(cells[i], expected[i], 1e-12);
    }
}

static void add_call(rnm_builder *builder, double maturity, double strike, double price) {
    CHECK_OK(rnm_builder_add_prices(builder, maturity, RNM_CALL, &strike, &price, 1));
}

static rnm_builder *flat_builder(void) {
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_set_rates(builder, 100.0, 0.0, 0.0));
    return builder;
}

static void check_violations(void) {
    rnm_builder *builder = flat_builder();
    add_call(builder, 1.0, 80.0, 19.0);
    add_call(builder, 1.0, 90.0, 13.0);
    add_call(builder, 1.0, 100.0, 9.0);
    add_call(builder, 1.0, 110.0, 4.0);
    rnm_violations *violations = NULL;
    CHECK_OK(rnm_builder_violations(builder, &violations));
    rnm_builder_free(builder);

    CHECK_COLUMN(rnm_violations_list, RNM_VIOLATION_KIND, RNM_ARBITRAGE_BELOW_INTRINSIC,
                 RNM_ARBITRAGE_BUTTERFLY);
    CHECK_COLUMN(rnm_violations_list, RNM_VIOLATION_MATURITY, 1, 1);
    CHECK_COLUMN(rnm_violations_list, RNM_VIOLATION_STRIKE, 80, 100);
    CHECK_COLUMN(rnm_violations_list, RNM_VIOLATION_SIZE, 1, 0.5);
    CHECK_COLUMN(rnm_violations_legs, RNM_LEG_VIOLATION, 0, 0, 0, 1, 1, 1);
    CHECK_COLUMN(rnm_violations_legs, RNM_LEG_INSTRUMENT, RNM_CALL, RNM_ASSET, RNM_BOND, RNM_CALL, RNM_CALL,
                 RNM_CALL);
    CHECK_COLUMN(rnm_violations_legs, RNM_LEG_MATURITY, 1, 1, 1, 1, 1, 1);
    CHECK_COLUMN(rnm_violations_legs, RNM_LEG_STRIKE, 80, 0, 0, 100, 90, 110);
    CHECK_COLUMN(rnm_violations_legs, RNM_LEG_QUANTITY, 1, -1, 80, -1, 0.5, 0.5);
    CHECK_COLUMN(rnm_violations_legs, RNM_LEG_PRICE, 19, 100, 1, 9, 13, 4);
    rnm_violations_free(violations);
}

static void check_calendar_order(void) {
    rnm_builder *builder = flat_builder();
    add_call(builder, 1.0, 100.0, 9.0);
    add_call(builder, 2.0, 100.0, 7.0);
    rnm_surface *surface = NULL;
    rnm_violations *violations = NULL;
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_ARBITRAGE, "calendar");
    CHECK_OK(rnm_builder_violations(builder, &violations));
    CHECK_COLUMN(rnm_violations_list, RNM_VIOLATION_KIND, RNM_ARBITRAGE_CALENDAR);
    CHECK_COLUMN(rnm_violations_legs, RNM_LEG_MATURITY, 1, 2);
    rnm_violations_free(violations);

    CHECK_OK(rnm_builder_set_calendar_order(builder, 0));
    CHECK_OK(rnm_builder_violations(builder, &violations));
    check_column(rnm_violations_list, violations, RNM_VIOLATION_KIND, NULL, 0);
    CHECK_OK(rnm_builder_build(builder, &surface));
    CHECK(certified(surface, RNM_CERTIFICATE_HOLDS) == 1.0);
    CHECK(isinf(certified(surface, RNM_CERTIFICATE_LEAST_CALENDAR_SLACK)));
    CHECK(isnan(certified(surface, RNM_CERTIFICATE_LEAST_CALENDAR_SLACK_MATURITY)));
    rnm_violations_free(violations);
    rnm_surface_free(surface);
    rnm_builder_free(builder);
}

static void check_certificate(void) {
    rnm_builder *builder = market_builder();
    rnm_surface *surface = NULL;
    CHECK_OK(rnm_builder_set_anchored_tail(builder, 0));
    CHECK_OK(rnm_builder_build(builder, &surface));
    CHECK(certified(surface, RNM_CERTIFICATE_HOLDS) == 1.0);
    CHECK_NEAR(certified(surface, RNM_CERTIFICATE_REPRICING_ERROR), 0.0, 1e-11);
    CHECK_NEAR(certified(surface, RNM_CERTIFICATE_MASS_ERROR), 0.0, 1e-13);
    CHECK_NEAR(certified(surface, RNM_CERTIFICATE_MEAN_ERROR), 0.0, 1e-13);
    CHECK(certified(surface, RNM_CERTIFICATE_LEAST_CALENDAR_SLACK) > 0.0);
    CHECK(certified(surface, RNM_CERTIFICATE_LEAST_CALENDAR_SLACK_MATURITY) == 1.0);
    CHECK(certified(surface, RNM_CERTIFICATE_ATOMS) == 0.0);
    CHECK(certified(surface, RNM_CERTIFICATE_BOUNDED_TAILS) == 0.0);
    CHECK(certified(surface, RNM_CERTIFICATE_PLAIN_TAILS) == 4.0);
    CHECK(certified(surface, RNM_CERTIFICATE_ANCHORED_TAILS) == 0.0);

    const double least = certified(surface, RNM_CERTIFICATE_LEAST_DENSITY);
    const double strike = certified(surface, RNM_CERTIFICATE_LEAST_DENSITY_STRIKE);
    rnm_marginal *marginal =
        into_marginal(builder, certified(surface, RNM_CERTIFICATE_LEAST_DENSITY_MATURITY));
    CHECK_NEAR(at(rnm_marginal_pdf, marginal, strike), least, 1e-9 * least);
    rnm_marginal_free(marginal);
    rnm_surface_free(surface);
}

int main(void) {
    check_violations();
    check_calendar_order();
    check_certificate();
    return EXIT_SUCCESS;
}
