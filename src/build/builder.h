/* The state that the steps of a build share, and the steps. `update` and `resolve` run some of the
 * same steps. No step writes anything but those at the end of a command's list. */
#ifndef GT_BUILD_BUILDER_H
#define GT_BUILD_BUILDER_H

#include <gtpack/build.h>

#include "archive/entry/item.h"
#include "base/buffer.h"
#include "base/io/batch.h"
#include "check/check.h"
#include "fetch/ext.h"
#include "flow/flow.h"
#include "pack/format/vocabulary.h"
#include "source/folder.h"
#include "source/wasm.h"

#define GT_RESOLVE_ENDING ".resolve.json"
#define GT_SUMMARY_ENDING ".resolve.summary.json"

/* The codes of errors that have no rule of their own. */
#define GT_SOURCE_INVALID "SOURCE_INVALID"
#define GT_SIDECAR_INVALID "SIDECAR_INVALID"
#define GT_COMPONENT_INVALID "COMPONENT_INVALID"

typedef struct gt_source_flow {
    gt_source_file file;
    const gt_value *entry; /* its item of `flows` in the source */
    gt_compiled_flow compiled;
    const gt_value *resolve; /* the nodes of its resolve file; NULL if it has none */
    const gt_value *summary; /* the nodes of its summary file; NULL if it has none */
    gt_value *bindings;      /* the summary's nodes, completed from the resolve file */
} gt_source_flow;

/* A Wasm file, examined once however many nodes use it. */
typedef struct gt_wasm_file {
    gt_source_file file; /* its name is NULL if it lies outside the source */
    gt_wasm_info info;
    const gt_value *entry;          /* the first item of `components` that names it, or NULL */
    const char *digest;             /* "sha256:<hex>", once gt_builder_hash has run */
    const gt_value *identity;       /* {id, world?, version?} for summaries, once one needed it */
    const struct gt_remote *remote; /* NULL for a local file */
} gt_wasm_file;

/* A component that the manifest lists. */
typedef struct gt_source_component {
    const char *id;
    gt_wasm_file *wasm;
    const gt_value *entry;    /* its item of `components` in the source; NULL if it is adopted */
    const gt_value *manifest; /* with every field, as manifest.cbor has them */
    gt_str encoded;           /* components/<id>.manifest.cbor */
} gt_source_component;

/* A component that flows use. */
typedef struct gt_locked_component {
    const char *id;
    const char *reference;
    gt_wasm_file *wasm;      /* NULL for a builtin */
    const gt_value *summary; /* of a node that uses it; NULL if no sidecar names it */
    const gt_source_flow *flow;
    bool used; /* by a node that is still in its flow */
} gt_locked_component;

/* Pointers in the order they were added, each under a key. */
typedef struct gt_table {
    gt_buffer pointers;
    gt_index index;
} gt_table;

