/* Staged trees: written aside, then moved into place by renames that can be undone. */
#include "base/io/stage.h"

#include <errno.h>
#include <fnmatch.h>
#include <limits.h>

#include "base/buffer.h"
#include "base/io/file.h"
#include "base/io/new_folders.h"
#include "base/io/output.h"
#include "base/stack.h"
#include "base/text/path.h"

/* Only the holder of a folder's lock uses this name, so a stage that it finds there is dead. */
#define LOCKED_STAGE ".gtpack-stage.tmp"

bool gt_is_temporary_name(const char *name)
{
    return name[0] == '.' && fnmatch(".gtpack-*.tmp", name, 0) == 0;
}

void gt_stage_remove_leftover(gt_arena *arena, const char *folder)
{
    (void)gt_remove_tree(gt_path_join(arena, folder, LOCKED_STAGE));
}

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

/* `base` is the folder that gets the stage. */
static gt_status make_root(const gt_task *task, const char *base, bool is_locked, gt_stage *stage)
{
    const char *root = gt_path_join(task->arena, base, LOCKED_STAGE);
    stage->resumed = is_locked && gt_file_lstat(root).kind != GT_FILE_MISSING;
    if (!is_locked || (stage->resumed && !gt_remove_tree(root)))
        root = gt_temporary_name(task->arena, base);
    /* Locks do not reach other machines, so their stages must never pass for ours. */
    const char *tree = gt_temporary_name(task->arena, root);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!gt_os_make_folder(GT_HERE, root, 0700))
        return gt_fail_errno(task->error, "write in the folder", base);

    stage->root = root;
    stage->tree = tree;
    if (gt_os_make_folder(GT_HERE, tree, 0777))
        stage->fd = gt_os_open(GT_HERE, tree, GT_OS_ANCHOR, 0);
    return stage->fd < 0 ? gt_fail_errno(task->error, "write in the folder", base) : GT_OK;
}

gt_status gt_stage_open_in(const gt_task *task, const char *folder, bool is_locked, gt_stage *stage)
{
    *stage = (gt_stage){folder, .fd = -1};
    return make_root(task, folder, is_locked, stage);
}

/* The lock only serves to know a dead stage, so it is not worth waiting for. */
static void try_lock(gt_stage *stage)
{
    stage->lock_fd = gt_os_open(GT_HERE, stage->target, GT_OS_FOLDER, 0);
    stage->has_lock = stage->lock_fd >= 0 && gt_os_try_lock(stage->lock_fd);
    if (!stage->has_lock)
        gt_close_scoped(&stage->lock_fd);
}

gt_status gt_stage_open(const gt_task *task, const char *target, gt_stage *stage)
{
    if (!*target)
        return gt_fail(task->error, GT_ERR_USAGE, "the target folder's name is empty");
    const char *base = nearest_existing(task->arena, target);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!gt_is_directory(base))
        return gt_fail_at(task->error, GT_ERR_EXISTS, base, 0, "this exists, and is not a folder");
    *stage = (gt_stage){target, .fd = -1};
    if (base == target)
        try_lock(stage);
    return make_root(task, base, stage->has_lock, stage);
}

void gt_stage_release(gt_stage *stage)
{
    if (stage->root) {
        gt_close_scoped(&stage->fd);
        (void)gt_remove_tree(stage->root);
    }
    if (stage->has_lock)
        gt_os_close(stage->lock_fd);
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
        if (!gt_os_make_folder(stage->fd, path, 0777) && errno != EEXIST)
            return gt_fail_errno(task->error, "make the folder", path);
        stage->last_folder = folder;
    }
    return GT_OK;
}

gt_status gt_stage_create(const gt_stage *stage, const char *name, unsigned mode, int *fd,
                          gt_error *error)
{
    *fd = gt_os_open(stage->fd, name, GT_OS_NEW, mode);
    if (*fd < 0 && errno == EEXIST)
        return gt_fail_at(error, GT_ERR_EXISTS, name, 0,
                          "this file system cannot tell the name from another in the archive");
    return *fd < 0 ? gt_fail_errno(error, "create", name) : GT_OK;
}

