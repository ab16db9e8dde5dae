/* The lock: edits that keep its other fields, and how it differs from bundle.yaml. */
#include "base/text/lines.h"
#include "value/codec/codec.h"
#include "workspace/authoring.h"

static gt_status take(gt_workspace *workspace, const gt_value *typed)
{
    gt_kept_document *lock = &workspace->lock;
    const gt_schema_options options = {lock->path, .unknown = GT_UNKNOWN_IGNORE};
    lock->typed = typed;
    return gt_schema_check(&workspace->task, &gt_schema_of_bundle_lock, typed, &options,
                           &lock->checked);
}

gt_status gt_lock_load(gt_workspace *workspace)
{
    gt_draft *draft = &workspace->draft;
    gt_kept_document *lock = &workspace->lock;
    GT_TRY(gt_draft_read_text(draft, GT_BUNDLE_LOCK_FILE, &lock->text));
    lock->name = GT_BUNDLE_LOCK_FILE;
    if (!lock->text.data) {
        GT_TRY(gt_draft_read_text(draft, GT_BUNDLE_SHIPPED_LOCK_FILE, &lock->text));
        lock->name = lock->text.data ? GT_BUNDLE_SHIPPED_LOCK_FILE : GT_BUNDLE_LOCK_FILE;
    }
    lock->path = gt_draft_path(draft, lock->name);
    if (!lock->text.data)
        return GT_OK;
    const gt_value *typed = NULL;
    GT_TRY(gt_json_parse(&workspace->task, lock->text, lock->path, &typed));
    return take(workspace, typed);
}

static gt_status change(gt_workspace *workspace, const gt_value *wanted)
{
    const gt_task *task = &workspace->task;
    gt_kept_document *lock = &workspace->lock;
    if (gt_value_equal(lock->typed, wanted))
        return GT_OK;
    gt_str json = {0};
    GT_TRY(gt_json_encode(task, wanted, GT_JSON_PRETTY | GT_JSON_NEWLINE, &json));
    GT_AUTO(gt_buffer) text = {0};
    gt_add_lines(&text, json, gt_line_end_of(lock->text));
    lock->text = gt_buffer_keep(&text, task->arena);
    GT_TRY(gt_draft_edit(&workspace->draft, lock->name, lock->text));
    /* Until the lock changes, the next sync can tell from it which copies are outdated. */
    GT_TRY(gt_draft_end_with(&workspace->draft, lock->name));
    return take(workspace, wanted);
}

gt_status gt_lock_set(gt_workspace *workspace, const char *field, const gt_value *value)
{
    gt_value *wanted = gt_value_clone(workspace->task.arena, workspace->lock.typed);
    gt_put(wanted, field, value);
    return change(workspace, wanted);
}

/* The fields that say whose lock it is. Without a mode in bundle.yaml, the lock's own holds. */
static const gt_value *identity_of(const gt_workspace *workspace)
{
    const gt_kept_document *source = &workspace->source;
    gt_value *fields = gt_new_map(workspace->task.arena);
    gt_put(fields, "bundle_id", gt_get(source->checked, "bundle_id"));
    if (!workspace->lock.typed || !gt_value_is_none(gt_get(source->typed, "mode")))
        gt_put(fields, "requested_mode", gt_get(source->checked, "mode"));
    gt_put_text(fields, "workspace_root", GT_BUNDLE_SOURCE_FILE);
    gt_put_text(fields, "lock_file", GT_BUNDLE_LOCK_FILE);
    return fields;
}

static gt_value *new_lock(gt_arena *arena)
{
    gt_value *lock = gt_new_map(arena);
    gt_put_uint(lock, "schema_version", 1);
    gt_put_text(lock, "bundle_id", NULL);
    gt_put_text(lock, "requested_mode", NULL);
    gt_put_text(lock, "execution", "execute");
    gt_put_text(lock, "cache_policy", "workspace-local");
    gt_put_text(lock, "tool_version", GT_VERSION);
    gt_put_text(lock, "build_format_version", "bundle-lock-v1");
    gt_put_text(lock, "workspace_root", NULL);
    gt_put_text(lock, "lock_file", NULL);
    gt_put_list(lock, "catalogs");
    gt_put_list(lock, "app_packs");
    gt_put_list(lock, "extension_providers");
    gt_put_list(lock, "setup_state_files");
    return lock;
}

