/* Copying and fetching the declared packs, and holding the copies to their digests. */
#include "fetch/download.h"
#include "fetch/http/url.h"
#include "pack/read/pack.h"
#include "workspace/authoring.h"

/* One pack on its way to its destinations. */
typedef struct delivery {
    const gt_declared *pack;
    const char *pin;
    const char *replaces; /* the reference that its copies were made from, if that is another */
    const gt_item *copy;  /* one that is in place, or NULL */
    bool is_locked, wants_download;
    gt_blob blob;
} delivery;

static const char *field_of(const gt_declared *pack)
{
    return pack->is_provider ? "extension_providers" : "app_packs";
}

/* The lock's items by field, then by reference. */
static const gt_value *locked_packs(const gt_workspace *workspace)
{
    gt_value *fields = gt_new_map(workspace->task.arena);
    gt_put(fields, "app_packs", gt_lock_items(workspace, "app_packs", "reference"));
    gt_put(fields, "extension_providers",
           gt_lock_items(workspace, "extension_providers", "reference"));
    return fields;
}

static const gt_value *locked_item(const gt_value *locked, const gt_declared *pack)
{
    return gt_get(gt_get(locked, field_of(pack)), pack->reference);
}

static bool is_skipped(const gt_workspace *workspace, const gt_declared *pack)
{
    return pack->is_provider && workspace->options.skip_remote_providers &&
           gt_is_remote_reference(pack->reference);
}

static gt_status survey(gt_workspace *workspace, const gt_value *locked, delivery *self)
{
    const gt_workspace_options *options = &workspace->options;
    const gt_declared *pack = self->pack;
    const gt_value *item = locked_item(locked, pack);
    self->pin = options->pin && options->refresh ? NULL : gt_get_text(item, "digest");
    self->is_locked = item != NULL;
    self->replaces = item ? NULL : gt_get_text(workspace->stale, gt_copy_key(pack));
    GT_EACH_ITEM (name, pack->destinations) {
        gt_draft_file *file = NULL;
        GT_TRY(gt_draft_find(&workspace->draft, gt_value_text(name), &file));
        if (!self->copy && file->kind == GT_FILE_REGULAR)
            self->copy = &file->item;
        if (!self->replaces)
            self->replaces = gt_get_text(workspace->stale, file->item.name);
    }
    self->wants_download = gt_is_remote_reference(pack->reference) &&
                           !is_skipped(workspace, pack) &&
                           (!self->copy || self->replaces || options->refresh);
    return GT_OK;
}

static gt_status download(const gt_fetcher *fetcher, size_t job, void *shared)
{
    delivery *self = ((delivery **)shared)[job];
    return gt_fetch_pack(fetcher, self->pack->reference, self->pin, &self->blob);
}

/* With `only_missing`, the copies that exist stay as they are. */
static gt_status spread(gt_workspace *workspace, const gt_declared *pack, gt_item item,
                        bool only_missing)
{
    GT_EACH_ITEM (name, pack->destinations) {
        gt_draft_file *file = NULL;
        item.name = gt_value_text(name);
        GT_TRY(gt_draft_find(&workspace->draft, item.name, &file));
        if (!only_missing || file->kind != GT_FILE_REGULAR)
            GT_TRY(gt_draft_put(&workspace->draft, item));
    }
    return GT_OK;
}

/* A policy may need the detached signatures of a pack, so they go wherever the pack does. */
static gt_status spread_signatures(gt_workspace *workspace, const gt_declared *pack,
                                   const char *path)
{
    const gt_task *task = &workspace->task;
    gt_detached detached;
    GT_TRY(gt_detached_find(task, GT_EVIDENCE_PACK, path, NULL, &detached));
    GT_EACH_ITEM (copy, pack->destinations) {
        const char *name = gt_format(task->arena, "%s" GT_DETACHED_SUFFIX, gt_value_text(copy));
        GT_TRY(gt_arena_check(task->arena, task->error));
        if (detached.name)
            GT_TRY(gt_draft_write(&workspace->draft, name, detached.text));
        else if (!detached.text.data)
            GT_TRY(gt_draft_remove(&workspace->draft, name));
    }
    return GT_OK;
}

static const char *why_unavailable(const char *path)
{
    if (!path)
        return "has a scheme that cannot be fetched";
    if (gt_is_directory(path))
        return "is a folder without exactly one built pack in its dist/";
    return gt_file_stat(path).kind == GT_FILE_MISSING ? "does not exist" : "is not a file";
}

