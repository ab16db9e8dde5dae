/* What a run of the bundle wizard reports: its plan, and the answers that it used. */
#include "workspace/wizard/job.h"

static const char *execution_of(const gt_wizard_job *job)
{
    return job->workspace.options.dry_run ? "dry_run" : "execute";
}

/* The setup answers stay out, since they may be secrets. */
static const gt_value *summarise(gt_arena *arena, const gt_value *request)
{
    static const char *const left_out[] = {"capabilities", "setup_specs", "setup_answers", NULL};
    gt_value *summary = gt_new_map(arena);
    GT_EACH_MEMBER (answer, request)
        if (!gt_text_in(answer->key.data, left_out))
            gt_put_shared(summary, answer->key, answer->value);
    gt_put(summary, "setup_spec_providers", gt_map_keys(arena, gt_get(request, "setup_specs")));
    return gt_value_sorted(arena, summary);
}

static void add_step(gt_value *steps, const char *kind, const char *description)
{
    gt_value *step = gt_push_map(steps);
    gt_put_text(step, "kind", kind);
    gt_put_text(step, "description", description);
}

static void list_steps(const gt_wizard_job *job, gt_value *steps)
{
    add_step(steps, "ensure_workspace", "Make the workspace's folders");
    add_step(steps, "write_bundle_file", "Write bundle.yaml");
    add_step(steps, "update_access_rules", "Set the rules in the access maps");
    add_step(steps, "resolve_refs", "Read the catalogs, and copy or fetch the packs");
    add_step(steps, "write_lock", "Write the lock");
    if (job->builds || gt_text_is(gt_get_text(job->request, "mode"), "doctor"))
        add_step(steps, "build_bundle",
                 job->builds ? "Build the artifact" : "`greentic-bundle build` is left to run");
    if (gt_value_is_true(gt_get(job->request, "export_intent")))
        add_step(steps, "export_bundle", "`greentic-bundle export` is left to run");
}

static const gt_value *list_writes(const gt_wizard_job *job)
{
    const gt_workspace *workspace = &job->workspace;
    const gt_draft *draft = &workspace->draft;
    gt_arena *arena = workspace->task.arena;
    gt_value *paths = gt_new_list(arena);
    gt_push_text(paths, workspace->source.path);
    gt_push_text(paths, workspace->lock.path);
    gt_push_text(paths, gt_draft_path(draft, gt_gmap_name(arena, GT_DEFAULT_TENANT, NULL)));
    GT_EACH_MEMBER (state, job->states)
        gt_push_text(paths, gt_draft_path(draft, state->key.data));
    GT_EACH_DRAFT_FILE (file, draft)
        if (!workspace->options.dry_run && file->kind == GT_FILE_REGULAR &&
            gt_starts_with(file->item.name, "state/cache/"))
            gt_push_text(paths, gt_draft_path(draft, file->item.name));
    if (job->builds)
        gt_push_text(paths, gt_usual_artifact_path(workspace));
    return gt_text_set(arena, paths);
}

const gt_value *gt_wizard_plan(const gt_wizard_job *job)
{
    gt_arena *arena = job->workspace.task.arena;
    const gt_value *request = job->request;
    gt_value *plan = gt_new_map(arena), *metadata = gt_answers_header(arena, &job->document);
    gt_put_text(metadata, "execution", execution_of(job));
    gt_put(plan, "metadata", metadata);
    gt_put(plan, "target_root", gt_get(request, "output_dir"));
    gt_put(plan, "requested_action", gt_get(request, "mode"));
    gt_put(plan, "normalized_input_summary", summarise(arena, request));
    list_steps(job, gt_put_list(plan, "ordered_step_list"));
    gt_put(plan, "expected_file_writes", list_writes(job));
    gt_value *warnings = gt_put_list(plan, "warnings");
    if (gt_value_is_true(gt_get(request, "advanced_setup")) && !job->workspace.declared.count)
        gt_push_text(warnings, "advanced_setup is set, but the bundle has no packs to set up");
    return plan;
}

gt_answer_document gt_wizard_record(const gt_wizard_job *job)
{
    static const char *const copied[] = {"cache_policy", "lock_file", "requested_mode",
                                         "setup_state_files", "workspace_root"};
    const gt_workspace *workspace = &job->workspace;
    gt_arena *arena = workspace->task.arena;
    gt_value *locks = gt_value_clone(arena, job->document.locks);
    for (size_t i = 0; i < GT_COUNT(copied); i++)
        gt_put(locks, copied[i], gt_get(workspace->lock.checked, copied[i]));
    gt_put_text(locks, "execution", execution_of(job));
    gt_value *catalogs = gt_put_list(locks, "catalogs");
    GT_EACH_ITEM (catalog, gt_get(workspace->lock.checked, "catalogs")) {
        gt_value *item = gt_value_clone(arena, catalog);
        if (workspace->options.dry_run)
            gt_put_text(item, "cache_path", NULL);
        gt_push(catalogs, item);
    }
    gt_answer_document record = job->document;
    record.answers = job->request;
    record.locks = locks;
    return record;
}
