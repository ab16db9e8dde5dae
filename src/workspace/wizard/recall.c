/* The answers that a workspace stands for, from which an update starts. */
#include <gtpack/bundle_wizard.h>

#include "workspace/authoring.h"
#include "workspace/wizard/entries.h"

/* Each app pack gets an entry, since one beside the entries would have no mapping. */
static const gt_value *list_apps(const gt_workspace *workspace)
{
    gt_arena *arena = workspace->task.arena;
    gt_value *entries = gt_new_list(arena), *mapped = gt_new_map(arena);
    GT_EACH_ITEM (mapping, gt_get(workspace->source.checked, "app_pack_mappings")) {
        const char *reference = gt_get_text(mapping, "reference");
        gt_push(entries,
                gt_new_app_entry(arena, reference, gt_value_without(arena, mapping, "reference")));
        gt_put(mapped, reference, mapping);
    }
    GT_EACH_ITEM (reference, gt_bundle_yaml_list(workspace, "app_packs"))
        if (!gt_get_str(mapped, gt_value_str(reference)))
            gt_push(entries, gt_new_app_entry(arena, gt_value_text(reference), NULL));
    return entries;
}

/* Answers without any rule would make every pack public. So they get one that changes nothing: the
 * default tenant's rule for "_", which is as good as forbidden if its map has none. */
static gt_status add_idle_rule(gt_workspace *workspace, gt_value *rules)
{
    const char *name = gt_gmap_name(workspace->task.arena, GT_DEFAULT_TENANT, NULL);
    gt_str text = {0};
    gt_gmap map = {0};
    GT_TRY(gt_draft_read_text(&workspace->draft, name, &text));
    GT_TRY(
        gt_gmap_parse(&workspace->task, text, name, gt_draft_path(&workspace->draft, name), &map));
    const gt_access_rule *found = gt_gmap_decide(&map, "", NULL, NULL);
    gt_value *rule = gt_push_map(rules);
    gt_put_text(rule, "rule_path", "_");
    gt_put_text(rule, "policy", found ? gt_access_policy(found) : "forbidden");
    gt_put_text(rule, "tenant", GT_DEFAULT_TENANT);
    return GT_OK;
}

static gt_status recall(gt_workspace *workspace, const gt_value **document)
{
    static const char *const copied[] = {"bundle_id",      "bundle_name",     "extension_providers",
                                         "advanced_setup", "remote_catalogs", "capabilities"};
    GT_TRY(gt_workspace_load(workspace));
    gt_value *fields = gt_new_map(workspace->task.arena), *answers = gt_put_map(fields, "answers");
    *document = fields;
    gt_put(fields, "locale", gt_get(workspace->source.checked, "locale"));
    gt_put(fields, "env_id", gt_get(workspace->lock.checked, "env_id"));
    for (size_t i = 0; i < GT_COUNT(copied); i++)
        gt_put(answers, copied[i], gt_get(workspace->source.checked, copied[i]));
    gt_put_text(answers, "output_dir", workspace->draft.root);
    gt_put(answers, "app_pack_entries", list_apps(workspace));
    return add_idle_rule(workspace, gt_put_list(answers, "access_rules"));
}

gt_status gt_bundle_wizard_recall(const char *root, const gt_context *context, gt_arena *arena,
                                  const gt_value **document, gt_error *error)
{
    const gt_workspace_options options = {sizeof options, context, .dry_run = true};
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(gt_workspace_begin(&workspace, root, &options, arena, error));
    return gt_task_end(&workspace.task, recall(&workspace, document));
}
