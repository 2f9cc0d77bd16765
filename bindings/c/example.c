/* Builds a surface from a table of implied vols, then evaluates and samples each of its marginals.
 *
 *     example TABLE.csv
 *
 * `make demo` runs this on the output of sample_table.c. */
#include "table.h"

enum { SEED = 42, BATCH = 1000, DRAWS = 1000 * BATCH };

/* Each batch continues the same random stream from its offset, so batches could run on different threads. */
static double sample_mean(const rnm_marginal *marginal) {
    double sum = 0.0;
    for (uint64_t offset = 0; offset < DRAWS; offset += BATCH) {
        double draws[BATCH];
        require(rnm_marginal_sample(marginal, SEED, offset, draws, BATCH));
        for (size_t i = 0; i < BATCH; i++) {
            sum += draws[i];
        }
    }
    return sum / DRAWS;
}

static void describe(const rnm_surface *surface, double maturity) {
    rnm_marginal *marginal = NULL;
    require(rnm_surface_marginal(surface, maturity, &marginal));

    const double levels[] = {0.01, 0.5, 0.99};
    double quantiles[3];
    double forward = 0.0;
    double vol = 0.0;
    require(rnm_marginal_quantile(marginal, levels, quantiles, 3));
    require(rnm_marginal_forward(marginal, &forward));
    require(rnm_marginal_implied_vol(marginal, &forward, &vol, 1));
    printf("%8.4f %10.6g %8.4f %10.6g %10.6g %10.6g %14.6g\n", maturity, forward, vol, quantiles[0],
           quantiles[1], quantiles[2], sample_mean(marginal));
    rnm_marginal_free(marginal);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: example TABLE.csv\n", stderr);
        return EXIT_FAILURE;
    }
    rnm_surface *surface = build_table(argv[1]);

    static double maturities[RNM_MAX_MATURITIES];
    size_t count = 0;
    require(rnm_surface_maturities(surface, maturities, RNM_MAX_MATURITIES, &count));

    printf("rnm %s: %s, %d draws a maturity\n\n", rnm_version(), argv[1], DRAWS);
    printf("%8s %10s %8s %10s %10s %10s %14s\n", "maturity", "forward", "ATM vol", "1%", "median", "99%",
           "mean of draws");
    for (size_t i = 0; i < count; i++) {
        describe(surface, maturities[i]);
    }
    rnm_surface_free(surface);
    return EXIT_SUCCESS;
}
