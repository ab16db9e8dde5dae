/* Runs an operation once for each call that can go wrong in it. Every run must end just as an
 * undisturbed one does, or with the fault's own error and the files as they were. */
#ifndef TESTS_FAULTS_SWEEP_H
#define TESTS_FAULTS_SWEEP_H

#include "faults/scene.h"

/* One run of an operation. */
typedef struct attempt {
    const char *subject;
    gt_context context;
    gt_arena *arena;
    gt_error error;
    const gt_value *answer; /* optional: what the call reported, in `arena` */
    char told[4096];        /* its warnings, and what it gave to `tell` */
} attempt;

typedef struct operation {
    void (*prepare)(size_t asset_size); /* optional: fills the current folder */
    gt_status (*run)(attempt *self);
    const char *subject; /* optional: for `run` */
    gt_status verdict;   /* of an undisturbed run */
    bool threaded;       /* with a LARGE asset and three threads */
} operation;

/* Notes part of a result, without allocating. */
void tell(attempt *self, const char *format, ...) GT_PRINTF(2);

/* With each kind of fault in turn. AddressSanitizer finds the leaks, and shows where a fault
 * struck that led to a wrong end. */
void sweep(const operation *swept);

#endif
