/* Builds a surface from a table of implied vols, then evaluates and samples each of its marginals.
 *
 *     example TABLE.csv
 *
 * The table has the columns of HEADER. Its rows come in any order, and the last row of a maturity gives its
 * forward and discount. `make demo` runs this on the output of sample_table.c. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rnm.h"

#define HEADER "maturity,forward,discount,strike,implied_vol"

enum { MATURITY, FORWARD, DISCOUNT, STRIKE, VOL, COLUMNS };
enum { LINE_CAPACITY = 512, SEED = 42, BATCH = 1000, DRAWS = 1000 * BATCH };

/* Ends the program with the library's message unless a call succeeded. */
static void check(rnm_status status) {
    if (status != RNM_OK) {
        char message[RNM_ERROR_CAPACITY];
        rnm_last_error(message, sizeof message);
        fprintf(stderr, "%s: %s\n", rnm_status_name(status), message);
        exit(EXIT_FAILURE);
    }
}

/* Returns whether the line is exactly COLUMNS numbers between commas. */
static int parse_row(const char *line, double row[COLUMNS]) {
    for (int column = 0; column < COLUMNS; column++) {
        char *end = NULL;
        row[column] = strtod(line, &end);
        if (end == line || *end != (column + 1 < COLUMNS ? ',' : '\0')) {
            return 0;
        }
        line = end + 1;
    }
    return 1;
}

static void read_table(const char *path, rnm_builder *builder) {
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    char line[LINE_CAPACITY];
    for (long number = 1; fgets(line, sizeof line, file) != NULL; number++) {
        const int whole = strchr(line, '\n') != NULL || feof(file);
        line[strcspn(line, "\r\n")] = '\0';
        if (number == 1 ? strcmp(line, HEADER) == 0 : line[0] == '\0') {
            continue;
        }
        double row[COLUMNS];
        if (number == 1 || !whole || !parse_row(line, row)) {
            fprintf(stderr, "%s, line %ld: expected " HEADER "\n", path, number);
            exit(EXIT_FAILURE);
        }
        check(rnm_builder_set_forward(builder, row[MATURITY], row[FORWARD], row[DISCOUNT]));
        check(rnm_builder_add_vols(builder, row[MATURITY], &row[STRIKE], &row[VOL], 1));
    }
    if (ferror(file)) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    fclose(file);
}

/* The offset continues one stream, so the batches could as well go to different threads. */
static double sample_mean(const rnm_marginal *marginal) {
    double sum = 0.0;
    for (uint64_t offset = 0; offset < DRAWS; offset += BATCH) {
        double draws[BATCH];
        check(rnm_marginal_sample(marginal, SEED, offset, draws, BATCH));
        for (size_t i = 0; i < BATCH; i++) {
            sum += draws[i];
        }
    }
    return sum / DRAWS;
}

static void describe(const rnm_surface *surface, double maturity) {
    rnm_marginal *marginal = NULL;
    check(rnm_surface_marginal(surface, maturity, &marginal));

    const double levels[] = {0.01, 0.5, 0.99};
    double quantiles[3];
    double forward = 0.0;
    double vol = 0.0;
    check(rnm_marginal_quantile(marginal, levels, quantiles, 3));
    check(rnm_marginal_forward(marginal, &forward));
    check(rnm_marginal_implied_vol(marginal, &forward, &vol, 1));
    printf("%8.4f %10.6g %8.4f %10.6g %10.6g %10.6g %14.6g\n", maturity, forward, vol, quantiles[0],
           quantiles[1], quantiles[2], sample_mean(marginal));
    rnm_marginal_free(marginal);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: example TABLE.csv\n", stderr);
        return EXIT_FAILURE;
    }
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL;
    check(rnm_builder_new(&builder));
    read_table(argv[1], builder);
    check(rnm_builder_build(builder, &surface));
    rnm_builder_free(builder);

    static double maturities[RNM_MAX_MATURITIES];
    size_t count = 0;
    check(rnm_surface_maturities(surface, maturities, RNM_MAX_MATURITIES, &count));

    printf("rnm %s: %s, %d draws a maturity\n\n", rnm_version(), argv[1], DRAWS);
    printf("%8s %10s %8s %10s %10s %10s %14s\n", "maturity", "forward", "ATM vol", "1%", "median", "99%",
           "mean of draws");
    for (size_t i = 0; i < count; i++) {
        describe(surface, maturities[i]);
    }
    rnm_surface_free(surface);
    return EXIT_SUCCESS;
}
