/*
 * What the files of the package share.
 *
 * An R error is a long jump. None can cross a Rust frame, because the library never calls back. None can leak
 * a handle, because a box that R's collector owns exists before the handle that goes into it.
 */
#ifndef RNM_GLUE_H
#define RNM_GLUE_H

#define R_NO_REMAP
#include <Rinternals.h>
#include <stdatomic.h>

#include "rnm.h"

/* Long batches are cut into this many values, with a check for an interrupt between the parts. */
#define CHUNK ((size_t)1 << 16)

typedef enum { READER, BUILDER, SURFACE, MARGINAL, PATHS, VIOLATIONS, ENSEMBLE } handle_type;

/* A reference-counted handle of the library. The last owner to release it frees it. */
typedef struct {
    handle_type type;
    atomic_int owners;
    union {
        rnm_reader *reader;
        rnm_builder *builder;
        rnm_surface *surface;
        rnm_marginal *marginal;
        rnm_paths *paths;
        rnm_violations *violations;
        struct {
            rnm_surface **members;
            size_t member_count;
        };
    };
} box;

/* An external pointer that owns a new, empty box. */
SEXP new_box(handle_type type);
int holds(SEXP pointer, handle_type type);
box *unbox(SEXP pointer, handle_type type);
box *hold(box *shared);
void release(box *shared);

/* A failure as the library reports it. The details are its cause, maturity, strike and line, or NaN. */
typedef struct {
    rnm_status status;
    char message[RNM_ERROR_CAPACITY];
    double details[4];
} failure;

/* The last error of this thread, which need not be R's. */
failure last_failure(rnm_status status);
/* Signals the classed condition of a failure. */
NORET void signal_failure(const failure *found);
/* The same for a failure of the package's own. */
NORET void fail(rnm_status status, const char *message);
/* The same with this thread's last error, unless the status is RNM_OK. */
void check(rnm_status status);

/* The values of a double vector of the given length. */
double *doubles(SEXP vector, size_t length);
/* An element of a character vector, until the routine returns. NA is empty. */
const char *utf8(SEXP texts, size_t index);
/* The length of the part that starts at `done`, once R has had its chance to interrupt. */
size_t next_chunk(size_t done, size_t count, size_t max_length);

static inline size_t size_of(SEXP vector) { return (size_t)Rf_xlength(vector); }
static inline uint64_t whole(SEXP number) { return (uint64_t)Rf_asReal(number); }
static inline SEXP new_doubles(size_t length) { return Rf_allocVector(REALSXP, (R_xlen_t)length); }

/* The entry of an array of structs whose `name` is the string `wanted`. */
#define FIND(entries, wanted)                                                                           \
    (&(entries)[find_name(&(entries)[0].name, sizeof(entries)[0], sizeof(entries) / sizeof(entries)[0], \
                          wanted)])
size_t find_name(const char *const *first, size_t stride, size_t count, SEXP wanted);

/*
 * The routines for .Call, with their numbers of arguments. To add one, define call_NAME and list it here; R
 * knows it as C_NAME. Prototypes and registration come from this list, so a wrong number does not compile.
 */
/* clang-format off */
#define ROUTINES(X)                                                                                          \
    /* band.c     */ X(band, 2)                                                                              \
    /* box.c      */ X(is_live, 1)                                                                           \
    /* builder.c  */ X(set_tail, 3) X(set_smoothness, 2)                                                     \
    /* init.c     */ X(version, 0) X(is_special_file, 1)                                                     \
    /* job.c      */ X(build, 1) X(fit, 1) X(violations, 1) X(paths, 2) X(ensemble, 3)                       \
    /* marginal.c */ X(figure, 2) X(batch, 3) X(greek, 5) X(delta_strike, 3) X(range_batch, 4) X(sample, 4)  \
                     X(payoff, 5) X(discretise, 2)                                                           \
    /* paths.c    */ X(dimension, 1) X(sample_paths, 5) X(map_paths, 4)                                      \
    /* reader.c   */ X(reader, 0) X(option, 3) X(read, 2) X(read_cells, 3) X(max_bytes, 0)                   \
    /* surface.c  */ X(save, 1) X(load, 1) X(maturities, 1) X(horizon, 1) X(marginal, 2) X(summary, 3)       \
                     X(years, 2) X(exercise, 1) X(american, 4) X(local_vol, 3) X(scenario, 4)                \
                     X(american_greek, 5)                                                                    \
    /* table.c    */ X(table, 3)                                                                             \
    /* texts.c    */ X(names, 1) X(warning_messages, 1) X(labels, 3) X(notes, 2) X(surface_notes, 1)
/* clang-format on */

#define ARGUMENTS_0 void
#define ARGUMENTS_1 SEXP
#define ARGUMENTS_2 SEXP, SEXP
#define ARGUMENTS_3 SEXP, SEXP, SEXP
#define ARGUMENTS_4 SEXP, SEXP, SEXP, SEXP
#define ARGUMENTS_5 SEXP, SEXP, SEXP, SEXP, SEXP
#define DECLARE(name, count) SEXP call_##name(ARGUMENTS_##count);
ROUTINES(DECLARE)

#endif
