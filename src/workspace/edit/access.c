/* Setting a rule in a workspace's access map. */
#include "workspace/edit/access.h"

#include "base/text/text.h"
#include "workspace/resolved.h"

static gt_status read_rule(const gt_task *task, const gt_access_change *change, gt_gmap_rule *rule)
{
    const gt_str path = gt_str_of(change->path);
    const char *fault =
        gt_utf8_is_valid(path) ? gt_gmap_parse_path(task->arena, path, rule) : "is not UTF-8";
    if (fault)
        return gt_hint(gt_fail(task->error, GT_ERR_USAGE, "the path \"%s\" %s", path.data, fault),
                       task->error, "give _, PACK, PACK/FLOW or PACK/FLOW/NODE");
    rule->rule.allows = change->allows;
    return gt_check_target_names(task, change->tenant, change->team);
}

static void warn_if_outranked(const gt_task *task, const gt_gmap *map, const char *file,
                              const gt_gmap_rule *rule)
{
    const gt_access_rule *over =
        gt_text_is(rule->parts[1], "_") ? gt_gmap_decide(map, rule->parts[0], "_", NULL) : NULL;
    if (over && over->allows != rule->rule.allows && gt_text_is(over->path, rule->parts[0]))
        gt_warn(task, "BUNDLE_RULE_OUTRANKED", file, over->line,
                "this rule for \"%s\" wins over the new one for \"%s\"", over->path,
                rule->rule.path);
}

gt_status gt_set_rules(gt_workspace *workspace, const char *tenant, const char *team,
                       const gt_gmap_rule *rules, size_t count)
{
    const gt_task *task = &workspace->task;
    gt_draft *draft = &workspace->draft;
    const char *name = gt_gmap_name(task->arena, tenant, team), *path = gt_draft_path(draft, name);
    gt_str text = {0};
    gt_gmap map = {0};
    GT_TRY(gt_add_target(workspace, tenant, team));
    GT_TRY(gt_draft_read_text(draft, name, &text));
    GT_TRY(gt_gmap_parse(task, text, name, path, &map));
    for (size_t i = 0; i < count; i++)
        warn_if_outranked(task, &map, path, &rules[i]);
    return gt_draft_edit(draft, name, gt_gmap_set(task->arena, text, &map, rules, count));
}

static gt_status set_access(gt_workspace *workspace, const gt_access_change *change,
                            const gt_value **report)
{
    gt_arena *arena = workspace->task.arena;
    gt_gmap_rule rule = {0};
    GT_TRY(read_rule(&workspace->task, change, &rule));
    GT_TRY(gt_workspace_load(workspace));
    if (workspace->options.dry_run) /* else the update does */
        gt_warn_if_unmatched(workspace, &rule, NULL);

    GT_TRY(gt_set_rules(workspace, change->tenant, change->team, &rule, 1));
    if (!workspace->options.dry_run)
        GT_TRY(gt_workspace_update(workspace));
    GT_TRY(gt_warn_if_not_in_pack(workspace, &rule));

    const char *name = gt_gmap_name(arena, change->tenant, change->team);
    const char *resolved = gt_resolved_name(arena, change->tenant, change->team);
    gt_value *fields = gt_new_map(arena);
    gt_put_text(fields, "gmap_path", name);
    gt_put_text(fields, "rule_path", rule.rule.path);
    gt_put_text(fields, "policy", gt_access_policy(&rule.rule));
    gt_value *writes = gt_put_list(fields, "writes");
    gt_push_text(writes, name);
    gt_push_text(writes, resolved);
    gt_push_text(writes, gt_format(arena, "state/%s", resolved));
    *report = fields;
    return gt_workspace_commit(workspace);
}

gt_status gt_workspace_set_access(const char *root, const gt_access_change *change,
                                  const gt_workspace_options *options, gt_arena *arena,
                                  const gt_value **report, gt_error *error)
{
    gt_access_change ours;
    GT_TRY(GT_OPTIONS_READ(&ours, change, error));
    ours.tenant = ours.tenant ? ours.tenant : GT_DEFAULT_TENANT;
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(gt_workspace_begin(&workspace, root, options, arena, error));
    return gt_task_end(&workspace.task, set_access(&workspace, &ours, report));
}
