/* Opens a bundle from an image, a folder or a list of items. Other files treat the three alike. */
#include "archive/entry/pump.h"
#include "archive/entry/sniff.h"
#include "base/text/path.h"
#include "bundle/bundle.h"
#include "draft/listing.h"
#include "trust/detached.h"

gt_status gt_bundle_new(const gt_context *context, const char *name, gt_bundle **bundle,
                        gt_error *error)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    gt_bundle *made = GT_NEW(arena, gt_bundle);
    if (!made)
        return gt_fail_memory(error);
    made->arena = GT_STEAL(arena);
    atomic_init(&made->owners, 1);
    made->name = gt_arena_text(made->arena, name);
    made->context = gt_context_settings(&task.context);
    *bundle = made;
    return GT_OK;
}

gt_bundle *gt_bundle_share(gt_bundle *bundle)
{
    atomic_fetch_add(&bundle->owners, 1);
    return bundle;
}

void gt_bundle_close(gt_bundle *bundle)
{
    if (!bundle || atomic_fetch_sub(&bundle->owners, 1) > 1)
        return;
    gt_evidence_release(&bundle->evidence);
    gt_policy_release(&bundle->policy);
    gt_squashfs_release(&bundle->image);
    gt_input_release(&bundle->input);
    gt_arena_free(bundle->arena);
}

static gt_bundle_file_kind public_kind(gt_file_kind kind)
{
    if (kind == GT_FILE_REGULAR)
        return GT_BUNDLE_REGULAR;
    if (kind == GT_FILE_DIRECTORY)
        return GT_BUNDLE_FOLDER;
    return kind == GT_FILE_SYMLINK ? GT_BUNDLE_SYMLINK : GT_BUNDLE_SPECIAL;
}

static gt_status require_image(const gt_input *input, gt_error *error)
{
    gt_sniffed found;
    GT_TRY(gt_sniff(input, &found, error));
    return found.format == GT_FORMAT_SQUASHFS
               ? GT_OK
               : gt_fail_wrong_kind(input, &found, "a bundle", error);
}

bool gt_is_bundle(const char *path)
{
    GT_AUTO(gt_input) input = {0};
    return gt_input_of_file(path, &input, NULL) == GT_OK && require_image(&input, NULL) == GT_OK;
}

static gt_status judge(const gt_task *task, gt_bundle *bundle, const char *id)
{
    bundle->evidence.id = id;
    const gt_status status =
        gt_policy_judge(task, &bundle->policy, &bundle->evidence, &bundle->verdict);
    gt_evidence_release(&bundle->evidence);
    return status;
}

/* An untrusted image is not parsed at all, unless the policy needs the id that is inside it.
 * `artifact` is NULL for a folder. */
static gt_status gather(const gt_task *task, gt_bundle *bundle, const char *path,
                        gt_input *artifact, const gt_bundle_options *options)
{
    if (!options->trust)
        return GT_OK;
    if (!artifact && options->signature_path)
        return gt_fail(task->error, GT_ERR_USAGE, "a signature covers an artifact, not a folder");
    gt_detached detached;
    GT_TRY(gt_detached_find(task, GT_EVIDENCE_BUNDLE, artifact ? path : NULL,
                            options->signature_path, &detached));
    bundle->evidence.kind = GT_EVIDENCE_BUNDLE;
    if (artifact && (detached.name || gt_trust_wants_record(options->trust))) {
        GT_TRY(gt_input_pin(task, artifact, &bundle->sha256));
        bundle->evidence.sha256 = &bundle->sha256;
    }
    GT_TRY(gt_detached_gather(task, &detached, &bundle->evidence));
    GT_TRY(gt_policy_load(task, options->trust, &bundle->policy));
    return gt_policy_needs_id(&bundle->policy) ? GT_OK : judge(task, bundle, NULL);
}

/* `path` is NULL if the bundle's input is not a named file. */
static gt_status list_image(const gt_task *task, gt_bundle *bundle, const char *path,
                            const gt_bundle_options *options)
{
    bundle->input.name = bundle->name;
    GT_TRY(require_image(&bundle->input, task->error));
    GT_TRY(gather(task, bundle, path, &bundle->input, options));
    GT_TRY(gt_squashfs_open(task, &bundle->input, &bundle->image));
    bundle->members = GT_NEW_ARRAY(task->arena, gt_bundle_member, bundle->image.count);
    if (!bundle->members)
        return gt_fail_memory(task->error);
    for (; bundle->count < bundle->image.count; bundle->count++) {
        const gt_squashfs_entry *entry = &bundle->image.entries[bundle->count];
        bundle->members[bundle->count] =
            (gt_bundle_member){{entry->name, public_kind(entry->kind), entry->size}, entry};
    }
    return GT_OK;
}

gt_status gt_bundle_list_artifact(const gt_task *task, gt_bundle *bundle, const char *path,
                                  const gt_bundle_options *options)
{
    GT_TRY(gt_input_of_file(path, &bundle->input, task->error));
    return list_image(task, bundle, path, options);
}

static gt_status list_items(const gt_task *task, gt_bundle *bundle, gt_item *items, size_t count)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    gt_item **sorted;
    GT_TRY(gt_items_sort(task, bundle->name, items, count, &sorted));
    bundle->members = GT_NEW_ARRAY(task->arena, gt_bundle_member, count);
    if (!bundle->members)
        return gt_fail_memory(task->error);
    for (; bundle->count < count; bundle->count++) {
        const gt_item *item = sorted[bundle->count];
        bundle->members[bundle->count] =
            (gt_bundle_member){{item->name, GT_BUNDLE_REGULAR, item->size}, .item = *item};
    }
    return GT_OK;
}

