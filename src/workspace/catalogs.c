/* Catalogs: lists of packs that never ship, but whose digest and items the lock records. */
#include "base/text/text.h"
#include "fetch/download.h"
#include "fetch/http/url.h"
#include "fetch/oci/oci.h"
#include "value/codec/codec.h"
#include "workspace/authoring.h"

#define CACHE "state/cache/catalogs"

typedef struct catalog {
    const char *reference;
    const char *resolved;
    const char *origin;
    const char *cache_name;
    gt_str bytes;
    gt_value *items; /* a list */
} catalog;

/* A list of items, a map with `items`, or categories of either kind. */
static bool collect_items(const gt_value *node, gt_value *found)
{
    const gt_value *items = gt_get(node, "items");
    const gt_value *children = items ? items : gt_get(node, "categories");
    if (children)
        return collect_items(children, found);
    GT_EACH_ITEM (item, node) {
        if (gt_get(item, "items") ? !collect_items(item, found) : !gt_get_text(item, "id"))
            return false;
        if (!gt_get(item, "items"))
            gt_push(found, item);
    }
    return gt_value_type(node) == GT_LIST;
}

static gt_status read_local(gt_workspace *workspace, const char *path, catalog *self)
{
    const gt_task *task = &workspace->task;
    const char *typed = gt_reference_path(task->arena, self->reference);
    if (!gt_is_file(path))
        return gt_fail_at(task->error, GT_ERR_INVALID, workspace->source.path, 0,
                          "the catalog \"%s\" does not exist", self->reference);
    self->origin = "local_file";
    self->resolved = *typed == '/' || gt_starts_with(typed, "./")
                         ? typed
                         : gt_format(task->arena, "./%s", typed);
    return gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &self->bytes);
}

/* The workspace's copy serves only where the network may not be used. */
static gt_status read_remote(gt_workspace *workspace, catalog *self)
{
    const gt_fetcher *fetcher = &workspace->fetcher;
    self->resolved = self->reference;
    self->origin = "workspace_cache";
    if (fetcher->options.offline)
        GT_TRY(gt_draft_read(&workspace->draft, self->cache_name, &self->bytes));
    if (self->bytes.data)
        return GT_OK;
    gt_blob blob = {0};
    self->origin = "remote";
    GT_TRY(gt_fetch_pack(fetcher, gt_expand_vendor(workspace->task.arena, self->reference), NULL,
                         &blob));
    return gt_cache_read(fetcher, &blob, &self->bytes);
}

static gt_status list_ids(const gt_task *task, const catalog *self, const gt_value **sorted)
{
    const char *shown = gt_url_redact(task->arena, self->reference);
    const gt_value *document = NULL;
    gt_str text = {0};
    GT_TRY(gt_text_decode(task, self->bytes, shown, &text));
    GT_TRY(gt_json_parse(task, text, shown, &document));
    if (!collect_items(document, self->items))
        return gt_fail_at(task->error, GT_ERR_INVALID, shown, 0,
                          "this is no catalog: expected a list of items, each with an id");
    gt_value *ids = gt_new_list(task->arena);
    GT_EACH_ITEM (item, self->items)
        gt_push(ids, gt_get(item, "id"));
    *sorted = gt_text_set(task->arena, ids);
    return GT_OK;
}

/* In the layout in which the Rust tool looks for it. */
static gt_status keep_copy(gt_workspace *workspace, const catalog *self, const char *digest)
{
    const gt_task *task = &workspace->task;
    gt_draft *draft = &workspace->draft;
    GT_TRY(gt_draft_write(draft, self->cache_name, self->bytes));
    GT_TRY(gt_draft_write(draft, gt_format(task->arena, CACHE "/by-digest/%s.json", digest),
                          self->bytes));
    gt_str text = {0};
    GT_TRY(gt_draft_read(draft, CACHE "/index.json", &text));
    /* A damaged index is begun again. */
    const gt_value *old = text.data ? gt_json_parse_quietly(task, text) : NULL;
    gt_value *index = gt_new_map(task->arena), *refs = gt_put_map(index, "refs");
    GT_EACH_MEMBER (ref, gt_get(old, "refs"))
        gt_put_shared(refs, ref->key, ref->value);
    gt_put_text(refs, self->reference, digest);
    GT_TRY(gt_json_encode(task, index, GT_JSON_PRETTY | GT_JSON_SORTED | GT_JSON_NEWLINE, &text));
    return gt_draft_write(draft, CACHE "/index.json", text);
}

