/* Every function meets null, misaligned and overlapping pointers and absurd counts, and writes nothing. */
#include "check.h"

#define CHECK_NULL(call, name) CHECK_FAILS(call, RNM_NULL_POINTER, "`" name "` is null")
#define CHECK_MISALIGNED(call) CHECK_FAILS(call, RNM_INVALID_ARGUMENT, "not aligned")
#define CHECK_LIMIT(call) CHECK_FAILS(call, RNM_LIMIT, "")

/* The last wraps to 8 bytes when multiplied by the size of a double. */
static const size_t absurd_counts[] = {SIZE_MAX, SIZE_MAX / 2, SIZE_MAX / 8 + 2};

/* Given to every refused call, and checked at the end. */
static double cells[] = {0.5, 0.5, 0.5, 0.5};

static void *misaligned(void *pointer) { return (char *)pointer + 1; }

static void check_builder(rnm_builder *builder) {
    CHECK_NULL(rnm_builder_new(NULL), "out");
    CHECK_MISALIGNED(rnm_builder_new(misaligned(cells)));
    CHECK_NULL(rnm_builder_set_rates(NULL, 1.0, 0.0, 0.0), "builder");
    CHECK_MISALIGNED(rnm_builder_set_rates(misaligned(builder), 1.0, 0.0, 0.0));
    CHECK_NULL(rnm_builder_set_forward(NULL, 1.0, 1.0, 1.0), "builder");
    CHECK_NULL(rnm_builder_set_anchored_tail(NULL, 1), "builder");
    CHECK_NULL(rnm_builder_set_max_anchored_index(NULL, 2.0), "builder");
    CHECK_NULL(rnm_builder_build(builder, NULL), "out");

    CHECK_NULL(rnm_builder_add_vols(NULL, 1.0, cells, cells, 1), "builder");
    CHECK_NULL(rnm_builder_add_vols(builder, 1.0, NULL, cells, 1), "strikes");
    CHECK_NULL(rnm_builder_add_vols(builder, 1.0, cells, NULL, 1), "vols");
    CHECK_MISALIGNED(rnm_builder_add_vols(builder, 1.0, cells, misaligned(cells), 1));
    CHECK_LIMIT(rnm_builder_add_vols(builder, 1.0, cells, cells, RNM_MAX_QUOTES + 1));
    CHECK_OK(rnm_builder_add_vols(builder, 3.0, NULL, NULL, 0));

    CHECK_NULL(rnm_builder_add_prices(NULL, 1.0, RNM_CALL, cells, cells, 1), "builder");
    CHECK_NULL(rnm_builder_add_prices(builder, 1.0, RNM_CALL, NULL, cells, 1), "strikes");
    CHECK_NULL(rnm_builder_add_prices(builder, 1.0, RNM_CALL, cells, NULL, 1), "prices");
    CHECK_MISALIGNED(rnm_builder_add_prices(builder, 1.0, RNM_CALL, misaligned(cells), cells, 1));
    CHECK_LIMIT(rnm_builder_add_prices(builder, 1.0, RNM_CALL, cells, cells, SIZE_MAX));
    CHECK_OK(rnm_builder_add_prices(builder, 3.0, RNM_CALL, NULL, NULL, 0));
}

static void check_surface(const rnm_surface *surface) {
    size_t count = 0;
    CHECK_NULL(rnm_surface_marginal(surface, 1.0, NULL), "out");
    CHECK_NULL(rnm_surface_maturities(NULL, cells, 4, &count), "surface");
    CHECK_NULL(rnm_surface_maturities(surface, NULL, 4, &count), "out");
    CHECK_NULL(rnm_surface_maturities(surface, cells, 4, NULL), "count");
    CHECK(count == 0);
}

static void check_property(rnm_status (*property)(const rnm_marginal *, double *), rnm_marginal *marginal) {
    CHECK_NULL(property(NULL, cells), "marginal");
    CHECK_NULL(property(marginal, NULL), "out");
    CHECK_MISALIGNED(property(misaligned(marginal), cells));
    CHECK_MISALIGNED(property(marginal, misaligned(cells)));
}

