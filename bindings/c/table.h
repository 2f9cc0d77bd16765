/* Reads a table of implied vols with the columns of HEADER. Its rows come in any order, and the last row of a
 * maturity gives its forward and discount. */
#ifndef RNM_EXAMPLES_TABLE_H
#define RNM_EXAMPLES_TABLE_H

#include <string.h>

#include "require.h"

#define HEADER "maturity,forward,discount,strike,implied_vol"

enum { MATURITY, FORWARD, DISCOUNT, STRIKE, VOL, COLUMNS };
enum { LINE_CAPACITY = 512 };

/* Returns whether the line is exactly COLUMNS comma-separated numbers. */
static inline int parse_row(const char *line, double row[COLUMNS]) {
    for (int column = 0; column < COLUMNS; column++) {
        char *end = NULL;
        row[column] = strtod(line, &end);
        if (end == line || *end != (column + 1 < COLUMNS ? ',' : '\0')) {
            return 0;
        }
        line = end + 1;
    }
    return 1;
}

static inline void read_table(const char *path, rnm_builder *builder) {
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    char line[LINE_CAPACITY];
    for (long number = 1; fgets(line, sizeof line, file) != NULL; number++) {
        const int is_complete = strchr(line, '\n') != NULL || feof(file);
        line[strcspn(line, "\r\n")] = '\0';
        if (number == 1 ? strcmp(line, HEADER) == 0 : line[0] == '\0') {
            continue;
        }
        double row[COLUMNS];
        if (number == 1 || !is_complete || !parse_row(line, row)) {
            fprintf(stderr, "%s, line %ld: expected " HEADER "\n", path, number);
            exit(EXIT_FAILURE);
        }
        require(rnm_builder_set_forward(builder, row[MATURITY], row[FORWARD], row[DISCOUNT]));
        require(rnm_builder_add_vols(builder, row[MATURITY], &row[STRIKE], &row[VOL], 1));
    }
    if (ferror(file)) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    fclose(file);
}

static inline rnm_surface *build_table(const char *path) {
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL;
    require(rnm_builder_new(&builder));
    read_table(path, builder);
    require(rnm_builder_build(builder, &surface));
    rnm_builder_free(builder);
    return surface;
}

#endif
