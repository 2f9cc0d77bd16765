/* An event's variance is inferred, a curve of rates discounts, and a warning has a severity. */
#include "check.h"

static double event_cell(const rnm_surface *surface, int32_t column, size_t row) {
    double cells[2];
    size_t count = 0;
    CHECK_OK(rnm_surface_events(surface, column, cells, LENGTH(cells), &count));
    CHECK(count == LENGTH(cells));
    return cells[row];
}

int main(void) {
    const double times[] = {0.25, 1.0}, rates[] = {0.05, 0.04};
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_set_spot(builder, SPOT));
    CHECK_OK(rnm_builder_set_discount_curve(builder, times, rates, LENGTH(times)));
    CHECK_FAILS(rnm_builder_set_discount_curve(builder, NULL, NULL, 0), RNM_INVALID_ARGUMENT, "one point");
    /* A move of 10% falls between the first two expiries. */
    for (int quarter = 1; quarter <= 4; quarter++) {
        const double maturity = 0.25 * quarter, vol = sqrt(VOL * VOL + (quarter > 1 ? 0.01 / maturity : 0));
        for (size_t i = 0; i < STRIKE_COUNT; i++) {
            const double strike = strike_at(i);
            CHECK_OK(rnm_builder_add_vols(builder, maturity, &strike, &vol, 1));
        }
    }
    CHECK_OK(rnm_builder_add_event(builder, 2.0, 2.01));
    CHECK_OK(rnm_builder_add_event(builder, 0.3, 0.31));
    CHECK_FAILS(rnm_builder_add_event(builder, 0.3, 0.3), RNM_INVALID_ARGUMENT, "later end");

    rnm_surface *surface = NULL;
    CHECK_OK(rnm_builder_build(builder, &surface));
    CHECK(event_cell(surface, RNM_EVENT_START, 0) == 0.3 && event_cell(surface, RNM_EVENT_END, 0) == 0.31);
    CHECK(event_cell(surface, RNM_EVENT_MATURITY, 0) == 0.5);
    CHECK_NEAR(event_cell(surface, RNM_EVENT_IMPLIED_MOVE, 0), 0.1, 1e-4);
    CHECK_NEAR(event_cell(surface, RNM_EVENT_ATM_VOL, 0), sqrt(0.06), 1e-4);
    CHECK_NEAR(event_cell(surface, RNM_EVENT_EX_EVENT_VOL, 0), VOL, 1e-4);
    CHECK(isnan(event_cell(surface, RNM_EVENT_IMPLIED_MOVE, 1)));

    double severity = NAN;
    char notes[256];
    size_t size = 0;
    CHECK_OK(rnm_surface_warnings(surface, RNM_WARNING_SEVERITY, &severity, 1, &size));
    CHECK(size == 1 && severity == RNM_SEVERITY_MINOR);
    CHECK_OK(rnm_surface_notes(surface, notes, sizeof notes, &size));
    CHECK(strstr(notes, "implied move of 10.0%") != NULL);
    rnm_surface_free(surface);

    rnm_marginal *marginal = into_marginal(builder, 1.0);
    double discount = NAN;
    CHECK_OK(rnm_marginal_discount(marginal, &discount));
    CHECK_NEAR(discount, exp(-0.04), 1e-15);
    rnm_marginal_free(marginal);
    return EXIT_SUCCESS;
}