typedef struct move {
    const char *from, *to;
    const char *spare; /* for gt_os_exchange; NULL if `to` is free */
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

static void plan_move(merge *self, const char *from, const char *to, const char *spare)
{
    gt_buffer_add(&self->moves, &(move){from, to, spare}, sizeof(move));
}

/* Not every file system can put a folder in the place of a file in one step. */
static void plan_replacement(merge *self, const gt_file_info *child, const char *from,
                             const char *to)
{
    const char *old =
        gt_format(self->task->arena, "%s/old-%zu", self->stage->root, self->moves.size);
    const bool is_folder = child->kind == GT_FILE_DIRECTORY;
    if (is_folder)
        plan_move(self, to, old, NULL);
    plan_move(self, from, to, is_folder ? NULL : old);
}

static bool is_same_link(const char *left, const char *right)
{
    char first[PATH_MAX], second[PATH_MAX];
    const ssize_t size = gt_os_read_link(left, first, sizeof first);
    return size >= 0 && gt_os_read_link(right, second, sizeof second) == size &&
           memcmp(first, second, (size_t)size) == 0;
}

static bool is_same_file(const char *left, const char *right, uint64_t size)
{
    GT_AUTO_FD int left_fd = -1;
    GT_AUTO_FD int right_fd = -1;
    bool same = gt_file_open(left, &left_fd, NULL, NULL) == GT_OK &&
                gt_file_open(right, &right_fd, NULL, NULL) == GT_OK;
    char first[8 << 10], second[sizeof first];
    for (uint64_t done = 0; same && done < size; done += sizeof first) {
        const size_t now = (size_t)GT_MIN(size - done, (uint64_t)sizeof first);
        same = gt_read_at(left_fd, first, now, done, left, NULL) == GT_OK &&
               gt_read_at(right_fd, second, now, done, right, NULL) == GT_OK &&
               memcmp(first, second, now) == 0;
    }
    return same;
}

/* It is not inlined, as its buffers would add to each level of the merge's recursion. */
__attribute__((noinline)) static bool is_in_place(const gt_file_info *child, const char *from,
                                                  const char *to)
{
    const gt_file_info found = gt_file_lstat(to);
    if (found.kind != child->kind || found.size != child->size)
        return false;
    return found.kind == GT_FILE_SYMLINK ? is_same_link(from, to)
                                         : is_same_file(from, to, found.size);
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
    if (self->stage->resumed && is_in_place(child, from, to))
        return GT_OK;
    if (found != GT_FILE_MISSING && !self->force)
        return gt_hint(gt_fail_at(error, GT_ERR_EXISTS, to, 0, "the %s exists already",
                                  found == GT_FILE_SYMLINK ? "symlink" : "file"),
                       error, "pass --force to replace it, or choose another folder");
    if (found == GT_FILE_MISSING)
        plan_move(self, from, to, NULL);
    else
        plan_replacement(self, child, from, to);
    return GT_OK;
}

static gt_status plan_children(merge *self, const char *from, const char *to)
{
    gt_arena *arena = self->task->arena;
    gt_file_info *children;
    size_t count;
    GT_TRY(gt_directory_list(self->task, from, &children, &count));
    for (size_t i = 0; i < count; i++) {
        const char *place = gt_path_join(arena, to, children[i].name);
        if (gt_text_is(place, self->stage->root))
            return gt_fail_at(self->task->error, GT_ERR_INVALID, place, 0,
                              "this name is kept for temporary files");
        GT_TRY(plan_child(self, &children[i], gt_path_join(arena, from, children[i].name), place));
    }
    return GT_OK;
}

bool gt_rename_to_free_name(int from_folder, const char *from, int to_folder, const char *to)
{
    return gt_os_rename_to_free_name(from_folder, from, to_folder, to) ||
           (errno == EINVAL && gt_os_rename(from_folder, from, to_folder, to));
}

static bool make_move(const move *step, bool forward)
{
    if (step->spare)
        return gt_os_exchange(GT_HERE, step->from, step->spare, GT_HERE, step->to);
    return forward ? gt_rename_to_free_name(GT_HERE, step->from, GT_HERE, step->to)
                   : gt_os_rename(GT_HERE, step->to, GT_HERE, step->from);
}

static gt_status carry_out(const merge *self)
{
    const gt_task *task = self->task;
    GT_TRY(gt_buffer_check(&self->moves, task->error));
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_check_cancelled(task));

    const move *moves = GT_BUFFER_ITEMS(&self->moves, move);
    for (size_t i = 0; i < GT_BUFFER_COUNT(&self->moves, move); i++) {
        if (make_move(&moves[i], true))
            continue;
        const gt_status failure = gt_fail_errno(task->error, "create", moves[i].to);
        while (i-- > 0)
            (void)make_move(&moves[i], false);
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
        plan_move(&self, stage->tree, stage->target, NULL);
    return carry_out(&self);
}
