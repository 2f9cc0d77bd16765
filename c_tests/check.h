/* Assertions and a fixture for the C tests. A failed check prints its location and exits with 1. */
#ifndef RNM_TESTS_CHECK_H
#define RNM_TESTS_CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rnm.h"

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define CHECK_NEAR(value, expected, tolerance) \
    check_near((value), (expected), (tolerance), #value, __FILE__, __LINE__)
#define CHECK_OK(call) CHECK_FAILS(call, RNM_OK, "")
/* The call returns `status` and the last error contains `words`. */
#define CHECK_FAILS(call, status, words) check_status((call), (status), (words), #call, __FILE__, __LINE__)

static inline void check(int holds, const char *text, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: %s\n", file, line, text);
        exit(EXIT_FAILURE);
    }
}

static inline void check_near(double value, double expected, double tolerance, const char *text,
                              const char *file, int line) {
    const int holds = fabs(value - expected) <= tolerance;
    if (!holds) {
        fprintf(stderr, "got %.17g, expected %.17g\n", value, expected);
    }
    check(holds, text, file, line);
}

static inline void check_status(rnm_status status, rnm_status expected, const char *words, const char *text,
                                const char *file, int line) {
    char message[RNM_ERROR_CAPACITY];
    rnm_last_error(message, sizeof message);
    const int holds = status == expected && strstr(message, words) != NULL;
    if (!holds) {
        fprintf(stderr, "got %s \"%s\", expected %s \"%s\"\n", rnm_status_name(status), message,
                rnm_status_name(expected), words);
    }
    check(holds, text, file, line);
}

/* The fixture is a Black-Scholes market, so every expected value has a formula. */
#define SPOT 100.0
#define RATE 0.03
#define YIELD 0.01
#define VOL 0.2
#define STRIKE_COUNT 41

/* 60, 62, ..., 140. */
static inline double strike_at(size_t index) { return 60.0 + 2.0 * (double)index; }

static inline double forward_at(double maturity) { return SPOT * exp((RATE - YIELD) * maturity); }

static inline double normal_cdf(double z) { return 0.5 * erfc(-z / sqrt(2.0)); }

static inline double black_d2(double maturity, double strike) {
    const double total_vol = VOL * sqrt(maturity);
    return log(forward_at(maturity) / strike) / total_vol - 0.5 * total_vol;
}

static inline double black_price(int32_t kind, double maturity, double strike) {
    const double sign = kind == RNM_CALL ? 1.0 : -1.0;
    const double d2 = black_d2(maturity, strike);
    const double d1 = d2 + VOL * sqrt(maturity);
    return sign * exp(-RATE * maturity) *
           (forward_at(maturity) * normal_cdf(sign * d1) - strike * normal_cdf(sign * d2));
}

/* The market's vols at the maturities 1 and 0.5. */
static inline rnm_builder *market_builder(void) {
    double strikes[STRIKE_COUNT];
    double vols[STRIKE_COUNT];
    for (size_t i = 0; i < STRIKE_COUNT; i++) {
        strikes[i] = strike_at(i);
        vols[i] = VOL;
    }
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_add_vols(builder, 1.0, strikes, vols, STRIKE_COUNT));
    CHECK_OK(rnm_builder_add_vols(builder, 0.5, strikes, vols, STRIKE_COUNT));
    CHECK_OK(rnm_builder_set_rates(builder, SPOT, RATE, YIELD));
    return builder;
}

/* Frees the builder and the surface, so every caller also shows that a marginal outlives them. */
static inline rnm_marginal *into_marginal(rnm_builder *builder, double maturity) {
    rnm_surface *surface = NULL;
    rnm_marginal *marginal = NULL;
    CHECK_OK(rnm_builder_build(builder, &surface));
    rnm_builder_free(builder);
    CHECK_OK(rnm_surface_marginal(surface, maturity, &marginal));
    rnm_surface_free(surface);
    return marginal;
}

/* `path` starts at the project's root. */
static inline rnm_surface *load_file(const char *path) {
    static uint8_t bytes[1 << 16];
    FILE *file = fopen(path, "rb");
    CHECK(file != NULL);
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    CHECK(fclose(file) == 0);
    rnm_surface *surface = NULL;
    CHECK_OK(rnm_surface_load(bytes, size, &surface));
    return surface;
}

typedef rnm_status (*curve_function)(const rnm_marginal *, const double *, double *, size_t);
typedef rnm_status (*table_function)(const rnm_marginal *, int32_t, double *, size_t, size_t *);

static const curve_function all_curves[] = {rnm_marginal_pdf,      rnm_marginal_cdf,        rnm_marginal_sf,
                                            rnm_marginal_quantile, rnm_marginal_inverse_sf, rnm_marginal_call,
                                            rnm_marginal_put,      rnm_marginal_implied_vol};

static inline double at(curve_function curve, const rnm_marginal *marginal, double input) {
    double out = 0.0;
    CHECK_OK(curve(marginal, &input, &out, 1));
    return out;
}

static inline double certified(const rnm_surface *surface, int32_t column) {
    double out = 0.0;
    size_t count = 0;
    CHECK_OK(rnm_surface_certificate(surface, column, &out, 1, &count));
    CHECK(count == 1);
    return out;
}

#endif
