/* The strings of the library: names, messages, labels and notes. */
#include "glue.h"

/* Defines `text` by a function that ends in (out, capacity, size). It lasts until the routine returns. */
#define FETCH(text, function, ...)                \
    size_t size = 0;                              \
    check(function(__VA_ARGS__, NULL, 0, &size)); \
    char *(text) = R_alloc(size, 1);              \
    check(function(__VA_ARGS__, text, size, &size))

typedef struct {
    const char *name;
    int32_t value;
} constant;

static const constant enumerations[] = {
    {"cause", RNM_NAMES_CAUSE},
    {"option_kind", RNM_NAMES_OPTION_KIND},
    {"exercise", RNM_NAMES_EXERCISE},
    {"usage", RNM_NAMES_USAGE},
    {"forward_source", RNM_NAMES_FORWARD_SOURCE},
    {"arbitrage_kind", RNM_NAMES_ARBITRAGE_KIND},
    {"instrument", RNM_NAMES_INSTRUMENT},
    {"warning_kind", RNM_NAMES_WARNING_KIND},
    {"payoff", RNM_NAMES_PAYOFF},
    {"greek", RNM_NAMES_GREEK},
    {"summary_column", RNM_NAMES_SUMMARY_COLUMN},
    {"severity", RNM_NAMES_SEVERITY},
};

static const constant labels[] = {
    {"date", RNM_LABEL_DATE}, {"root", RNM_LABEL_ROOT}, {"time", RNM_LABEL_TIME}, {"name", RNM_LABEL_NAME}};

static const constant notes[] = {{"plain", RNM_NOTES_PLAIN}, {"doubts", RNM_NOTES_DOUBTS}};

/* All the names of an enumeration, in the order of their numbers. */
SEXP call_names(SEXP name) {
    const int32_t enumeration = FIND(enumerations, name)->value;
    int32_t count = 0;
    for (size_t size = 0; rnm_name(enumeration, count, NULL, 0, &size) == RNM_OK;) {
        count++;
    }
    SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
    for (int32_t value = 0; value < count; value++) {
        FETCH(text, rnm_name, enumeration, value);
        SET_STRING_ELT(names, value, Rf_mkChar(text));
    }
    UNPROTECT(1);
    return names;
}

SEXP call_warning_messages(SEXP pointer) {
    const rnm_surface *surface = unbox(pointer, SURFACE)->surface;
    size_t count = 0;
    check(rnm_surface_warnings(surface, RNM_WARNING_KIND, NULL, 0, &count));
    SEXP messages = PROTECT(Rf_allocVector(STRSXP, (R_xlen_t)count));
    for (size_t row = 0; row < count; row++) {
        FETCH(text, rnm_surface_warning_message, surface, row);
        SET_STRING_ELT(messages, (R_xlen_t)row, Rf_mkCharCE(text, CE_UTF8));
    }
    UNPROTECT(1);
    return messages;
}

static rnm_status label(const box *owner, double maturity, int32_t what, char *out, size_t capacity,
                        size_t *size) {
    return owner->type == BUILDER ? rnm_builder_label(owner->builder, maturity, what, out, capacity, size)
                                  : rnm_surface_label(owner->surface, maturity, what, out, capacity, size);
}

/* One label of each maturity, from a builder or a surface. */
SEXP call_labels(SEXP pointer, SEXP name, SEXP maturities) {
    const box *owner = unbox(pointer, holds(pointer, BUILDER) ? BUILDER : SURFACE);
    const int32_t what = FIND(labels, name)->value;
    const double *at = doubles(maturities, size_of(maturities));
    SEXP out = PROTECT(Rf_allocVector(STRSXP, Rf_xlength(maturities)));
    for (R_xlen_t i = 0; i < Rf_xlength(out); i++) {
        FETCH(text, label, owner, at[i], what);
        SET_STRING_ELT(out, i, Rf_mkCharCE(text, CE_UTF8));
    }
    UNPROTECT(1);
    return out;
}

/* One text, with a note on each line. */
SEXP call_notes(SEXP pointer, SEXP name) {
    FETCH(text, rnm_builder_notes, unbox(pointer, BUILDER)->builder, FIND(notes, name)->value);
    return Rf_ScalarString(Rf_mkCharCE(text, CE_UTF8));
}

SEXP call_surface_notes(SEXP pointer) {
    FETCH(text, rnm_surface_notes, unbox(pointer, SURFACE)->surface);
    return Rf_ScalarString(Rf_mkCharCE(text, CE_UTF8));
}
