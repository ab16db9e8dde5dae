/* The lock does not say where a pack's copies are. The manifest and the lock list the author's
 * references, and the shipped bundle.yaml lists each one's first copy, in the same order. */
#include "bundle/places.h"

#include "base/text/text.h"
#include "bundle/format/reference.h"
#include "value/codec/codec.h"

/* clang-format off */
static const gt_schema schema_of_places = {GT_FIELDS(
    GT_FILLED("app_packs", GT_AS_TEXTS),
    GT_FILLED("app_pack_mappings", GT_AS_LIST(GT_AS_RECORD(
        GT_REQUIRED("reference", GT_AS_TEXT),
        GT_REQUIRED("scope", GT_AS_TEXT),
        GT_OPTIONAL("tenant", GT_AS_TEXT),
        GT_OPTIONAL("team", GT_AS_TEXT)))))};
/* clang-format on */

/* Gives the set of ids that several locked app packs have, where at least one has a digest. */
static const gt_value *find_shared_ids(gt_arena *arena, const gt_bundle_lock *lock)
{
    gt_value *pinned = gt_new_map(arena), *seen = gt_new_map(arena), *shared = gt_new_map(arena);
    for (size_t i = 0; i < lock->app_pack_count; i++) {
        const char *id = gt_access_pack_id(arena, lock->app_packs[i]->reference);
        if (lock->app_packs[i]->digest)
            gt_put_bool(pinned, id, true);
        if (gt_get(seen, id) && gt_get(pinned, id))
            gt_put_bool(shared, id, true);
        gt_put_bool(seen, id, true);
    }
    return shared;
}

static gt_status read_bundle_yaml(gt_task task, const gt_bundle *bundle, const gt_value **document)
{
    task.context.diagnose = NULL;
    const gt_bundle_file *file = gt_bundle_find(bundle, GT_BUNDLE_SOURCE_FILE);
    const void *bytes;
    gt_str text;
    const gt_value *parsed;
    GT_TRY(gt_limit_check(&task, GT_LIMIT_SOURCE_SIZE, file->size, file->name));
    GT_TRY(gt_bundle_read(bundle, file, task.arena, &bytes, task.error));
    GT_TRY(gt_text_decode(&task, (gt_str){bytes, file->size}, file->name, &text));
    GT_TRY(gt_yaml_parse(&task, text, file->name, &parsed));
    const gt_schema_options options = {file->name, .unknown = GT_UNKNOWN_IGNORE};
    return gt_schema_check(&task, &schema_of_places, parsed, &options, document);
}

/* Maps each of the author's references to its first copy, if the two lists are equally long. */
static const gt_value *pair_up(gt_arena *arena, const gt_bundle *bundle, const gt_value *copies)
{
    const gt_value *references =
        gt_distinct_references(arena, bundle->surface.manifest->app_packs,
                               gt_get(bundle->surface.lock->document, "app_packs"));
    gt_value *pairs = gt_new_map(arena);
    if (gt_value_count(references) == gt_value_count(copies))
        for (size_t i = 0; i < gt_value_count(copies); i++)
            gt_put(pairs, gt_value_text(gt_value_at(references, i)), gt_value_at(copies, i));
    /* The lock of an unbundled workspace names the copies themselves. */
    GT_EACH_ITEM (copy, copies)
        gt_put(pairs, gt_value_text(copy), copy);
    return pairs;
}

gt_status gt_bundle_find_places(const gt_task *task, gt_bundle *bundle)
{
    gt_arena *arena = task->arena;
    const gt_bundle_lock *lock = bundle->surface.lock;
    const gt_value *shared = find_shared_ids(arena, lock), *document = NULL;
    if (gt_value_count(shared) == 0)
        return GT_OK;
    const gt_status status = read_bundle_yaml(*task, bundle, &document);
    if (status != GT_OK)
        return status == GT_ERR_INVALID ? GT_OK : status;

    const gt_value *mappings = gt_get(document, "app_pack_mappings");
    const gt_value *pairs = pair_up(
        arena, bundle, gt_distinct_references(arena, gt_get(document, "app_packs"), mappings));
    gt_value *of_reference = gt_new_map(arena), *of_file = gt_new_map(arena);
    for (size_t i = 0; i < lock->app_pack_count; i++) {
        const char *reference = lock->app_packs[i]->reference;
        const char *id = gt_access_pack_id(arena, reference), *copy = gt_get_text(pairs, reference);
        if (!copy || !gt_get(shared, id) || !gt_text_is(gt_access_pack_id(arena, copy), id) ||
            !gt_bundle_find(bundle, copy))
            continue;
        gt_put_text(of_reference, reference, copy);
        gt_put_text(of_file, copy, copy);
    }
    GT_EACH_ITEM (mapping, mappings) {
        const gt_value *copy = gt_get(of_file, gt_get_text(mapping, "reference"));
        if (copy)
            gt_put(of_file, gt_mapping_destination(arena, mapping), copy);
    }
    bundle->first_copies.of_reference = of_reference;
    bundle->first_copies.of_file = of_file;
    return GT_OK;
}
