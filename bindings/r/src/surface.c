/* Saving and loading a surface, and taking its marginals, summary, years, American prices and local vols. */
#include "glue.h"

SEXP call_save(SEXP pointer) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    size_t size = 0;
    check(rnm_surface_save(surface, NULL, 0, &size));
    SEXP bytes = PROTECT(Rf_allocVector(RAWSXP, (R_xlen_t)size));
    check(rnm_surface_save(surface, RAW(bytes), size, &size));
    UNPROTECT(1);
    return bytes;
}

SEXP call_load(SEXP bytes) {
    if (TYPEOF(bytes) != RAWSXP) {
        fail(RNM_INVALID_ARGUMENT, "`bytes` must be a raw vector");
    }
    SEXP made = PROTECT(new_box(SURFACE));
    check(rnm_surface_load(RAW(bytes), size_of(bytes), &unbox(made, SURFACE)->surface));
    UNPROTECT(1);
    return made;
}

SEXP call_maturities(SEXP pointer) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    size_t count = 0;
    check(rnm_surface_maturities(surface, NULL, 0, &count));
    SEXP out = PROTECT(new_doubles(count));
    check(rnm_surface_maturities(surface, REAL(out), count, &count));
    UNPROTECT(1);
    return out;
}

SEXP call_horizon(SEXP pointer) {
    double horizon = 0;
    check(rnm_surface_horizon(unbox(pointer, SURFACE)->surface, &horizon));
    return Rf_ScalarReal(horizon);
}

SEXP call_marginal(SEXP pointer, SEXP maturity) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    SEXP made = PROTECT(new_box(MARGINAL));
    check(rnm_surface_marginal(surface, Rf_asReal(maturity), &unbox(made, MARGINAL)->marginal));
    UNPROTECT(1);
    return made;
}

SEXP call_summary(SEXP pointer, SEXP column, SEXP maturities) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    const size_t count = size_of(maturities);
    SEXP out = PROTECT(new_doubles(count));
    check(rnm_surface_summary(surface, Rf_asInteger(column), doubles(maturities, count), REAL(out), count));
    UNPROTECT(1);
    return out;
}

SEXP call_years(SEXP pointer, SEXP texts) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    SEXP out = PROTECT(new_doubles(size_of(texts)));
    for (size_t i = 0; i < size_of(texts); i++) {
        check(rnm_surface_years(surface, utf8(texts, i), REAL(out) + i));
    }
    UNPROTECT(1);
    return out;
}

SEXP call_exercise(SEXP pointer) {
    int32_t style = RNM_EUROPEAN;
    check(rnm_surface_exercise(unbox(pointer, SURFACE)->surface, &style));
    return Rf_ScalarInteger(style);
}

SEXP call_american(SEXP pointer, SEXP maturity, SEXP kind, SEXP strikes) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    const size_t count = size_of(strikes);
    const double *at = doubles(strikes, count);
    SEXP out = PROTECT(new_doubles(count));
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, CHUNK);
        check(rnm_surface_american(surface, Rf_asReal(maturity), Rf_asInteger(kind), at + done,
                                   REAL(out) + done, part));
    }
    UNPROTECT(1);
    return out;
}

/* `choices` holds the numbers of the option's kind and of the Greek. */
SEXP call_american_greek(SEXP pointer, SEXP maturity, SEXP choices, SEXP ssr, SEXP strikes) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    const size_t count = size_of(strikes);
    const double *at = doubles(strikes, count), *chosen = doubles(choices, 2);
    SEXP out = PROTECT(new_doubles(count));
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, CHUNK);
        check(rnm_surface_american_greek(surface, Rf_asReal(maturity), (int32_t)chosen[0], (int32_t)chosen[1],
                                         Rf_asReal(ssr), at + done, REAL(out) + done, part));
    }
    UNPROTECT(1);
    return out;
}

SEXP call_local_vol(SEXP pointer, SEXP time, SEXP prices) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    const size_t count = size_of(prices);
    const double *at = doubles(prices, count);
    SEXP out = PROTECT(new_doubles(count));
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, CHUNK);
        check(rnm_surface_local_vol(surface, Rf_asReal(time), at + done, REAL(out) + done, part));
    }
    UNPROTECT(1);
    return out;
}

/* `moves` holds the spot's move, the skew-stickiness ratio, the shifts of rate and yield, and the time. */
SEXP call_scenario(SEXP pointer, SEXP moves, SEXP maturities, SEXP vol_shifts) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    const size_t count = size_of(maturities);
    const double *x = doubles(moves, 5), *from = doubles(maturities, count), *by = doubles(vol_shifts, count);
    SEXP made = PROTECT(new_box(SURFACE));
    check(rnm_surface_scenario(surface, x[0], x[1], x[2], x[3], x[4], from, by, count,
                               &unbox(made, SURFACE)->surface));
    UNPROTECT(1);
    return made;
}
