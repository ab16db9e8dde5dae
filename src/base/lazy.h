/* Loads a shared library only at its first use, because most commands never need them and
 * loading takes longer than verifying a small pack.
 *
 *     #define CURL_FUNCTIONS(X) X(curl_easy_init) X(curl_easy_perform)
 *     typedef struct gt_curl { CURL_FUNCTIONS(GT_LAZY_POINTER) } gt_curl;
 *
 *     static gt_curl table;
 *     static gt_lazy library = GT_LAZY("libcurl.so.4", "libcurl4", CURL_FUNCTIONS, &table);
 *     GT_TRY(gt_lazy_load(&library, error));
 *
 * A table is filled once and never changes, so it is no state that one call could leave to another.
 */
#ifndef GT_BASE_LAZY_H
#define GT_BASE_LAZY_H

#include <pthread.h>

#include "base/error.h"

typedef struct gt_lazy {
    const char *file;
    const char *package; /* what to install if it is missing */
    const char *names;   /* each ends in NUL; one string needs no relocation at start-up */
    void *table;
    pthread_mutex_t lock;
    bool loaded;
} gt_lazy;

#define GT_LAZY_POINTER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
#define GT_LAZY_NAME(name) #name "\0"
#define GT_LAZY(file, package, FUNCTIONS, table)                                                   \
    {                                                                                              \
        file, package, FUNCTIONS(GT_LAZY_NAME), table, PTHREAD_MUTEX_INITIALIZER, false            \
    }

/* Fills the table, or fails with GT_ERR_UNSUPPORTED. */
gt_status gt_lazy_load(gt_lazy *library, gt_error *error);

/* Works like dlopen, but prefers the copy that the tarball and the wheel carry. tools/carry.py puts
 * "gtpack-" before its name, so that it never stands in for a library that others in the process
 * ask for, and gives our own files a RUNPATH that leads to it. */
void *gt_lazy_open(const char *file, int flags);

#endif
