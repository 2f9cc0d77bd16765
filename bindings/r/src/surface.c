/* Saving and loading a surface, and taking its marginals. */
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

SEXP call_marginal(SEXP pointer, SEXP maturity) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    SEXP made = PROTECT(new_box(MARGINAL));
    check(rnm_surface_marginal(surface, Rf_asReal(maturity), &unbox(made, MARGINAL)->marginal));
    UNPROTECT(1);
    return made;
}
