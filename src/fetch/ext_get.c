/* From an ext:// reference, or an extension's id, to its archive as a file. */
#include "base/text/path.h"
#include "fetch/download.h"
#include "fetch/ext.h"
#include "fetch/oci/oci.h"

#define FILE_SCHEME "file://"

static const char *reference_fault(const char *reference, gt_str *id)
{
    if (!gt_starts_with(reference, GT_EXT_SCHEME))
        return "it must start with '" GT_EXT_SCHEME "'";
    const char *start = reference + strlen(GT_EXT_SCHEME), *fragment = strchr(start, '#');
    if (!fragment)
        return "it must have the form '" GT_EXT_SCHEME "<id>#component'";
    if (!gt_text_is(fragment, "#component"))
        return "its fragment must be '#component'";
    *id = (gt_str){start, (size_t)(fragment - start)};
    return gt_str_trim(*id).size == 0 ? "its id must not be empty" : NULL;
}

gt_status gt_ext_parse(const gt_task *task, const char *reference, const char **id)
{
    gt_str found = {0};
    const char *fault = reference_fault(reference, &found);
    if (fault)
        return gt_fail(task->error, GT_ERR_INVALID, "the reference \"%s\": %s", reference, fault);
    *id = gt_arena_str(task->arena, found);
    return gt_arena_check(task->arena, task->error);
}

static gt_status find_local(const gt_task *task, const gt_ext_list *list, const char *pin,
                            gt_extension *extension)
{
    const char *typed = extension->reference;
    typed += gt_starts_with(typed, FILE_SCHEME) ? strlen(FILE_SCHEME) : 0;
    const char *name = gt_path_normalize(task->arena, typed);
    const char *path = gt_path_join(task->arena, list->directory, name ? name : typed);
    if (!gt_is_file(path))
        return gt_fail(task->error, GT_ERR_INVALID, "there is no file \"%s\"", path);
    gt_hash digest;
    uint64_t size = 0;
    GT_TRY(gt_sha256_file(task, path, &digest, &size));
    extension->file = (gt_blob){path, gt_sha256_text(task->arena, &digest), size};
    if (!pin || gt_text_is(pin, extension->file.digest))
        return GT_OK;
    return gt_hint(gt_fail(task->error, GT_ERR_DAMAGED,
                           "digest mismatch: " GT_EXT_LOCK_NAME " pins %s, but \"%s\" is %s", pin,
                           path, extension->file.digest),
                   task->error, "if it was meant to change, run `greentic-pack extensions-lock`");
}

static gt_status pull(const gt_fetcher *fetcher, const char *pin, gt_extension *extension)
{
    gt_artifact artifact = {0};
    GT_TRY(gt_oci_fetch(fetcher, extension->reference, pin, GT_OCI_EXTENSION, &artifact));
    extension->file = artifact.layer;
    extension->manifest_digest = artifact.manifest_digest;
    extension->media_type = artifact.media_type;
    return GT_OK;
}

static gt_status acquire(const gt_fetcher *fetcher, const gt_ext_list *list,
                         gt_extension *extension)
{
    const char *reference = extension->reference, *kind = gt_ext_source_kind(reference);
    const char *pin = gt_get_text(gt_get(list->pins, extension->id), "digest");
    extension->is_local = gt_text_is(kind, "file");
    if (extension->is_local)
        return find_local(fetcher->task, list, pin, extension);
    if (gt_text_is(kind, "store"))
        return gt_store_fetch(fetcher, list->store_url, reference, pin, &extension->file);
    if (gt_text_is(kind, "http"))
        return gt_fetch_url(fetcher, &(gt_download){reference, pin}, &extension->file);
    return pull(fetcher, pin, extension);
}

gt_status gt_ext_fetch(const gt_fetcher *fetcher, const gt_ext_list *list, const gt_value *item,
                       gt_extension *extension)
{
    const gt_value *ref = gt_get(gt_get(item, "source"), "ref");
    *extension = (gt_extension){gt_get_text(item, "id"), gt_value_text(ref)};
    const gt_status status = acquire(fetcher, list, extension);
    if (status != GT_OK) {
        gt_error_prefix(fetcher->task->error, "cannot acquire source for extension \"%s\"",
                        extension->id);
        gt_error_locate(fetcher->task->error, list->path, gt_value_line(ref));
    }
    return status;
}

static gt_status fail_undeclared(const gt_task *task, const gt_ext_list *list, const char *id)
{
    const gt_status status =
        gt_fail(task->error, GT_ERR_INVALID,
                "the extension \"%s\" is not declared in " GT_EXT_LIST_NAME "%s", id,
                list->items ? "" : ": the source has no such file");
    const char *nearest = NULL;
    GT_EACH_MEMBER (item, list->items)
        if (gt_is_better_suggestion(id, item->key.data, nearest))
            nearest = item->key.data;
    return gt_suggest(status, task->error, nearest);
}

gt_status gt_ext_get(const gt_fetcher *fetcher, const gt_ext_list *list, const char *id,
                     gt_extension *extension)
{
    const gt_value *item = gt_get(list->items, id);
    if (!item)
        return fail_undeclared(fetcher->task, list, id);
    const gt_value *kind = gt_get(gt_get(item, "source"), "kind");
    if (gt_text_is(gt_value_text(kind), "http") || gt_text_is(gt_value_text(kind), "repo"))
        return gt_fail_at(fetcher->task->error, GT_ERR_UNSUPPORTED, list->path, gt_value_line(kind),
                          "the extension \"%s\" has an unsupported scheme: components and tools "
                          "come from a path, file://, store:// or oci://",
                          id);
    return gt_ext_fetch(fetcher, list, item, extension);
}