static void check_curve(curve_function curve, const rnm_marginal *marginal) {
    CHECK_NULL(curve(NULL, cells, cells, 1), "marginal");
    CHECK_NULL(curve(NULL, NULL, NULL, 0), "marginal");
    CHECK_NULL(curve(marginal, NULL, cells, 1), "input");
    CHECK_NULL(curve(marginal, cells, NULL, 1), "out");
    CHECK_NULL(curve(marginal, NULL, NULL, 1), "out");
    CHECK_MISALIGNED(curve(marginal, misaligned(cells), cells + 2, 1));
    CHECK_MISALIGNED(curve(marginal, cells + 2, misaligned(cells), 1));
    CHECK_FAILS(curve(marginal, cells, cells + 1, 2), RNM_INVALID_ARGUMENT, "overlap");
    CHECK_FAILS(curve(marginal, cells + 1, cells, 2), RNM_INVALID_ARGUMENT, "overlap");
    for (size_t i = 0; i < LENGTH(absurd_counts); i++) {
        CHECK_LIMIT(curve(marginal, cells, cells, absurd_counts[i]));
        CHECK_LIMIT(curve(marginal, cells, cells + 2, absurd_counts[i]));
    }
    CHECK_OK(curve(marginal, NULL, NULL, 0));
    CHECK_OK(curve(marginal, NULL, cells, 0));

    /* Neighbours do not overlap, and working in place gives the same values. */
    double pair[] = {0.7, NAN, 0.0, 0.0};
    CHECK_OK(curve(marginal, pair, pair + 2, 2));
    CHECK_OK(curve(marginal, pair, pair, 2));
    CHECK(pair[0] == pair[2] && isnan(pair[1]) && isnan(pair[3]));
}

static void check_draws(const rnm_marginal *marginal) {
    CHECK_NULL(rnm_marginal_sample(NULL, 0, 0, cells, 1), "marginal");
    CHECK_NULL(rnm_marginal_sample(marginal, 0, 0, NULL, 1), "out");
    CHECK_NULL(rnm_uniforms(0, 0, NULL, 1), "out");
    CHECK_MISALIGNED(rnm_marginal_sample(marginal, 0, 0, misaligned(cells), 1));
    CHECK_MISALIGNED(rnm_uniforms(0, 0, misaligned(cells), 1));
    for (size_t i = 0; i < LENGTH(absurd_counts); i++) {
        CHECK_LIMIT(rnm_marginal_sample(marginal, 0, 0, cells, absurd_counts[i]));
        CHECK_LIMIT(rnm_uniforms(0, 0, cells, absurd_counts[i]));
    }
    CHECK_OK(rnm_marginal_sample(marginal, 0, 0, NULL, 0));
}

static void check_table(table_function table, const rnm_marginal *marginal) {
    size_t count = 99;
    CHECK_NULL(table(NULL, 0, cells, 4, &count), "marginal");
    CHECK_NULL(table(marginal, 0, NULL, 4, &count), "out");
    CHECK_NULL(table(marginal, 0, NULL, 0, NULL), "count");
    CHECK_MISALIGNED(table(marginal, 0, misaligned(cells), 1, &count));
    CHECK_FAILS(table(marginal, 0, cells, 4, (void *)(cells + 3)), RNM_INVALID_ARGUMENT, "overlap");
    CHECK_FAILS(table(marginal, -1, cells, 4, &count), RNM_INVALID_ARGUMENT, "no column -1");
    CHECK_FAILS(table(marginal, 1000, NULL, 0, &count), RNM_INVALID_ARGUMENT, "no column 1000");
    CHECK_LIMIT(table(marginal, 0, cells, SIZE_MAX, &count));
    CHECK(count == 99);
}

int main(void) {
    const curve_function curves[] = {rnm_marginal_pdf,      rnm_marginal_cdf,        rnm_marginal_sf,
                                     rnm_marginal_quantile, rnm_marginal_inverse_sf, rnm_marginal_call,
                                     rnm_marginal_put,      rnm_marginal_implied_vol};
    const table_function tables[] = {rnm_marginal_pieces, rnm_marginal_atoms, rnm_marginal_left_tail,
                                     rnm_marginal_right_tail};
    rnm_builder *builder = market_builder();
    rnm_surface *surface = NULL;
    check_builder(builder);
    CHECK_OK(rnm_builder_build(builder, &surface));
    check_surface(surface);
    rnm_surface_free(surface);

    rnm_marginal *marginal = into_marginal(builder, 1.0);
    check_property(rnm_marginal_maturity, marginal);
    check_property(rnm_marginal_forward, marginal);
    check_property(rnm_marginal_discount, marginal);
    for (size_t i = 0; i < LENGTH(curves); i++) {
        check_curve(curves[i], marginal);
    }
    for (size_t i = 0; i < LENGTH(tables); i++) {
        check_table(tables[i], marginal);
    }
    check_draws(marginal);
    rnm_marginal_free(marginal);

    rnm_builder_free(NULL);
    rnm_surface_free(NULL);
    rnm_marginal_free(NULL);
    for (size_t i = 0; i < LENGTH(cells); i++) {
        CHECK(cells[i] == 0.5);
    }
    return EXIT_SUCCESS;
}
