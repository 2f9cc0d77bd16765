/* The settings of a builder that the reader has no option for. All others, and the quotes, go through it. */
#include "glue.h"

SEXP call_set_tail(SEXP pointer, SEXP is_anchored, SEXP max_anchored_index) {
    rnm_builder *builder = unbox(pointer, BUILDER)->builder;
    check(rnm_builder_set_anchored_tail(builder, Rf_asLogical(is_anchored)));
    check(rnm_builder_set_max_anchored_index(builder, Rf_asReal(max_anchored_index)));
    return R_NilValue;
}

SEXP call_set_smoothness(SEXP pointer, SEXP smoothness) {
    check(rnm_builder_set_smoothness(unbox(pointer, BUILDER)->builder, Rf_asReal(smoothness)));
    return R_NilValue;
}