gt_status gt_lock_identify(gt_workspace *workspace)
{
    gt_arena *arena = workspace->task.arena;
    const gt_value *old = workspace->lock.typed;
    gt_value *wanted = old ? gt_value_clone(arena, old) : new_lock(arena);
    GT_EACH_MEMBER (field, identity_of(workspace))
        gt_put_shared(wanted, field->key, field->value);
    gt_put(wanted, "setup_state_files",
           gt_text_set(arena, gt_get(workspace->lock.checked, "setup_state_files")));
    GT_TRY(gt_arena_check(arena, workspace->task.error));
    return change(workspace, wanted);
}

gt_status gt_lock_stamp(gt_workspace *workspace, const char *env_id)
{
    gt_value *wanted = gt_new_map(workspace->task.arena);
    GT_EACH_MEMBER (field, workspace->lock.typed) {
        gt_put_shared(wanted, field->key, field->value);
        if (gt_str_is(field->key, "bundle_id")) /* a new env_id takes its usual place */
            gt_put_text(wanted, "env_id", env_id);
    }
    gt_put_text(wanted, "env_id", env_id);
    gt_put_text(wanted, "tool_version", GT_VERSION);
    GT_TRY(gt_arena_check(workspace->task.arena, workspace->task.error));
    return change(workspace, wanted);
}

const gt_value *gt_lock_items(const gt_workspace *workspace, const char *field, const char *key)
{
    gt_value *items = gt_new_map(workspace->task.arena);
    GT_EACH_ITEM (item, gt_get(workspace->lock.typed, field))
        gt_put_shared(items, gt_value_str(gt_get(item, key)), item);
    return items;
}

static const gt_value *locked_references(const gt_workspace *workspace, const char *field)
{
    const char *key = gt_text_is(field, "catalogs") ? "requested_ref" : "reference";
    return gt_map_keys(workspace->task.arena, gt_lock_items(workspace, field, key));
}

static gt_status list_packs(gt_workspace *workspace, const char *field, bool reorder)
{
    gt_arena *arena = workspace->task.arena;
    const gt_value *old = gt_lock_items(workspace, field, "reference");
    const gt_value *references = gt_bundle_yaml_list(workspace, field);
    const gt_value *locked = locked_references(workspace, field);
    if (!reorder && gt_value_equal(gt_text_set(arena, references), gt_text_set(arena, locked)))
        references = locked;

    gt_value *items = gt_new_list(arena);
    GT_EACH_ITEM (reference, references) {
        const gt_value *kept = gt_get_str(old, gt_value_str(reference));
        gt_value *item = kept ? gt_value_clone(arena, kept) : gt_new_map(arena);
        gt_put(item, "reference", reference);
        gt_put(
            item, "digest",
            gt_get(workspace->digests, gt_format(arena, "%s %s", field, gt_value_text(reference))));
        gt_push(items, item);
    }
    return gt_lock_set(workspace, field, items);
}

gt_status gt_lock_list_packs(gt_workspace *workspace, bool reorder)
{
    GT_TRY(list_packs(workspace, "app_packs", reorder));
    return list_packs(workspace, "extension_providers", reorder);
}

const char *gt_lock_identity_drift(const gt_workspace *workspace)
{
    GT_EACH_MEMBER (field, identity_of(workspace)) {
        const gt_value *locked = gt_get_str(workspace->lock.checked, field->key);
        if (!gt_value_equal(locked, field->value))
            return gt_format(workspace->task.arena, "the lock's %s is \"%s\", not \"%s\"",
                             field->key.data, gt_value_str(locked).data,
                             gt_value_str(field->value).data);
    }
    return NULL;
}

const char *gt_lock_drift(const gt_workspace *workspace)
{
    static const char *const lists[][2] = {{"app_packs", "app_packs"},
                                           {"extension_providers", "extension_providers"},
                                           {"remote_catalogs", "catalogs"}};
    const char *drift = gt_lock_identity_drift(workspace);
    for (size_t i = 0; i < GT_COUNT(lists) && !drift; i++)
        if (!gt_value_equal(gt_bundle_yaml_list(workspace, lists[i][0]),
                            locked_references(workspace, lists[i][1])))
            drift = gt_format(workspace->task.arena, "the lock's %s are not those of bundle.yaml",
                              lists[i][1]);
    return drift;
}
