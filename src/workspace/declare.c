/* Which packs a workspace declares, where their copies go, and which copies are left over. */

#include "base/text/path.h"
#include "workspace/authoring.h"

const gt_value *gt_bundle_yaml_list(const gt_workspace *workspace, const char *field)
{
    const gt_value *source = workspace->source.checked;
    const gt_value *mappings =
        gt_text_is(field, "app_packs") ? gt_get(source, "app_pack_mappings") : NULL;
    return gt_distinct_references(workspace->task.arena, gt_get(source, field), mappings);
}

static const char *target_of(const gt_value *mapping, const char *key)
{
    const char *name = gt_get_text(mapping, key);
    return gt_is_blank(name) ? "" : name;
}

/* Returns {order, reference, destination}. No tenant's name holds a newline, so the orders compare
 * part by part. */
static const gt_value *place_mapping(gt_arena *arena, const gt_value *mapping)
{
    const char *reference = gt_get_text(mapping, "reference");
    const char *scope = gt_get_text(mapping, "scope");
    const bool has_team = gt_text_is(scope, "team"), has_tenant = !gt_text_is(scope, "global");
    const char *tenant = has_tenant ? target_of(mapping, "tenant") : "";
    const char *team = has_team ? target_of(mapping, "team") : "";

    gt_value *place = gt_new_map(arena);
    gt_put_text(place, "order",
                gt_format(arena, "%d\n%s\n%s", has_tenant + has_team, tenant, team));
    gt_put_text(place, "reference", reference);
    gt_put_text(place, "destination", gt_mapping_destination(arena, mapping));
    return place;
}

/* Declares a pack with the one destination that it has when no mapping names it. */
static gt_declared declare(gt_arena *arena, const char *reference, bool is_provider)
{
    gt_value *destinations = gt_new_list(arena);
    gt_push_text(destinations, is_provider ? gt_provider_destination(arena, reference)
                                           : gt_app_pack_destination(arena, reference, NULL, NULL));
    return (gt_declared){reference, gt_access_pack_id(arena, reference), is_provider, destinations};
}

/* The places are in order of references, as the packs are. */
static void apply_mappings(gt_arena *arena, const gt_value *mappings, gt_declared *packs,
                           size_t count)
{
    gt_value *unsorted = gt_new_list(arena);
    GT_EACH_ITEM (mapping, mappings)
        if (!gt_is_blank(gt_get_text(mapping, "reference")))
            gt_push(unsorted, place_mapping(arena, mapping));
    const gt_value *places =
        gt_list_sorted_by(arena, gt_list_sorted_by(arena, unsorted, "order"), "reference");

    size_t next = 0;
    for (gt_declared *pack = packs; pack < packs + count; pack++) {
        gt_value *names = gt_new_map(arena);
        for (const gt_value *place; place = gt_value_at(places, next),
                                    gt_text_is(gt_get_text(place, "reference"), pack->reference);
             next++)
            gt_put_shared(names, gt_value_str(gt_get(place, "destination")), place);
        if (gt_value_count(names))
            pack->destinations = gt_map_keys(arena, names);
    }
}

gt_status gt_declare_packs(gt_workspace *workspace)
{
    gt_arena *arena = workspace->task.arena;
    const gt_value *apps = gt_text_set(arena, gt_bundle_yaml_list(workspace, "app_packs"));
    const gt_value *providers =
        gt_text_set(arena, gt_bundle_yaml_list(workspace, "extension_providers"));
    gt_declared *packs =
        GT_NEW_ARRAY(arena, gt_declared, gt_value_count(apps) + gt_value_count(providers));
    GT_TRY(gt_arena_check(arena, workspace->task.error));

    size_t count = 0;
    GT_EACH_ITEM (item, apps)
        packs[count++] = declare(arena, gt_value_text(item), false);
    apply_mappings(arena, gt_get(workspace->source.checked, "app_pack_mappings"), packs, count);
    GT_EACH_ITEM (item, providers)
        packs[count++] = declare(arena, gt_value_text(item), true);
    workspace->declared = (gt_declarations){packs, count};
    return gt_arena_check(arena, workspace->task.error);
}

