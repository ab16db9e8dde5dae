/* The services that a runtime gives to components. Part of libgtpack-runtime.
 *
 * Callbacks run on the thread that made the call, so several may run at once. What one returns
 * must live in the arena that it is given, or outlast the call. The library's structs may gain
 * fields at their ends. */
#ifndef GTPACK_HOST_H
#define GTPACK_HOST_H

#include <gtpack/pack.h>

#ifdef __cplusplus
extern "C" {
#endif

/* On whose behalf a service is asked. A component cannot change any of it. */
typedef struct gt_caller {
    const char *env;
    const char *tenant;
    const char *team; /* optional, as are those below */
    const char *pack_id;
    const char *component_id;
    const char *flow_id;
    const char *node_id;
    const char *session_id;
} gt_caller;

typedef struct gt_bytes {
    const void *data;
    size_t size;
} gt_bytes;

typedef struct gt_host_request {
    const char *method;
    const char *url;
    const gt_value *headers; /* list of [name, value] */
    gt_bytes body;           /* `data` is NULL if there is none */
    uint64_t timeout_millis; /* never more than the call has left */
} gt_host_request;

typedef struct gt_host_response {
    unsigned status;
    const gt_value *headers; /* list of [name, value]; may be NULL */
    gt_bytes body;
} gt_host_response;

/* Works out a key's new value from its `old` one, which is NULL if it has none. A NULL `*fresh`
 * deletes the key; any other lasts until the update ends. Any status but GT_OK leaves the key
 * alone. */
typedef gt_status (*gt_state_change)(void *change_user, const gt_bytes *old, const gt_bytes **fresh,
                                     gt_error *error);

/* Each callback replaces the runtime's own service; NULL keeps it. */
typedef struct gt_host {
    size_t size;
    void *user;

    /* `name` is lower case, with "_" for all but letters and digits. GT_ERR_NOT_FOUND means that
     * there is no such secret, and GT_ERR_UNTRUSTED that the caller may not have it. */
    gt_status (*secret)(void *user, const gt_caller *caller, const char *name, gt_arena *arena,
                        gt_bytes *value, gt_error *error);

    /* Give both or neither. Keys of different spaces are unrelated; components have the space
     * "state". Reading fails with GT_ERR_NOT_FOUND, and writing a NULL value deletes the key. */
    gt_status (*state_read)(void *user, const gt_caller *caller, const char *space, const char *key,
                            gt_arena *arena, gt_bytes *value, gt_error *error);
    gt_status (*state_write)(void *user, const gt_caller *caller, const char *space,
                             const char *key, const gt_bytes *value, gt_error *error);

    /* Gets every request: the runtime's `allowed_hosts` do not apply. GT_ERR_UNTRUSTED denies it.
     * The component sees the error's message. */
    gt_status (*http)(void *user, const gt_caller *caller, const gt_host_request *request,
                      gt_arena *arena, gt_host_response *response, gt_error *error);

    /* One line that a component wrote to its standard output or error. Without this callback it
     * goes to the context's `diagnose`, with the code COMPONENT_LOG. */
    void (*log)(void *user, const gt_caller *caller, const char *line);

    /* Asked once for each pack that is loaded: the folder that its components may read as /assets,
     * or NULL for none. Without this callback they get the pack's own assets/. */
    gt_status (*assets)(void *user, const gt_pack *pack, gt_arena *arena, const char **folder,
                        gt_error *error);

    /* Optional beside `state_read` and `state_write`, for a store that several runtimes share.
     * Reads the key, calls `change` and stores its answer, so that no other write comes between.
     * It may instead start again if one did. A failure of `change` is passed on as it is. */
    gt_status (*state_update)(void *user, const gt_caller *caller, const char *space,
                              const char *key, gt_state_change change, void *change_user,
                              gt_error *error);

    /* Optional beside `secret`: stores what a component gives to `put`. A failure stops the
     * component, and so does `put` if there is only `secret`. With neither callback, such secrets
     * are kept as state, in the space "secrets". */
    gt_status (*secret_write)(void *user, const gt_caller *caller, const char *name,
                              const gt_bytes *value, gt_error *error);

    /* Serves the OAuth broker. `function` is "get-token", "get-consent-url" or "exchange-code", and
     * `arguments` lists its arguments in the interface's order. Without this callback, or after a
     * failure, the component gets empty text and the reason is logged. */
    gt_status (*oauth)(void *user, const gt_caller *caller, const char *function,
                       const gt_value *arguments, gt_arena *arena, const char **answer,
                       gt_error *error);
} gt_host;

#ifdef __cplusplus
}
#endif

#endif
