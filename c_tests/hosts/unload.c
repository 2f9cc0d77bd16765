/* Loads, uses and unloads the shared library named on the command line, as R and Excel do. Needs glibc. */
#include <dlfcn.h>
#include <malloc.h>

#include "../check.h"

/* Declares a pointer to a function of the loaded library. */
#define FIND(variable, name)             \
    __typeof__(name) *(variable) = NULL; \
    find(library, #name, (void *)&(variable))

static void find(void *library, const char *name, void *function) {
    const void *symbol = dlsym(library, name);
    CHECK(symbol != NULL);
    memcpy(function, (const void *)&symbol, sizeof symbol);
}

static void use(void *library) {
    FIND(builder_new, rnm_builder_new);
    FIND(set_rates, rnm_builder_set_rates);
    FIND(add_vols, rnm_builder_add_vols);
    FIND(build, rnm_builder_build);
    FIND(builder_free, rnm_builder_free);
    FIND(surface_marginal, rnm_surface_marginal);
    FIND(surface_free, rnm_surface_free);
    FIND(sample, rnm_marginal_sample);
    FIND(marginal_free, rnm_marginal_free);
    const double strikes[] = {90.0, 100.0, 110.0};
    const double vols[] = {VOL, VOL, VOL};
    double draws[64];
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL;
    rnm_marginal *marginal = NULL;

    /* A failure touches all the state there is: the panic hook and the thread's last error. */
    CHECK(builder_new(NULL) == RNM_NULL_POINTER);
    CHECK(builder_new(&builder) == RNM_OK);
    CHECK(set_rates(builder, SPOT, RATE, YIELD) == RNM_OK);
    CHECK(add_vols(builder, 1.0, strikes, vols, LENGTH(strikes)) == RNM_OK);
    CHECK(build(builder, &surface) == RNM_OK);
    CHECK(surface_marginal(surface, 1.0, &marginal) == RNM_OK);
    CHECK(sample(marginal, 1, 0, draws, LENGTH(draws)) == RNM_OK);
    marginal_free(marginal);
    surface_free(surface);
    builder_free(builder);
}

static size_t heap_after(int rounds, const char *path) {
    for (int round = 0; round < rounds; round++) {
        void *library = dlopen(path, RTLD_NOW);
        CHECK(library != NULL);
        use(library);
        CHECK(dlclose(library) == 0);
        CHECK(dlopen(path, RTLD_NOW | RTLD_NOLOAD) == NULL);
    }
    return mallinfo2().uordblks;
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    /* The first rounds fill the caches of the loader. */
    const size_t settled = heap_after(5, argv[1]);
    CHECK(heap_after(20, argv[1]) <= settled);
    return EXIT_SUCCESS;
}
