/* Writing a draft's new files into its stage, on all cores. */
#include "draft/aside.h"

#include "base/buffer.h"
#include "base/io/output.h"
#include "base/pool.h"

enum {
    PIECE_SIZE = 256 << 10,
    RANGE_SIZE = 64 << 20
};

typedef struct copy {
    const gt_item *item;
    const char *staged;
    const char *precious_path; /* NULL unless it is precious */
    bool secret, copies_rights;
} copy;

typedef struct staging {
    const gt_stage *stage;
    const copy *copies;
} staging;

/* The kernel copies, or shares the blocks until either side is written. Returns how far it got. */
static uint64_t copy_in_kernel(gt_worker *worker, const gt_item *item, int target)
{
    GT_AUTO_FD int source = gt_os_open(GT_HERE, item->from.file.path, GT_OS_READ, 0);
    uint64_t done = 0;
    while (source >= 0 && done < item->size) {
        const size_t size = (size_t)GT_MIN(item->size - done, (uint64_t)RANGE_SIZE);
        const ssize_t copied = gt_os_copy(source, done, target, done, size);
        if (copied <= 0 || gt_worker_advance(worker, (uint64_t)copied) != GT_OK)
            break;
        done += (uint64_t)copied;
    }
    return done;
}

static gt_status fill(gt_worker *worker, const gt_item *item, int fd)
{
    gt_error *error = worker->task.error;
    if (item->origin == GT_ITEM_BYTES)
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
    GT_TRY(gt_stage_create(all->stage, one->staged, one->secret ? 0600 : 0666, &fd,
                           worker->task.error));
    GT_TRY(fill(worker, one->item, fd));
    if (one->copies_rights)
        gt_os_take_over_rights(fd, one->item->from.file.path);
    if (!one->precious_path)
        return GT_OK;
    if (!one->secret && gt_file_lstat(one->precious_path).kind == GT_FILE_REGULAR)
        gt_os_take_over_rights(fd, one->precious_path);
    return gt_os_sync(fd) ? GT_OK : gt_fail_errno(worker->task.error, "write", one->precious_path);
}

static gt_status list_copies(gt_draft *draft, size_t number, gt_buffer *copies)
{
    gt_arena *arena = draft->task->arena;
    const gt_draft_file *file = draft->files[number];
    if (file->kind == GT_FILE_REGULAR) {
        const copy one = {&file->item, gt_format(arena, "%zu", number),
                          file->precious ? gt_draft_path(draft, file->item.name) : NULL,
                          file->secret, file->copies_rights && file->item.origin == GT_ITEM_FILE};
        gt_buffer_add(copies, &one, sizeof one);
    }
    for (size_t i = 0; i < file->tree_size; i++) {
        const copy one = {&file->tree[i], gt_format(arena, "%zu/%s", number, file->tree[i].name)};
        GT_TRY(gt_stage_make_parents(draft->task, &draft->stage, one.staged));
        gt_buffer_add(copies, &one, sizeof one);
    }
    return GT_OK;
}

gt_status gt_draft_write_aside(gt_draft *draft)
{
    const gt_task *task = draft->task;
    GT_AUTO(gt_buffer) copies = {0};
    GT_TRY(gt_stage_open_in(task, draft->root, draft->locked, &draft->stage));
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
