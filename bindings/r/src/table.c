/* The tables of the library, as lists of columns. */
#include "glue.h"

#define COLUMN_OF(handle) rnm_status (*(handle))(const rnm_##handle *, int32_t, double *, size_t, size_t *)

static const struct table {
    const char *name;
    COLUMN_OF(surface);
    COLUMN_OF(marginal);
    COLUMN_OF(paths);
    COLUMN_OF(violations);
} tables[] = {
    {"certificate", .surface = rnm_surface_certificate},
    {"quote_fits", .surface = rnm_surface_quote_fits},
    {"maturity_fits", .surface = rnm_surface_maturity_fits},
    {"warnings", .surface = rnm_surface_warnings},
    {"events", .surface = rnm_surface_events},
    {"pieces", .marginal = rnm_marginal_pieces},
    {"atoms", .marginal = rnm_marginal_atoms},
    {"left_tail", .marginal = rnm_marginal_left_tail},
    {"right_tail", .marginal = rnm_marginal_right_tail},
    {"log_return", .marginal = rnm_marginal_log_return},
    {"wing_slopes", .marginal = rnm_marginal_wing_slopes},
    {"calibrations", .paths = rnm_paths_calibrations},
    {"violations", .violations = rnm_violations_list},
    {"legs", .violations = rnm_violations_legs},
};

/* Returns the number of rows. */
static size_t read_column(const struct table *table, SEXP pointer, int32_t column, double *out, size_t rows) {
    check(table->surface    ? table->surface(unbox(pointer, SURFACE)->surface, column, out, rows, &rows)
          : table->marginal ? table->marginal(unbox(pointer, MARGINAL)->marginal, column, out, rows, &rows)
          : table->paths
              ? table->paths(unbox(pointer, PATHS)->paths, column, out, rows, &rows)
              : table->violations(unbox(pointer, VIOLATIONS)->violations, column, out, rows, &rows));
    return rows;
}

SEXP call_table(SEXP pointer, SEXP name, SEXP column_count) {
    const struct table *table = FIND(tables, name);
    const size_t rows = read_column(table, pointer, 0, NULL, 0);
    SEXP columns = PROTECT(Rf_allocVector(VECSXP, Rf_asInteger(column_count)));
    for (int32_t column = 0; column < Rf_length(columns); column++) {
        SET_VECTOR_ELT(columns, column, new_doubles(rows));
        read_column(table, pointer, column, REAL(VECTOR_ELT(columns, column)), rows);
    }
    UNPROTECT(1);
    return columns;
}