/* The name of the file in the workspace that a reference leads to, or NULL. */
static const char *source_name(const gt_workspace *workspace, const char *reference)
{
    const char *path = gt_local_path(workspace, reference);
    return path ? gt_draft_name_of(&workspace->draft, path) : NULL;
}

static bool is_usable(const char *destination)
{
    return !gt_entry_name_fault(gt_str_of(destination)) && !gt_ends_with(destination, "/.gtpack");
}

gt_status gt_claim_destination(gt_workspace *workspace, const char *reference, const char *name)
{
    gt_error *error = workspace->task.error;
    const char *file = workspace->source.path;
    if (!is_usable(name))
        return gt_hint(gt_fail_at(error, GT_ERR_INVALID, file, 0,
                                  "\"%s\" would be copied to \"%s\", which is no name for a pack",
                                  reference, name),
                       error,
                       "a pack's id is made of the ASCII letters and digits in its file's name");
    const char *owner = gt_get_text(workspace->owners, name);
    if (owner && !gt_text_is(owner, reference))
        return gt_hint(gt_fail_at(error, GT_ERR_INVALID, file, 0,
                                  "\"%s\" and \"%s\" would both be copied to %s", owner, reference,
                                  name),
                       error, "remove one of them, or rename its file");
    const char *reader = gt_get_text(workspace->sources, name);
    if (reader && !gt_text_is(source_name(workspace, reference), name))
        return gt_hint(gt_fail_at(error, GT_ERR_INVALID, file, 0,
                                  "the copy of \"%s\" would overwrite \"%s\"", reference, reader),
                       error, "move that file to another folder");
    gt_put_text(workspace->owners, name, reference);
    return GT_OK;
}

gt_status gt_claim_destinations(gt_workspace *workspace)
{
    const gt_declared *packs = workspace->declared.packs;
    for (size_t i = 0; i < workspace->declared.count; i++) {
        const char *name = source_name(workspace, packs[i].reference);
        if (name)
            gt_put_text(workspace->sources, name, packs[i].reference);
    }
    for (size_t i = 0; i < workspace->declared.count; i++)
        GT_EACH_ITEM (name, packs[i].destinations)
            GT_TRY(gt_claim_destination(workspace, packs[i].reference, gt_value_text(name)));
    return GT_OK;
}

gt_status gt_drop_copies(gt_workspace *workspace, const gt_declared *pack)
{
    const char *own_source = source_name(workspace, pack->reference);
    GT_EACH_ITEM (destination, pack->destinations) {
        const char *name = gt_value_text(destination);
        if (is_usable(name) && !gt_text_is(name, own_source) && !gt_get(workspace->sources, name) &&
            !gt_get(workspace->owners, name))
            GT_TRY(gt_remove_copy(workspace, name));
    }
    return GT_OK;
}

const char *gt_copy_key(const gt_declared *pack)
{
    return pack->is_provider ? gt_first_destination(pack) : pack->id;
}

static gt_status drop_unlisted(gt_workspace *workspace, const char *field, bool is_provider)
{
    gt_arena *arena = workspace->task.arena;
    gt_value *listed = gt_new_map(arena);
    GT_EACH_ITEM (item, gt_bundle_yaml_list(workspace, field))
        gt_put(listed, gt_value_text(item), item);
    GT_TRY(gt_arena_check(arena, workspace->task.error));

    GT_EACH_ITEM (item, gt_get(workspace->lock.checked, field)) {
        const char *reference = gt_get_text(item, "reference");
        if (gt_get(listed, reference))
            continue;
        const gt_declared pack = declare(arena, reference, is_provider);
        gt_put_text(workspace->stale, gt_copy_key(&pack), reference);
        /* The user did not ask for a removal, so a copy stays if its original is gone. */
        const char *path = gt_local_path(workspace, reference);
        if (!path || gt_is_file(path))
            GT_TRY(gt_drop_copies(workspace, &pack));
    }
    return GT_OK;
}

gt_status gt_drop_unlisted(gt_workspace *workspace)
{
    GT_TRY(drop_unlisted(workspace, "app_packs", false));
    return drop_unlisted(workspace, "extension_providers", true);
}
