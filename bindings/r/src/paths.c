/* Paths, as a list with a vector of prices for each time. */
#include <R_ext/Memory.h>

#include "glue.h"

/* Where the random numbers come from: a seeded stream, or the caller's matrix with a row for each path. */
typedef struct {
    uint64_t seed, offset;
    const double *matrix;
    rnm_status (*map)(const rnm_paths *, const double *, double *, size_t);
} source;

static size_t dimension_of(const rnm_paths *paths) {
    size_t dimension = 0;
    check(rnm_paths_dimension(paths, &dimension));
    return dimension;
}

/* The library works in rows and R in columns, so each part is transposed on its way in and out. */
static SEXP path_prices(const rnm_paths *paths, source from, size_t count, size_t time_count) {
    const size_t dimension = dimension_of(paths);
    /* Only time 0 takes no random number, so this holds a row even if R passes the wrong number of times. */
    const size_t width = (time_count > dimension ? time_count : dimension) + 1, chunk = CHUNK / width + 32;
    double *numbers = (double *)R_alloc(chunk * width, sizeof(double));
    double *prices = (double *)R_alloc(chunk * width, sizeof(double));
    SEXP columns = PROTECT(Rf_allocVector(VECSXP, (R_xlen_t)time_count));
    for (size_t time = 0; time < time_count; time++) {
        SET_VECTOR_ELT(columns, (R_xlen_t)time, new_doubles(count));
    }
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = next_chunk(done, count, chunk);
        if (from.map) {
            for (size_t i = 0; i < part * dimension; i++) {
                numbers[i] = from.matrix[(i % dimension) * count + done + i / dimension];
            }
            check(from.map(paths, numbers, prices, part));
        } else {
            check(rnm_paths_sample(paths, from.seed, from.offset + done, prices, part));
        }
        for (size_t time = 0; time < time_count; time++) {
            double *column = REAL(VECTOR_ELT(columns, (R_xlen_t)time)) + done;
            for (size_t path = 0; path < part; path++) {
                column[path] = prices[path * time_count + time];
            }
        }
    }
    UNPROTECT(1);
    return columns;
}

SEXP call_dimension(SEXP pointer) {
    return Rf_ScalarInteger((int)dimension_of(unbox(pointer, PATHS)->paths));
}

SEXP call_sample_paths(SEXP pointer, SEXP times, SEXP seed, SEXP offset, SEXP count) {
    const source from = {.seed = whole(seed), .offset = whole(offset)};
    return path_prices(unbox(pointer, PATHS)->paths, from, whole(count), size_of(times));
}

SEXP call_map_paths(SEXP pointer, SEXP times, SEXP matrix, SEXP is_normal) {
    const rnm_paths *paths = unbox(pointer, PATHS)->paths;
    const size_t count = (size_t)Rf_nrows(matrix);
    const source from = {.matrix = doubles(matrix, count * dimension_of(paths)),
                         .map = Rf_asLogical(is_normal) ? rnm_paths_map_normals : rnm_paths_map_uniforms};
    return path_prices(paths, from, count, size_of(times));
}
