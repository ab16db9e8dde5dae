/* Walking a source folder. Looking at each file is the cost, so the tree is first listed on all
 * cores, breadth first, and then visited in order. */
#include "base/buffer.h"
#include "base/pool.h"
#include "base/stack.h"
#include "source/folder.h"

enum {
    FOLDERS_AT_ONCE = 1024,
    BYTES_PER_FOLDER = 48 << 10 /* that take as long to hash as a folder does to list */
};

typedef struct listing {
    const char *name;
    gt_source_file *files;
    size_t count;
    size_t first_child; /* the listings of its admitted folders follow each other */
} listing;

typedef struct tree {
    const gt_folder *folder;
    gt_buffer listings;
    size_t listed;     /* how many of them have their files */
    gt_arena **arenas; /* one for each thread; the task's takes them over */
} tree;

static void tree_release(tree *self)
{
    const gt_task *task = self->folder->task;
    for (unsigned i = 0; self->arenas && i < task->context.threads; i++)
        gt_arena_absorb(task->arena, self->arenas[i]);
    gt_buffer_release(&self->listings);
}

static listing *listing_at(const tree *self, size_t position)
{
    return &GT_BUFFER_ITEMS(&self->listings, listing)[position];
}

static gt_status list_one(gt_worker *worker, size_t job, void *shared)
{
    const tree *self = shared;
    gt_arena **arena = &self->arenas[worker->number];
    if (!*arena)
        *arena = gt_arena_new();
    gt_task task = worker->task;
    task.arena = *arena;
    gt_folder folder = *self->folder;
    folder.task = &task;
    listing *todo = listing_at(self, self->listed + job);
    return gt_task_end(&task, gt_folder_list(&folder, todo->name, &todo->files, &todo->count));
}

static gt_status queue_children(tree *self, size_t parent)
{
    listing_at(self, parent)->first_child = GT_BUFFER_COUNT(&self->listings, listing);
    const listing found = *listing_at(self, parent);
    for (const gt_source_file *file = found.files; file < found.files + found.count; file++) {
        bool admitted = false;
        if (file->info.kind == GT_FILE_DIRECTORY)
            GT_TRY(gt_folder_admit(self->folder, file, &admitted));
        if (admitted)
            gt_buffer_add(&self->listings, &(listing){file->name}, sizeof(listing));
    }
    return gt_buffer_check(&self->listings, self->folder->task->error);
}

/* Stops at more files than a pack may hold, so that the visit can refuse them. */
static gt_status list_ahead(tree *self)
{
    const gt_task *task = self->folder->task;
    for (uint64_t seen = 0; seen <= task->context.limits[GT_LIMIT_ENTRIES];) {
        const size_t waiting = GT_BUFFER_COUNT(&self->listings, listing) - self->listed;
        const size_t count = GT_MIN(waiting, (size_t)FOLDERS_AT_ONCE);
        if (count == 0)
            break;
        GT_TRY(gt_run_parallel(
            task, &(gt_work){count, list_one, self, .total = count * BYTES_PER_FOLDER}));
        for (size_t i = 0; i < count; i++, self->listed++) {
            GT_TRY(queue_children(self, self->listed));
            seen += listing_at(self, self->listed)->count;
        }
    }
    return GT_OK;
}

static gt_status visit_listing(const tree *self, size_t position, gt_visit visit, void *user)
{
    const listing *found = listing_at(self, position);
    if (position >= self->listed)
        return gt_folder_walk(self->folder, found->name, visit, user);
    GT_TRY(gt_check_cancelled(self->folder->task));
    if (!gt_folder_admit_listing(self->folder, found->name, found->files, found->count))
        return GT_OK;
    GT_TRY(gt_stack_require_for_path(found->name, self->folder->task->error));
    size_t child = found->first_child;
    for (const gt_source_file *file = found->files; file < found->files + found->count; file++) {
        bool admitted = false;
        GT_TRY(gt_folder_admit(self->folder, file, &admitted));
        if (admitted)
            GT_TRY(file->info.kind == GT_FILE_DIRECTORY ? visit_listing(self, child++, visit, user)
                                                        : visit(user, file));
    }
    return GT_OK;
}

gt_status gt_folder_walk(const gt_folder *folder, const char *name, gt_visit visit, void *user)
{
    const gt_task *task = folder->task;
    GT_AUTO(tree) self = {folder};
    self.arenas = GT_NEW_ARRAY(task->arena, gt_arena *, task->context.threads);
    gt_buffer_add(&self.listings, &(listing){name}, sizeof(listing));
    if (!self.arenas || self.listings.failed)
        return gt_fail_memory(task->error);
    GT_TRY(list_ahead(&self));
    return visit_listing(&self, 0, visit, user);
}
