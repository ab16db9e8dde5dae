/* Loading packs and calling their components. Part of libgtpack-runtime.
 *
 * A runtime may be used from many threads at once. Each call takes its limits and callbacks from
 * its own context. The library's structs may gain fields at their ends. */
#ifndef GTPACK_RUNTIME_H
#define GTPACK_RUNTIME_H

#include <gtpack/call.h>
#include <gtpack/fetch.h>
#include <gtpack/host.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A Wasm engine, the host's services, and a registry of packs. */
typedef struct gt_runtime gt_runtime;

/* A counted reference to a pack that was registered. It outlasts an unload or a replacement. */
typedef struct gt_loaded_pack gt_loaded_pack;

/* Everything here is copied. With every field zero, components reach nothing outside the process
 * and state is kept in memory. */
typedef struct gt_runtime_options {
    size_t size;
    const gt_host *host;
    const char *env;         /* NULL: $GREENTIC_ENV, else "local" */
    const char *tenant;      /* NULL: "default" */
    const char *team;        /* optional */
    const gt_value *secrets; /* optional: a map of names to text or bytes */
    const char *state_path;  /* optional: the folder that keeps state */
    /* Optional: a list of the hosts that components may reach, each "NAME", "NAME:PORT",
     * "*.DOMAIN" or "*". Link-local and cloud metadata addresses are never reached. */
    const gt_value *allowed_hosts;
    /* Optional: a list of the capabilities that a pack may offer. NULL: the five standard ids, and
     * any name in a ZIP pack. */
    const gt_value *capabilities;
    /* Optional: for components that a pack names and does not hold. Its cache never supplies
     * compiled code, and its `offline` also denies what `allowed_hosts` allows. */
    const gt_fetch_options *fetch;
} gt_runtime_options;

/* Release `*runtime` with gt_runtime_free. Fails with GT_ERR_USAGE for options that make no sense.
 * Wasmtime is loaded with the first component. */
GT_API gt_status gt_runtime_new(const gt_runtime_options *options, gt_runtime **runtime,
                                gt_error *error);

/* No call may be under way, and every gt_loaded_pack must have been released. Takes NULL. */
GT_API void gt_runtime_free(gt_runtime *runtime);

typedef enum gt_load_step {
    GT_LOAD_EXTRACT = 1,
    GT_LOAD_MANIFEST,
    GT_LOAD_SIGNATURE,
    GT_LOAD_HASHES,
    GT_LOAD_CAPABILITIES,
    GT_LOAD_FLOWS,
    GT_LOAD_COMPONENTS,
    GT_LOAD_REGISTER
} gt_load_step;

/* A stable lower-case name such as "hashes", or NULL if it is no step. Static text. */
GT_API const char *gt_load_step_name(gt_load_step step);

/* A step has ended for one pack. Valid only during the callback. */
typedef struct gt_load_event {
    size_t index; /* of the pack, among those given */
    gt_load_step step;
    gt_status status;
    uint64_t nanoseconds;
} gt_load_event;

typedef struct gt_load_options {
    size_t size;
    const gt_context *context;
    const gt_trust *trust;
    void (*on_step)(void *user, const gt_load_event *event); /* optional */
    void *user;                                              /* for `on_step` */
    bool no_verify;                                          /* as in gt_open_options */
    bool replace;    /* a pack takes the place of a registered one with its id */
    bool loose_wasm; /* a .wasm file is a pack of one component, both named after the file */
    char reserved[5];
    /* Each component is found and checked against its digest, but compiled only for its first call.
     * So one that does not compile fails that call, and not the load. */
    bool compile_on_call;
    /* Unless optimised code is in the cache, compiling takes a fifth of the time, and the code that
     * it makes is about 40% slower. */
    bool compile_quickly;
    char reserved2[6];
} gt_load_options;

/* Takes `count` packs, in any order, through the eight steps, and registers all or none. Unless
 * `loaded` is NULL it gets a reference to each, in the order given, for the caller to release.
 *
 * An error names its step. Fails as gt_pack_open does; with GT_ERR_EXISTS for an id that is
 * registered; and with GT_ERR_INVALID for a capability, dependency, flow or component at fault. */
GT_API gt_status gt_runtime_load(gt_runtime *runtime, const char *const *paths, size_t count,
                                 const gt_load_options *options, gt_loaded_pack **loaded,
                                 gt_error *error);

/* As gt_runtime_load, for packs that are open and so have passed the first four steps. The runtime
 * takes them over, also on failure. */
GT_API gt_status gt_runtime_adopt(gt_runtime *runtime, gt_pack *const *packs, size_t count,
                                  const gt_load_options *options, gt_loaded_pack **loaded,
                                  gt_error *error);

/* Takes a pack out of the registry; calls that are under way finish. Fails with GT_ERR_NOT_FOUND,
 * and with GT_ERR_USAGE while another pack depends on it. */
GT_API gt_status gt_runtime_unload(gt_runtime *runtime, const char *pack_id, gt_error *error);

