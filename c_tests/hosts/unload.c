/* Loads, uses and unloads the shared library named on the command line, as R and Excel do. Needs glibc. */
#include <dlfcn.h>

#include "../check.h"

int main(int argc, char **argv) {
    CHECK(argc == 2);
    for (int round = 0; round < 20; round++) {
        void *library = dlopen(argv[1], RTLD_NOW);
        CHECK(library != NULL);
        const void *symbol = dlsym(library, "rnm_builder_new");
        CHECK(symbol != NULL);
        rnm_status (*builder_new)(rnm_builder **) = NULL;
        memcpy(&builder_new, &symbol, sizeof builder_new);

        /* A failure touches all the state there is: the panic hook and the thread's last error. */
        CHECK(builder_new(NULL) == RNM_NULL_POINTER);
        CHECK(dlclose(library) == 0);
        CHECK(dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD) == NULL);
    }
    return EXIT_SUCCESS;
}
