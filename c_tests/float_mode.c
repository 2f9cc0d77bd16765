/* Building and evaluating give the same bits in every floating-point mode, and leave the mode as it was. */
#include "float_mode.h"
#include "check.h"

#define POINTS 64

/* Prices down to subnormal, collinear quotes, an equal maturity, and vols whose wings underflow. */
static rnm_builder *awkward_builder(void) {
    static const double strikes[] = {1.0, 1.25, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0};
    static const double prices[] = {0.125, 0.0625, 1e-30, 1e-150, 1e-295, 1e-305, 1e-315, 0.0};
    static const double vols[] = {0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2};
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_set_rates(builder, 1.0, 0.0, 0.0));
    CHECK_OK(rnm_builder_add_vols(builder, 0.001, strikes, vols, LENGTH(strikes)));
    CHECK_OK(rnm_builder_add_prices(builder, 0.5, RNM_CALL, strikes, prices, LENGTH(strikes)));
    CHECK_OK(rnm_builder_add_prices(builder, 1.0, RNM_CALL, strikes, prices, LENGTH(strikes)));
    return builder;
}

static void check_modes(rnm_builder *(*make)(void), const double *points) {
    double results[LENGTH(float_modes)][LENGTH(all_curves) + 1][POINTS];
    for (size_t m = 0; m < LENGTH(float_modes); m++) {
        set_float_mode(float_modes[m]);
        /* Valgrind keeps only a part of the mode. */
        const unsigned mode = float_mode();
        rnm_marginal *marginal = into_marginal(make(), 1.0);
        for (size_t c = 0; c < LENGTH(all_curves); c++) {
            CHECK_OK(all_curves[c](marginal, points, results[m][c], POINTS));
        }
        CHECK_OK(rnm_marginal_sample(marginal, 1, 0, results[m][LENGTH(all_curves)], POINTS));
        CHECK_FAILS(rnm_marginal_cdf(marginal, points, NULL, 1), RNM_NULL_POINTER, "out");
        rnm_marginal_free(marginal);
        CHECK(float_mode() == mode);
        set_float_mode(float_modes[0]);
        CHECK(memcmp((const void *)results[m], (const void *)results[0], sizeof results[0]) == 0);
    }
}

int main(void) {
    double points[POINTS] = {NAN, INFINITY, -1.0, 0.0, 5e-324, 1e-310, 1e-300, 1e-20, 1e20, 1e300};
    for (size_t i = 10; i < POINTS; i++) {
        points[i] = pow(1.2, (double)i - 30.0);
    }
    check_modes(market_builder, points);
    check_modes(awkward_builder, points);
    return EXIT_SUCCESS;
}
