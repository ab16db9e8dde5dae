/* Checks that a set of files is a bundle: it needs a manifest, a lock, and the files that they
 * name. */
#include "base/text/text.h"
#include "bundle/bundle.h"
#include "bundle/pins.h"
#include "bundle/places.h"
#include "bundle/targets.h"
#include "value/codec/json_split.h"

static gt_status find_required(const gt_task *task, const gt_bundle *bundle, const char *name,
                               const gt_bundle_file **file)
{
    *file = gt_bundle_find(bundle, name);
    return *file ? GT_OK : gt_fail(task->error, GT_ERR_INVALID, "the bundle has no %s", name);
}

/* Moves the file's name into the message, so that the error is located at the bundle, which the
 * user can find on disk. */
static gt_status blame(const gt_task *task, const char *name, gt_status status)
{
    gt_error *error = task->error;
    if (status == GT_OK || !error || !gt_text_is(error->file, name))
        return status;
    if (error->line)
        gt_error_prefix(error, "%s:%u", name, error->line);
    else
        gt_error_prefix(error, "%s", name);
    error->file[0] = '\0';
    error->line = 0;
    return status;
}

static gt_status check_schema(const gt_task *task, const char *name, const char *root,
                              const gt_schema *schema, const gt_value **value)
{
    const gt_schema_options options = {name, root, GT_UNKNOWN_IGNORE};
    return gt_schema_check(task, schema, *value, &options, value);
}

static gt_status take_target(void *targets, const gt_task *scratch, size_t index,
                             const gt_value *target)
{
    const char *root = gt_format(scratch->arena, GT_BUNDLE_TARGETS_KEY "[%zu]", index);
    GT_TRY(
        check_schema(scratch, GT_BUNDLE_MANIFEST_FILE, root, &gt_schema_of_bundle_target, &target));
    gt_targets_add(targets, target);
    return gt_check_cancelled(scratch);
}

static gt_status read_manifest(const gt_task *task, const gt_bundle *bundle, const char *name,
                               const gt_value **manifest)
{
    const gt_bundle_file *file;
    GT_TRY(find_required(task, bundle, name, &file));
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, file->size, name));
    gt_targets targets = gt_targets_begin(task->arena);
    GT_AUTO(gt_json_splitter)
    splitter = gt_json_split_begin(task, name, GT_BUNDLE_TARGETS_KEY, take_target, &targets);
    GT_TRY(gt_bundle_stream(task, bundle, file, gt_json_split_feed, &splitter));
    const gt_value *rest = NULL;
    GT_TRY(gt_json_split_finish(&splitter, &rest));
    GT_TRY(check_schema(task, name, NULL, &gt_schema_of_bundle_manifest, &rest));
    gt_value *whole = gt_value_clone(task->arena, rest);
    gt_put(whole, GT_BUNDLE_TARGETS_KEY, targets.list);
    *manifest = whole;
    return gt_arena_check(task->arena, task->error);
}

static gt_status read_lock(const gt_task *task, const gt_bundle *bundle, const char *name,
                           const gt_value **lock)
{
    const gt_bundle_file *file;
    GT_TRY(find_required(task, bundle, name, &file));
    GT_TRY(gt_bundle_read_json(task, bundle, file, lock));
    return check_schema(task, name, NULL, &gt_schema_of_bundle_lock, lock);
}

static gt_status require_text_file(const gt_task *task, const gt_bundle *bundle, const char *name)
{
    const gt_bundle_file *file;
    GT_TRY(find_required(task, bundle, name, &file));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const void *bytes;
    GT_TRY(gt_bundle_read(bundle, file, arena, &bytes, task->error));
    if (!gt_utf8_is_valid((gt_str){bytes, file->size}))
        return gt_fail(task->error, GT_ERR_INVALID, "%s is not UTF-8", name);
    return gt_check_cancelled(task);
}

static gt_status require_text_files(const gt_task *task, const gt_bundle *bundle,
                                    const gt_value *names)
{
    GT_EACH_ITEM (name, gt_text_set(task->arena, names))
        GT_TRY(require_text_file(task, bundle, gt_value_text(name)));
    return GT_OK;
}

gt_status gt_bundle_validate(const gt_task *task, gt_bundle *bundle)
{
    const gt_value *manifest = NULL, *lock = NULL;
    const char *name = GT_BUNDLE_MANIFEST_FILE;
    GT_TRY(blame(task, name, read_manifest(task, bundle, name, &manifest)));
    /* In a folder, the lock may have the name that a workspace gives it. */
    const bool renamed = !bundle->image.reader && gt_bundle_find(bundle, GT_BUNDLE_LOCK_FILE) &&
                         !gt_bundle_find(bundle, GT_BUNDLE_SHIPPED_LOCK_FILE);
    name = renamed ? GT_BUNDLE_LOCK_FILE : GT_BUNDLE_SHIPPED_LOCK_FILE;
    GT_TRY(blame(task, name, read_lock(task, bundle, name, &lock)));
    GT_TRY(gt_bundle_surface_of(task, manifest, lock, &bundle->surface));
    GT_TRY(require_text_file(task, bundle, GT_BUNDLE_SOURCE_FILE));
    GT_TRY(require_text_files(task, bundle, bundle->surface.manifest->resolved_files));
    GT_TRY(require_text_files(task, bundle, bundle->surface.manifest->setup_files));
    GT_TRY(gt_bundle_find_places(task, bundle));
    gt_bundle_assign_pins(task->arena, bundle);
    return GT_OK;
}
