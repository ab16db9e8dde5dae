/* Starting a workspace. */
#include "base/text/text.h"
#include "value/schema/editor.h"
#include "workspace/authoring.h"

/* The folder's own name, with spaces for its dashes. */
static const char *name_from(gt_arena *arena, const char *root)
{
    gt_str last = {0};
    for (gt_str rest = gt_str_of(root), part; gt_str_split(&rest, '/', &part);)
        if (part.size && !gt_str_is(part, "."))
            last = part;
    char *name = last.size && !gt_str_is(last, "..") ? gt_arena_bytes(arena, last.size) : NULL;
    for (size_t i = 0; name && i < last.size; i++)
        name[i] = (char)(last.data[i] == '-' ? ' ' : last.data[i]);
    return name ? name : "bundle";
}

static gt_status choose_values(const gt_workspace *workspace, const gt_workspace_template *given,
                               gt_value *values)
{
    const gt_task *task = &workspace->task;
    const char *name =
        given->bundle_name ? given->bundle_name : name_from(task->arena, workspace->draft.root);
    const char *slug = gt_slug(task->arena, gt_str_of(name), true);
    const char *id = given->bundle_id ? given->bundle_id : *slug ? slug : "bundle";
    const char *fault = gt_segment_fault(id);
    if (fault)
        return gt_fail(task->error, GT_ERR_USAGE, "the bundle id \"%s\" %s", id, fault);
    gt_put_text(values, "bundle_id", id);
    gt_put_text(values, "bundle_name", name);
    gt_put_text(values, "mode", given->mode ? given->mode : "create");
    gt_put_text(values, "locale", given->locale ? given->locale : "en");
    GT_EACH_MEMBER (field, values)
        if (!gt_utf8_is_valid(gt_value_str(field->value)))
            return gt_fail(task->error, GT_ERR_USAGE, "the %s is not UTF-8", field->key.data);
    return GT_OK;
}

static const gt_value *describe(const gt_workspace *workspace, const gt_value *values)
{
    const char *const written[] = {GT_BUNDLE_SOURCE_FILE,         GT_BUNDLE_LOCK_FILE,
                                   "tenants/default/tenant.gmap", "resolved/default.yaml",
                                   "state/resolved/default.yaml", gt_editor_bundle_yaml.name};
    gt_value *report = gt_new_map(workspace->task.arena);
    gt_put_text(report, "root", workspace->draft.root);
    gt_put_bool(report, "execute", !workspace->options.dry_run);
    GT_EACH_MEMBER (field, values)
        gt_put_shared(report, field->key, field->value);
    gt_value *writes = gt_put_list(report, "expected_file_writes");
    for (size_t i = 0; i < GT_COUNT(written); i++)
        gt_push_text(writes, gt_draft_path(&workspace->draft, written[i]));
    return report;
}

static gt_status fail_exists(const gt_draft *draft, const char *name)
{
    gt_error *error = draft->task->error;
    return gt_hint(
        gt_fail_at(error, GT_ERR_EXISTS, gt_draft_path(draft, name), 0, "the file exists already"),
        error, "choose another folder for a new workspace");
}

/* An init that was killed may have left its lock. That is taken out of the draft, and into `*left`,
 * to be compared with the new one. */
static gt_status check_vacant(gt_draft *draft, gt_str *left)
{
    static const char *const documents[] = {GT_BUNDLE_SOURCE_FILE, GT_BUNDLE_LOCK_FILE,
                                            GT_BUNDLE_SHIPPED_LOCK_FILE};
    for (size_t i = 0; i < GT_COUNT(documents); i++) {
        const gt_file_kind kind = gt_file_lstat(gt_draft_path(draft, documents[i])).kind;
        const bool is_lock =
            kind == GT_FILE_REGULAR && gt_text_is(documents[i], GT_BUNDLE_LOCK_FILE);
        if (kind != GT_FILE_MISSING && !is_lock)
            return fail_exists(draft, documents[i]);
    }
    GT_TRY(gt_draft_read(draft, GT_BUNDLE_LOCK_FILE, left));
    return gt_draft_remove(draft, GT_BUNDLE_LOCK_FILE);
}

static gt_status init(gt_workspace *workspace, const gt_workspace_template *given,
                      const gt_value **report)
{
    gt_draft *draft = &workspace->draft;
    gt_str left = {0};
    GT_TRY(check_vacant(draft, &left));
    gt_value *values = gt_new_map(workspace->task.arena);
    GT_TRY(choose_values(workspace, given, values));
    GT_TRY(gt_bundle_yaml_create(workspace, values));
    GT_TRY(gt_workspace_load(workspace));
    GT_TRY(gt_workspace_update(workspace));
    if (left.data && !gt_str_equal(left, workspace->lock.text))
        return fail_exists(draft, GT_BUNDLE_LOCK_FILE);
    GT_TRY(gt_draft_end_with(draft, GT_BUNDLE_SOURCE_FILE)); /* a second init stops at it */
    *report = describe(workspace, values);
    return gt_workspace_commit(workspace);
}

gt_status gt_workspace_init(const char *root, const gt_workspace_template *values,
                            const gt_workspace_options *options, gt_arena *arena,
                            const gt_value **report, gt_error *error)
{
    gt_workspace_template given;
    GT_TRY(GT_OPTIONS_READ(&given, values, error));
    GT_AUTO(gt_workspace) workspace = {0};
    GT_TRY(gt_workspace_begin(&workspace, root, options, arena, error));
    return gt_task_end(&workspace.task, init(&workspace, &given, report));
}
