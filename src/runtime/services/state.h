/* The state store, and the turns that runs take so that none undoes the write of another. */
#ifndef GT_RUNTIME_SERVICES_STATE_H
#define GT_RUNTIME_SERVICES_STATE_H

#include <gtpack/runtime.h>

#include "base/index.h"
#include "base/task.h"
#include "crypto/hash.h"

typedef struct gt_services gt_services;

/* Components see only this space of keys. */
#define GT_STATE_SHARED "state"
/* Runs that wait have a space of their own, so that no component can read or forge one. */
#define GT_STATE_SESSIONS "sessions"

/* Beside its name and its value, each key is charged for one block on disk. */
#define GT_STATE_KEY_COST 4096

/* state.c */

/* Returns the address under which the caller's value of that key is kept. */
gt_hash gt_state_address(const gt_caller *caller, const char *space, const char *key);

/* `value->data` is NULL if the key has no value; otherwise it lives in the task's arena. */
gt_status gt_state_read(const gt_task *task, gt_services *services, const gt_caller *caller,
                        const char *space, const char *key, gt_str *value);
/* Returns the version of a value that gt_state_read gave, for gt_state_write to expect. */
gt_hash gt_state_version(gt_str value);
/* A NULL value deletes the key. Unless `expected` is NULL, this is an atomic update that fails
 * with GT_ERR_EXISTS if the key no longer has that version. */
gt_status gt_state_write(const gt_task *task, gt_services *services, const gt_caller *caller,
                         const char *space, const char *key, const gt_hash *expected,
                         const gt_str *value);

/* state_claim.c */

/* Declare it `GT_AUTO(gt_state_claim) claim = {0};`. It must not move while it is held. */
typedef struct gt_state_claim {
    gt_services *services; /* NULL unless it is held */
    gt_hash address;
    int fd;
    struct gt_state_claim *next;
} gt_state_claim;

#define GT_WAIT_FOR_EVER UINT64_MAX

/* Waits until nobody else claims the address: in this runtime, or in any that shares its folder.
 * After `most_millis` it gives up, which is no error, and the claim is not held. */
gt_status gt_state_claim_take(const gt_task *task, gt_services *services, const gt_hash *address,
                              uint64_t most_millis, gt_state_claim *claim);
void gt_state_claim_release(gt_state_claim *claim);

/* state_use.c */

/* The keys of the shared space that a pack could write. */
typedef struct gt_state_writes {
    gt_index keys; /* those that its `state.set` nodes spell out */
    bool any_key;  /* A template or a component chooses the key. */
} gt_state_writes;

/* What one run, or one call outside a flow, has done in the shared space. Declare it
 * `GT_AUTO(gt_state_use) use = {services};`. */
typedef struct gt_state_use {
    gt_services *services;
    bool is_flow;     /* what it writes counts towards GT_LIMIT_FLOW_MEMORY */
    bool is_isolated; /* The host detects conflicts and repeats the call, so it takes no turns. */
    uint64_t weight;  /* of the last value that it wrote to each key, or tried to */

    gt_arena *arena;             /* NULL until it is needed */
    struct gt_state_turn *turns; /* a ring of the keys that it has read and may yet write */
    size_t next_turn;
    gt_index sizes; /* by address: the size of the last value written */
} gt_state_use;

void gt_state_use_release(gt_state_use *use);

/* Reads as gt_state_read does. If the key is among `writes`, other runs that want it wait until
 * this run has written it or has ended. */
gt_status gt_state_get(const gt_task *task, gt_state_use *use, const gt_caller *caller,
                       const char *key, const gt_state_writes *writes, gt_str *value);
/* A NULL value deletes the key. Fails with GT_ERR_LIMIT, and with GT_ERR_EXISTS if the key has
 * changed since gt_state_get read it. */
gt_status gt_state_set(const gt_task *task, gt_state_use *use, const gt_caller *caller,
                       const char *key, const gt_str *value);
/* Writes as gt_state_set does, but fails with GT_ERR_EXISTS if the key has a value. */
gt_status gt_state_add(const gt_task *task, gt_state_use *use, const gt_caller *caller,
                       const char *key, gt_str value);
/* Fails with GT_ERR_LIMIT once a write has been refused for its size. */
gt_status gt_state_check_weight(const gt_task *task, const gt_state_use *use);

#endif
