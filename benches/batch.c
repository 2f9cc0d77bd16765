/* Calls a batch function from C, for benches/python.py to time against the Python package. */
#include <stddef.h>
#include <stdint.h>

typedef int32_t (*batch_function)(const void *marginal, const double *input, double *out, size_t count);

int32_t repeat(batch_function function, const void *marginal, const double *input, double *out, size_t count,
               size_t times) {
    int32_t status = 0;
    for (size_t i = 0; i < times; i++) {
        status |= function(marginal, input, out, count);
    }
    return status;
}
