/* Putting an extension into pack.yaml or pack.extensions.json. */
#include "source/edit/extension.h"

#include "base/text/path.h"
#include "source/discover.h"
#include "value/codec/codec.h"
#include "value/yaml/yaml_edit.h"

static gt_value *clone_or_new(gt_arena *arena, const gt_value *map)
{
    return gt_value_is_none(map) ? gt_new_map(arena) : gt_value_clone(arena, map);
}

/* The file may be a link, which stays one. */
static gt_status write_document(gt_draft *draft, const char *path, gt_str text,
                                gt_added_extension *edited)
{
    if (edited)
        *edited = (gt_added_extension){path, gt_arena_str(draft->task->arena, text)};
    return gt_draft_edit_path(draft, gt_future_path(draft->task, path), text);
}

/* `version` is for an extension that is new. */
static gt_status put_inline(gt_draft *draft, const gt_source *source, const char *key,
                            const char *version, const gt_value *payload,
                            gt_added_extension *edited)
{
    const gt_task *task = draft->task;
    gt_value *wanted = gt_value_clone(task->arena, source->pack.typed);
    gt_value *extensions = clone_or_new(task->arena, gt_get(wanted, "extensions"));
    gt_value *extension = clone_or_new(task->arena, gt_get(extensions, key));
    if (gt_value_count(extension) == 0) {
        gt_put_text(extension, "kind", key);
        gt_put_text(extension, "version", version);
    }
    gt_put(extension, "inline", payload);
    gt_put(extensions, key, extension);
    gt_put(wanted, "extensions", extensions);
    GT_TRY(gt_arena_check(task->arena, task->error));

    const char *path = source->folder.document.path;
    gt_str text = {0};
    GT_TRY(gt_text_load(task, path, &text));
    GT_TRY(gt_yaml_edit(task, path, source->pack.typed, wanted, &text));
    return write_document(draft, path, text, edited);
}

/* Copies the `inline` of an extension, which must hold a list under `list_key` if anything. */
static gt_status copy_inline(const gt_source *source, const char *key, const char *list_key,
                             gt_value **payload)
{
    const gt_value *old = gt_get(gt_get(gt_get(source->pack.typed, "extensions"), key), "inline");
    const gt_value *list = gt_get(old, list_key);
    if ((!gt_value_is_none(old) && gt_value_type(old) != GT_MAP) ||
        (!gt_value_is_none(list) && gt_value_type(list) != GT_LIST))
        return gt_source_fail(source, old, "the inline of %s must be a map with the list \"%s\"",
                              key, list_key);
    *payload = clone_or_new(source->task->arena, old);
    return GT_OK;
}

/* Returns the list with `item` in place of the one with its id, or else at the end. */
static gt_value *with_item(gt_arena *arena, const gt_value *list, const gt_value *item,
                           const char *id_key)
{
    gt_value *merged = gt_new_list(arena);
    GT_EACH_ITEM (old, list) {
        const bool replaced = item && gt_value_equal(gt_get(old, id_key), gt_get(item, id_key));
        gt_push(merged, replaced ? item : old);
        if (replaced)
            item = NULL;
    }
    gt_push(merged, item);
    return merged;
}

bool gt_source_lists_component(const gt_source *source, const char *id)
{
    return gt_get(gt_positions_by(source->task->arena, source->pack.components, "id"), id) != NULL;
}

gt_status gt_edit_provider(gt_draft *draft, const gt_source *source, const gt_value *fields,
                           gt_added_extension *edited)
{
    const gt_value *provider = NULL;
    gt_value *payload = NULL;
    GT_TRY(gt_make_provider(&source->folder, fields, &provider));
    GT_TRY(copy_inline(source, GT_PROVIDER_EXTENSION, "providers", &payload));
    gt_put(payload, "providers",
           with_item(draft->task->arena, gt_get(payload, "providers"), provider, "provider_type"));
    return put_inline(draft, source, GT_PROVIDER_EXTENSION, source->pack.version, payload, edited);
}

gt_status gt_edit_offer(gt_draft *draft, const gt_source *source, const gt_value *offer,
                        gt_added_extension *edited)
{
    gt_arena *arena = draft->task->arena;
    gt_value *payload = NULL;
    GT_TRY(copy_inline(source, GT_CAPABILITIES_KEY, "offers", &payload));
    if (!gt_get(payload, "schema_version"))
        gt_put_uint(payload, "schema_version", 1);
    const gt_value *offers = with_item(arena, gt_get(payload, "offers"), offer, "offer_id");
    gt_put(payload, "offers", offer ? gt_list_sorted_by(arena, offers, "offer_id") : offers);
    return put_inline(draft, source, GT_CAPABILITIES_KEY, "1.0.0", payload, edited);
}

gt_status gt_edit_deployer(gt_draft *draft, const gt_source *source, const gt_value *deployer,
                           gt_added_extension *edited)
{
    return put_inline(draft, source, GT_DEPLOYER_KEY, "1.0.0", deployer, edited);
}

gt_status gt_edit_record(gt_draft *draft, const char *type, const gt_value *record)
{
    const gt_task *task = draft->task;
    gt_str json = {0};
    GT_TRY(gt_json_encode(task, record, GT_JSON_PRETTY | GT_JSON_SORTED, &json));
    return gt_draft_edit(draft, gt_format(task->arena, "extensions/%s.json", type), json);
}

gt_status gt_edit_dependencies(gt_draft *draft, const gt_value *items, bool sort,
                               gt_added_extension *edited)
{
    const gt_task *task = draft->task;
    const char *path = gt_path_join(task->arena, draft->root, GT_EXT_LIST_NAME);
    gt_ext_list old = {0};
    if (gt_file_lstat(path).kind != GT_FILE_MISSING)
        GT_TRY(gt_ext_list_read(task, draft->root, path, &old));
    gt_value *by_id = clone_or_new(task->arena, old.items);
    GT_EACH_ITEM (item, items)
        gt_put(by_id, gt_get_text(item, "id"), item);

    gt_value *document = gt_new_map(task->arena);
    gt_put_uint(document, "version", 1);
    gt_value *list = gt_put_list(document, "extensions");
    GT_EACH_MEMBER (member, by_id)
        gt_push(list, member->value);
    if (sort && gt_value_count(by_id) > gt_value_count(old.items))
        gt_put(document, "extensions", gt_list_sorted_by(task->arena, list, "id"));
    gt_str json = {0};
    GT_TRY(gt_json_encode(task, document, GT_JSON_PRETTY, &json));
    return write_document(draft, path, json, edited);
}
