/* What the flow engine and `invoke` ask of a runtime: its packs, their components, its services. */
#ifndef GT_RUNTIME_RUNTIME_H
#define GT_RUNTIME_RUNTIME_H

#include <stdatomic.h>

#include <gtpack/runtime.h>

#include "base/task.h"
#include "runtime/services/grant.h"
#include "runtime/services/state.h"
#include "value/value.h"

/* The exports that can be called, in the order they are tried. */
typedef enum gt_world {
    GT_WORLD_NONE,
    GT_WORLD_NODE_0_6,
    GT_WORLD_NODE_0_5,
    GT_WORLD_NODE_0_4,
    GT_WORLD_COMPONENT_RUNTIME,
    GT_WORLD_PROVIDER, /* schema-core */
    GT_WORLD_RUNTIME_0_6_1,
    GT_WORLD_INGRESS,
    GT_WORLDS
} gt_world;

/* A component's code, with the exports that can be called. Only its count of references changes. */
typedef struct gt_program {
    atomic_size_t references;
    struct gt_code *code; /* Its arena holds this struct too. */
    gt_world world;       /* the first that it exports */
    bool wants_wrapper;   /* its `ctx` has `tenant.env`: in a flow, its input is wrapped */
    const struct gt_function *functions[GT_WORLDS];
} gt_program;

typedef struct gt_loaded_component {
    const char *id;
    bool state_denied;       /* its manifest says that it neither reads nor writes state */
    const gt_value *secrets; /* optional: those that its manifest asks for, as {key, required} */
    struct gt_binary *binary;
} gt_loaded_component;

/* Once a pack is registered, only its count of references and its binaries change. */
struct gt_loaded_pack {
    atomic_size_t references;
    gt_arena *arena;               /* holds the struct itself too */
    const char *path;              /* for errors */
    gt_pack *pack;                 /* NULL for a loose .wasm file */
    const gt_manifest *manifest;   /* never NULL */
    const struct gt_graph *graphs; /* one for each flow of the manifest */
    gt_index graph_index;
    gt_loaded_component *components;
    size_t component_count;
    gt_index component_index;
    const gt_value *summary;     /* for gt_loaded_pack_components */
    struct gt_binary **binaries; /* without duplicates */
    size_t binary_count;
    bool reads_files;       /* Some component may look at /assets. */
    const char *assets;     /* the folder that components read as /assets, or NULL */
    bool owns_assets;       /* The folder is temporary, and is removed with the pack. */
    gt_state_writes writes; /* the keys that its nodes and components could write */
};

GT_DEFINE_OWNED(gt_runtime, gt_runtime_free)
GT_DEFINE_OWNED(gt_loaded_pack, gt_loaded_pack_release)

gt_loaded_pack *gt_loaded_pack_retain(gt_loaded_pack *pack);
/* Returns NULL if the pack has no component with that id. */
const gt_loaded_component *gt_loaded_pack_component(const gt_loaded_pack *pack, gt_str id);

/* The component and operation that a reference names. A target keeps its pack alive, so declare it
 * `GT_AUTO(gt_target) target = {0};`. */
typedef struct gt_target {
    gt_loaded_pack *pack;
    const gt_loaded_component *component;
    const char *operation; /* NULL if nothing named one */
    gt_world world;        /* the export to call */
    gt_program *program;
} gt_target;

void gt_target_release(gt_target *target);

/* Finds a component in `home`, which may be NULL, or else in the other registered packs. Without
 * an `operation`, `reference` may end in one, after any of its dots. With one, it is an id, with or
 * without ".<operation>" after it. Fails with GT_ERR_NOT_FOUND, listing the ids that exist.
 * Compiles the component if loading left that for later. */
gt_status gt_target_find(const gt_task *task, gt_runtime *runtime, gt_loaded_pack *home,
                         const char *reference, const char *operation, gt_target *target);

/* Finds a declared provider in the same way, by its id or, if that is NULL, by its type. The
 * target's world is schema-core, and the caller sets its operation. */
gt_status gt_target_find_provider(const gt_task *task, gt_runtime *runtime, gt_loaded_pack *home,
                                  const char *provider_id, const char *provider_type,
                                  gt_target *target);

typedef struct gt_call {
    const gt_value *input; /* passed as it is; NULL stands for null */
    const char *flow_id;   /* optional, as are the other ids */
    const char *node_id;
    const char *session_id;
    const char *provider_id;
    const gt_value *config; /* NULL: the settings in the manifest of the target's pack */
    const gt_grant *grant;
    gt_state_use *state;
    unsigned retries; /* how often to repeat a call whose error says that it is retryable */
} gt_call;

/* Calls the target's operation in a new instance, under the task's limits. `*output` lives in the
 * task's arena. A failure that the component reports is an output; a trap or a limit is an error
 * that names the component. */
gt_status gt_target_call(const gt_task *task, gt_runtime *runtime, const gt_target *target,
                         const gt_call *call, const gt_value **output);

/* Whether `error` is a map, and the output has `ok: false` or no `result`. */
bool gt_output_is_failure(const gt_value *output);

#endif