/* Only `verify` refuses such a bundle, and by then it may be signed and shipped. */
static gt_status check_new_copy(gt_workspace *workspace, const gt_declared *declared)
{
    const gt_task *task = &workspace->task;
    gt_draft_file *copy = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, gt_first_destination(declared), &copy));
    GT_OWNED(gt_pack) pack = NULL;
    const char *fault = NULL;
    if (copy->changed)
        GT_TRY(gt_try_copy(workspace, copy, &pack, &fault));
    if (fault)
        gt_warn(task, "BUNDLE_PACK_INVALID", workspace->source.path, 0,
                "\"%s\" will not verify: %s", gt_url_redact(task->arena, declared->reference),
                fault);
    return GT_OK;
}

static gt_status deliver(gt_workspace *workspace, const delivery *self)
{
    const gt_task *task = &workspace->task;
    const gt_declared *pack = self->pack;
    const char *path =
        self->blob.path ? self->blob.path : gt_local_path(workspace, pack->reference);
    const gt_file_info info = path ? gt_file_stat(path) : (gt_file_info){0};
    if (info.kind == GT_FILE_REGULAR) {
        GT_TRY(spread(workspace, pack, gt_item_of_file(NULL, NULL, path, &info), false));
        GT_TRY(spread_signatures(workspace, pack, path));
        return check_new_copy(workspace, pack);
    }

    if (self->copy && self->replaces)
        return gt_fail_at(task->error, GT_ERR_INVALID, workspace->source.path, 0,
                          "\"%s\" %s, and %s is a copy of \"%s\"", pack->reference,
                          is_skipped(workspace, pack) ? "is skipped" : why_unavailable(path),
                          self->copy->name, self->replaces);
    if (!gt_is_remote_reference(pack->reference))
        gt_warn(task, "BUNDLE_SOURCE_MISSING", workspace->source.path, 0, "\"%s\" %s%s",
                pack->reference, why_unavailable(path),
                self->copy ? gt_format(task->arena, "; %s is kept", self->copy->name)
                           : "; a relative path starts at the workspace");
    else if (self->copy && !self->is_locked && !is_skipped(workspace, pack))
        gt_warn(task, "BUNDLE_COPY_UNLOCKED", workspace->source.path, 0,
                "%s is taken for \"%s\", though no lock says so; \"sync --refresh\" fetches it",
                self->copy->name, gt_url_redact(task->arena, pack->reference));
    return self->copy ? spread(workspace, pack, *self->copy, true) : GT_OK;
}

gt_status gt_place_packs(gt_workspace *workspace)
{
    const gt_task *task = &workspace->task;
    const size_t count = workspace->declared.count;
    const gt_value *locked = locked_packs(workspace);
    delivery *all = GT_NEW_ARRAY(task->arena, delivery, count);
    delivery **remote = GT_NEW_ARRAY(task->arena, delivery *, count);
    GT_TRY(gt_arena_check(task->arena, task->error));

    size_t remote_count = 0;
    for (size_t i = 0; i < count; i++) {
        all[i].pack = &workspace->declared.packs[i];
        GT_TRY(survey(workspace, locked, &all[i]));
        if (all[i].wants_download)
            remote[remote_count++] = &all[i];
    }
    if (remote_count)
        GT_TRY(gt_fetch_each(&workspace->fetcher, remote_count, download, (void *)remote));
    for (size_t i = 0; i < count; i++)
        GT_TRY(deliver(workspace, &all[i]));
    return GT_OK;
}

/* A NULL `*digest` takes that of the first copy. */
static gt_status check_copy(gt_workspace *workspace, const gt_declared *pack, const char *name,
                            const char **digest)
{
    const gt_task *task = &workspace->task;
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, name, &file));
    if (file->kind != GT_FILE_REGULAR)
        return GT_OK;
    gt_hash hash;
    GT_TRY(gt_sha256_file(task, file->item.from.file.path, &hash, NULL));
    const char *found = gt_sha256_text(task->arena, &hash);
    if (!*digest)
        *digest = found;
    if (gt_text_is(*digest, found))
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_DAMAGED, file->item.from.file.path, 0,
                              "\"%s\" is locked to %s, but its digest is %s",
                              gt_url_redact(task->arena, pack->reference), *digest, found),
                   task->error,
                   "\"sync --pin\" accepts the change; \"sync --refresh\" fetches anew");
}

gt_status gt_check_pins(gt_workspace *workspace)
{
    gt_arena *arena = workspace->task.arena;
    const gt_value *locked = locked_packs(workspace);
    const bool pins = workspace->options.pin;
    for (size_t i = 0; i < workspace->declared.count; i++) {
        const gt_declared *pack = &workspace->declared.packs[i];
        const char *digest = pins ? NULL : gt_get_text(locked_item(locked, pack), "digest");
        if (!pins && !digest)
            continue;
        GT_EACH_ITEM (name, pack->destinations)
            GT_TRY(check_copy(workspace, pack, gt_value_text(name), &digest));
        if (digest)
            gt_put_text(workspace->digests,
                        gt_format(arena, "%s %s", field_of(pack), pack->reference), digest);
    }
    return GT_OK;
}
