/* The argument values and assertion macros for the C program that tests/c_programs/boundary.rs generates. */
#ifndef RNM_TESTS_BOUNDARY_H
#define RNM_TESTS_BOUNDARY_H

#include <float.h>

#include "check.h"
#include "float_mode.h"

/* Every type of handle, with a call that makes it from those above it. */
#define HANDLES(X)                                                          \
    X(builder, (given.builder = market_builder(), RNM_OK))                  \
    X(reader, rnm_reader_new(&given.reader))                                \
    X(violations, rnm_builder_violations(given.builder, &given.violations)) \
    X(surface, rnm_builder_build(given.builder, &given.surface))            \
    X(marginal, rnm_surface_marginal(given.surface, 1.0, &given.marginal))  \
    X(paths, rnm_paths_new(given.surface, inputs, 1, &given.paths))

#define DECLARE(type, making) rnm_##type *type;
#define MAKE(type, making) CHECK_OK(making);
#define FREE_GIVEN(type, making) rnm_##type##_free(given.type);
#define FREE_MADE(type, making)                   \
    CHECK(status == RNM_OK || made.type == NULL); \
    rnm_##type##_free(made.type);                 \
    made.type = NULL;

static struct { HANDLES(DECLARE) } given, made;

#define ROOM 1024
#define UNTOUCHED 77

static const double inputs[] = {0.5, 1.0};
static const double deltas[] = {0.25, 0.1};
static const double nans[] = {NAN, NAN};
static const double extremes[] = {5e-324, DBL_MAX};
/* One quote, as a file and as two rows of cells. */
#define COLUMNS 3
static const char table[] = "maturity,strike,vol\n1,100,0.2\n";
static const char *const texts[] = {"maturity", "strike", "vol", NULL, NULL, NULL};
static const double numbers[] = {NAN, NAN, NAN, 1.0, 100.0, 0.2};
static const double blank_numbers[] = {NAN, NAN, NAN, NAN, NAN, NAN};
static const double extreme_numbers[] = {NAN, NAN, NAN, 5e-324, DBL_MAX, 5e-324};
/* One array for each position in a list of parameters. */
static double outputs[12][ROOM];
static size_t rows;
/* The given surface, saved. */
static uint8_t saved[sizeof outputs];
static size_t saved_size;
/* A surface with warnings. */
static rnm_surface *surface_with_warnings;

static inline void *misaligned(const void *pointer) { return (char *)pointer + 1; }

static inline void clear_outputs(void) {
    memset(outputs, UNTOUCHED, sizeof outputs);
    rows = UNTOUCHED;
}

static inline int outputs_are_clear(void) {
    const unsigned char *bytes = (const unsigned char *)outputs;
    return rows == UNTOUCHED && bytes[0] == UNTOUCHED && memcmp(bytes, bytes + 1, sizeof outputs - 1) == 0;
}

static inline int an_output_is_nan(void) {
    int found = 0;
    for (size_t i = 0; i < LENGTH(outputs); i++) {
        found |= isnan(outputs[i][0]);
    }
    return found;
}

/* Calls run with every trap unmasked. A failed one must have written nothing. */
#define CHECK_CALL(call, expected, words)                                     \
    do {                                                                      \
        set_float_mode(float_modes[LENGTH(float_modes) - 1]);                 \
        const rnm_status status = (call);                                     \
        set_float_mode(float_modes[0]);                                       \
        check_status(status, (expected), (words), #call, __FILE__, __LINE__); \
        check_outputs_and_reset(status, #call);                               \
    } while (0)

static inline void check_outputs_and_reset(rnm_status status, const char *call) {
    check(status == RNM_OK || outputs_are_clear(), call, __FILE__, __LINE__);
    HANDLES(FREE_MADE)
    clear_outputs();
}

/* `name` is the parameter under test. */
#define ACCEPTED(call, name) CHECK_CALL(call, RNM_OK, "")
#define ANSWERED(call, name) CHECK_CALL(call, status == RNM_OK ? RNM_OK : RNM_INVALID_ARGUMENT, "")
#define INVALID(call, name) CHECK_CALL(call, RNM_INVALID_ARGUMENT, "")
#define IS_NULL(call, name) CHECK_CALL(call, RNM_NULL_POINTER, "`" name "` is null")
#define NAN_SHOWN(call, name) CHECK_CALL(call, an_output_is_nan() ? RNM_OK : RNM_INVALID_ARGUMENT, "")
#define OVERLAPS(call, name) CHECK_CALL(call, RNM_INVALID_ARGUMENT, "overlap")
#define TOO_MANY(call, name) CHECK_CALL(call, RNM_LIMIT, "")

static inline void run(void (*test)(void)) {
    HANDLES(MAKE)
    CHECK_OK(rnm_surface_save(given.surface, saved, sizeof saved, &saved_size));
    surface_with_warnings = load_file("tests/saved/version-2.rnm");
    clear_outputs();
    test();
    rnm_surface_free(surface_with_warnings);
    HANDLES(FREE_GIVEN)
}

#endif
