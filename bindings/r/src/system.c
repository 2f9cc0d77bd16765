/* For dladdr. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#endif

#include "system.h"

#include <sys/stat.h>

/* Its address identifies this shared library to the loader. */
static const char address_in_library = 0;

int is_special_file(const char *path) {
    struct stat found;
    return stat(path, &found) == 0 && !S_ISREG(found.st_mode);
}

#ifdef _WIN32

#include <windows.h>

int stay_loaded(void) {
    HMODULE module = NULL;
    return GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                              &address_in_library, &module);
}

/* Windows handles Ctrl-C on a thread of its own, so there is nothing to block. */
int start_without_signals(const pthread_attr_t *attributes, void *(*work)(void *), void *argument) {
    pthread_t thread;
    return pthread_create(&thread, attributes, work, argument) == 0;
}

#else

#include <dlfcn.h>
#include <signal.h>

/* The reference that this takes is never given back. */
int stay_loaded(void) {
    Dl_info own;
    return dladdr(&address_in_library, &own) != 0 && dlopen(own.dli_fname, RTLD_LAZY | RTLD_NOLOAD) != NULL;
}

int start_without_signals(const pthread_attr_t *attributes, void *(*work)(void *), void *argument) {
    pthread_t thread;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int has_started = pthread_create(&thread, attributes, work, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return has_started;
}

#endif
