/* Registration, conditions and arguments. */
#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>
#include <R_ext/Visibility.h>
#include <string.h>

#include "glue.h"
#include "system.h"

failure last_failure(rnm_status status) {
    failure found = {
        .status = status,
        .details = {rnm_last_error_detail(RNM_ERROR_CAUSE), rnm_last_error_detail(RNM_ERROR_MATURITY),
                    rnm_last_error_detail(RNM_ERROR_STRIKE), rnm_last_error_detail(RNM_ERROR_LINE)}};
    rnm_last_error(found.message, sizeof found.message);
    return found;
}

void signal_failure(const failure *found) {
    SEXP name = PROTECT(Rf_mkString(rnm_status_name(found->status)));
    SEXP text = PROTECT(Rf_ScalarString(Rf_mkCharCE(found->message, CE_UTF8)));
    SEXP details = PROTECT(new_doubles(sizeof found->details / sizeof *found->details));
    memcpy(REAL(details), found->details, sizeof found->details);
    SEXP package = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("rnm"))));
    Rf_eval(PROTECT(Rf_lang4(Rf_install("signal_failure"), name, text, details)), package);
    Rf_error("%s", found->message);
}

void fail(rnm_status status, const char *message) {
    const double cause = status == RNM_LIMIT              ? RNM_CAUSE_LIMIT
                         : status == RNM_INVALID_ARGUMENT ? RNM_CAUSE_BAD_VALUE
                                                          : RNM_CAUSE_OTHER;
    failure own = {.status = status, .details = {cause, R_NaN, R_NaN, R_NaN}};
    strncpy(own.message, message, sizeof own.message - 1);
    signal_failure(&own);
}

void check(rnm_status status) {
    if (status != RNM_OK) {
        const failure found = last_failure(status);
        signal_failure(&found);
    }
}

const char *utf8(SEXP texts, size_t index) {
    if (TYPEOF(texts) != STRSXP || index >= size_of(texts)) {
        fail(RNM_INVALID_ARGUMENT, "the vectors must be character vectors of equal length");
    }
    SEXP text = STRING_ELT(texts, (R_xlen_t)index);
    return text == NA_STRING ? "" : Rf_translateCharUTF8(text);
}

double *doubles(SEXP vector, size_t length) {
    if (TYPEOF(vector) != REALSXP || size_of(vector) != length) {
        fail(RNM_INVALID_ARGUMENT, "the vectors must be numeric and of equal length");
    }
    return REAL(vector);
}

size_t next_chunk(size_t done, size_t count, size_t max_length) {
    if (done > 0) {
        R_CheckUserInterrupt();
    }
    return count - done < max_length ? count - done : max_length;
}

size_t find_name(const char *const *first, size_t stride, size_t count, SEXP wanted) {
    for (size_t i = 0; i < count; i++) {
        if (strcmp(*(const char *const *)((const char *)first + i * stride), CHAR(Rf_asChar(wanted))) == 0) {
            return i;
        }
    }
    fail(RNM_INTERNAL, "the package asked for a function that it does not have");
}

SEXP call_version(void) { return Rf_mkString(rnm_version()); }

SEXP call_is_special_file(SEXP path) {
    return Rf_ScalarLogical(is_special_file(Rf_translateChar(Rf_asChar(path))));
}

#define REGISTER(name, count) {#name, (DL_FUNC)(void (*)(void))call_##name, count},

attribute_visible void R_init_rnm(DllInfo *library) {
    static const R_CallMethodDef routines[] = {ROUTINES(REGISTER){NULL, NULL, 0}};
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
    R_forceSymbols(library, TRUE);
    if (!stay_loaded()) {
        Rf_warning("rnm cannot keep its library in memory, so unloading it may crash R");
    }
}
