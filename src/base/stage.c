/* Staged trees: written aside, then moved into place by renames that can be undone. */
#include "base/stage.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

#include "base/buffer.h"
#include "base/file.h"
#include "base/new_folders.h"
#include "base/output.h"
#include "base/path.h"
#include "base/stack.h"

static const char *nearest_existing(gt_arena *arena, const char *path)
{
    while (gt_file_lstat(path).kind == GT_FILE_MISSING) {
        const char *parent = gt_path_parent(arena, path);
        if (gt_text_is(parent, path))
            break;
        path = parent;
    }
    return path;
}

gt_status gt_stage_open(const gt_task *task, const char *target, gt_stage *stage)
{
    if (!*target)
        return gt_fail(task->error, GT_ERR_USAGE, "the target folder's name is empty");
    const char *base = nearest_existing(task->arena, target);
    const char *root = gt_temporary_name(task->arena, base);
    const char *tree = gt_path_join(task->arena, root, "new");
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!gt_is_directory(base))
        return gt_fail_at(task->error, GT_ERR_EXISTS, base, 0, "this exists, and is not a folder");
    if (mkdir(root, 0700) != 0)
        return gt_fail_errno(task->error, "write in the folder", base);

    *stage = (gt_stage){target, root, tree, .fd = -1};
    if (mkdir(tree, 0777) == 0)
        stage->fd = open(tree, O_PATH | O_DIRECTORY | O_CLOEXEC);
    return stage->fd < 0 ? gt_fail_errno(task->error, "write in the folder", base) : GT_OK;
}

void gt_stage_release(gt_stage *stage)
{
    if (stage->root) {
        gt_close_scoped(&stage->fd);
        (void)gt_remove_tree(stage->root);
    }
    *stage = (gt_stage){0};
}

gt_status gt_stage_make_parents(const gt_task *task, gt_stage *stage, const char *name)
{
    GT_TRY(gt_stack_require_for_path(name, task->error)); /* to remove the tree, if that is due */
    const gt_str made = stage->last_folder;
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++) {
        const gt_str folder = {name, (size_t)(slash - name) + 1};
        if (folder.size <= made.size && memcmp(made.data, name, folder.size) == 0)
            continue;
        const char *path = gt_arena_str(task->arena, folder);
        GT_TRY(gt_arena_check(task->arena, task->error));
        if (mkdirat(stage->fd, path, 0777) != 0 && errno != EEXIST)
            return gt_fail_errno(task->error, "make the folder", path);
        stage->last_folder = folder;
    }
    return GT_OK;
}

gt_status gt_stage_create(const gt_stage *stage, const char *name, int *fd, gt_error *error)
{
    *fd = openat(stage->fd, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (*fd < 0 && errno == EEXIST)
        return gt_fail_at(error, GT_ERR_EXISTS, name, 0,
                          "this file system cannot tell the name from another in the archive");
    return *fd < 0 ? gt_fail_errno(error, "create", name) : GT_OK;
}

typedef struct move {
    const char *from, *to;
} move;

/* The whole merge is planned before its first rename. */
typedef struct merge {
    const gt_task *task;
    const gt_stage *stage;
    bool force;
    gt_buffer moves;
} merge;

static void merge_release(merge *self)
{
    gt_buffer_release(&self->moves);
}

static void plan_move(merge *self, const char *from, const char *to)
{
    gt_buffer_add(&self->moves, &(move){from, to}, sizeof(move));
}

static gt_status plan_children(merge *self, const char *from, const char *to);

static gt_status plan_child(merge *self, const gt_file_info *child, const char *from,
                            const char *to)
{
    gt_error *error = self->task->error;
    const gt_file_kind found = gt_file_lstat(to).kind;
    if (found == GT_FILE_DIRECTORY && child->kind == GT_FILE_DIRECTORY)
        return plan_children(self, from, to);
    if (found == GT_FILE_DIRECTORY)
        return gt_fail_at(error, GT_ERR_EXISTS, to, 0, "a folder is in the way of this file");
    if (found != GT_FILE_MISSING && !self->force)
        return gt_hint(gt_fail_at(error, GT_ERR_EXISTS, to, 0, "the %s exists already",
                                  found == GT_FILE_SYMLINK ? "symlink" : "file"),
                       error, "pass --force to replace it, or choose another folder");
    if (found != GT_FILE_MISSING)
        plan_move(self, to,
                  gt_format(self->task->arena, "%s/old-%zu", self->stage->root, self->moves.size));
    plan_move(self, from, to);
    return GT_OK;
}

static gt_status plan_children(merge *self, const char *from, const char *to)
{
    gt_arena *arena = self->task->arena;
    gt_file_info *children;
    size_t count;
    GT_TRY(gt_directory_list(self->task, from, &children, &count));
    for (size_t i = 0; i < count; i++)
        GT_TRY(plan_child(self, &children[i], gt_path_join(arena, from, children[i].name),
                          gt_path_join(arena, to, children[i].name)));
    return GT_OK;
}

/* Overwrites nothing, where the file system can promise that. */
static bool rename_to_free_name(const move *step)
{
    return renameat2(AT_FDCWD, step->from, AT_FDCWD, step->to, RENAME_NOREPLACE) == 0 ||
           (errno == EINVAL && rename(step->from, step->to) == 0);
}

static gt_status carry_out(const merge *self)
{
    const gt_task *task = self->task;
    GT_TRY(gt_buffer_check(&self->moves, task->error));
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_check_cancelled(task));

    const move *moves = GT_BUFFER_ITEMS(&self->moves, move);
    for (size_t i = 0; i < GT_BUFFER_COUNT(&self->moves, move); i++) {
        if (rename_to_free_name(&moves[i]))
            continue;
        const gt_status failure = gt_fail_errno(task->error, "create", moves[i].to);
        while (i-- > 0)
            (void)rename(moves[i].to, moves[i].from);
        return failure;
    }
    return GT_OK;
}

gt_status gt_stage_merge(const gt_task *task, const gt_stage *stage, bool force)
{
    GT_AUTO(merge) self = {.task = task, .stage = stage, .force = force};
    GT_TRY(gt_check_cancelled(task));
    GT_AUTO(gt_new_folders) above = {0};
    gt_new_folders_note(&above, task->arena, stage->target);
    GT_TRY(gt_make_directories(task, gt_path_parent(task->arena, stage->target), 0777));
    /* A new target named "x/." or "x/.." exists as soon as its parent does. */
    if (gt_is_directory(stage->target))
        GT_TRY(plan_children(&self, stage->tree, stage->target));
    else
        plan_move(&self, stage->tree, stage->target);
    return carry_out(&self);
}