/* The ids of the registered packs, as a list of text in `arena`, each after those it depends on.
 * Fails with GT_ERR_MEMORY. */
GT_API gt_status gt_runtime_list(gt_runtime *runtime, gt_arena *arena, const gt_value **ids,
                                 gt_error *error);

/* A new reference to the registered pack with this id, or NULL. */
GT_API gt_loaded_pack *gt_runtime_find(gt_runtime *runtime, const char *pack_id);

/* Gives up a reference. Takes NULL. */
GT_API void gt_loaded_pack_release(gt_loaded_pack *pack);

/* Its manifest, owned by the pack. */
GT_API const gt_manifest *gt_loaded_pack_manifest(const gt_loaded_pack *pack);
/* Its entries and report, owned by the pack. NULL for a loose .wasm file. */
GT_API const gt_pack *gt_loaded_pack_contents(const gt_loaded_pack *pack);
/* A list of {id, kind, worlds, missing_imports, cached}, owned by the pack. `kind` is "component"
 * or "core module". `worlds` lists the exports that can be called, and `missing_imports` the
 * imported functions that would stop a call. `cached` tells that nothing was compiled. After a
 * load with `compile_on_call`, each has only its `id`. */
GT_API const gt_value *gt_loaded_pack_components(const gt_loaded_pack *pack);

/* Whom one call or run is for, so that one loaded pack can serve many tenants. It replaces the
 * runtime's tenant, team, secrets and allowed hosts together: a field left NULL is empty, so no
 * tenant gets another's by oversight. The callbacks of a gt_host still replace their services. */
typedef struct gt_tenancy {
    size_t size;
    const char *tenant; /* required */
    const char *team;
    const gt_value *secrets; /* a map of names to text or bytes, which every pack may read */
    /* A map of pack ids to such maps. Only a pack's own components read its map, and a name there
     * hides the same name in `secrets`. */
    const gt_value *pack_secrets;
    const gt_value *allowed_hosts; /* as in gt_runtime_options; `offline` still denies them */
    /* A map of pack ids to maps. The `runtime-config` import of a pack's components reads that
     * pack's map before the pack's own config. */
    const gt_value *pack_settings;
} gt_tenancy;

typedef struct gt_invoke_options {
    size_t size;
    const gt_context *context;
    const char *pack_id;    /* optional: the pack to look in before the others */
    const char *world;      /* optional: the export to call, of a component that has several */
    const char *session_id; /* optional */
    unsigned retries;       /* how often to repeat a call whose error says that it is retryable */
    char reserved[4];
    const gt_tenancy *tenancy; /* NULL: as the runtime's options say */
} gt_invoke_options;

typedef struct gt_invoke_result {
    const gt_value *output;
    bool failed; /* the output is the component's report of a failure */
    const char *pack_id;
    const char *component_id;
    const char *operation;
    const char *world;
} gt_invoke_result;

/* Calls `reference`, which is "component.operation", in a new instance. `*result` is owned by
 * `arena`. Fails with GT_ERR_NOT_FOUND for an unknown component, GT_ERR_LIMIT past the limits of a
 * call, and GT_ERR_RUNTIME if it traps or cannot be called. The runtime stays usable. */
GT_API gt_status gt_runtime_invoke(gt_runtime *runtime, const char *reference,
                                   const gt_value *input, const gt_invoke_options *options,
                                   gt_arena *arena, const gt_invoke_result **result,
                                   gt_error *error);

/* Compiles the components of every pack in the bundle at `path` into this user's cache, so that a
 * later load is quick. It registers nothing. A pack that cannot be compiled gets a warning, and the
 * others go on. `context` may be NULL. Fails as gt_bundle_open does, and with GT_ERR_CANCELLED. */
GT_API gt_status gt_runtime_warm_up(gt_runtime *runtime, const char *path,
                                    const gt_context *context, gt_error *error);

/* A gt_describe for gt_build_options. `user` is a `const gt_context *`, or NULL. The component
 * reaches nothing outside the process, and its answer is cached by digest. */
GT_API gt_status gt_component_describe(void *user, const char *path, const char *digest,
                                       gt_arena *arena, const void **description, size_t *size,
                                       gt_error *error);

/* Runs components that belong to no loaded pack. It serves one thread at a time. */
typedef struct gt_isolate gt_isolate;

/* A new isolate, or NULL when memory runs out. Release it with gt_isolate_free. Wasmtime is loaded
 * with the first call. */
GT_API gt_isolate *gt_isolate_new(void);

/* Takes NULL. */
GT_API void gt_isolate_free(gt_isolate *isolate);

/* A gt_call_component whose `user` is a gt_isolate. Fails with GT_ERR_INVALID if the Wasm is unfit
 * or lacks the function, GT_ERR_LIMIT past the limits of a call, and GT_ERR_RUNTIME if it traps. */
GT_API gt_status gt_isolate_call(void *isolate, const gt_component_call *call, gt_arena *arena,
                                 const gt_value **result, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