typedef struct gt_builder {
    gt_task task;
    gt_build_options options; /* with the default paths filled in */
    gt_folder folder;
    bool refresh; /* where a resolve file and its summary disagree, the resolve file wins */

    /* See pipeline.h. */
    gt_findings findings;
    gt_fetcher fetcher;
    bool examining;  /* nothing is fetched, run or written */
    bool unresolved; /* so a component has been passed by */
    bool salvaged;   /* `source` lacks the fields that were wrong */
    unsigned lost;   /* GT_OF_FLOWS and GT_OF_COMPONENTS, once errors hide them */
    gt_subject subject;
    const gt_value *routes;

    const gt_value *typed;  /* pack.yaml as it was typed, or as an update would write it */
    const gt_value *source; /* the same, checked and normalised */
    gt_list_change component_change, flow_change;
    gt_value *undescribed; /* map from the ids that an update added */

    gt_source_flow *flows;
    size_t flow_count;
    gt_buffer flow_arenas; /* gt_arena *, one for each thread that compiled flows */

    gt_ext_list ext_list;
    gt_table remotes;    /* gt_remote by reference */
    gt_table wasm_files; /* gt_wasm_file by path */
    gt_table components; /* gt_source_component by id: those declared, then those adopted */
    gt_table locked;     /* gt_locked_component by the id that its sidecar gives */
    gt_str lock;

    const gt_value *capabilities; /* map from each name to its description or null */
    const gt_value *secrets;
    gt_tool_extension *tools; /* the extensions whose tools agents use */
    size_t tool_count;
    const gt_value *agent_secrets; /* list of what agents need, then `secrets` */
    gt_value *agent_assets;        /* map from entry name to text; NULL without agents */
    gt_value *extensions;
    gt_str manifest;       /* the pack's manifest.cbor */
    gt_str loose_manifest; /* the one beside the pack, whose keys are never sorted */

    struct {
        gt_value *manifest;
        gt_buffer records; /* gt_value *: each file's part of it */
    } content;             /* in their place, for a pack.toml */

    gt_buffer items; /* gt_item, in the order of --compat */
    gt_index item_names;
    const char *signer;
    gt_batch outputs; /* they get their names once nothing else can fail */
    gt_output *pack;  /* the first of them; NULL in a dry run */
} gt_builder;

typedef gt_status (*gt_step_function)(gt_builder *builder);

/* builder.c. Declare `GT_AUTO(gt_builder) builder = {0};`, which must not move once it is open. */
gt_status gt_builder_open(gt_builder *builder, const char *directory,
                          const gt_build_options *options, gt_error *error);
/* `steps` ends in NULL. */
gt_status gt_builder_run(gt_builder *builder, const gt_step_function *steps);
void gt_builder_release(gt_builder *builder);
/* The one record of a Wasm file. */
gt_status gt_builder_wasm(gt_builder *builder, const gt_source_file *file, gt_wasm_file **wasm);
gt_status gt_builder_hash(gt_builder *builder, gt_wasm_file *wasm);

/* Adds a zeroed element under a new key, which is not copied; NULL when memory runs out. */
void *gt_table_add(gt_table *table, gt_arena *arena, const char *key, size_t size);
void *gt_table_find(const gt_table *table, gt_str key);
#define GT_TABLE_COUNT(table) GT_BUFFER_COUNT(&(table)->pointers, void *)
#define GT_TABLE_AT(table, index) (GT_BUFFER_ITEMS(&(table)->pointers, void *)[index])

/* GT_ERR_INVALID at the line that `value` has in pack.yaml. */
#define gt_source_fail(builder, value, ...)                                                        \
    gt_fail_at((builder)->task.error, GT_ERR_INVALID, (builder)->folder.document.path,             \
               gt_value_line(value), __VA_ARGS__)

/* The steps, in the order of a build. */
gt_status gt_step_read_source(gt_builder *builder);       /* source.c */
gt_status gt_step_update_components(gt_builder *builder); /* update_components.c */
gt_status gt_step_update_flows(gt_builder *builder);      /* update_flows.c */
gt_status gt_step_read_flows(gt_builder *builder);        /* flows.c */
gt_status gt_step_check_source(gt_builder *builder);      /* source.c */
gt_status gt_step_read_ext_list(gt_builder *builder);     /* remote.c */
gt_status gt_step_find_components(gt_builder *builder);   /* components.c */
gt_status gt_step_fetch_remotes(gt_builder *builder);     /* remote.c */
gt_status gt_step_summarise(gt_builder *builder);         /* sidecars.c */
gt_status gt_step_choose_locked(gt_builder *builder);     /* bind.c */
gt_status gt_step_lock(gt_builder *builder);              /* lock.c */
gt_status gt_step_bind(gt_builder *builder);              /* bind.c */
gt_status gt_step_read_manifests(gt_builder *builder);    /* component_manifests.c */
gt_status gt_step_adopt(gt_builder *builder);             /* component_manifests.c */
gt_status gt_step_capabilities(gt_builder *builder);      /* capabilities.c */
gt_status gt_step_secrets(gt_builder *builder);           /* secrets.c */
gt_status gt_step_agents(gt_builder *builder);            /* agents.c */
gt_status gt_step_extensions(gt_builder *builder);        /* extensions.c */
gt_status gt_step_manifest(gt_builder *builder);          /* manifest.c */
gt_status gt_step_plan_code(gt_builder *builder);         /* entries.c */
gt_status gt_step_drop_editor_lines(gt_builder *builder); /* editor_lines.c */
gt_status gt_step_plan_files(gt_builder *builder);        /* files.c */
gt_status gt_step_plan_agents(gt_builder *builder);       /* agents.c */
gt_status gt_step_check_names(gt_builder *builder);       /* plan.c */
gt_status gt_step_write(gt_builder *builder);             /* outputs.c */

