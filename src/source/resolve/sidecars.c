/* The two files beside a flow that say which component runs each node: the resolve file names
 * its source, and the summary adds its id and digest. */
#include "base/text/path.h"
#include "source/resolve/remote.h"
#include "source/schemas.h"

#define FILE_SCHEME "file://"

static bool is_local(const gt_value *source)
{
    return gt_text_is(gt_get_text(source, "kind"), "local");
}

static gt_status check_source(const gt_place *place, const gt_value **value)
{
    const char *key = is_local(*value) ? "path" : "ref";
    if (gt_get(*value, key))
        return GT_OK;
    return gt_schema_fail(place, *value, "a source of the kind \"%s\" needs a \"%s\"",
                          gt_get_text(*value, "kind"), key);
}

/* It may lead out of the source, so it is not normalised; but Windows' separators are read. */
static gt_status use_slashes(const gt_place *place, const gt_value **path)
{
    gt_arena *arena = place->task->arena;
    const char *text = gt_path_with_slashes(arena, gt_value_text(*path));
    *path = gt_at_line(gt_new_text(arena, text), (*path)->line);
    return gt_arena_check(arena, place->task->error);
}

static const gt_schema component_source = {
    GT_FIELDS(GT_REQUIRED("kind", GT_AS_ENUM("local", "oci", "repo", "store", "ext")),
              GT_OPTIONAL("path", GT_AS_CHECKED(GT_SCHEMA_NONBLANK, use_slashes)),
              GT_OPTIONAL("ref", GT_AS_NONBLANK), GT_OPTIONAL("digest", GT_AS_TEXT)),
    .check = check_source};

static const gt_schema resolve_node = {
    GT_FIELDS(GT_REQUIRED("source", &component_source),
              GT_OPTIONAL("mode", GT_AS_ENUM("tracked", "pinned")))};

static const gt_schema summary_node = {
    GT_FIELDS(GT_REQUIRED("component_id", GT_AS_ID), GT_REQUIRED("source", &component_source),
              GT_FILLED("digest", GT_AS_TEXT),
              GT_OPTIONAL("manifest", GT_AS_RECORD(GT_REQUIRED("world", GT_AS_TEXT),
                                                   GT_REQUIRED("version", GT_AS_TEXT))))};

#define SIDECAR(node)                                                                              \
    GT_FIELDS(GT_OPTIONAL("schema_version", GT_AS(.kind = GT_SCHEMA_UINT, .maximum = 1)),          \
              GT_FILLED("nodes", GT_AS_MAP(node)))

static const gt_schema resolve_file = {SIDECAR(&resolve_node)};
static const gt_schema summary_file = {SIDECAR(&summary_node)};

static const char *sidecar_path(gt_arena *arena, const gt_source_flow *flow, const char *ending)
{
    return gt_format(arena, "%s%s", flow->file.path, ending);
}

static gt_status read_nodes(const gt_task *task, const char *path, const gt_schema *schema,
                            const gt_value **nodes)
{
    const gt_value *document = NULL;
    if (gt_is_file(path))
        GT_TRY(gt_document_read(task, path, schema, &document));
    *nodes = gt_get(document, "nodes");
    return GT_OK;
}

gt_status gt_sidecars_read(const gt_task *task, gt_source_flow *flow)
{
    GT_TRY(read_nodes(task, sidecar_path(task->arena, flow, GT_RESOLVE_ENDING), &resolve_file,
                      &flow->resolve));
    return read_nodes(task, sidecar_path(task->arena, flow, GT_SUMMARY_ENDING), &summary_file,
                      &flow->summary);
}

static const char *local_path(const gt_value *source)
{
    const char *path = gt_get_text(source, "path");
    return gt_starts_with(path, FILE_SCHEME) ? path + strlen(FILE_SCHEME) : path;
}

/* From the source folder, and not folded: the lock keeps it so. */
static const char *local_name(gt_arena *arena, const gt_source_flow *flow, const gt_value *source)
{
    return gt_path_join(arena, gt_path_parent(arena, flow->file.name), local_path(source));
}

const char *gt_sidecar_reference(gt_arena *arena, const gt_source_flow *flow,
                                 const gt_value *source)
{
    if (is_local(source))
        return gt_format(arena, FILE_SCHEME "%s", local_name(arena, flow, source));
    const char *reference = gt_get_text(source, "ref");
    return strstr(reference, "://")
               ? reference
               : gt_format(arena, "%s://%s", gt_get_text(source, "kind"), reference);
}

/* NULL for a local source, and for one that only builtins give. */
static gt_remote *remote_of(const gt_builder *builder, const gt_source_flow *flow,
                            const gt_value *source)
{
    if (is_local(source))
        return NULL;
    return gt_table_find(&builder->remotes,
                         gt_str_of(gt_sidecar_reference(builder->task.arena, flow, source)));
}

gt_status gt_sidecar_wasm(gt_builder *builder, const gt_source_flow *flow, const gt_value *source,
                          const char *ending, gt_wasm_file **wasm)
{
    gt_arena *arena = builder->task.arena;
    if (!is_local(source)) {
        gt_remote *remote = remote_of(builder, flow, source);
        *wasm = remote ? &remote->wasm : NULL;
        builder->unresolved |= builder->examining;
        return remote || builder->examining ? GT_OK : gt_fail_memory(builder->task.error);
    }

    /* Unlike pack.yaml, a sidecar may point out of the source, at a workspace's own build. */
    const char *typed = local_name(arena, flow, source);
    gt_source_file file = {.name = gt_path_normalize(arena, typed)};
    file.path = gt_path_join(arena, builder->folder.path, file.name ? file.name : typed);
    *wasm = gt_table_find(&builder->wasm_files, gt_str_of(file.path));
    if (*wasm)
        return GT_OK;

    const char *sidecar = sidecar_path(arena, flow, ending);
    if (file.name)
        GT_TRY(gt_folder_require(&builder->folder, file.name, sidecar, source->line, &file));
    else
        file.info = gt_file_stat(file.path);
    if (file.info.kind != GT_FILE_REGULAR)
        return gt_fail_at(builder->task.error, GT_ERR_INVALID, sidecar, source->line,
                          "there is no file \"%s\"", file.path);
    return gt_builder_wasm(builder, &file, wasm);
}

