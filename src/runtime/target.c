/* Finds what a reference names: a component or a provider, at home or in another pack. */
#include "flow/reference.h"
#include "pack/format/vocabulary.h"
#include "runtime/binary.h"
#include "runtime/pack_list.h"

enum {
    MOST_NAMES_LISTED = 24
};

void gt_target_release(gt_target *target)
{
    gt_program_release(target->program);
    gt_loaded_pack_release(target->pack);
    *target = (gt_target){0};
}

static bool has_component(const void *pack, gt_str id)
{
    return gt_loaded_pack_component(pack, id) != NULL;
}

/* The target borrows the pack. */
static bool look_in(gt_loaded_pack *pack, const char *reference, const char *operation,
                    gt_target *target)
{
    gt_reference parts;
    if (!pack || !gt_reference_split(reference, has_component, pack, &parts))
        return false;
    if (operation && parts.operation) { /* only the operation itself may follow the id */
        const size_t size = strlen(reference), ending = strlen(operation) + 1;
        if (size <= ending || reference[size - ending] != '.' ||
            !gt_ends_with(reference, operation))
            return false;
        parts.component.size = size - ending;
    }
    const gt_loaded_component *component = gt_loaded_pack_component(pack, parts.component);
    if (component)
        *target = (gt_target){pack, component, operation ? operation : parts.operation};
    return component != NULL;
}

static gt_status fail_unknown(const gt_task *task, const gt_pack_list *packs, const char *reference)
{
    gt_value *all = gt_new_list(task->arena);
    for (size_t i = 0; i < packs->count; i++)
        for (size_t k = 0; k < packs->items[i]->component_count; k++)
            gt_push_text(all, packs->items[i]->components[k].id);
    const gt_value *ids = gt_text_set(task->arena, all);
    const size_t count = gt_value_count(ids);
    if (!count)
        return gt_fail(task->error, GT_ERR_NOT_FOUND,
                       "\"%s\" names no component, and no loaded pack has any", reference);
    GT_AUTO(gt_buffer) names = {0};
    for (size_t i = 0; i < GT_MIN(count, (size_t)MOST_NAMES_LISTED); i++)
        gt_buffer_format(&names, "%s%s", i ? ", " : "", gt_value_text(gt_value_at(ids, i)));
    if (count > MOST_NAMES_LISTED)
        gt_buffer_format(&names, " and %zu more", count - MOST_NAMES_LISTED);
    return gt_fail(task->error, GT_ERR_NOT_FOUND, "\"%s\" names no component; those loaded are %s",
                   reference, gt_buffer_str(&names).data);
}

gt_status gt_target_find(const gt_task *task, gt_runtime *runtime, gt_loaded_pack *home,
                         const char *reference, const char *operation, gt_target *target)
{
    GT_AUTO(gt_pack_list) packs = {0};
    bool found = look_in(home, reference, operation, target);
    if (!found)
        GT_TRY(gt_pack_list_snapshot(runtime, &packs, task->error));
    for (size_t i = 0; !found && i < packs.count; i++)
        found = look_in(packs.items[i], reference, operation, target);
    if (!found)
        return fail_unknown(task, &packs, reference);
    gt_loaded_pack_retain(target->pack);
    GT_TRY(gt_binary_program(task, target->component->binary, &target->program));
    target->world = target->program->world;
    return GT_OK;
}

/* The providers that match, so far. */
typedef struct provider_search {
    const char *key, *wanted;
    size_t count;
    gt_loaded_pack *pack;
    const gt_value *provider;
} provider_search;

static void search_providers(provider_search *search, gt_loaded_pack *pack)
{
    const gt_value *extension =
        pack ? gt_get(pack->manifest->extensions, GT_PROVIDER_EXTENSION) : NULL;
    GT_EACH_ITEM (provider, gt_get(gt_get(extension, "inline"), "providers")) {
        const char *name = gt_get_text(provider, search->key);
        if (!gt_text_is(name ? name : gt_get_text(provider, "provider_type"), search->wanted))
            continue;
        search->count++;
        search->pack = pack;
        search->provider = provider;
    }
}

gt_status gt_target_find_provider(const gt_task *task, gt_runtime *runtime, gt_loaded_pack *home,
                                  const char *provider_id, const char *provider_type,
                                  gt_target *target)
{
    provider_search search = {provider_id ? "provider_id" : "provider_type",
                              provider_id ? provider_id : gt_str_of(provider_type).data};
    GT_AUTO(gt_pack_list) packs = {0};
    search_providers(&search, home);
    if (!search.count)
        GT_TRY(gt_pack_list_snapshot(runtime, &packs, task->error));
    for (size_t i = 0; i < packs.count; i++)
        search_providers(&search, packs.items[i]);
    if (search.count != 1)
        return gt_fail(
            task->error, search.count ? GT_ERR_INVALID : GT_ERR_NOT_FOUND, "%s the %s \"%s\"",
            search.count ? "several providers have" : "no provider has", search.key, search.wanted);

    const gt_str id = gt_value_str(gt_get(gt_get(search.provider, "runtime"), "component_ref"));
    const gt_loaded_component *component = gt_loaded_pack_component(search.pack, id);
    if (!component)
        return gt_fail(task->error, GT_ERR_INVALID,
                       "the provider \"%s\" names the component \"%s\", which its pack lacks",
                       search.wanted, id.data);
    *target = (gt_target){gt_loaded_pack_retain(search.pack), component, NULL, GT_WORLD_PROVIDER};
    return gt_binary_program(task, component->binary, &target->program);
}
