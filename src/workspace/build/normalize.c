/* Which files ship, and in what form. */
#include "workspace/build/normalize.h"

#include "base/text/path.h"
#include "bundle/targets.h"
#include "value/codec/json_split.h"
#include "workspace/build/redact.h"

typedef struct shipped_folder {
    const char *name;
    const char *ending; /* of the files that ship */
} shipped_folder;

static const shipped_folder folders[] = {
    {"resolved", ""}, {"packs", ".gtpack"}, {"providers", ".gtpack"},
    {"tenants", ""},  {"assets", ""},       {".providers", ""},
};

void gt_tree_release(gt_tree *tree)
{
    gt_buffer_release(&tree->planned);
}

void gt_tree_add(gt_tree *tree, const char *name, gt_str bytes)
{
    const gt_item item = gt_item_of_bytes(name, NULL, bytes);
    gt_buffer_add(&tree->planned, &item, sizeof item);
}

static bool ships(const gt_draft_file *file)
{
    const char *name = file->item.name;
    for (size_t i = 0; i < GT_COUNT(folders); i++)
        if (gt_starts_with(name, folders[i].name) && name[strlen(folders[i].name)] == '/')
            return gt_ends_with(name, folders[i].ending) || gt_ends_with(name, ".gtpack.sig") ||
                   (file->kind == GT_FILE_SYMLINK && gt_is_directory(file->item.from.file.path));
    return false;
}

/* Hosts read UTF-8 and the exact words, and some take a map with a bad line for an empty one. */
static gt_status respell_map(const gt_task *task, const char *name, const char *path, gt_str *text)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task scratch = {task->context, arena, task->error};
    gt_gmap map = {0};
    GT_TRY(gt_task_end(&scratch, gt_gmap_parse(&scratch, *text, name, path, &map)));
    const gt_str strict = gt_gmap_strict(arena, *text, &map);
    if (!gt_str_equal(strict, *text))
        *text = (gt_str){gt_arena_str(task->arena, strict), strict.size};
    GT_TRY(gt_arena_check(arena, task->error));
    return gt_arena_check(task->arena, task->error);
}

static gt_status add_text(gt_tree *tree, const char *name, bool is_setup)
{
    const gt_task *task = tree->draft->task;
    const char *path = gt_draft_path(tree->draft, name);
    gt_str text = {0};
    GT_TRY(gt_draft_read_text(tree->draft, name, &text));
    if (is_setup)
        GT_TRY(gt_redact_setup_state(task, path, &text));
    if (gt_is_gmap_name(name))
        GT_TRY(respell_map(task, name, path, &text));
    gt_tree_add(tree, name, text);
    return GT_OK;
}

static bool is_output(const gt_tree *tree, const char *name)
{
    return gt_text_is(name, tree->outputs[0]) || gt_text_is(name, tree->outputs[1]);
}

static gt_status fail_overwrite(const gt_tree *tree, const char *name)
{
    return gt_fail_at(tree->draft->task->error, GT_ERR_USAGE, gt_draft_path(tree->draft, name), 0,
                      "this is part of the bundle, and cannot be an output too");
}

/* What is listed as setup state is redacted wherever it lies. */
static gt_status add_file(gt_tree *tree, const gt_draft_file *file, bool is_listed)
{
    const char *name = file->item.name;
    if (file->kind == GT_FILE_SYMLINK)
        return gt_draft_refuse_link(tree->draft, name);
    if (file->kind == GT_FILE_SPECIAL)
        gt_warn(tree->draft->task, "SOURCE_NOT_A_FILE", gt_draft_path(tree->draft, name), 0,
                "left out: this is a pipe or a device");
    if (file->kind != GT_FILE_REGULAR)
        return GT_OK;
    if (is_output(tree, name))
        return gt_ends_with(name, GT_BUNDLE_EXTENSION) || gt_ends_with(name, ".sig")
                   ? GT_OK
                   : fail_overwrite(tree, name);
    const bool is_setup = is_listed && gt_ends_with(name, ".json");
    if (is_setup || gt_is_gmap_name(name) || gt_starts_with(name, "resolved/"))
        return add_text(tree, name, is_setup);
    gt_buffer_add(&tree->planned, &file->item, sizeof file->item);
    return GT_OK;
}