static void put_manifest(gt_value *summary, const gt_value *identity)
{
    if (!gt_get_text(identity, "world") || !gt_get_text(identity, "version"))
        return;
    gt_value *manifest = gt_put_map(summary, "manifest");
    gt_put(manifest, "world", gt_get(identity, "world"));
    gt_put(manifest, "version", gt_get(identity, "version"));
}

static gt_status summarise(gt_builder *builder, gt_source_flow *flow, const char *node,
                           const gt_value *source)
{
    gt_arena *arena = builder->task.arena;
    gt_wasm_file *wasm = NULL;
    GT_TRY(gt_sidecar_wasm(builder, flow, source, GT_RESOLVE_ENDING, &wasm));
    if (!wasm)
        return GT_OK;
    if (!wasm->remote)
        GT_TRY(gt_wasm_find_id(builder, wasm));
    const gt_value *identity =
        wasm->remote ? gt_remote_identity(arena, wasm->remote, node) : wasm->identity;

    gt_value *summary = gt_put_map(flow->bindings, node);
    gt_put(summary, "component_id", gt_get(identity, "id"));
    gt_value *plain_source = gt_value_without(arena, source, "digest");
    if (is_local(source))
        gt_put_text(plain_source, "path", local_path(source));
    gt_put(summary, "source", plain_source);
    GT_TRY(gt_builder_hash(builder, wasm));
    gt_put_text(summary, "digest", gt_summary_digest(wasm));
    put_manifest(summary, identity);
    return GT_OK;
}

/* A tag that has moved may have brought another version. The id stays: a person may have chosen it.
 */
static void refresh_remote_manifests(const gt_builder *builder, gt_source_flow *flow)
{
    GT_EACH_MEMBER (node, flow->summary) {
        const gt_remote *remote = remote_of(builder, flow, gt_get(node->value, "source"));
        if (!remote)
            continue;
        gt_value *summary = gt_value_clone(builder->task.arena, node->value);
        put_manifest(summary, remote->manifest);
        gt_put(flow->bindings, node->key.data, summary);
    }
}

static bool same_source(gt_arena *arena, const gt_source_flow *flow, const gt_value *a,
                        const gt_value *b)
{
    if (is_local(a) && is_local(b) && gt_text_is(local_path(a), local_path(b)))
        return true;
    const char *first = gt_sidecar_reference(arena, flow, a);
    const char *second = gt_sidecar_reference(arena, flow, b);
    return gt_text_is(first, second) ||
           gt_text_is(gt_path_normalize(arena, first), gt_path_normalize(arena, second));
}

bool gt_sidecars_disagree(gt_arena *arena, const gt_source_flow *flow, gt_str node)
{
    const gt_value *resolved = gt_get(gt_get_str(flow->resolve, node), "source");
    const gt_value *summarised = gt_get(gt_get_str(flow->summary, node), "source");
    return resolved && summarised && !same_source(arena, flow, resolved, summarised);
}

static bool is_gone(const gt_builder *builder, const gt_source_flow *flow, const gt_value *source)
{
    gt_arena *arena = builder->task.arena;
    return is_local(source) &&
           !gt_is_file(gt_path_join(arena, builder->folder.path, local_name(arena, flow, source)));
}

static void warn_stale(const gt_builder *builder, const gt_source_flow *flow, const gt_member *node,
                       bool followed)
{
    gt_arena *arena = builder->task.arena;
    const char *message =
        gt_format(arena, "the summary gives the node \"%s\" another source, %s", node->key.data,
                  followed ? "and is followed" : "which no longer exists");
    gt_diagnose(&builder->task, &(gt_diagnostic){GT_SEVERITY_WARNING, "SIDECAR_STALE", message,
                                                 sidecar_path(arena, flow, GT_RESOLVE_ENDING),
                                                 node->value->line, "run `greentic-pack resolve`"});
}

gt_status gt_step_summarise(gt_builder *builder)
{
    bool failed = false;
    gt_arena *arena = builder->task.arena;
    for (gt_source_flow *flow = builder->flows; flow < builder->flows + builder->flow_count;
         flow++) {
        flow->bindings = flow->summary ? gt_value_clone(arena, flow->summary) : gt_new_map(arena);
        if (builder->refresh)
            refresh_remote_manifests(builder, flow);
        GT_EACH_MEMBER (node, flow->resolve) {
            const gt_value *source = gt_get(node->value, "source");
            const gt_value *summarised = gt_get(gt_get_str(flow->summary, node->key), "source");
            if (summarised && same_source(arena, flow, source, summarised))
                continue;
            const bool is_stale = summarised && !builder->refresh;
            const bool followed = is_stale && !is_gone(builder, flow, summarised);
            if (is_stale)
                warn_stale(builder, flow, node, followed);
            if (!followed)
                GT_TRY(gt_recover_noting(&builder->task,
                                         summarise(builder, flow, node->key.data, source),
                                         GT_SIDECAR_INVALID, &failed));
        }
    }
    return failed ? gt_fail_reported(&builder->task) : GT_OK;
}
