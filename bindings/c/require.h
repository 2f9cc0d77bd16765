/* Error handling for the examples: exit if a call fails. */
#ifndef RNM_EXAMPLES_REQUIRE_H
#define RNM_EXAMPLES_REQUIRE_H

#include <stdio.h>
#include <stdlib.h>

#include "rnm.h"

/* Ends the program with the library's message unless a call succeeded. */
static inline void require(rnm_status status) {
    if (status != RNM_OK) {
        char message[RNM_ERROR_CAPACITY];
        rnm_last_error(message, sizeof message);
        fprintf(stderr, "%s: %s\n", rnm_status_name(status), message);
        exit(EXIT_FAILURE);
    }
}

#endif
