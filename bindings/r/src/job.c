/*
 * Calls that may be long and cannot be cut into parts. Each runs on a thread of its own, which never touches
 * R, while R waits and checks for interrupts. An interrupted job runs to its end and then frees what it made.
 */
#include <R_ext/Utils.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "glue.h"
#include "system.h"

#define STACK_BYTES ((size_t)8 << 20)
#define POLL_NANOSECONDS 50000000L
/* The library zeroes the array of an ensemble's members before it checks their number, so cap the array. */
#define MAX_MEMBERS_BYTES ((size_t)128 << 20)

typedef struct job job;
typedef rnm_status (*task)(job *);

struct job {
    task work;
    box *input, *output;
    atomic_int owners;
    pthread_mutex_t lock;
    pthread_cond_t finished;
    int is_done;
    failure outcome;
    size_t number_count;
    double numbers[];
};

static void release_job(job *shared) {
    if (atomic_fetch_sub(&shared->owners, 1) == 1) {
        pthread_cond_destroy(&shared->finished);
        pthread_mutex_destroy(&shared->lock);
        free(shared);
    }
}

static void perform(job *own) {
    own->outcome = last_failure(own->work(own));
    release(own->input);
    release(own->output);
    pthread_mutex_lock(&own->lock);
    own->is_done = 1;
    pthread_cond_signal(&own->finished);
    pthread_mutex_unlock(&own->lock);
}

static void *worker(void *own) {
    perform(own);
    release_job(own);
    return NULL;
}

static int start(job *own) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    const int has_started = start_without_signals(&attributes, worker, own);
    pthread_attr_destroy(&attributes);
    return has_started;
}

static int finishes_soon(job *own) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += POLL_NANOSECONDS;
    until.tv_sec += until.tv_nsec / 1000000000L;
    until.tv_nsec %= 1000000000L;
    pthread_mutex_lock(&own->lock);
    if (!own->is_done) {
        pthread_cond_timedwait(&own->finished, &own->lock, &until);
    }
    const int is_done = own->is_done;
    pthread_mutex_unlock(&own->lock);
    return is_done;
}

static SEXP await(void *argument) {
    job *own = argument;
    while (!finishes_soon(own)) {
        R_CheckUserInterrupt();
    }
    if (own->outcome.status != RNM_OK) {
        signal_failure(&own->outcome);
    }
    return R_NilValue;
}

static void stop_waiting(void *own, Rboolean has_jumped) {
    (void)has_jumped;
    release_job(own);
}

static void run_into(task work, box *input, box *empty, const double *numbers, size_t number_count) {
    SEXP continuation = PROTECT(R_MakeUnwindCont());
    job *own = calloc(1, sizeof *own + number_count * sizeof *numbers);
    if (own == NULL) {
        fail(RNM_LIMIT, "out of memory");
    }
    own->work = work;
    own->input = hold(input);
    own->output = hold(empty);
    own->number_count = number_count;
    if (number_count > 0) {
        memcpy(own->numbers, numbers, number_count * sizeof *numbers);
    }
    atomic_init(&own->owners, 2);
    pthread_mutex_init(&own->lock, NULL);
    pthread_cond_init(&own->finished, NULL);
    if (!start(own)) {
        atomic_store(&own->owners, 1);
        perform(own);
    }
    R_UnwindProtect(await, own, stop_waiting, own, continuation);
    UNPROTECT(1);
}

static SEXP run(task work, box *input, handle_type type, const double *numbers, size_t number_count) {
    SEXP output = PROTECT(new_box(type));
    run_into(work, input, unbox(output, type), numbers, number_count);
    UNPROTECT(1);
    return output;
}

static rnm_status build(job *own) { return rnm_builder_build(own->input->builder, &own->output->surface); }

static rnm_status fit(job *own) { return rnm_builder_fit(own->input->builder, &own->output->surface); }

static rnm_status violations(job *own) {
    return rnm_builder_violations(own->input->builder, &own->output->violations);
}

static rnm_status paths(job *own) {
    return rnm_paths_new(own->input->surface, own->numbers, own->number_count, &own->output->paths);
}

/* The one number is the seed. */
static rnm_status ensemble(job *own) {
    const box *made = own->output;
    return rnm_builder_fit_ensemble(own->input->builder, (uint64_t)own->numbers[0], made->members,
                                    made->member_count);
}

SEXP call_build(SEXP builder) { return run(build, unbox(builder, BUILDER), SURFACE, NULL, 0); }

SEXP call_fit(SEXP builder) { return run(fit, unbox(builder, BUILDER), SURFACE, NULL, 0); }

SEXP call_violations(SEXP builder) { return run(violations, unbox(builder, BUILDER), VIOLATIONS, NULL, 0); }

SEXP call_paths(SEXP surface, SEXP times) {
    return run(paths, unbox(surface, SURFACE), PATHS, doubles(times, size_of(times)), size_of(times));
}

/* One box owns the members while they are fitted. Then each moves to a box of its own. */
SEXP call_ensemble(SEXP builder, SEXP seed, SEXP members) {
    const size_t count = whole(members);
    if (count > MAX_MEMBERS_BYTES / sizeof(rnm_surface *)) {
        fail(RNM_LIMIT, "`members` is too large");
    }
    box *all = unbox(PROTECT(new_box(ENSEMBLE)), ENSEMBLE);
    all->members = (rnm_surface **)calloc(count + 1, sizeof(rnm_surface *));
    if (all->members == NULL) {
        fail(RNM_LIMIT, "out of memory");
    }
    all->member_count = count;
    run_into(ensemble, unbox(builder, BUILDER), all, doubles(seed, 1), 1);
    SEXP list = PROTECT(Rf_allocVector(VECSXP, (R_xlen_t)count));
    for (size_t i = 0; i < count; i++) {
        SET_VECTOR_ELT(list, (R_xlen_t)i, new_box(SURFACE));
        unbox(VECTOR_ELT(list, (R_xlen_t)i), SURFACE)->surface = all->members[i];
        all->members[i] = NULL;
    }
    UNPROTECT(2);
    return list;
}
