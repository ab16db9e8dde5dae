/* Writing pack.extensions.lock.json. */
#include "base/io/file.h"
#include "base/text/path.h"
#include "draft/draft.h"
#include "fetch/ext.h"
#include "value/codec/codec.h"

typedef struct locking {
    gt_ext_list list;
    gt_extension *extensions; /* in the list's order */
} locking;

static gt_status fetch_one(const gt_fetcher *fetcher, size_t job, void *shared)
{
    const locking *self = shared;
    gt_extension *extension = &self->extensions[job];
    return gt_ext_fetch(fetcher, &self->list, gt_value_at(self->list.items, job), extension);
}

static void add_pin(gt_arena *arena, gt_value *pins, const gt_value *item,
                    const gt_extension *extension)
{
    const char *reference = extension->reference, *manifest = extension->manifest_digest;
    gt_value *pin = gt_push_map(pins);
    gt_put_text(pin, "id", extension->id);
    gt_put(pin, "role", gt_get(item, "role"));
    gt_put_text(pin, "source_ref", reference);
    gt_put_text(pin, "resolved_ref",
                manifest && !strchr(reference, '@') ? gt_format(arena, "%s@%s", reference, manifest)
                                                    : reference);
    gt_put_text(pin, "digest", manifest ? manifest : extension->file.digest);
    if (extension->media_type)
        gt_put_text(pin, "media_type", extension->media_type);
    gt_put_uint(pin, "size_bytes", extension->file.size);
}

static gt_status fetch_all(const gt_fetcher *fetcher, locking *self, const gt_value **pins)
{
    gt_arena *arena = fetcher->task->arena;
    const size_t count = gt_value_count(self->list.items);
    self->extensions = GT_NEW_ARRAY(arena, gt_extension, count);
    GT_TRY(gt_arena_check(arena, fetcher->task->error));
    GT_TRY(gt_fetch_each(fetcher, count, fetch_one, self));

    gt_value *found = gt_new_list(arena);
    for (size_t i = 0; i < count; i++)
        add_pin(arena, found, gt_value_at(self->list.items, i), &self->extensions[i]);
    *pins = gt_list_sorted_by(arena, found, "id");
    return GT_OK;
}

static gt_status write_lock(gt_draft *draft, const gt_ext_lock_result *result)
{
    const gt_task *task = draft->task;
    gt_value *lock = gt_new_map(task->arena);
    gt_put_uint(lock, "version", 1);
    gt_put(lock, "extensions", result->extensions);
    gt_str json = {0};
    GT_TRY(gt_json_encode(task, lock, GT_JSON_PRETTY | GT_JSON_NEWLINE, &json));
    GT_TRY(gt_draft_edit_path(draft, result->path, json));
    return gt_draft_commit(draft);
}

gt_status gt_ext_lock(const char *directory, const gt_ext_lock_options *options, gt_arena *arena,
                      const gt_ext_lock_result **result, gt_error *error)
{
    if (!directory || !arena || !result)
        return gt_fail(error, GT_ERR_USAGE, "a folder, an arena and a result are required");
    gt_ext_lock_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, given.context, arena, error));
    gt_fetcher fetcher;
    GT_TRY(gt_fetcher_begin(&fetcher, &task, given.fetch, directory));
    const char *list_path =
        given.list_path ? given.list_path : gt_path_join(arena, directory, GT_EXT_LIST_NAME);
    gt_ext_lock_result *locked = GT_NEW(arena, gt_ext_lock_result);
    if (!locked)
        return gt_fail_memory(error);
    locked->path =
        gt_arena_text(arena, given.lock_path ? given.lock_path
                                             : gt_path_join(arena, directory, GT_EXT_LOCK_NAME));

    if (gt_is_same_place(&task, list_path, locked->path))
        return gt_fail_at(error, GT_ERR_USAGE, list_path, 0,
                          "this is the list of extensions, and cannot be an output too");
    GT_AUTO(gt_draft) draft = {0};
    GT_TRY(gt_task_end(&task, gt_draft_begin(&task, *directory ? directory : ".", &draft)));
    locking self = {0};
    const gt_status status = gt_ext_list_read(&task, directory, list_path, &self.list);
    if (status == GT_ERR_NOT_FOUND)
        return gt_hint(status, error, "a source that declares no extensions needs no lock of them");
    GT_TRY(gt_task_end(&task, status));
    self.list.store_url = given.store_url;
    GT_TRY(gt_task_end(&task, fetch_all(&fetcher, &self, &locked->extensions)));
    *result = locked;
    return gt_task_end(&task, write_lock(&draft, locked));
}
