/* Picks the pack that a tenant or team means to run, and guards its nodes. */
#include "base/buffer.h"
#include "flow/reference.h"
#include "host/hosting.h"
#include "runtime/runtime.h"

static bool has_flow(const gt_manifest *manifest, const char *flow)
{
    for (size_t i = 0; i < manifest->flow_count; i++)
        if (!flow || gt_text_is(manifest->flows[i]->id, flow))
            return true;
    return false;
}

static bool fits(const gt_hosted_pack *pack, const char *name, const char *flow)
{
    if (!pack->origin || !pack->loaded)
        return false;
    const gt_manifest *manifest = gt_loaded_pack_manifest(pack->loaded);
    if (name)
        return gt_text_is(pack->origin->name, name) || gt_text_is(manifest->id, name);
    return !pack->origin->provider && has_flow(manifest, flow);
}

static gt_status fail_no_name(const gt_tenant_view *view, const char *name, gt_error *error)
{
    for (size_t i = 0; i < view->pack_count; i++)
        if (!view->packs[i]->may_load && gt_text_is(view->packs[i]->name, name))
            return gt_tenant_require(view, view->packs[i], NULL, NULL, error);
    return gt_hint(gt_fail(error, GT_ERR_NOT_FOUND, "%s has no pack \"%s\"", view->who, name),
                   error, "`greentic-pack load` lists them");
}

static gt_status fail_no_flow(const gt_tenant_view *view, const char *flow, gt_error *error)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const char *wanted = flow ? gt_format(arena, "the flow \"%s\"", flow) : "a flow";
    for (size_t i = 0; i < view->pack_count; i++)
        if (!view->packs[i]->may_load && !view->packs[i]->provider)
            return gt_hint(gt_fail(error, GT_ERR_UNTRUSTED, "no pack that %s may reach has %s",
                                   view->who, wanted),
                           error, "name the pack with --pack to see why");
    return gt_hint(gt_fail(error, GT_ERR_NOT_FOUND, "no app pack of %s has %s", view->who, wanted),
                   error, "`greentic-pack load` lists the flows");
}

static gt_status fail_several(gt_buffer *names, gt_error *error)
{
    gt_buffer_add_byte(names, '\0');
    GT_TRY(gt_buffer_check(names, error));
    return gt_hint(gt_fail(error, GT_ERR_USAGE, "several packs fit: %s", names->data), error,
                   "choose one with --pack");
}

gt_status gt_hosting_choose(const gt_hosting *hosting, const char *name, const char *flow,
                            const gt_manifest **manifest, gt_error *error)
{
    GT_AUTO(gt_buffer) names = {0};
    size_t count = 0;
    for (size_t i = 0; i < hosting->count; i++) {
        const gt_hosted_pack *pack = &hosting->packs[i];
        if (!fits(pack, name, flow))
            continue;
        *manifest = gt_loaded_pack_manifest(pack->loaded);
        gt_buffer_format(&names, "%s%s", count++ ? ", " : "",
                         name ? (*manifest)->id : pack->origin->name);
    }
    if (count == 1)
        return GT_OK;
    *manifest = NULL;
    if (count == 0)
        return name ? fail_no_name(hosting->view, name, error)
                    : fail_no_flow(hosting->view, flow, error);
    return fail_several(&names, error);
}

static bool is_component(const void *pack, gt_str id)
{
    return gt_loaded_pack_component(pack, id) != NULL;
}

static bool holds(const gt_hosted_pack *pack, const char *reference)
{
    gt_reference parts;
    return pack->origin && pack->loaded &&
           gt_reference_split(reference, is_component, pack->loaded, &parts);
}

gt_status gt_hosting_choose_component(const gt_hosting *hosting, const char *name,
                                      const char *reference, const gt_manifest **manifest,
                                      gt_error *error)
{
    const gt_manifest *named = NULL;
    *manifest = NULL;
    if (name)
        GT_TRY(gt_hosting_choose(hosting, name, NULL, &named, error));
    GT_AUTO(gt_buffer) names = {0};
    const gt_hosted_pack *chosen = NULL;
    size_t count = 0;
    for (size_t i = 0; i < hosting->count; i++) {
        const gt_hosted_pack *pack = &hosting->packs[i];
        if (!holds(pack, reference) || (named && pack->loaded->manifest != named))
            continue;
        chosen = pack;
        gt_buffer_format(&names, "%s%s", count++ ? ", " : "", pack->origin->name);
    }
    if (count > 1)
        return fail_several(&names, error);
    if (!chosen)
        return name ? gt_fail(error, GT_ERR_NOT_FOUND, "\"%s\" names no component of the pack %s",
                              reference, name)
                    : GT_OK;
    GT_TRY(gt_tenant_require(hosting->view, chosen->origin, NULL, NULL, error));
    *manifest = chosen->loaded->manifest;
    return GT_OK;
}

gt_status gt_hosting_allow(const gt_hosting *hosting, const gt_caller *caller, gt_error *error)
{
    size_t position;
    if (!gt_index_find(&hosting->origins, gt_str_of(caller->pack_id), &position))
        return GT_OK;
    return gt_tenant_require(hosting->view, hosting->packs[position].origin, caller->flow_id,
                             caller->node_id, error);
}
