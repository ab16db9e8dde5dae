/* Trying a source in a browser while it is being edited. Part of libgtpack-runtime. */
#ifndef GTPACK_DEV_H
#define GTPACK_DEV_H

#include <gtpack/build.h>
#include <gtpack/runtime.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_dev_options {
    size_t size;
    /* Its `cancelled` ends the call, and its other callbacks are not used. A flow gets 60 s unless
     * its limits say otherwise. */
    const gt_context *context;
    /* Optional. Its `context` is not read, and its callbacks may run on another thread. */
    const gt_build_options *build;
    /* Optional. Only `env`, `tenant`, `secrets`, `allowed_hosts` and `fetch` are read. */
    const gt_runtime_options *runtime;
    const char *const *with; /* optional; ends in NULL: packs or sources to load beside it */
    const char *listen;      /* "HOST:PORT", which must be on loopback; NULL: 127.0.0.1:8080 */
    /* Optional. Gets the page's URL once, after the first build. */
    void (*on_ready)(void *user, const char *url);
    /* Optional. Gets a line for each build, as in gt_start_options. */
    void (*log)(void *user, gt_severity severity, const char *line);
    void *user;
    bool logs_json;
    char reserved[7];
    const gt_trust *trust; /* optional: for the packs of `with` */
} gt_dev_options;

/* Serves a page with a chat, the flow's graph and the findings of `lint`, and builds the source in
 * memory whenever a file of it changes. A source that does not build is no failure: the page shows
 * why. Returns GT_OK once the context is cancelled.
 *
 * Fails with GT_ERR_NOT_FOUND if there is no source, GT_ERR_USAGE for an address that is not on
 * loopback, and GT_ERR_NETWORK if it cannot listen. */
GT_API gt_status gt_source_develop(const char *directory, const gt_dev_options *options,
                                   gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
