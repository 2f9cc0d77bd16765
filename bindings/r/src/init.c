/* Registration, conditions and arguments. */
#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>
#include <R_ext/Visibility.h>
#include <string.h>

#include "glue.h"

void fail(rnm_status status, const char *message) {
    SEXP name = PROTECT(Rf_mkString(rnm_status_name(status)));
    SEXP text = PROTECT(Rf_ScalarString(Rf_mkCharCE(message, CE_UTF8)));
    SEXP package = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("rnm"))));
    Rf_eval(PROTECT(Rf_lang3(Rf_install("signal_status"), name, text)), package);
    Rf_error("%s", message);
}

void check(rnm_status status) {
    if (status != RNM_OK) {
        char message[RNM_ERROR_CAPACITY];
        rnm_last_error(message, sizeof message);
        fail(status, message);
    }
}

double *doubles(SEXP vector, size_t length) {
    if (TYPEOF(vector) != REALSXP || size_of(vector) != length) {
        fail(RNM_INVALID_ARGUMENT, "the vectors must be numeric and of equal length");
    }
    return REAL(vector);
}

size_t next_chunk(size_t done, size_t count, size_t most) {
    if (done > 0) {
        R_CheckUserInterrupt();
    }
    return count - done < most ? count - done : most;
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

#define REGISTER(name, count) {#name, (DL_FUNC)(void (*)(void))call_##name, count},

attribute_visible void R_init_rnm(DllInfo *library) {
    static const R_CallMethodDef routines[] = {ROUTINES(REGISTER){NULL, NULL, 0}};
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
    R_forceSymbols(library, TRUE);
}
