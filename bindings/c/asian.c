/* Prices a one-year Asian call with monthly fixings, on a flat smile and on a skewed one. */
#include <math.h>

#include "require.h"

#define SPOT 100.0
#define RATE 0.03
#define STRIKE 100.0

enum { STRIKES = 41, FIXINGS = 12, SEED = 42, BATCH = 1000, PATHS = 400 * BATCH };

/* Quarterly smiles with a vol of 20% at the forward. `skew` is the change in vol per standard deviation of
 * log-moneyness. */
static rnm_surface *market(double skew) {
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL;
    require(rnm_builder_new(&builder));
    require(rnm_builder_set_rates(builder, SPOT, RATE, 0.0));
    for (int quarter = 1; quarter <= 4; quarter++) {
        const double maturity = quarter / 4.0;
        double strikes[STRIKES];
        double vols[STRIKES];
        for (int i = 0; i < STRIKES; i++) {
            const double standard_deviations = 0.2 * i - 4.0;
            strikes[i] = SPOT * exp(RATE * maturity + 0.2 * sqrt(maturity) * standard_deviations);
            vols[i] = 0.2 + skew * standard_deviations;
        }
        require(rnm_builder_add_vols(builder, maturity, strikes, vols, STRIKES));
    }
    require(rnm_builder_build(builder, &surface));
    rnm_builder_free(builder);
    return surface;
}

static void price(const char *name, double skew) {
    double times[FIXINGS];
    for (int i = 0; i < FIXINGS; i++) {
        times[i] = (i + 1.0) / FIXINGS;
    }
    rnm_surface *surface = market(skew);
    rnm_paths *paths = NULL;
    require(rnm_paths_new(surface, times, FIXINGS, &paths));
    rnm_surface_free(surface);

    static double prices[BATCH][FIXINGS];
    double sum = 0.0;
    double squares = 0.0;
    for (uint64_t first = 0; first < PATHS; first += BATCH) {
        require(rnm_paths_sample(paths, SEED, first, prices[0], BATCH));
        for (int path = 0; path < BATCH; path++) {
            double average = 0.0;
            for (int i = 0; i < FIXINGS; i++) {
                average += prices[path][i] / FIXINGS;
            }
            const double payoff = exp(-RATE) * fmax(average - STRIKE, 0.0);
            sum += payoff;
            squares += payoff * payoff;
        }
    }
    rnm_paths_free(paths);
    printf("%-6s %.4f +- %.4f\n", name, sum / PATHS, sqrt(squares - sum * sum / PATHS) / PATHS);
}

int main(void) {
    price("flat", 0.0);
    price("skewed", -0.015);
    return EXIT_SUCCESS;
}
