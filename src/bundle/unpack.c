/* Unpacks an image on all cores, into a staged tree that is moved into place at the end. */
#include "base/io/stage.h"
#include "base/pool.h"
#include "base/text/path.h"
#include "bundle/bundle.h"

enum {
    FILES_PER_JOB = 16, /* neighbours share a fragment, which one thread decodes once */
    MANY_FILES = 1024
};

/* A link may climb first, through real folders, and from there only descend. A ".." after a name
 * could undo another link, and then the text no longer tells where it leads. */
static bool stays_inside(const char *name, const char *target)
{
    size_t depth = 0;
    for (const char *slash = name; (slash = strchr(slash, '/')); slash++)
        depth++;
    for (gt_str rest = gt_str_of(target), part; gt_str_split(&rest, '/', &part);) {
        if (!gt_str_is(part, ".."))
            depth = part.size == 0 || gt_str_is(part, ".") ? depth : 0;
        else if (depth-- == 0)
            return false;
    }
    return *target != '/';
}

gt_status gt_bundle_check_unpackable(const gt_bundle *bundle, const gt_bundle_member *member,
                                     gt_error *error)
{
    const gt_bundle_file *file = &member->info;
    if (file->kind == GT_BUNDLE_SPECIAL)
        return gt_fail_at(error, GT_ERR_INVALID, bundle->name, 0,
                          "%s is a device, a pipe or a socket", file->name);
    if (file->kind == GT_BUNDLE_SYMLINK && !stays_inside(file->name, member->entry->target))
        return gt_fail_at(error, GT_ERR_INVALID, bundle->name, 0,
                          "%s is a symlink that could lead out of the bundle, to \"%s\"",
                          file->name, member->entry->target);
    return GT_OK;
}

typedef struct unpacking {
    const gt_bundle *bundle;
    const gt_stage *stage;
    size_t files_per_job;
    bool replaces_own_lock;
} unpacking;

static gt_status write_file(gt_worker *worker, const unpacking *self, const gt_bundle_file *file,
                            const char *name)
{
    GT_AUTO(gt_staged_file) copy = {0};
    GT_TRY(gt_staged_file_open(worker, self->stage, name, &copy));
    GT_TRY(gt_bundle_stream(&worker->task, self->bundle, file, gt_staged_file_append, &copy));
    return gt_staged_file_close(&copy, worker->task.error);
}

/* A workspace's own lock wins over a shipped one, whose pins it would hide. So it is replaced along
 * with bundle.yaml. */
static bool replaces_own_lock(const gt_task *task, const gt_bundle *bundle, const char *directory)
{
    return gt_bundle_find(bundle, GT_BUNDLE_SOURCE_FILE) &&
           !gt_bundle_find(bundle, GT_BUNDLE_LOCK_FILE) &&
           gt_is_file(gt_path_join(task->arena, directory, GT_BUNDLE_LOCK_FILE));
}

static gt_status run_job(gt_worker *worker, size_t job, void *shared)
{
    const unpacking *self = shared;
    const size_t end = GT_MIN((job + 1) * self->files_per_job, self->bundle->count);
    for (size_t i = job * self->files_per_job; i < end; i++) {
        const gt_bundle_file *file = &self->bundle->members[i].info;
        if (file->kind != GT_BUNDLE_REGULAR)
            continue;
        GT_TRY(write_file(worker, self, file, file->name));
        if (self->replaces_own_lock && gt_text_is(file->name, GT_BUNDLE_SHIPPED_LOCK_FILE))
            GT_TRY(write_file(worker, self, file, GT_BUNDLE_LOCK_FILE));
    }
    return GT_OK;
}

static gt_status make_folder(const gt_task *task, gt_stage *stage, const char *name)
{
    const char *place = gt_path_join(task->arena, stage->target, name);
    if (gt_file_lstat(place).kind == GT_FILE_SYMLINK)
        return gt_fail_at(task->error, GT_ERR_EXISTS, place, 0,
                          "a symlink is in the way of this folder");
    return gt_stage_make_parents(task, stage, gt_format(task->arena, "%s/", name));
}

/* Links come last, so that nothing is ever written through one. */
static gt_status make_links(const gt_task *task, const gt_bundle *bundle, const gt_stage *stage)
{
    for (size_t i = 0; i < bundle->count; i++) {
        const gt_squashfs_entry *entry = bundle->members[i].entry;
        if (entry->target && !gt_os_make_symlink(entry->target, stage->fd, entry->name))
            return gt_fail_errno(task->error, "create", entry->name);
    }
    return GT_OK;
}

static gt_status unpack(const gt_task *task, const gt_bundle *bundle, const char *directory,
                        bool force, size_t *file_count)
{
    for (size_t i = 0; i < bundle->count; i++) {
        GT_TRY(gt_bundle_check_unpackable(bundle, &bundle->members[i], task->error));
        *file_count += bundle->members[i].info.kind != GT_BUNDLE_FOLDER;
    }
    GT_AUTO(gt_stage) stage = {0};
    GT_TRY(gt_stage_open(task, directory, &stage));
    for (size_t i = 0; i < bundle->count; i++)
        if (bundle->members[i].info.kind == GT_BUNDLE_FOLDER)
            GT_TRY(make_folder(task, &stage, bundle->members[i].info.name));

    unpacking self = {bundle, &stage, bundle->count > MANY_FILES ? FILES_PER_JOB : 1,
                      replaces_own_lock(task, bundle, directory)};
    const size_t jobs = (bundle->count + self.files_per_job - 1) / self.files_per_job;
    GT_TRY(gt_run_parallel(
        task, &(gt_work){jobs, run_job, &self, 0, "unpacking", bundle->image.unpacked_size}));
    GT_TRY(make_links(task, bundle, &stage));
    return gt_stage_merge(task, &stage, force);
}

gt_status gt_bundle_extract(const gt_bundle *bundle, const char *directory,
                            const gt_extract_options *given, size_t *file_count, gt_error *error)
{
    gt_extract_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    if (!bundle->input.read)
        return gt_fail_at(error, GT_ERR_WRONG_KIND, bundle->name, 0,
                          "this is a folder, not an artifact");
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, arena, error));
    size_t count = 0;
    GT_TRY(gt_task_end(&task, unpack(&task, bundle, directory, options.force, &count)));
    if (file_count)
        *file_count = count;
    return GT_OK;
}

gt_status gt_bundle_unpack(const char *path, const char *directory, const gt_extract_options *given,
                           size_t *file_count, gt_error *error)
{
    gt_extract_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    GT_OWNED(gt_bundle) bundle = NULL;
    GT_TRY(gt_bundle_new(options.context, path, &bundle, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, bundle->arena, error));
    GT_TRY(gt_task_end(
        &task, gt_bundle_list_artifact(&task, bundle, bundle->name, &(gt_bundle_options){0})));
    return gt_bundle_extract(bundle, directory, &options, file_count, error);
}
