/* Measures and prunes the shelves of both caches. */
#include <gtpack/cache.h>
#include <time.h>

#include "base/io/environment.h"
#include "base/io/shelf.h"
#include "base/text/path.h"

static const gt_shelf_rule keep_all = {UINT64_MAX, INT64_MIN};

static gt_shelf_rule rule_of(const gt_cache_options *options, uint64_t bound)
{
    gt_shelf_rule rule = {options->max_size ? options->max_size : bound, INT64_MIN,
                          options->dry_run};
    if (options->all)
        rule.unused_since = INT64_MAX;
    else if (options->max_age_seconds)
        rule.unused_since =
            time(NULL) - (int64_t)GT_MIN(options->max_age_seconds, (uint64_t)INT64_MAX);
    return rule;
}

typedef struct survey {
    const gt_task *task;
    uint64_t bound;
    bool prunes;
    gt_shelf_rule rule;
} survey;

/* `root` may be NULL. */
static gt_status visit(const survey *self, const char *root, const char *shelf, gt_value *report)
{
    const gt_task *task = self->task;
    const char *folder = root ? gt_path_join(task->arena, root, shelf) : NULL;
    gt_shelf_tally tally = {0};
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (folder)
        GT_TRY(gt_shelf_prune(task, folder, self->rule, &tally));
    gt_put_text(report, "path", folder);
    gt_put_uint(report, "items", tally.kept);
    gt_put_uint(report, "size_bytes", tally.kept_bytes);
    gt_put_uint(report, "max_bytes", self->bound);
    if (self->prunes) {
        gt_put_uint(report, "removed_items", tally.removed);
        gt_put_uint(report, "removed_bytes", tally.removed_bytes);
        gt_put_uint(report, "items_in_use", tally.held);
    }
    return GT_OK;
}

static gt_status visit_all(const survey *self, const char *cache_path, gt_value *report)
{
    gt_arena *arena = self->task->arena;
    const char *users = gt_user_cache_folder(arena);
    const char *downloads = gt_is_blank(cache_path) ? users : cache_path;
    GT_TRY(visit(self, downloads, GT_SHELF_OF_BLOBS, gt_put_map(report, "downloads")));
    GT_TRY(visit(self, users, GT_SHELF_OF_CODE, gt_put_map(report, "compiled")));
    /* An alias is a few bytes that say what a tag last meant, so it is not worth reporting. */
    return self->prunes ? visit(self, downloads, GT_SHELF_OF_ALIASES, gt_new_map(arena)) : GT_OK;
}

static gt_status run(bool prunes, const gt_cache_options *options, gt_arena *arena,
                     const gt_value **report, gt_error *error)
{
    if (!arena || !report)
        return gt_fail(error, GT_ERR_USAGE, "an arena and a report are required");
    gt_cache_options given;
    gt_task task;
    survey self = {&task, .prunes = prunes};
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    GT_TRY(gt_task_begin(&task, given.context, arena, error));
    GT_TRY(gt_shelf_bound(&self.bound, error));
    self.rule = prunes ? rule_of(&given, self.bound) : keep_all;
    gt_value *found = gt_new_map(arena);
    *report = found;
    return gt_task_end(&task, visit_all(&self, given.cache_path, found));
}

gt_status gt_cache_info(const gt_cache_options *options, gt_arena *arena, const gt_value **report,
                        gt_error *error)
{
    return run(false, options, arena, report, error);
}

gt_status gt_cache_prune(const gt_cache_options *options, gt_arena *arena, const gt_value **report,
                         gt_error *error)
{
    return run(true, options, arena, report, error);
}
