/* Examining a source: a build's steps without its effects, then its lock and its summaries. */
#include "build/builder.h"
#include "build/contents/plan.h"
#include "check/diagnosis.h"

#define RESOLVE "run `greentic-pack resolve`"

static void warn_stale(const gt_builder *builder, const char *code, const char *file, unsigned line,
                       const char *message)
{
    gt_diagnose(&builder->task,
                &(gt_diagnostic){GT_SEVERITY_WARNING, code, message, file, line, RESOLVE});
}

static void check_summary(const gt_builder *builder, const gt_source_flow *flow)
{
    gt_arena *arena = builder->task.arena;
    const char *path = flow->summary_path;
    gt_value *told = gt_new_map(arena);
    GT_EACH_MEMBER (node, flow->compiled.graph ? flow->summary : NULL) {
        const gt_value *id = gt_get(node->value, "component_id"),
                       *digest = gt_get(node->value, "digest");
        const gt_locked_component *locked =
            gt_table_find(&builder->resolver.locked, gt_value_str(id));
        const char *now = locked && locked->wasm ? locked->wasm->digest : NULL;
        if (!gt_get_str(gt_graph_outline(NULL, flow->compiled.graph).by_name, node->key))
            gt_diagnose(
                &builder->task,
                &(gt_diagnostic){
                    GT_SEVERITY_WARNING, "SIDECAR_STALE",
                    gt_format(arena,
                              "the flow has no node \"%s\", but its component is still locked",
                              node->key.data),
                    path, node->value->line, "remove the node from both of the flow's sidecars"});
        else if (now && !gt_text_is(gt_value_text(digest), now) &&
                 gt_put_shared(told, id->as.str, id))
            warn_stale(builder, "SIDECAR_STALE", path, gt_value_line(digest),
                       gt_format(arena, "the component \"%s\" has changed since this summary",
                                 id->as.str.data));
    }
}

static void compare_lock(const gt_builder *builder, const gt_value *entries)
{
    gt_arena *arena = builder->task.arena;
    const char *path = builder->source.lock_path;
    gt_value *current = gt_new_map(arena);
    GT_EACH_IN_TABLE (const gt_locked_component, locked, &builder->resolver.locked) {
        const gt_value *entry = gt_get(entries, locked->id);
        gt_put_bool(current, locked->id, true);
        if (!entry || (locked->wasm &&
                       !gt_text_is(gt_get_text(entry, "resolved_digest"), locked->wasm->digest)))
            warn_stale(builder, "SOURCE_LOCK_STALE", path, 0,
                       gt_format(arena, "the component \"%s\" %s", locked->id,
                                 entry ? "has changed since it was locked" : "is not locked"));
    }
    /* A node that was skipped may use any locked component, so then none is called unused. */
    GT_EACH_MEMBER (entry,
                    builder->source.unresolved || builder->findings.error_count ? NULL : entries)
        if (!gt_get_str(current, entry->key))
            warn_stale(builder, "SOURCE_LOCK_STALE", path, 0,
                       gt_format(arena, "the component \"%s\" is locked, but no flow uses it",
                                 entry->key.data));
}

/* A build locks afresh, so a source needs no lock. */
static gt_status check_lock(const gt_builder *builder)
{
    const gt_value *lock = NULL;
    if (!gt_is_file(builder->source.lock_path))
        return GT_OK;
    const gt_status status = gt_pack_lock_load(&builder->task, builder->source.lock_path, &lock);
    if (status == GT_ERR_INVALID)
        warn_stale(builder, "SOURCE_LOCK_STALE", builder->source.lock_path, 0,
                   builder->task.error->message);
    else if (status == GT_OK)
        compare_lock(builder, gt_get(lock, "components"));
    return status == GT_ERR_INVALID ? GT_OK : status;
}

static gt_status check_staleness(const gt_builder *builder)
{
    if (builder->source.folder.form != GT_FORM_YAML || builder->source.lost)
        return GT_OK;
    GT_EACH_FLOW (flow, &builder->source)
        check_summary(builder, flow);
    return check_lock(builder);
}

/* The overview leaves out generated entries if their bytes may differ from a build's. */
static gt_status add_overview(gt_builder *builder, gt_arena *arena, gt_diagnosis *diagnosis)
{
    const gt_task *task = &builder->task;
    const size_t planned = gt_plan_count(&builder->contents);
    const bool is_exact = !builder->source.unresolved && diagnosis->error_count == 0;
    gt_entry *entries = GT_NEW_ARRAY(task->arena, gt_entry, planned);
    if (!entries)
        return gt_fail_memory(task->error);
    size_t count = 0;
    for (size_t i = 0; i < planned; i++) {
        const gt_item *item = &gt_plan_items(&builder->contents)[i];
        gt_hasher hasher;
        if (item->origin != GT_ITEM_FILE && !is_exact)
            continue;
        GT_TRY(gt_check_cancelled(task));
        GT_TRY(gt_item_hash(item, &hasher, task->error));
        entries[count] = (gt_entry){item->name, item->size, .media_type = item->media_type};
        memcpy(entries[count++].digest, gt_hasher_end(&hasher).bytes, GT_DIGEST_SIZE);
    }
    return gt_diagnosis_add_overview(diagnosis, arena, &builder->subject, entries, count);
}

gt_status gt_source_diagnose(const char *directory, const gt_doctor_options *options,
                             gt_arena *arena, const gt_diagnosis **diagnosis, gt_error *error)
{
    if (!arena || !diagnosis)
        return gt_fail(error, GT_ERR_USAGE, "an arena and a result are required");
    gt_doctor_options chosen;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    gt_build_options build;
    GT_TRY(GT_OPTIONS_READ(&build, chosen.build, error));
    build.context = chosen.context;
    build.describe = NULL;
    gt_error unwanted;
    GT_AUTO(gt_builder) builder = {0};
    GT_TRY(gt_builder_open(&builder, directory, &build, error ? error : &unwanted));
    builder.source.examining = true;
    GT_TRY(gt_builder_run(&builder, gt_steps_of(&builder)));
    GT_TRY(gt_task_end(&builder.task, check_staleness(&builder)));

    gt_diagnosis *made =
        gt_diagnosis_new(arena, &builder.subject, &builder.findings, builder.routes);
    if (!made)
        return gt_fail_memory(error);
    if (chosen.overview)
        GT_TRY(add_overview(&builder, arena, made));
    *diagnosis = made;
    return GT_OK;
}
