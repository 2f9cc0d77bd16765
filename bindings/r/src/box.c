/* Reference counting of the library's handles, shared by R's garbage collector and background jobs. */
#include <stdlib.h>

#include "glue.h"

box *hold(box *shared) {
    atomic_fetch_add(&shared->owners, 1);
    return shared;
}

void release(box *shared) {
    if (shared == NULL || atomic_fetch_sub(&shared->owners, 1) > 1) {
        return;
    }
    switch (shared->type) {
    case READER:
        rnm_reader_free(shared->reader);
        break;
    case BUILDER:
        rnm_builder_free(shared->builder);
        break;
    case SURFACE:
        rnm_surface_free(shared->surface);
        break;
    case MARGINAL:
        rnm_marginal_free(shared->marginal);
        break;
    case PATHS:
        rnm_paths_free(shared->paths);
        break;
    case VIOLATIONS:
        rnm_violations_free(shared->violations);
        break;
    case ENSEMBLE:
        for (size_t i = 0; i < shared->member_count; i++) {
            rnm_surface_free(shared->members[i]);
        }
        free((void *)shared->members);
        break;
    }
    free(shared);
}

static void finalise(SEXP pointer) {
    release(R_ExternalPtrAddr(pointer));
    R_ClearExternalPtr(pointer);
}

static SEXP tag(void) { return Rf_install("rnm_handle"); }

SEXP new_box(handle_type type) {
    SEXP pointer = PROTECT(R_MakeExternalPtr(NULL, tag(), R_NilValue));
    R_RegisterCFinalizer(pointer, finalise);
    box *made = calloc(1, sizeof *made);
    if (made == NULL) {
        fail(RNM_LIMIT, "out of memory");
    }
    made->type = type;
    atomic_init(&made->owners, 1);
    R_SetExternalPtrAddr(pointer, made);
    UNPROTECT(1);
    return pointer;
}

/* R empties an external pointer when it serialises it. */
static box *contents(SEXP pointer) {
    const int is_ours = TYPEOF(pointer) == EXTPTRSXP && R_ExternalPtrTag(pointer) == tag();
    return is_ours ? R_ExternalPtrAddr(pointer) : NULL;
}

int holds(SEXP pointer, handle_type type) {
    const box *found = contents(pointer);
    return found != NULL && found->type == type;
}

box *unbox(SEXP pointer, handle_type type) {
    if (!holds(pointer, type)) {
        fail(RNM_INVALID_ARGUMENT, "the object is damaged or of the wrong class");
    }
    return contents(pointer);
}

SEXP call_is_live(SEXP pointer) { return Rf_ScalarLogical(contents(pointer) != NULL); }
