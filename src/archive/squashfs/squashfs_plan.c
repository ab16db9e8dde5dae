/* Decides which bytes go in which block, before any is compressed. */
#include "archive/squashfs/squashfs_writer.h"
#include "base/buffer.h"
#include "base/pool.h"

/* A large file, which may have a twin: one pack often ships for several tenants. */
typedef struct candidate {
    const gt_item *item;
    size_t file;
    gt_hash digest; /* zero if its size alone sets it apart */
} candidate;

typedef struct candidates {
    candidate *all;
    size_t count;
} candidates;

static int compare_content(const candidate *a, const candidate *b)
{
    if (a->item->size != b->item->size)
        return a->item->size < b->item->size ? -1 : 1;
    return memcmp(&a->digest, &b->digest, sizeof a->digest);
}

static int compare_candidates(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    const int order = compare_content(a, b);
    return order ? order : (a->file > b->file) - (a->file < b->file);
}

static bool shares_size(const candidates *list, size_t i)
{
    const uint64_t size = list->all[i].item->size;
    return (i > 0 && list->all[i - 1].item->size == size) ||
           (i + 1 < list->count && list->all[i + 1].item->size == size);
}

static gt_status hash_candidate(gt_worker *worker, size_t job, void *shared)
{
    const candidates *list = shared;
    if (!shares_size(list, job))
        return GT_OK;
    const gt_item *item = list->all[job].item;
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    for (uint64_t piece = 0; piece < gt_piece_count(item->size); piece++) {
        const size_t size = gt_piece_size(item->size, piece);
        GT_TRY(
            gt_item_read(item, piece * GT_PIECE_SIZE, worker->scratch, size, worker->task.error));
        gt_hasher_add(&hasher, worker->scratch, size);
        GT_TRY(gt_worker_advance(worker, size));
    }
    list->all[job].digest = gt_hasher_end(&hasher);
    return GT_OK;
}

/* Sets `original[i]` to the first file whose bytes are those of large file `i`. */
static gt_status find_originals(const gt_task *task, const gt_sqfs_plan *plan, size_t *original)
{
    GT_AUTO(gt_buffer) large = {0};
    for (size_t i = 0; i < plan->file_count; i++)
        if (!gt_sqfs_is_small(plan->files[i].item))
            gt_buffer_add(&large, &(candidate){plan->files[i].item, i}, sizeof(candidate));
    GT_TRY(gt_buffer_check(&large, task->error));
    candidates list = {GT_BUFFER_ITEMS(&large, candidate), GT_BUFFER_COUNT(&large, candidate)};
    if (list.count == 0)
        return GT_OK;

    qsort(list.all, list.count, sizeof(candidate), compare_candidates);
    gt_work work = {list.count, hash_candidate, &list, GT_PIECE_SIZE};
    for (size_t i = 0; i < list.count; i++)
        work.total += shares_size(&list, i) ? list.all[i].item->size : 0;
    if (work.total)
        GT_TRY(gt_run_parallel(task, &work));
    qsort(list.all, list.count, sizeof(candidate), compare_candidates);
    for (size_t i = 0, first = 0; i < list.count; i++) {
        first = compare_content(&list.all[first], &list.all[i]) == 0 ? first : i;
        original[list.all[i].file] = list.all[first].file;
    }
    return GT_OK;
}

static void place_large_file(gt_sqfs_plan *plan, size_t file)
{
    const uint64_t size = plan->files[file].item->size;
    plan->files[file].block = plan->block_count;
    plan->planned_size += size;
    for (uint64_t at = 0; at < size; at += GT_SQFS_BLOCK_SIZE)
        plan->blocks[plan->block_count++] =
            (gt_sqfs_block){file, (uint32_t)GT_MIN(size - at, GT_SQFS_BLOCK_SIZE)};
}

static void place_small_file(gt_sqfs_plan *plan, size_t file)
{
    const uint32_t size = (uint32_t)plan->files[file].item->size;
    if (plan->block_count == plan->first_fragment ||
        plan->blocks[plan->block_count - 1].size + size > GT_SQFS_BLOCK_SIZE)
        plan->blocks[plan->block_count++] = (gt_sqfs_block){file};
    gt_sqfs_block *fragment = &plan->blocks[plan->block_count - 1];
    plan->files[file].block = plan->block_count - 1;
    plan->files[file].fragment_offset = fragment->size;
    plan->planned_size += size;
    fragment->size += size;
}

gt_status gt_sqfs_make_plan(const gt_task *task, gt_item *const *items, size_t count,
                            gt_sqfs_plan *plan)
{
    *plan = (gt_sqfs_plan){GT_NEW_ARRAY(task->arena, gt_sqfs_placed, count), count};
    size_t *original = GT_NEW_ARRAY(task->arena, size_t, count);
    if (!plan->files || !original)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < count; i++) {
        plan->files[i].item = items[i];
        plan->unpacked_size += items[i]->size;
    }
    const size_t most_blocks = count + plan->unpacked_size / GT_SQFS_BLOCK_SIZE;
    plan->blocks = GT_NEW_ARRAY(task->arena, gt_sqfs_block, most_blocks);
    if (!plan->blocks)
        return gt_fail_memory(task->error);
    GT_TRY(find_originals(task, plan, original));

    for (size_t i = 0; i < count; i++) {
        if (gt_sqfs_is_small(items[i]))
            continue;
        if (original[i] == i)
            place_large_file(plan, i);
        else
            plan->files[i].block = plan->files[original[i]].block;
    }
    plan->first_fragment = plan->block_count;
    for (size_t i = 0; i < count; i++)
        if (gt_sqfs_is_small(items[i]) && items[i]->size > 0)
            place_small_file(plan, i);
    return GT_OK;
}