gt_status gt_tree_collect(gt_tree *tree, const gt_value *listed, const char *listed_in)
{
    gt_draft *draft = tree->draft;
    for (size_t i = 0; i < GT_COUNT(folders); i++)
        GT_TRY(gt_draft_scan(draft, folders[i].name));
    gt_value *is_listed = gt_new_map(draft->task->arena);
    GT_EACH_ITEM (item, listed)
        gt_put_shared(is_listed, gt_value_str(item), item);
    GT_EACH_DRAFT_FILE (file, draft)
        if (ships(file) && !gt_get(tree->left_out, file->item.name))
            GT_TRY(add_file(tree, file, gt_get(is_listed, file->item.name) != NULL));

    GT_EACH_ITEM (item, gt_text_set(draft->task->arena, listed)) {
        const char *name = gt_value_text(item), *fault = gt_entry_name_fault(gt_value_str(item));
        if (fault)
            return gt_fail_at(draft->task->error, GT_ERR_INVALID, listed_in, gt_value_line(item),
                              "the setup file \"%s\" %s", name, fault);
        gt_draft_file *file = NULL;
        GT_TRY(gt_draft_find(draft, name, &file));
        if (!ships(file))
            GT_TRY(add_file(tree, file, true));
    }
    return GT_OK;
}

gt_status gt_tree_finish(gt_tree *tree)
{
    static const char *const documents[] = {GT_BUNDLE_SOURCE_FILE, GT_BUNDLE_MANIFEST_FILE,
                                            GT_BUNDLE_LOCK_FILE, GT_BUNDLE_SHIPPED_LOCK_FILE};
    for (size_t i = 0; i < GT_COUNT(documents); i++)
        if (is_output(tree, documents[i]))
            return fail_overwrite(tree, documents[i]);

    const gt_task *task = tree->draft->task;
    GT_TRY(gt_buffer_check(&tree->planned, task->error));
    tree->count = GT_BUFFER_COUNT(&tree->planned, gt_item);
    tree->items = GT_NEW_ARRAY(task->arena, gt_item, tree->count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    gt_item **sorted = NULL;
    GT_TRY(gt_items_sort(task, tree->draft->root, GT_BUFFER_ITEMS(&tree->planned, gt_item),
                         tree->count, &sorted));
    for (size_t i = 0; i < tree->count; i++)
        tree->items[i] = *sorted[i];
    return GT_OK;
}

static gt_status keep_document(gt_tree *tree, const char *name, const char *other_name,
                               gt_str *text)
{
    gt_error *error = tree->draft->task->error;
    GT_TRY(gt_draft_read_text(tree->draft, name, text));
    if (!text->data && other_name)
        GT_TRY(gt_draft_read_text(tree->draft, other_name, text));
    if (!text->data)
        return gt_hint(gt_fail_at(error, GT_ERR_NOT_FOUND, tree->draft->root, 0,
                                  "this is no normalized directory: it has no %s", name),
                       error, "\"build\" makes one, and so does \"unbundle\"");
    gt_tree_add(tree, name, *text);
    return GT_OK;
}

static gt_status skip_target(void *user, const gt_task *scratch, size_t index,
                             const gt_value *target)
{
    (void)user, (void)index, (void)target;
    return gt_check_cancelled(scratch);
}

/* The reader judges the targets later. */
static gt_status parse_without_targets(const gt_task *task, gt_str text, const char *path,
                                       const gt_value **manifest)
{
    GT_AUTO(gt_json_splitter)
    splitter = gt_json_split_begin(task, path, GT_BUNDLE_TARGETS_KEY, skip_target, NULL);
    GT_TRY(gt_json_split_feed(&splitter, text.data, text.size, task->error));
    return gt_json_split_finish(&splitter, manifest);
}

gt_status gt_tree_of_directory(gt_tree *tree)
{
    gt_draft *draft = tree->draft;
    gt_str text = {0};
    GT_TRY(keep_document(tree, GT_BUNDLE_MANIFEST_FILE, NULL, &text));
    const char *path = gt_draft_path(draft, GT_BUNDLE_MANIFEST_FILE);
    const gt_value *manifest = NULL;
    GT_TRY(parse_without_targets(draft->task, text, path, &manifest));
    GT_TRY(keep_document(tree, GT_BUNDLE_SHIPPED_LOCK_FILE, GT_BUNDLE_LOCK_FILE, &text));
    GT_TRY(keep_document(tree, GT_BUNDLE_SOURCE_FILE, NULL, &text));

    gt_value *setup_files = gt_new_list(draft->task->arena);
    GT_EACH_ITEM (name, gt_get(manifest, "generated_setup_files"))
        if (gt_value_text(name))
            gt_push(setup_files, name);
    GT_TRY(gt_draft_scan(draft, "state/setup"));
    GT_EACH_DRAFT_FILE (file, draft)
        if (gt_starts_with(file->item.name, "state/setup/"))
            gt_push_text(setup_files, file->item.name);
    GT_TRY(gt_tree_collect(tree, setup_files, path));
    return gt_tree_finish(tree);
}