/* What the steps ask of each other. */

/* source.c: puts a new list of components or flows into `typed`, and so into `source`. */
gt_status gt_source_replace(gt_builder *builder, const char *key, const gt_value *list);
/* source.c: looks up the path under `key` in an item of the source; it may be missing. */
gt_status gt_source_find(const gt_builder *builder, const gt_value *item, const char *key,
                         gt_source_file *file);
/* source.c: the name that people see; NULL if the source gives none. */
const gt_value *gt_source_name(const gt_builder *builder);
/* kinds.c: the pack's kind as its manifest has it. */
const char *gt_source_kind(const gt_builder *builder);

/* discover.c: the folder's regular files and folders, and those of its links that are `listed`, a
 * map from names. A missing folder is empty. */
gt_status gt_discover(const gt_builder *builder, const char *folder, const gt_value *listed,
                      gt_source_file **files, size_t *count);
/* discover.c: whether a file that was found has this extension. Warns if it nearly has. */
bool gt_discover_takes(const gt_builder *builder, const gt_source_file *file, const char *ending);
/* discover.c: a map from the text under `key` in each item to its position; the first wins. */
gt_value *gt_positions_by(gt_arena *arena, const gt_value *list, const char *key);
/* discover.c: warns of an item of the source that an update drops. */
gt_status gt_report_dropped(const gt_builder *builder, const gt_value *item, const char *key,
                            const char *what);

/* flows.c: compiles `flows`, whose files are set, and reads their sidecars. */
gt_status gt_flows_compile(gt_builder *builder);
/* flows.c: whether errors hide no flow's id. */
bool gt_builder_knows_flows(const gt_builder *builder);
/* sidecars.c; any thread may call it. */
gt_status gt_sidecars_read(const gt_task *task, gt_source_flow *flow);
/* sidecars.c: how the lock spells a sidecar's `source`, and the Wasm behind it, which is NULL
 * where an examination passes it by. */
const char *gt_sidecar_reference(gt_arena *arena, const gt_source_flow *flow,
                                 const gt_value *source);
gt_status gt_sidecar_wasm(gt_builder *builder, const gt_source_flow *flow, const gt_value *source,
                          const char *ending, gt_wasm_file **wasm);
/* sidecars.c: whether both sidecars have the node, and give it different sources. */
bool gt_sidecars_disagree(gt_arena *arena, const gt_source_flow *flow, gt_str node);
/* identity.c: sets `wasm->identity`. */
gt_status gt_wasm_find_id(gt_builder *builder, gt_wasm_file *wasm);
/* remote.c: for whatever the build downloads. */
/* lock_read.c */
gt_status gt_pack_lock_load(const gt_task *task, const char *path, const gt_value **lock);

/* component_manifests.c: the path of the manifest file for the Wasm file `name`, or NULL. */
const char *gt_find_component_manifest(const gt_builder *builder, const char *id, const char *name);
/* components.c: the components in bytewise order of their ids, then NULL; or NULL. */
gt_source_component **gt_components_sorted(const gt_builder *builder);

#endif
