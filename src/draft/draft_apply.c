/* Carrying out a draft. All that is new is written aside first, then swapped in by renames that
 * leave the old in the stage, from where it can come back. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "base/buffer.h"
#include "base/output.h"
#include "base/pool.h"
#include "draft/draft.h"

enum {
    PIECE_SIZE = 256 << 10,
    RANGE_SIZE = 64 << 20
};

typedef struct copy {
    const gt_item *item;
    const char *staged;
    const char *precious_path; /* NULL unless it is precious */
} copy;

typedef struct staging {
    const gt_stage *stage;
    const copy *copies;
} staging;

/* The kernel copies, or shares the blocks until either side is written. Returns how far it got. */
static uint64_t copy_in_kernel(gt_worker *worker, const gt_item *item, int target)
{
    GT_AUTO_FD int source = open(item->from.file.path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    uint64_t done = 0;
    while (source >= 0 && done < item->size) {
        const size_t size = (size_t)GT_MIN(item->size - done, (uint64_t)RANGE_SIZE);
        const ssize_t copied = copy_file_range(source, NULL, target, NULL, size, 0);
        if (copied <= 0 || gt_worker_advance(worker, (uint64_t)copied) != GT_OK)
            break;
        done += (uint64_t)copied;
    }
    return done;
}

static gt_status fill(gt_worker *worker, const gt_item *item, int fd)
{
    gt_error *error = worker->task.error;
    if (item->source == GT_ITEM_BYTES)
        return gt_write_at(fd, item->from.bytes, item->size, 0, item->name, error);
    uint64_t done = copy_in_kernel(worker, item, fd);
    do { /* even a read of nothing tells whether the source has changed */
        const size_t size = (size_t)GT_MIN(item->size - done, (uint64_t)PIECE_SIZE);
        GT_TRY(gt_item_read(item, done, worker->scratch, size, error));
        GT_TRY(gt_write_at(fd, worker->scratch, size, done, item->name, error));
        GT_TRY(gt_worker_advance(worker, size));
        done += size;
    } while (done < item->size);
    return GT_OK;
}

static gt_status write_copy(gt_worker *worker, size_t job, void *shared)
{
    const staging *all = shared;
    const copy *one = &all->copies[job];
    GT_AUTO_FD int fd = -1;
    GT_TRY(gt_stage_create(all->stage, one->staged, &fd, worker->task.error));
    GT_TRY(fill(worker, one->item, fd));
    if (!one->precious_path)
        return GT_OK;
    gt_take_over_rights(fd, one->precious_path);
    return fsync(fd) == 0 ? GT_OK : gt_fail_errno(worker->task.error, "write", one->precious_path);
}

static gt_status list_copies(gt_draft *draft, size_t number, gt_buffer *copies)
{
    gt_arena *arena = draft->task->arena;
    const gt_draft_file *file = draft->files[number];
    if (file->kind == GT_FILE_REGULAR) {
        const copy one = {&file->item, gt_format(arena, "%zu", number),
                          file->precious ? gt_draft_path(draft, file->item.name) : NULL};
        gt_buffer_add(copies, &one, sizeof one);
    }
    for (size_t i = 0; i < file->tree_size; i++) {
        const copy one = {&file->tree[i], gt_format(arena, "%zu/%s", number, file->tree[i].name)};
        GT_TRY(gt_stage_make_parents(draft->task, &draft->stage, one.staged));
        gt_buffer_add(copies, &one, sizeof one);
    }
    return GT_OK;
}

static gt_status write_aside(gt_draft *draft)
{
    const gt_task *task = draft->task;
    GT_AUTO(gt_buffer) copies = {0};
    GT_TRY(gt_stage_open(task, draft->root, &draft->stage));
    for (size_t i = 0; i < draft->count; i++)
        if (draft->files[i]->changed)
            GT_TRY(list_copies(draft, i, &copies));
    GT_TRY(gt_buffer_check(&copies, task->error));
    GT_TRY(gt_arena_check(task->arena, task->error));

    staging all = {&draft->stage, GT_BUFFER_ITEMS(&copies, copy)};
    gt_work work = {GT_BUFFER_COUNT(&copies, copy), write_copy, &all, PIECE_SIZE, "copying"};
    for (size_t i = 0; i < work.job_count; i++)
        work.total = gt_add_capped(work.total, all.copies[i].item->size);
    return gt_run_parallel(task, &work);
}

/* Where a file system cannot exchange two names, a second link keeps the old file in its place
 * until the new one takes it. A folder has to step aside. */
static bool exchange(int stage, const char *staged, int root, const char *name)
{
    if (renameat2(stage, staged, root, name, RENAME_EXCHANGE) == 0)
        return true;
    if (linkat(root, name, stage, "old", 0) != 0 && renameat(root, name, stage, "old") != 0)
        return false;
    const bool moved = renameat(stage, staged, root, name) == 0;
    const int cause = errno;
    (void)renameat(stage, "old", moved ? stage : root, moved ? staged : name);
    (void)unlinkat(stage, "old", 0); /* a rename between two links to one file leaves both */
    errno = cause;
    return moved;
}

/* Takes one step, or takes it back. It needs no memory, so that undoing cannot run out. */
static bool move(const gt_draft *draft, size_t number, bool forward)
{
    const gt_draft_file *file = draft->files[number];
    const char *name = file->item.name;
    const int stage = draft->stage.fd, root = draft->root_fd;
    char staged[32];
    (void)snprintf(staged, sizeof staged, "%zu", number);
    if (file->kind == GT_FILE_DIRECTORY && !file->tree)
        return (forward ? mkdirat(root, name, 0777) : unlinkat(root, name, AT_REMOVEDIR)) == 0;
    if (file->found == file->kind)
        return exchange(stage, staged, root, name);
    const bool inward = forward == (file->found == GT_FILE_MISSING);
    return (inward ? renameat(stage, staged, root, name) : renameat(root, name, stage, staged)) ==
           0;
}

gt_status gt_draft_lock(gt_draft *draft)
{
    if (draft->locked || !gt_is_directory(draft->root))
        return GT_OK;
    draft->root_fd = open(draft->root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (draft->root_fd < 0)
        return gt_fail_errno(draft->task->error, "open", draft->root);
    draft->locked = true;
    /* Some file systems have no locks, and are no worse off for trying. */
    while (flock(draft->root_fd, LOCK_EX) != 0 && errno == EINTR)
        GT_TRY(gt_check_cancelled(draft->task));
    return GT_OK;
}

gt_status gt_draft_apply(gt_draft *draft)
{
    const gt_task *task = draft->task;
    bool has_changes = false;
    GT_EACH_DRAFT_FILE (file, draft)
        has_changes |= file->changed;
    if (!has_changes)
        return GT_OK;
    GT_TRY(write_aside(draft));
    GT_TRY(gt_check_cancelled(task));
    GT_TRY(gt_make_directories(task, draft->root, 0777));
    GT_TRY(gt_draft_lock(draft));
    for (; draft->applied < draft->count; draft->applied++) {
        const gt_draft_file *file = draft->files[draft->applied];
        if (file->changed && !move(draft, draft->applied, true))
            return gt_fail_errno(task->error, "change", gt_draft_path(draft, file->item.name));
    }
    return GT_OK;
}

void gt_draft_release(gt_draft *draft)
{
    while (!draft->kept && draft->applied-- > 0)
        if (draft->files[draft->applied]->changed)
            (void)move(draft, draft->applied, false);
    gt_stage_release(&draft->stage);
    if (draft->locked)
        close(draft->root_fd);
    *draft = (gt_draft){0};
}
