/* Publishing an agent's pack to a Greentic store. */
#ifndef GTPACK_STORE_H
#define GTPACK_STORE_H

#include <gtpack/fetch.h>
#include <gtpack/pack.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_publish_options {
    size_t size;
    const gt_context *context;
    const gt_fetch_options *fetch; /* here `attempts` is 1 by default */
    const gt_trust *trust;
    const char *store_url; /* NULL: $GREENTIC_STORE_URL, else Greentic's own store */
    const char *token;     /* NULL: $GREENTIC_STORE_TOKEN */
    const char *id;        /* the agent's id in the store */
    const char *name;
    const char *version;
    const char *summary; /* optional */
} gt_publish_options;

/* Verifies the ZIP pack at `path` and uploads it. `*reply` is the store's JSON, or else {raw}, and
 * is owned by `arena`. Neither it nor an error holds the token. Fails with GT_ERR_EXISTS if the
 * store has this version, with GT_ERR_NETWORK offline or if the store refuses, and as gt_pack_open
 * does. */
GT_API gt_status gt_store_publish_agent(const char *path, const gt_publish_options *options,
                                        gt_arena *arena, const gt_value **reply, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
