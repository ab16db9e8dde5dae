/* The services behind what components import. Each uses the embedder's callback if there is one. */
#ifndef GT_RUNTIME_SERVICES_SERVICES_H
#define GT_RUNTIME_SERVICES_SERVICES_H

#include "runtime/services/grant.h"
#include "runtime/services/state.h"
#include "runtime/wasm/code.h"

struct gt_services {
    gt_host host;
    gt_grant grant; /* for calls that bring no tenancy */
    bool offline;
    const char *state_path;     /* If this is NULL, state is kept in `state_tree`. */
    pthread_mutex_t state_lock; /* It guards the fields below. */
    void *state_tree;
    struct gt_state_claim *claims;
};

/* Returns `given`, or else $GREENTIC_ENV, or else "local". */
const char *gt_environment_name(const char *given);

/* Copies the options into the task's arena. Release the services even if this fails. */
gt_status gt_services_open(const gt_task *task, const gt_runtime_options *options,
                           gt_services *services);
void gt_services_release(gt_services *services);

/* One component call, as the services see it: the `guest` of its gt_sandbox. */
typedef struct gt_guest {
    gt_state_use *state;
    gt_services *services;
    gt_caller caller;
    const gt_state_writes *writes; /* the keys that its pack could write */
    const gt_grant *grant;
    const gt_value *config; /* its pack's settings */
    uint64_t span_count;
    bool state_denied;
    bool warned_of_host;
    uint64_t state_written; /* bytes, which count against its memory */
    gt_arena *arena;        /* the call's */
    gt_value *secrets;      /* a map whose keys are the values that it was given */
    gt_buffer output;
} gt_guest;

void gt_guest_release(gt_guest *guest);
/* Records a secret that the component was given, to keep it out of the log. */
void gt_guest_remember(gt_guest *guest, gt_str secret);
/* Returns a copy of `text` with the recorded secrets replaced by asterisks. */
gt_str gt_guest_redact(const gt_guest *guest, gt_arena *arena, gt_str text);
/* Counts a value that the component wants to store. Returns false if that is more than it may. */
bool gt_guest_charge(const gt_task *task, gt_guest *guest, size_t size);
/* Adds a line to what the component has printed, unless the log is full. */
void gt_sandbox_log(const gt_sandbox *sandbox, gt_str line);
/* Logs what the component has printed. */
void gt_guest_log(const gt_task *task, gt_guest *guest);

/* The table of imports ends with {0}. In a sandbox without a guest, each import refuses. */
extern const gt_import gt_services_imports[];

/* Returns the normalised name: lower case, with "_" for all but letters and digits. */
const char *gt_secret_name(gt_arena *arena, gt_str name);
/* Adds the given secrets to the map `secrets`, under their normalised names. */
gt_status gt_secrets_copy(const gt_task *task, const gt_value *given, gt_value *secrets);
void gt_secrets_wipe(const gt_value *secrets);
/* Returns the secret in a value of the state, or "" unless gt_secret_put wrote that value. */
gt_str gt_secret_in_state(const char *space, gt_str stored);
/* Fails as gt_host.secret does, and with GT_ERR_INVALID for a blank name. */
gt_status gt_secret_get(const gt_task *task, gt_services *services, const gt_grant *grant,
                        const gt_caller *caller, gt_str name, gt_str *value);
/* Stores a secret that only the caller's pack reads back, for the same env, tenant and team. */
gt_status gt_secret_put(const gt_task *task, gt_services *services, const gt_grant *grant,
                        const gt_caller *caller, gt_str name, gt_str value);
/* Lists, as text, the secrets that the manifest requires and the services lack. */
gt_status gt_secrets_missing(const gt_task *task, gt_services *services, const gt_grant *grant,
                             const gt_manifest *manifest, const gt_value **names);

void gt_state_release(gt_services *services);

gt_status gt_allowed_hosts_copy(const gt_task *task, const gt_value *given, const gt_value **copy);
bool gt_host_is_allowed(const gt_value *patterns, const char *host, unsigned port);
struct sockaddr;
bool gt_address_is_off_limits(const struct sockaddr *address);
/* Fails as gt_host.http does. */
gt_status gt_guest_send(const gt_task *task, gt_guest *guest, const gt_host_request *request,
                        gt_host_response *response);

#endif
