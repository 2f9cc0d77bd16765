/* Tests the pointers that are allowed: equal, adjacent, or null with a count of 0. The program that uses
 * boundary.h tests those that are refused. */
#include "check.h"

static void check_curve(curve_function curve, const rnm_marginal *marginal) {
    double pair[] = {0.7, NAN, 0.0, 0.0};
    CHECK_OK(curve(marginal, NULL, NULL, 0));
    CHECK_OK(curve(marginal, NULL, pair, 0));
    CHECK_FAILS(curve(NULL, NULL, NULL, 0), RNM_NULL_POINTER, "marginal");
    CHECK_FAILS(curve(marginal, pair, pair + 1, 2), RNM_INVALID_ARGUMENT, "overlap");
    CHECK_FAILS(curve(marginal, pair, pair, SIZE_MAX / 8 + 2), RNM_LIMIT, "");
    CHECK_OK(curve(marginal, pair, pair + 2, 2));
    CHECK_OK(curve(marginal, pair, pair, 2));
    CHECK(pair[0] == pair[2] && isnan(pair[1]) && isnan(pair[3]));
}

int main(void) {
    rnm_builder *builder = market_builder();
    CHECK_OK(rnm_builder_add_vols(builder, 3.0, NULL, NULL, 0));
    CHECK_OK(rnm_builder_add_prices(builder, 3.0, RNM_CALL, NULL, NULL, 0));

    /* The limit is tested before an array is read. */
    const double one = 1.0;
    CHECK_FAILS(rnm_builder_add_vols(builder, 1.0, &one, &one, RNM_MAX_QUOTES + 1), RNM_LIMIT, "quotes");

    rnm_marginal *marginal = into_marginal(builder, 1.0);
    for (size_t i = 0; i < LENGTH(all_curves); i++) {
        check_curve(all_curves[i], marginal);
    }
    CHECK_OK(rnm_marginal_sample(marginal, 0, 0, NULL, 0));
    rnm_marginal_free(marginal);
    return EXIT_SUCCESS;
}
