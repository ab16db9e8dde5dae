/* Looking into a draft: the disk is asked once for each name. */
#include "draft/draft.h"

#include "base/stack.h"
#include "base/text/path.h"
#include "base/text/text.h"

gt_status gt_draft_open(const gt_task *task, const char *root, gt_draft *draft)
{
    if (!*root)
        return gt_fail(task->error, GT_ERR_USAGE, "the folder's name is empty");
    *draft = (gt_draft){.task = task, .root = root, .real_root = gt_real_path(task, root)};
    if (draft->real_root && !gt_is_directory(root))
        return gt_fail_at(task->error, GT_ERR_WRONG_KIND, root, 0, "this is a file, not a folder");
    return GT_OK;
}

const char *gt_draft_path(const gt_draft *draft, const char *name)
{
    return gt_format(draft->task->arena, "%s%s%s", draft->root,
                     gt_ends_with(draft->root, "/") ? "" : "/", name);
}

const char *gt_draft_name_of(const gt_draft *draft, const char *path)
{
    return gt_path_within(draft->real_root, gt_future_path(draft->task, path));
}

static gt_draft_file *look_up(const gt_draft *draft, const char *name)
{
    size_t number = 0;
    return gt_index_find(&draft->index, gt_str_of(name), &number) ? draft->files[number] : NULL;
}

static gt_status make_room(gt_draft *draft)
{
    if (draft->count < draft->capacity)
        return GT_OK;
    const size_t capacity = 2 * draft->capacity + 64;
    gt_draft_file **files = GT_NEW_ARRAY(draft->task->arena, gt_draft_file *, capacity);
    if (!files)
        return gt_fail_memory(draft->task->error);
    for (size_t i = 0; i < draft->count; i++)
        files[i] = draft->files[i];
    draft->files = files;
    draft->capacity = capacity;
    return GT_OK;
}

static gt_status enter(gt_draft *draft, const char *name, const gt_file_info *info,
                       gt_draft_file **result)
{
    const gt_task *task = draft->task;
    GT_TRY(make_room(draft));
    gt_draft_file *file = *result = GT_NEW(task->arena, gt_draft_file);
    if (!file)
        return gt_fail_memory(task->error);
    file->item = gt_item_of_file(name, NULL, gt_draft_path(draft, name), info);
    file->kind = file->found = info->kind;
    *(draft->count ? &draft->files[draft->count - 1]->next : &draft->first) = file;
    draft->files[draft->count] = file;
    (void)gt_index_add(&draft->index, task->arena, gt_str_of(name), draft->count++);
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_draft_refuse_link(const gt_draft *draft, const char *name)
{
    gt_error *error = draft->task->error;
    return gt_hint(gt_fail_at(error, GT_ERR_INVALID, gt_draft_path(draft, name), 0,
                              "this is a symbolic link, and none is followed here"),
                   error, "put a copy of what it leads to in its place");
}

gt_status gt_draft_find_any(gt_draft *draft, const char *name, gt_draft_file **file)
{
    *file = look_up(draft, name);
    if (!*file) {
        GT_TRY(gt_stack_require_for_path(name, draft->task->error));
        gt_draft_file *parent = NULL;
        if (strchr(name, '/'))
            GT_TRY(gt_draft_find(draft, gt_path_parent(draft->task->arena, name), &parent));
        const bool may_exist = !parent || parent->found == GT_FILE_DIRECTORY;
        const gt_file_info info =
            may_exist ? gt_file_lstat(gt_draft_path(draft, name)) : (gt_file_info){0};
        GT_TRY(enter(draft, name, &info, file));
    }
    return GT_OK;
}

gt_status gt_draft_find(gt_draft *draft, const char *name, gt_draft_file **file)
{
    GT_TRY(gt_draft_find_any(draft, name, file));
    return (*file)->kind == GT_FILE_SYMLINK ? gt_draft_refuse_link(draft, name) : GT_OK;
}

static gt_status scan_folder(gt_draft *draft, gt_draft_file *folder)
{
    const gt_task *task = draft->task;
    if (folder->found != GT_FILE_DIRECTORY || folder->listed)
        return GT_OK;
    folder->listed = true;
    gt_file_info *children = NULL;
    size_t count = 0;
    GT_TRY(gt_check_cancelled(task));
    GT_TRY(gt_directory_list(task, folder->item.from.file.path, &children, &count));
    GT_TRY(gt_limit_check(task, GT_LIMIT_ENTRIES, count, folder->item.from.file.path));
    for (size_t i = 0; i < count; i++) {
        if (gt_is_temporary_name(children[i].name))
            continue;
        const char *name = gt_format(task->arena, "%s/%s", folder->item.name, children[i].name);
        gt_draft_file *child = look_up(draft, name);
        if (!child)
            GT_TRY(enter(draft, name, &children[i], &child));
        GT_TRY(scan_folder(draft, child));
    }
    return GT_OK;
}

gt_status gt_draft_scan(gt_draft *draft, const char *name)
{
    gt_draft_file *folder = NULL;
    GT_TRY(gt_draft_find(draft, name, &folder));
    return scan_folder(draft, folder);
}

gt_status gt_draft_read(gt_draft *draft, const char *name, gt_str *bytes)
{
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find(draft, name, &file));
    *bytes = (gt_str){0};
    if (file->kind == GT_FILE_MISSING)
        return GT_OK;
    if (file->kind != GT_FILE_REGULAR)
        return gt_fail_at(draft->task->error, GT_ERR_INVALID, gt_draft_path(draft, name), 0,
                          "this is not a regular file");
    if (file->item.origin == GT_ITEM_BYTES) {
        *bytes = (gt_str){file->item.from.bytes, file->item.size};
        return GT_OK;
    }
    /* From here on every step sees these very bytes, whatever happens to the file. */
    GT_TRY(gt_file_read(draft->task, file->item.from.file.path, GT_LIMIT_SOURCE_SIZE, bytes));
    file->item = gt_item_of_bytes(file->item.name, NULL, *bytes);
    return GT_OK;
}

gt_status gt_draft_read_text(gt_draft *draft, const char *name, gt_str *text)
{
    GT_TRY(gt_draft_read(draft, name, text));
    return text->data ? gt_text_decode(draft->task, *text, gt_draft_path(draft, name), text)
                      : GT_OK;
}
