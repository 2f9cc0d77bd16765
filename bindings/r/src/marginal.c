/* Evaluating and sampling a marginal. */
#include <R_ext/Arith.h>

#include "glue.h"

/* A moment sums over all pieces and a delta needs a search, so even a short batch can be long. */
#define SLOW_CHUNK 64

static const struct figure {
    const char *name;
    rnm_status (*function)(const rnm_marginal *, double *);
} figures[] = {
    {"maturity", rnm_marginal_maturity},
    {"forward", rnm_marginal_forward},
    {"discount", rnm_marginal_discount},
    {"variance_swap", rnm_marginal_variance_swap},
};

static const struct batch {
    const char *name;
    rnm_status (*function)(const rnm_marginal *, const double *, double *, size_t);
} batches[] = {
    {"pdf", rnm_marginal_pdf},
    {"smooth_pdf", rnm_marginal_smooth_pdf},
    {"cdf", rnm_marginal_cdf},
    {"sf", rnm_marginal_sf},
    {"quantile", rnm_marginal_quantile},
    {"inverse_sf", rnm_marginal_inverse_sf},
    {"call", rnm_marginal_call},
    {"put", rnm_marginal_put},
    {"implied_vol", rnm_marginal_implied_vol},
    {"digital_call", rnm_marginal_digital_call},
    {"digital_put", rnm_marginal_digital_put},
    {"left_shortfall", rnm_marginal_left_shortfall},
    {"right_shortfall", rnm_marginal_right_shortfall},
    {"moment", rnm_marginal_moment},
};

static const struct range_batch {
    const char *name;
    rnm_status (*function)(const rnm_marginal *, const double *, const double *, double *, size_t);
} range_batches[] = {
    {"probability", rnm_marginal_probability},
    {"partial_expectation", rnm_marginal_partial_expectation},
};

/* R's NA is a particular NaN, which the library does not preserve, so missing inputs are copied out. */
static void keep_missing(const double *input, double *out, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (ISNAN(input[i])) {
            out[i] = input[i];
        }
    }
}

SEXP call_figure(SEXP pointer, SEXP name) {
    double out = 0;
    check(FIND(figures, name)->function(unbox(pointer, MARGINAL)->marginal, &out));
    return Rf_ScalarReal(out);
}

SEXP call_batch(SEXP pointer, SEXP name, SEXP input) {
    const rnm_marginal *marginal = unbox(pointer, MARGINAL)->marginal;
    const struct batch *batch = FIND(batches, name);
    const size_t count = size_of(input), chunk = batch->function == rnm_marginal_moment ? SLOW_CHUNK : CHUNK;
    const double *x = doubles(input, count);
    SEXP out = PROTECT(new_doubles(count));
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, chunk);
        check(batch->function(marginal, x + done, REAL(out) + done, part));
        keep_missing(x + done, REAL(out) + done, part);
    }
    SHALLOW_DUPLICATE_ATTRIB(out, input);
    UNPROTECT(1);
    return out;
}

SEXP call_greek(SEXP pointer, SEXP payoff, SEXP greek, SEXP ssr, SEXP strikes) {
    const rnm_marginal *marginal = unbox(pointer, MARGINAL)->marginal;
    const size_t count = size_of(strikes);
    const double *x = doubles(strikes, count);
    SEXP out = PROTECT(new_doubles(count));
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, CHUNK);
        check(rnm_marginal_greek(marginal, Rf_asInteger(payoff), Rf_asInteger(greek), Rf_asReal(ssr),
                                 x + done, REAL(out) + done, part));
        keep_missing(x + done, REAL(out) + done, part);
    }
    UNPROTECT(1);
    return out;
}

SEXP call_delta_strike(SEXP pointer, SEXP words, SEXP deltas) {
    const rnm_marginal *marginal = unbox(pointer, MARGINAL)->marginal;
    int32_t convention = 0;
    check(rnm_delta_convention(utf8(words, 0), &convention));
    const size_t count = size_of(deltas);
    const double *x = doubles(deltas, count);
    SEXP out = PROTECT(new_doubles(count));
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, SLOW_CHUNK);
        check(rnm_marginal_delta_strike(marginal, convention, x + done, REAL(out) + done, part));
        keep_missing(x + done, REAL(out) + done, part);
    }
    SHALLOW_DUPLICATE_ATTRIB(out, deltas);
    UNPROTECT(1);
    return out;
}

SEXP call_range_batch(SEXP pointer, SEXP name, SEXP lower, SEXP upper) {
    const rnm_marginal *marginal = unbox(pointer, MARGINAL)->marginal;
    const struct range_batch *batch = FIND(range_batches, name);
    const size_t count = size_of(lower);
    const double *from = doubles(lower, count), *to = doubles(upper, count);
    SEXP out = PROTECT(new_doubles(count));
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, CHUNK);
        check(batch->function(marginal, from + done, to + done, REAL(out) + done, part));
        keep_missing(from + done, REAL(out) + done, part);
        keep_missing(to + done, REAL(out) + done, part);
    }
    UNPROTECT(1);
    return out;
}

/* Without a marginal, the uniform draws. */
SEXP call_sample(SEXP pointer, SEXP seed, SEXP offset, SEXP draws) {
    const rnm_marginal *marginal = Rf_isNull(pointer) ? NULL : unbox(pointer, MARGINAL)->marginal;
    const size_t count = whole(draws);
    SEXP out = PROTECT(new_doubles(count));
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, CHUNK);
        const uint64_t first = whole(offset) + done;
        check(marginal ? rnm_marginal_sample(marginal, whole(seed), first, REAL(out) + done, part)
                       : rnm_uniforms(whole(seed), first, REAL(out) + done, part));
    }
    UNPROTECT(1);
    return out;
}

SEXP call_payoff(SEXP pointer, SEXP strikes, SEXP values, SEXP left_slope, SEXP right_slope) {
    const size_t count = size_of(strikes);
    const double *at = doubles(strikes, count), *paid = doubles(values, count);
    double out = 0;
    check(rnm_marginal_payoff(unbox(pointer, MARGINAL)->marginal, at, paid, count, Rf_asReal(left_slope),
                              Rf_asReal(right_slope), &out));
    return Rf_ScalarReal(out);
}

SEXP call_discretise(SEXP pointer, SEXP point_count) {
    const rnm_marginal *marginal = unbox(pointer, MARGINAL)->marginal;
    const size_t count = whole(point_count);
    if (count > RNM_MAX_POINTS) {
        fail(RNM_LIMIT, "`n` is above the limit of 10 million points");
    }
    SEXP points = PROTECT(new_doubles(count)), weights = PROTECT(new_doubles(count));
    check(rnm_marginal_discretise(marginal, REAL(points), REAL(weights), count));
    SEXP both = Rf_list2(points, weights);
    UNPROTECT(2);
    return both;
}