static gt_status list_directory(const gt_task *task, gt_bundle *bundle, const char *path,
                                const gt_bundle_options *options)
{
    if (!gt_is_file(gt_path_join(task->arena, path, GT_BUNDLE_MANIFEST_FILE))) {
        const bool is_workspace =
            gt_is_file(gt_path_join(task->arena, path, GT_BUNDLE_SOURCE_FILE));
        return gt_hint(gt_fail_at(task->error, GT_ERR_WRONG_KIND, path, 0,
                                  "this is %s, not a bundle",
                                  is_workspace ? "a workspace" : "a folder"),
                       task->error, "`greentic-bundle build` makes a bundle from a workspace");
    }
    GT_TRY(gather(task, bundle, path, NULL, options));
    gt_item *items;
    size_t count;
    GT_TRY(gt_items_of_folder(task, path, &items, &count));
    return list_items(task, bundle, items, count);
}

/* Gives the verdict that waited for the bundle's id, and turns to the packs inside. */
static gt_status enter(const gt_task *task, gt_bundle *bundle, const char *pack_key_path)
{
    if (gt_policy_needs_id(&bundle->policy))
        GT_TRY(judge(task, bundle, bundle->surface.manifest->bundle_id));
    return gt_policy_enter_bundle(task, &bundle->policy, &bundle->verdict, pack_key_path);
}

static gt_status finish(const gt_task *task, gt_status status, const char *pack_key_path,
                        gt_bundle **opened, gt_bundle **bundle)
{
    if (status == GT_OK)
        status = gt_bundle_validate(task, *opened);
    if (status == GT_OK)
        status = enter(task, *opened, pack_key_path);
    status = gt_task_end(task, status);
    if (status != GT_OK)
        gt_error_locate(task->error, (*opened)->name, 0);
    *bundle = status == GT_OK ? GT_STEAL(*opened) : NULL;
    return status;
}

gt_status gt_bundle_open(const char *path, const gt_bundle_options *given, gt_bundle **bundle,
                         gt_error *error)
{
    GT_OWNED(gt_bundle) opened = *bundle = NULL;
    gt_bundle_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    GT_TRY(gt_bundle_new(options.context, options.name ? options.name : path, &opened, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, opened->arena, error));
    const gt_status status = gt_is_directory(path)
                                 ? list_directory(&task, opened, path, &options)
                                 : gt_bundle_list_artifact(&task, opened, path, &options);
    return finish(&task, status, options.pack_public_key_path, &opened, bundle);
}

/* Takes over `*input`, unless it fails before there is a bundle to hold it. */
static gt_status open_input(gt_input *input, const gt_bundle_options *given, gt_bundle **bundle,
                            gt_error *error)
{
    GT_OWNED(gt_bundle) opened = NULL;
    gt_bundle_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    GT_TRY(
        gt_bundle_new(options.context, options.name ? options.name : input->name, &opened, error));
    opened->input = *input;
    *input = (gt_input){0};
    gt_task task;
    GT_TRY(gt_task_begin(&task, options.context, opened->arena, error));
    const gt_status status = list_image(&task, opened, NULL, &options);
    return finish(&task, status, options.pack_public_key_path, &opened, bundle);
}

gt_status gt_bundle_open_memory(const void *bytes, size_t size, const gt_bundle_options *options,
                                gt_bundle **bundle, gt_error *error)
{
    *bundle = NULL;
    GT_AUTO(gt_input) input = {0};
    GT_TRY(gt_input_copy_bytes(GT_UNNAMED_BYTES, (gt_str){bytes, size}, &input, error));
    return open_input(&input, options, bundle, error);
}

gt_status gt_bundle_open_fd(int fd, const gt_bundle_options *options, gt_bundle **bundle,
                            gt_error *error)
{
    *bundle = NULL;
    GT_AUTO(gt_input) input = {0};
    GT_TRY(gt_input_copy_fd(GT_UNNAMED_FD, fd, &input, error));
    return open_input(&input, options, bundle, error);
}

gt_status gt_bundle_hold_to_trust(gt_bundle *bundle, const char *path,
                                  const gt_bundle_options *options, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, options->context, bundle->arena, error));
    gt_policy_release(&bundle->policy);
    bundle->policy = (gt_policy){0};
    GT_TRY(gather(&task, bundle, path, NULL, options));
    return gt_task_end(&task, enter(&task, bundle, options->pack_public_key_path));
}

void gt_bundle_absorb(gt_bundle *bundle, gt_arena *arena)
{
    gt_arena_absorb(bundle->arena, arena);
}

gt_status gt_bundle_open_items(const gt_task *task, const char *name, const gt_item *items,
                               size_t count, gt_bundle **bundle)
{
    GT_OWNED(gt_bundle) opened = *bundle = NULL;
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_bundle_new(&task->context, name, &opened, task->error));
    const gt_task own = {task->context, opened->arena, task->error};
    gt_item *copies = GT_NEW_ARRAY(own.arena, gt_item, count);
    if (copies && count)
        memcpy(copies, items, count * sizeof *items);
    return finish(&own, list_items(&own, opened, copies, count), NULL, &opened, bundle);
}
