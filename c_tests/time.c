/* Tests the horizon, time weights and local vol, on the Black-Scholes fixture. */
#include "check.h"

static rnm_surface *built(const rnm_builder *builder) {
    rnm_surface *surface = NULL;
    CHECK_OK(rnm_builder_build(builder, &surface));
    return surface;
}

static double implied_vol(const rnm_surface *surface, double maturity, double strike) {
    rnm_marginal *marginal = NULL;
    CHECK_OK(rnm_surface_marginal(surface, maturity, &marginal));
    const double vol = at(rnm_marginal_implied_vol, marginal, strike);
    rnm_marginal_free(marginal);
    return vol;
}

static double local_vol(const rnm_surface *surface, double time, double price) {
    CHECK_OK(rnm_surface_local_vol(surface, time, &price, &price, 1));
    return price;
}

static void horizon(void) {
    const double beyond = 2.0;
    double last = 0.0;
    rnm_marginal *marginal = NULL;
    rnm_paths *paths = NULL;
    rnm_builder *builder = market_builder();
    rnm_surface *surface = built(builder);
    CHECK_OK(rnm_surface_horizon(surface, &last));
    CHECK(last == 1.0);
    CHECK_FAILS(rnm_surface_marginal(surface, beyond, &marginal), RNM_INVALID_ARGUMENT, "2");
    rnm_surface_free(surface);

    CHECK_OK(rnm_builder_set_horizon(builder, beyond));
    surface = built(builder);
    CHECK_OK(rnm_surface_horizon(surface, &last));
    CHECK(last == beyond);
    CHECK_OK(rnm_surface_marginal(surface, beyond, &marginal));
    double forward = 0.0;
    CHECK_OK(rnm_marginal_forward(marginal, &forward));
    CHECK_NEAR(forward, forward_at(beyond), 1e-10);
    CHECK_NEAR(at(rnm_marginal_implied_vol, marginal, SPOT), VOL, 0.002);
    rnm_marginal_free(marginal);
    CHECK_OK(rnm_paths_new(surface, &beyond, 1, &paths));
    rnm_paths_free(paths);
    CHECK_FAILS(rnm_surface_marginal(surface, 2.5, &marginal), RNM_INVALID_ARGUMENT, "2.5");
    rnm_surface_free(surface);
    rnm_builder_free(builder);
}

/* The weights multiply to 6 in the first quarter and leave 2 in the second, so the first has three quarters
   of the half year's variance. */
static void weights(void) {
    rnm_builder *builder = market_builder();
    CHECK_OK(rnm_builder_add_time_weight(builder, 0.0, 0.5, 2.0));
    CHECK_OK(rnm_builder_add_time_weight(builder, 0.0, 0.25, 3.0));
    CHECK_FAILS(rnm_builder_add_time_weight(builder, 0.0, 0.25, -1.0), RNM_INVALID_ARGUMENT, "weight");
    rnm_surface *surface = built(builder);
    CHECK_NEAR(implied_vol(surface, 0.25, SPOT), VOL * sqrt(1.5), 0.002);
    CHECK_NEAR(implied_vol(surface, 0.5, SPOT), VOL, 1e-12);
    CHECK_NEAR(local_vol(surface, 0.2, SPOT), VOL * sqrt(1.5), 0.005);
    CHECK_NEAR(local_vol(surface, 0.4, SPOT), VOL * sqrt(0.5), 0.005);
    rnm_surface_free(surface);
    rnm_builder_free(builder);
}

static void flat_stays_flat(void) {
    const double times[] = {0.05, 0.5, 0.75, 1.0};
    const double prices[] = {93.0, 100.0, 107.0};
    double vols[LENGTH(prices)];
    rnm_builder *builder = market_builder();
    rnm_surface *surface = built(builder);
    for (size_t t = 0; t < LENGTH(times); t++) {
        CHECK_OK(rnm_surface_local_vol(surface, times[t], prices, vols, LENGTH(prices)));
        for (size_t i = 0; i < LENGTH(prices); i++) {
            CHECK_NEAR(vols[i], VOL, 0.005);
            CHECK_NEAR(implied_vol(surface, times[t], prices[i]), VOL, 0.002);
        }
    }
    CHECK_NEAR(local_vol(surface, 0.0, SPOT), VOL, 0.005);
    CHECK_FAILS(rnm_surface_local_vol(surface, 1.5, prices, vols, 1), RNM_INVALID_ARGUMENT, "1.5");
    rnm_surface_free(surface);

    CHECK_OK(rnm_builder_set_calendar_order(builder, 0));
    surface = built(builder);
    CHECK_FAILS(rnm_surface_local_vol(surface, 0.5, prices, vols, 1), RNM_INVALID_ARGUMENT, "calendar order");
    rnm_surface_free(surface);
    rnm_builder_free(builder);
}

int main(void) {
    horizon();
    weights();
    flat_stays_flat();
    return EXIT_SUCCESS;
}
