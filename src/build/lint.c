/* Examining a source: a build's steps without its effects, then what only an author is told of. */
#include "build/lint_files.h"
#include "build/lint_runs.h"
#include "check/diagnosis.h"
#include "check/rules/rule.h"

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

/* The compiler accepts these keys and leaves them out of the graph, so no rule can see them. */
static void check_dropped_keys(const gt_builder *builder, const gt_source_flow *flow)
{
    static const struct {
        const char *key, *fix;
    } dropped[] = {
        {"when", "put a condition on the route that leads here"},
        {"retry", "remove it; `run --retries` repeats calls"},
        {"timeout", "remove it; --max-call-ms limits each call"},
    };
    for (size_t i = 0; flow->compiled.graph && i < flow->compiled.node_count; i++) {
        const gt_flow_node *node = &flow->compiled.nodes[i];
        for (size_t k = 0; k < GT_COUNT(dropped); k++) {
            const gt_value *value = gt_get(node->source, dropped[k].key);
            if (value)
                gt_rule_report(&builder->subject,
                               &(gt_rule){"FLOW_KEY_DROPPED", GT_RULE_ADVISES, dropped[k].fix},
                               (gt_spot){flow->file.path, value->line},
                               "the node \"%s\" has \"%s\", which is not packed and has no effect",
                               node->name, dropped[k].key);
        }
    }
}

static gt_status diagnose(gt_builder *builder, const gt_doctor_options *options, gt_arena *arena,
                          const gt_diagnosis **diagnosis)
{
    GT_TRY(gt_builder_run(builder, gt_steps_of(builder)));
    GT_TRY(check_staleness(builder));
    GT_TRY(gt_source_check_files(builder));
    for (size_t i = 0; i < builder->subject.flow_count; i++)
        check_dropped_keys(builder, &builder->source.flows[i]);
    const bool is_exact = !builder->source.unresolved && builder->findings.error_count == 0;
    gt_runs runs = {builder->findings.count};
    GT_TRY(gt_source_run_validators(builder, options, is_exact, &runs.validators));
    if (builder->options.describe)
        GT_TRY(gt_source_run_locked(builder, options));

    gt_diagnosis *made =
        gt_diagnosis_new(arena, &builder->subject, &builder->findings, builder->routes, runs);
    if (!made)
        return gt_fail_memory(builder->task.error);
    *diagnosis = made;
    if (!options->overview)
        return GT_OK;
    gt_entry *entries = NULL;
    size_t count = 0;
    GT_TRY(gt_source_list_entries(builder, is_exact, &entries, &count));
    return gt_diagnosis_add_overview(made, arena, &builder->subject, entries, count);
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
    const bool describes = chosen.call && !chosen.skip_lock && !chosen.integrity_only;
    build.describe = describes ? gt_describe_for_doctor : NULL;
    build.user = &chosen;
    gt_error unwanted;
    GT_AUTO(gt_builder) builder = {0};
    GT_TRY(gt_builder_open(&builder, directory, &build, error ? error : &unwanted));
    builder.source.examining = true;
    return gt_task_end(&builder.task, diagnose(&builder, &chosen, arena, diagnosis));
}
