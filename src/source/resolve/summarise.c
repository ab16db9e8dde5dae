/* Completing a flow's summary, in memory, with the nodes that only its resolve file has. */
#include "base/text/path.h"
#include "source/resolve/remote.h"
#include "source/schemas.h"

/* Returns NULL for a local source, and for one that only builtin nodes name. */
static gt_remote *remote_of(const gt_resolver *resolver, const gt_source_flow *flow,
                            const gt_value *source)
{
    if (gt_sidecar_is_local(source))
        return NULL;
    return gt_table_find(&resolver->remotes,
                         gt_str_of(gt_sidecar_reference(resolver->task->arena, flow, source)));
}

gt_status gt_sidecar_wasm(gt_resolver *resolver, const gt_source_flow *flow, const gt_value *source,
                          const char *sidecar, gt_wasm_file **wasm)
{
    gt_arena *arena = resolver->task->arena;
    if (!gt_sidecar_is_local(source)) {
        gt_remote *remote = remote_of(resolver, flow, source);
        *wasm = remote ? &remote->wasm : NULL;
        resolver->source->unresolved |= resolver->source->examining;
        return remote || resolver->source->examining ? GT_OK
                                                     : gt_fail_memory(resolver->task->error);
    }

    /* Unlike pack.yaml, a sidecar may point out of the source, at a workspace's own build. */
    const char *typed = gt_sidecar_local_name(arena, flow, source);
    gt_source_file file = {.name = gt_path_normalize(arena, typed)};
    file.path = gt_path_join(arena, resolver->source->folder.path, file.name ? file.name : typed);
    *wasm = gt_table_find(&resolver->source->wasm_files, gt_str_of(file.path));
    if (*wasm)
        return GT_OK;

    if (file.name)
        GT_TRY(
            gt_folder_require(&resolver->source->folder, file.name, sidecar, source->line, &file));
    else
        file.info = gt_file_stat(file.path);
    if (file.info.kind != GT_FILE_REGULAR)
        return gt_fail_at(resolver->task->error, GT_ERR_INVALID, sidecar, source->line,
                          "there is no file \"%s\"", file.path);
    return gt_source_wasm(resolver->source, &file, wasm);
}

static void put_manifest(gt_value *summary, const gt_value *id_record)
{
    if (!gt_get_text(id_record, "world") || !gt_get_text(id_record, "version"))
        return;
    gt_value *manifest = gt_put_map(summary, "manifest");
    gt_put(manifest, "world", gt_get(id_record, "world"));
    gt_put(manifest, "version", gt_get(id_record, "version"));
}

static gt_status summarise(gt_resolver *resolver, gt_source_flow *flow, const char *node,
                           const gt_value *source)
{
    gt_arena *arena = resolver->task->arena;
    gt_wasm_file *wasm = NULL;
    GT_TRY(gt_sidecar_wasm(resolver, flow, source, flow->resolve_path, &wasm));
    if (!wasm)
        return GT_OK;
    if (!wasm->remote)
        GT_TRY(gt_wasm_find_id(resolver->source, wasm));
    const gt_value *id_record =
        wasm->remote ? gt_remote_id_record(arena, wasm->remote, node) : wasm->id_record;

    gt_value *summary = gt_put_map(flow->bindings, node);
    gt_put(summary, "component_id", gt_get(id_record, "id"));
    gt_value *plain_source = gt_value_without(arena, source, "digest");
    if (gt_sidecar_is_local(source))
        gt_put_text(plain_source, "path", gt_sidecar_local_path(source));
    gt_put(summary, "source", plain_source);
    GT_TRY(gt_source_hash(resolver->source, wasm));
    gt_put_text(summary, "digest", gt_summary_digest(wasm));
    put_manifest(summary, id_record);
    return GT_OK;
}

/* A tag that has moved may have brought another version, so the summary takes that. The id stays,
 * because a person may have chosen it.
 */
static void refresh_remote_manifests(const gt_resolver *resolver, gt_source_flow *flow)
{
    GT_EACH_MEMBER (node, flow->summary) {
        const gt_remote *remote = remote_of(resolver, flow, gt_get(node->value, "source"));
        if (!remote)
            continue;
        gt_value *summary = gt_value_clone(resolver->task->arena, node->value);
        put_manifest(summary, remote->manifest);
        gt_put(flow->bindings, node->key.data, summary);
    }
}

static bool is_gone(const gt_resolver *resolver, const gt_source_flow *flow, const gt_value *source)
{
    gt_arena *arena = resolver->task->arena;
    return gt_sidecar_is_local(source) &&
           !gt_is_file(gt_path_join(arena, resolver->source->folder.path,
                                    gt_sidecar_local_name(arena, flow, source)));
}

static void warn_stale(const gt_resolver *resolver, const gt_source_flow *flow,
                       const gt_member *node, bool followed)
{
    gt_arena *arena = resolver->task->arena;
    const char *message =
        gt_format(arena, "the summary gives the node \"%s\" another source, %s", node->key.data,
                  followed ? "and is followed" : "which no longer exists");
    gt_diagnose(resolver->task,
                &(gt_diagnostic){GT_SEVERITY_WARNING, "SIDECAR_STALE", message, flow->resolve_path,
                                 node->value->line, "run `greentic-pack resolve`"});
}

gt_status gt_step_summarise(gt_resolver *resolver)
{
    bool failed = false;
    gt_arena *arena = resolver->task->arena;
    GT_EACH_FLOW (flow, resolver->source) {
        flow->bindings = flow->summary ? gt_value_clone(arena, flow->summary) : gt_new_map(arena);
        if (resolver->refresh)
            refresh_remote_manifests(resolver, flow);
        GT_EACH_MEMBER (node, flow->resolve) {
            const gt_value *source = gt_get(node->value, "source");
            const gt_value *summarised = gt_get(gt_get_str(flow->summary, node->key), "source");
            if (summarised && gt_sidecar_sources_match(arena, flow, source, summarised))
                continue;
            const bool is_stale = summarised && !resolver->refresh;
            const bool followed = is_stale && !is_gone(resolver, flow, summarised);
            if (is_stale)
                warn_stale(resolver, flow, node, followed);
            if (!followed)
                GT_TRY(gt_recover_noting(resolver->task,
                                         summarise(resolver, flow, node->key.data, source),
                                         GT_SIDECAR_INVALID, &failed));
        }
    }
    return failed ? gt_fail_reported(resolver->task) : GT_OK;
}
