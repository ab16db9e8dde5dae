/* A fetcher is a task with the settings for downloads. Making one touches neither disk nor network.
 * What its functions return lives in the task's arena. */
#ifndef GT_FETCH_CACHE_FETCHER_H
#define GT_FETCH_CACHE_FETCHER_H

#include <gtpack/fetch.h>

#include "base/io/shelf.h"
#include "fetch/http/http.h"

typedef struct gt_fetcher {
    const gt_task *task;
    gt_fetch_options options; /* with the defaults filled in; `cache_path` is NULL without a home */
    const char *project;      /* optional: a folder whose caches from the Rust tools are read too */
    unsigned folder_mode;     /* the cache's mode; the default cache is private */
    const char *spare_folder; /* optional: for downloads, if neither the cache nor $TMPDIR serves */
    gt_shelf_holder *holder;  /* keeps the blobs that were handed out from being pruned */
} gt_fetcher;

/* `options` and `project` may be NULL. GREENTIC_DIST_OFFLINE=1 and
 * GREENTIC_ENVIRONMENT_CONNECTION=offline also mean offline. */
gt_status gt_fetcher_begin(gt_fetcher *fetcher, const gt_task *task,
                           const gt_fetch_options *options, const char *project);

/* Calls gt_http_send with the fetcher's limits, retries and redirects. It opens no socket when
 * offline, and allows plain HTTP only on loopback or by the fetcher's option. */
gt_status gt_fetcher_send(const gt_fetcher *fetcher, const gt_http_request *request,
                          gt_http_response *response);

/* Fails with GT_ERR_NETWORK and "<what> is not in the cache, and ... offline". `what` is
 * redacted. */
gt_status gt_fail_offline(const gt_fetcher *fetcher, const char *what);

/* Runs jobs side by side, with one progress report for all. Each gets a fetcher with an error and
 * an arena of its own. What it allocates there lasts as long as the caller's arena, but lists and
 * maps must not be added to later. Warnings are passed on at the end, in the order of the jobs,
 * and the error is that of the lowest job that failed. Offline, what other jobs lack is a warning.
 */
typedef gt_status (*gt_fetch_job)(const gt_fetcher *fetcher, size_t job, void *shared);
gt_status gt_fetch_each(const gt_fetcher *fetcher, size_t count, gt_fetch_job run, void *shared);

#endif
