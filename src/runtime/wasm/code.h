/* A component that is compiled and linked, and calls of its functions. */
#ifndef GT_RUNTIME_WASM_CODE_H
#define GT_RUNTIME_WASM_CODE_H

#include "base/buffer.h"
#include "crypto/hash.h"
#include "runtime/wasm/engine.h"
#include "runtime/wasm/resources.h"

/* What one call may reach outside its own instance. */
typedef struct gt_sandbox {
    const char *assets;     /* optional: the folder that it may read as /assets */
    gt_buffer *output;      /* optional: gets the start of its standard output and error */
    void *guest;            /* passed to its imports */
    uint64_t deadline;      /* set by the call: when its time is up, by gt_monotonic_nanoseconds */
    gt_resources resources; /* set by the call */
} gt_sandbox;

typedef const gt_value *gt_import_run(const gt_task *task, const gt_sandbox *sandbox,
                                      const gt_value *arguments);
typedef gt_status gt_import_act(const gt_task *task, const gt_sandbox *sandbox,
                                const gt_value *arguments);

/* A function that the host offers. Its task's arena lasts for one call of it. */
typedef struct gt_import {
    const char *interface; /* the start of its name, up to within the version */
    const char *function;
    gt_import_run *run;
    bool writes_state;
    gt_import_act *act; /* in place of `run`: it has no result, and a failure stops the call */
} gt_import;

typedef struct gt_method_call {
    const gt_task *task; /* Its arena lasts for this one call. */
    gt_sandbox *sandbox;
    const gt_value *arguments;
    void *self; /* the object behind the first argument, if the method has a `receiver` */
    const gt_value *result;
} gt_method_call;

/* A function of WASI that the host serves in Wasmtime's place. It may take and give handles, and
 * its failure stops the component. */
typedef struct gt_method {
    const char *interface; /* as in gt_import */
    const char *function;
    gt_status (*run)(gt_method_call *call);
    unsigned receiver; /* the kind of resource that its first argument must be, or 0 */
} gt_method;

/* All that the host offers. Each table ends with {0}. */
typedef struct gt_offer {
    const gt_import *imports;
    const gt_method *const *methods; /* tables, and then NULL */
} gt_offer;

typedef struct gt_function {
    const char *interface;
    gt_wit_signature signature;
    wasmtime_component_export_index_t *index;
    struct gt_function *next;
    bool is_twin; /* `index` is that of its twin: see twin.h */
} gt_function;

/* What a component's imports let it do, as far as its pack must prepare for that. */
typedef struct gt_traits {
    bool reads_files;
    bool writes_state;
} gt_traits;

typedef struct gt_code {
    gt_arena *arena; /* holds the struct itself too */
    gt_engine *engine;
    wasm_engine_t *wasm_engine;      /* that of its compiler */
    wasmtime_component_t *component; /* NULL for a core module, which is never compiled */
    wasmtime_component_linker_t *linker;
    gt_function *functions;
    gt_value *missing_imports; /* a list of "interface#function": those that stop a call */
    unsigned memories;         /* how many an instance has; they share the limit */
    gt_traits traits;
    bool uses_wasi;
    bool is_quick; /* Winch made it. */
    bool cached;
} gt_code;

/* Where a component comes from. */
typedef struct gt_code_source {
    gt_hash digest; /* BLAKE3 of its bytes */
    /* This is called only if the compiled code is not in the cache. */
    gt_status (*read)(const gt_task *task, const void *user, gt_str *bytes);
    const void *user;
    gt_compiler compiler; /* GT_WINCH yields to Cranelift's cached code, and where it fails. */
} gt_code_source;

/* Finds, without compiling, at least the traits that the code would have. Fails if the source is
 * not Wasm. `cache` may be NULL. */
gt_status gt_code_skim(const gt_task *task, const char *cache, const gt_code_source *source,
                       const gt_import *imports, gt_traits *traits);

/* Compiles and links a component, and instantiates it once with a NULL `guest`. `cache` may be
 * NULL. Calling an import that is not offered stops the component. */
gt_status gt_code_load(const gt_task *task, gt_engine *engine, const char *cache,
                       const gt_code_source *source, gt_offer offer, gt_code **code);
void gt_code_free(gt_code *code);
GT_DEFINE_OWNED(gt_code, gt_code_free)

/* Prepares an exported function for calls, or returns NULL if there is none. Call this only before
 * threads share the code. */
const gt_function *gt_code_export(gt_code *code, const char *interface, const char *name);

/* Calls the function with a list of arguments, in a new instance, under the task's limits.
 * `*result` lives in the task's arena. */
gt_status gt_code_call(const gt_task *task, const gt_code *code, const gt_function *function,
                       gt_sandbox *sandbox, const gt_value *arguments, const gt_value **result);

/* Only this folder uses the rest. */

#define GT_PREOPENS_INTERFACE "wasi:filesystem/preopens@"

/* Reads the source, and checks that it starts as Wasm does. */
gt_status gt_code_read(const gt_task *task, const gt_code_source *source, gt_str *wasm);
/* Sets `component`, `wasm_engine`, `is_quick` and `cached`. */
gt_status gt_code_compile(const gt_task *task, gt_code *code, const char *cache,
                          const gt_code_source *source);
gt_status gt_code_link(const gt_task *task, gt_code *code, gt_offer offer);
/* Instantiates the component, and sets `memories`. */
gt_status gt_code_try(const gt_task *task, gt_code *code);

/* What the linker keeps for an imported function. */
typedef struct gt_binding {
    const gt_import *import; /* This and `method` are NULL if no such function is offered. */
    const gt_method *method;
    const char *name; /* "interface#function" */
    gt_wit_signature signature;
} gt_binding;

/* The callback for every imported function; `binding` is a gt_binding. */
wasmtime_error_t *gt_binding_call(void *binding, wasmtime_context_t *context,
                                  const wasmtime_component_func_type_t *type,
                                  wasmtime_component_val_t *arguments, size_t argument_count,
                                  wasmtime_component_val_t *results, size_t result_count);

#endif