/* `*item` is the old one, or NULL. It stays if the catalog has not changed. Otherwise the list
 * `listed`, which must be empty, gets the catalog's items. */
static gt_status lock_catalog(gt_workspace *workspace, const char *reference, const gt_value **item,
                              gt_value *listed)
{
    const gt_task *task = &workspace->task;
    const char *path = gt_local_path(workspace, reference);
    if (*item && !(path ? gt_is_file(path) : workspace->options.refresh))
        return GT_OK;
    const char *slug = gt_slug(task->arena, gt_str_of(reference), false);
    catalog self = {reference, .cache_name = gt_format(task->arena, CACHE "/by-ref/%s.json", slug),
                    .items = listed};
    GT_TRY(path ? read_local(workspace, path, &self) : read_remote(workspace, &self));

    gt_hash hash;
    GT_TRY(gt_sha256(self.bytes, &hash, task->error));
    const char *digest = gt_sha256_text(task->arena, &hash);
    if (gt_text_is(gt_get_text(*item, "digest"), digest))
        return GT_OK;
    const gt_value *ids = NULL;
    GT_TRY(list_ids(task, &self, &ids));

    gt_value *fields = *item ? gt_value_clone(task->arena, *item) : gt_new_map(task->arena);
    gt_put_text(fields, "requested_ref", reference);
    gt_put_text(fields, "resolved_ref", self.resolved);
    gt_put_text(fields, "digest", digest);
    gt_put_text(fields, "source", self.origin);
    gt_put_uint(fields, "item_count", gt_value_count(ids));
    gt_put(fields, "item_ids", ids);
    gt_put_text(fields, "cache_path", self.cache_name);
    *item = fields;
    return keep_copy(workspace, &self, digest);
}

gt_status gt_lock_catalogs(gt_workspace *workspace)
{
    const gt_value *old = gt_lock_items(workspace, "catalogs", "requested_ref");
    gt_value *items = gt_new_list(workspace->task.arena);
    GT_EACH_ITEM (reference, gt_bundle_yaml_list(workspace, "remote_catalogs")) {
        const gt_value *item = gt_get_str(old, gt_value_str(reference));
        GT_TRY(lock_catalog(workspace, gt_value_text(reference), &item,
                            gt_new_list(workspace->task.arena)));
        gt_push(items, item);
    }
    return gt_lock_set(workspace, "catalogs", items);
}

/* The Rust wizard records the path from the current folder. An absolute one is not recorded, since
 * it would make the artifact depend on where it was built. */
static const gt_value *with_path_from_here(const gt_workspace *workspace, const gt_value *item)
{
    const char *path = gt_local_path(workspace, gt_value_str(gt_get(item, "requested_ref")).data);
    gt_value *changed = gt_value_clone(workspace->task.arena, item);
    if (path && *path != '/')
        gt_put_text(changed, "resolved_ref", path);
    return changed;
}

gt_status gt_lock_catalogs_anew(gt_workspace *workspace, const gt_value **listed)
{
    gt_arena *arena = workspace->task.arena;
    gt_value *locked = gt_new_list(arena), *all = gt_new_list(arena);
    GT_EACH_ITEM (reference, gt_bundle_yaml_list(workspace, "remote_catalogs")) {
        const gt_value *item = NULL;
        gt_value *offers = gt_new_list(arena);
        GT_TRY(lock_catalog(workspace, gt_value_text(reference), &item, offers));
        gt_push(locked, with_path_from_here(workspace, item));
        GT_EACH_ITEM (offer, offers)
            gt_push(all, offer);
    }
    *listed = all;
    return gt_lock_set(workspace, "catalogs", locked);
}
