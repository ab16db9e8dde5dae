/* Running a bundle for all its tenants: web chat, webhooks and static files over HTTP, with each
 * message answered by the bundle's app. Part of libgtpack-runtime. */
#ifndef GTPACK_START_H
#define GTPACK_START_H

#include <gtpack/hosting.h>
#include <gtpack/serve.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A bundle that is being served. Unless a call says otherwise, it serves one thread at a time. */
typedef struct gt_bundle_server gt_bundle_server;

/* A reload reads these again, so all that they point to must outlive the server. */
typedef struct gt_start_options {
    size_t size;
    /* Its limits hold for every call and flow; a flow gets 60 s unless it says otherwise. Its
     * callbacks are used only while the server is being made, and `diagnose` only without
     * `logs_json`. */
    const gt_context *context;
    const gt_bundle_options *bundle; /* whom to trust; NULL: the default policy */
    const gt_server_options *http;   /* the address, and the limits of a request */
    const gt_fetch_options *fetch;   /* as in gt_runtime_options */
    const char *env;                 /* likewise */
    const gt_value *allowed_hosts;   /* likewise */
    /* Optional: a map from "NAME", "TENANT/NAME" or "TENANT/PACK/NAME" to text or bytes, in which
     * a TENANT of "*" stands for all. Without a PACK, a secret goes to the packs that declare it,
     * or to every pack if none does. */
    const gt_value *secrets;
    /* Where conversations are kept: NULL for memory, a folder, or a redis:// URL. */
    const char *state;
    uint64_t session_seconds;   /* An idle conversation is forgotten after so long. 0: a day. */
    uint64_t max_conversations; /* of one tenant; 0: 100,000 */
    uint64_t max_connections;   /* 0: 10,000 */
    /* Optional. Gets each line of the log, without its line end, on any thread but one at a time.
     * A line holds no control character, no text of a message and no secret. */
    void (*log)(void *user, gt_severity severity, const char *line);
    void *user;
    unsigned workers; /* how many turns of one tenant may run at once; 0: 8, or 2 for each core */
    bool logs_json;   /* Each line of the log is a JSON object. */
    bool logs_components; /* The log also gets what components print, which may quote messages. */
    bool serves_chat;     /* Each tenant and team gets a chat page, at /chat/TENANT[/TEAM]. */
    char reserved[1];
} gt_start_options;

/* Verifies and loads the bundle or workspace at `path`, and starts to listen; requests wait until
 * gt_bundle_server_run. Release `*server` with gt_bundle_server_free.
 *
 * Fails as gt_bundle_open, gt_hosting_load and gt_server_new do; with GT_ERR_UNTRUSTED if the
 * access rules let no tenant reach an app pack; with GT_ERR_USAGE for a secret whose tenant or pack
 * the bundle lacks; and with GT_ERR_NETWORK or GT_ERR_IO if the state cannot be opened. */
GT_API gt_status gt_bundle_server_new(const char *path, const gt_start_options *options,
                                      gt_bundle_server **server, gt_error *error);

/* Cancels the work that is left and frees the server, which must not be running. Takes NULL. */
GT_API void gt_bundle_server_free(gt_bundle_server *server);

/* What the server offers, as a map in `arena`: {origin, bundle_id, tenants}. Each tenant is
 * {tenant, team, allowed, app, providers, pages}, where `pages` lists the URLs of its static
 * routes and of its chat. The server must not be running. Fails with GT_ERR_MEMORY. */
GT_API gt_status gt_bundle_server_describe(const gt_bundle_server *server, gt_arena *arena,
                                           const gt_value **description, gt_error *error);

/* Serves on the calling thread until gt_bundle_server_stop. Fails with GT_ERR_IO. */
GT_API gt_status gt_bundle_server_run(gt_bundle_server *server, gt_error *error);

/* Takes no more requests, finishes the turns under way, and then ends gt_bundle_server_run. A
 * second call ends it at once. Any thread or signal handler may call it. */
GT_API void gt_bundle_server_stop(gt_bundle_server *server);

/* Loads the same path again, and changes over to it without dropping a request. If that fails, the
 * log says why and the old bundle goes on. Any thread or signal handler may call it. */
GT_API void gt_bundle_server_reload(gt_bundle_server *server);

#ifdef __cplusplus
}
#endif

#endif
