/* A source is an author's folder, with all that has been read from it so far. The steps in
 * source/steps.h fill it in, and none of them writes a file. */
#ifndef GT_SOURCE_SOURCE_H
#define GT_SOURCE_SOURCE_H

#include <gtpack/build.h>

#include "base/buffer.h"
#include "base/table.h"
#include "check/check.h"
#include "fetch/ext.h"
#include "flow/flow.h"
#include "pack/format/vocabulary.h"
#include "pack/format/wasm.h"
#include "source/pack_source.h"
#include "value/schema/schema.h"

/* An error that has no rule of its own is reported under one of these codes. */
#define GT_SOURCE_INVALID "SOURCE_INVALID"
#define GT_SIDECAR_INVALID "SIDECAR_INVALID"
#define GT_COMPONENT_INVALID "COMPONENT_INVALID"

typedef struct gt_source_flow {
    gt_source_file file;
    const gt_value *tags, *entrypoints; /* the lists that pack.yaml gives the flow */
    gt_compiled_flow compiled;
    const char *resolve_path, *summary_path; /* where its sidecars are, or would be */
    const gt_value *resolve; /* the nodes of its resolve file; NULL if it has none */
    const gt_value *summary; /* the nodes of its summary file; NULL if it has none */
    gt_value *bindings;      /* the summary's nodes, completed from the resolve file */
} gt_source_flow;

/* A Wasm file is examined once, however many nodes use it. */
typedef struct gt_wasm_file {
    gt_source_file file; /* its name is NULL if it lies outside the source */
    gt_wasm_info info;
    const gt_value *entry;          /* the first item of `components` that names it, or NULL */
    const char *digest;             /* "sha256:<hex>", once gt_source_hash has run */
    const gt_value *id_record;      /* {id, world?, version?}, once gt_wasm_find_id has run */
    const struct gt_remote *remote; /* NULL for a local file */
} gt_wasm_file;

/* A component that the pack's manifest will list. */
typedef struct gt_source_component {
    const char *id;
    gt_wasm_file *wasm;
    const gt_value *entry;    /* its item of `components`; NULL if only a flow names it */
    const gt_value *manifest; /* with every field, as manifest.cbor has them */
    gt_str encoded;           /* the bytes of components/<id>.manifest.cbor */
} gt_source_component;

/* The parts of a source that an error can hide. */
enum gt_source_part {
    GT_OF_FLOWS = 1 << 0,
    GT_OF_COMPONENTS = 1 << 1
};

/* Declare it as `GT_AUTO(gt_source) source = {0};`. */
typedef struct gt_source {
    const gt_task *task;
    const gt_build_options *options;
    gt_folder folder;
    const char *lock_path;
    gt_pack_source pack;
    gt_ext_list ext_list;

    gt_source_flow *flows;
    size_t flow_count;
    gt_buffer flow_arenas; /* gt_arena *, one for each thread that compiled flows */
    gt_table wasm_files;   /* gt_wasm_file by path */
    gt_table components;   /* gt_source_component by id: first those declared, then those adopted */

    gt_list_change component_change, flow_change; /* what an update did to the two lists */
    gt_value *undescribed; /* a map whose keys are the ids of the components that an update added */

    bool examining;  /* the source is only being checked, so nothing is fetched, run or written */
    bool unresolved; /* an examination has skipped something that it would have to fetch or run */
    unsigned lost;   /* each gt_source_part that errors have hidden */
} gt_source;

#define GT_EACH_FLOW(flow, source)                                                                 \
    /* NOLINTNEXTLINE(bugprone-macro-parentheses) */                                               \
    for (gt_source_flow *flow = (source)->flows;                                                   \
         flow && flow < (source)->flows + (source)->flow_count; flow++)

/* Fails with GT_ERR_INVALID at the line that `value` has in the source's document. */
#define gt_source_fail(source, value, ...)                                                         \
    gt_fail_at((source)->task->error, GT_ERR_INVALID, (source)->folder.document.path,              \
               gt_value_line(value), __VA_ARGS__)

/* Finds the folder and its document, but reads nothing yet. The task and the options must outlive
 * the source. */
gt_status gt_source_open(const gt_task *task, const char *directory,
                         const gt_build_options *options, gt_source *source);
void gt_source_release(gt_source *source);

typedef gt_status (*gt_source_step)(gt_source *source);
/* Runs a list of steps that ends in NULL, and stops at the first failure. */
gt_status gt_source_run(gt_source *source, const gt_source_step *steps);
/* Fails if any arena of the source has run out. Call it after each step. */
gt_status gt_source_check_memory(const gt_source *source);

/* Loads the ignore file, and the document into `pack`. If some fields are wrong and the task keeps
 * going, it reports them all and keeps the others. */
gt_status gt_source_load(gt_source *source, const gt_schema *schema);
/* Replaces the list under `key` in the document, in memory, and decodes the document again. */
gt_status gt_source_replace(gt_source *source, const gt_schema *schema, const char *key,
                            const gt_value *list);

/* These look up a path that the document gives. Only the second insists on a regular file. */
gt_status gt_source_find(const gt_source *source, const gt_value *name, gt_source_file *file);
gt_status gt_source_require(const gt_source *source, const gt_value *name, gt_source_file *file);
/* Gives the one record of a Wasm file, and examines the file if it is new. */
gt_status gt_source_wasm(gt_source *source, const gt_source_file *file, gt_wasm_file **wasm);
/* Sets `wasm->digest`, unless it is set already. */
gt_status gt_source_hash(gt_source *source, gt_wasm_file *wasm);

/* Compiles `source->flows`, whose files must be set, and reads their sidecars. */
gt_status gt_flows_compile(gt_source *source);
/* Says whether the id of every flow is known, despite any errors. */
bool gt_source_knows_flows(const gt_source *source);

/* Returns the components in bytewise order of their ids, then NULL; or NULL if memory runs out. */
gt_source_component **gt_components_sorted(const gt_source *source);
const gt_value *gt_operation_names(gt_arena *arena, const gt_source_component *component);
/* Returns the path of the manifest for the Wasm file `name`, or NULL. It lies beside the Wasm, or,
 * if Cargo built that, in any folder up to the crate's. */
const char *gt_find_component_manifest(const gt_source *source, const char *id, const char *name);
/* Tries `stem` in `directory` with the first `count` of the endings .manifest.cbor, .manifest.json
 * and .json. Returns the first path that is a file, or NULL. */
const char *gt_find_manifest_file(gt_arena *arena, const char *directory, const char *stem,
                                  size_t count);

#endif
