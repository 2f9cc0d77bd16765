/* Prints results of the C interface exactly, a named vector to a line, for agree.R to compare. */
#include <stdio.h>
#include <stdlib.h>

#include "require.h"

#define MOST 1024
static double values[MOST];

static void print(const char *name, size_t count) {
    printf("%s", name);
    for (size_t i = 0; i < count; i++) {
        printf(" %a", values[i]);
    }
    printf("\n");
}

#define FIGURE(name) require(rnm_marginal_##name(marginal, values)), print(#name, 1)
#define BATCH(name, input) require(rnm_marginal_##name(marginal, input, values, 3)), print(#name, 3)
#define RANGE(name) require(rnm_marginal_##name(marginal, levels, strikes, values, 3)), print(#name, 3)
/* A line for each column, up to the first that the library does not have. */
#define TABLE(handle, name)                                                                         \
    for (int32_t column = 0; rnm_##handle##_##name(handle, column, values, MOST, &count) == RNM_OK; \
         column++) {                                                                                \
        print(#name, count);                                                                        \
    }

static const double strikes[] = {80, 101, 125}, levels[] = {0.01, 0.5, 0.875};
static const double bids[] = {0.25, 0.1875, 0.15625}, asks[] = {0.28125, 0.21875, 0.1875};
static size_t count;

static void print_marginal(const rnm_surface *surface) {
    rnm_marginal *marginal = NULL;
    require(rnm_surface_marginal(surface, 0.75, &marginal));
    FIGURE(maturity), FIGURE(forward), FIGURE(discount), FIGURE(variance_swap);
    BATCH(pdf, strikes), BATCH(cdf, strikes), BATCH(sf, strikes);
    BATCH(quantile, levels), BATCH(inverse_sf, levels), BATCH(moment, levels);
    BATCH(call, strikes), BATCH(put, strikes), BATCH(implied_vol, strikes);
    BATCH(digital_call, strikes), BATCH(digital_put, strikes);
    BATCH(left_shortfall, levels), BATCH(right_shortfall, levels);
    BATCH(smooth_pdf, strikes);
    for (int32_t greek = RNM_PRICE; greek <= RNM_THETA; greek++) {
        require(rnm_marginal_greek(marginal, RNM_DIGITAL_PUT, greek, 0.5, strikes, values, 3));
        print("greeks", 3);
    }
    require(rnm_marginal_delta_strike(marginal, RNM_SPOT_DELTA + RNM_PREMIUM_ADJUSTED, bids, values, 3));
    print("delta_strike", 3);
    RANGE(probability), RANGE(partial_expectation);
    require(rnm_marginal_sample(marginal, 5, 7, values, 3)), print("sample", 3);
    require(rnm_uniforms(5, 7, values, 3)), print("uniforms", 3);
    require(rnm_marginal_payoff(marginal, strikes, levels, 3, -1, 2, values)), print("payoff", 1);
    require(rnm_marginal_discretise(marginal, values, values + 4, 4)), print("discretise", 8);
    TABLE(marginal, pieces);
    TABLE(marginal, atoms);
    TABLE(marginal, left_tail);
    TABLE(marginal, right_tail);
    TABLE(marginal, log_return);
    TABLE(marginal, wing_slopes);
    rnm_marginal_free(marginal);
}

static void print_paths(const rnm_surface *surface) {
    rnm_paths *paths = NULL;
    require(rnm_paths_new(surface, levels + 1, 2, &paths));
    require(rnm_paths_sample(paths, 5, 7, values, 3)), print("sample_paths", 6);
    require(rnm_paths_map_normals(paths, bids, values, 1)), print("map_normals", 2);
    require(rnm_paths_map_uniforms(paths, bids, values, 1)), print("map_uniforms", 2);
    TABLE(paths, calibrations);
    rnm_paths_free(paths);
}

/* R passes all its input through the reader, which must give the same surface as the builder's own calls. */
static rnm_builder *new_stock(void) {
    const double ex_time = 1.0 / 3, amount = 0.7;
    rnm_builder *builder = NULL;
    require(rnm_builder_new(&builder));
    require(rnm_builder_set_rates(builder, 100, 0.03, 0));
    require(rnm_builder_add_dividends(builder, &ex_time, &amount, 1));
    require(rnm_builder_add_time_weight(builder, 0.1, 0.2, 3));
    require(rnm_builder_set_horizon(builder, 2));
    return builder;
}

static void print_saved(const char *name, rnm_builder *builder,
                        rnm_status (*make)(const rnm_builder *, rnm_surface **)) {
    static uint8_t bytes[1 << 20];
    rnm_surface *surface = NULL;
    require(make(builder, &surface));
    require(rnm_surface_save(surface, bytes, sizeof bytes, &count));
    printf("%s", name);
    for (size_t i = 0; i < count; i++) {
        printf(" %d", bytes[i]);
    }
    printf("\n");
    rnm_surface_free(surface);
    rnm_builder_free(builder);
}

#define SAVED(name, make, ...)                                \
    builder = new_stock();                                    \
    require(rnm_builder_add_##name(builder, 1, __VA_ARGS__)); \
    print_saved("from_" #name, builder, rnm_builder_##make)

static void print_each_kind_of_quote(void) {
    const double calls[] = {70.0 / 3, 25.0 / 3, 4.0 / 3}, call_asks[] = {23.5, 8.5, 1.5};
    const double deltas[] = {0.25, -0.25}, delta_vols[] = {0.19, 0.22}, reversal = -0.02, butterfly = 0.005;
    rnm_builder *builder = NULL;
    SAVED(vols, build, strikes, bids, 3);
    SAVED(prices, build, RNM_CALL, strikes, calls, 3);
    SAVED(quotes, fit, RNM_CALL, strikes, calls, call_asks, 3);
    SAVED(vol_quotes, fit, strikes, bids, asks, 3);
    SAVED(delta_vols, build, 0, deltas, delta_vols, 2);
    SAVED(risk_reversals, build, 0, 0.2, deltas, &reversal, &butterfly, 1);
}

int main(void) {
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL, *moved = NULL;
    rnm_marginal *marginal = NULL;
    rnm_violations *violations = NULL;
    require(rnm_builder_new(&builder));
    require(rnm_builder_set_rates(builder, 100, 0.03, 0.01));
    require(rnm_builder_set_max_anchored_index(builder, 50));
    require(rnm_builder_add_vols(builder, 0.5, strikes, bids, 3));
    require(rnm_builder_add_vols(builder, 1, strikes, asks, 3));
    require(rnm_builder_build(builder, &surface));
    require(rnm_surface_maturities(surface, values, MOST, &count)), print("maturities", count);
    TABLE(surface, certificate);
    print_marginal(surface);
    print_paths(surface);
    require(rnm_surface_scenario(surface, -0.0625, 0.5, 0.015625, 0.03125, 0.125, levels, levels, 1, &moved));
    require(rnm_surface_marginal(moved, 0.75, &marginal));
    require(rnm_marginal_call(marginal, strikes, values, 3)), print("scenario", 3);
    rnm_marginal_free(marginal);
    rnm_surface_free(moved);
    rnm_surface_free(surface);

    require(rnm_builder_add_vols(builder, 1.0625, strikes, bids, 3));
    require(rnm_builder_violations(builder, &violations));
    TABLE(violations, list);
    TABLE(violations, legs);
    rnm_violations_free(violations);
    rnm_builder_free(builder);

    require(rnm_builder_new(&builder));
    require(rnm_builder_set_forward(builder, 1, 102, 0.97));
    require(rnm_builder_set_smoothness(builder, 3));
    require(rnm_builder_set_anchored_tail(builder, 0));
    require(rnm_builder_add_vol_quotes(builder, 1, strikes, bids, asks, 3));
    require(rnm_builder_fit(builder, &surface));
    TABLE(surface, quote_fits);
    TABLE(surface, maturity_fits);
    rnm_surface_free(surface);
    rnm_builder_free(builder);
    print_each_kind_of_quote();
    return EXIT_SUCCESS;
}
