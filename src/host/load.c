/* Loads the packs of which a tenant or team may run some part. */
#include "base/options.h"
#include "host/hosting.h"
#include "pack/read/pack.h"
#include "runtime/runtime.h"

/* Packs that are open, until the runtime takes them over. */
typedef struct opened {
    gt_pack **packs;
    gt_hosted_pack *hosted;
    size_t count;
} opened;

static void opened_release(opened *self)
{
    for (size_t i = 0; i < self->count; i++)
        gt_pack_close(self->packs[i]);
}

static gt_status open_allowed(const gt_hosting *self, const gt_context *context, opened *all,
                              gt_error *error)
{
    for (size_t i = 0; i < self->view->pack_count; i++) {
        const gt_tenant_pack *origin = self->view->packs[i];
        if (!origin->may_load)
            continue;
        GT_TRY(gt_bundle_open_pack(self->bundle, origin->file, context, &all->packs[all->count],
                                   error));
        all->hosted[all->count++] = (gt_hosted_pack){
            gt_format(self->arena, "%s:%s", self->bundle->name, origin->file->name), origin};
    }
    return GT_OK;
}

static gt_status open_others(const gt_hosting *self, const char *const *paths, size_t count,
                             const gt_load_options *options, opened *all, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, options->context, self->arena, error));
    GT_AUTO(gt_policy) policy = {0};
    GT_TRY(gt_policy_load(&task, options->trust, &policy));
    gt_policy_expect_any(&policy);
    const gt_open_options how = {sizeof how, options->context, .no_verify = options->no_verify};
    for (size_t i = 0; i < count; i++) {
        GT_TRY(gt_pack_open_under(paths[i], &how, &policy, &all->packs[all->count], error));
        all->hosted[all->count++].path = gt_arena_text(self->arena, paths[i]);
    }
    return GT_OK;
}

/* The index is made first, since nothing may fail once the packs are registered. */
static gt_status adopt(gt_hosting *self, gt_runtime *runtime, const gt_load_options *options,
                       opened *all, gt_error *error)
{
    gt_index origins = {0};
    for (size_t i = 0; i < all->count && all->hosted[i].origin; i++) {
        const char *id = gt_arena_text(self->arena, gt_pack_manifest(all->packs[i])->id);
        gt_index_add(&origins, self->arena, gt_str_of(id), i);
    }
    gt_loaded_pack **loaded = GT_NEW_ARRAY(self->arena, gt_loaded_pack *, all->count);
    GT_TRY(gt_arena_check(self->arena, error));

    self->packs = all->hosted;
    self->count = all->count;
    self->origins = origins;
    all->count = 0;
    GT_TRY(gt_runtime_adopt(runtime, all->packs, self->count, options, loaded, error));
    for (size_t i = 0; i < self->count; i++)
        self->packs[i].loaded = loaded[i];
    return GT_OK;
}

gt_status gt_hosting_load(gt_hosting *hosting, gt_runtime *runtime, const char *const *others,
                          size_t count, const gt_load_options *options, gt_error *error)
{
    gt_load_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    if (hosting->count && hosting->packs[0].loaded)
        return gt_fail(error, GT_ERR_USAGE, "the packs of %s are loaded already",
                       hosting->view->who);
    hosting->count = 0;
    const size_t most = hosting->view->pack_count + count;
    GT_AUTO(opened)
    all = {GT_NEW_ARRAY(hosting->arena, gt_pack *, most),
           GT_NEW_ARRAY(hosting->arena, gt_hosted_pack, most)};
    if (!all.packs || !all.hosted)
        return gt_fail_memory(error);
    GT_TRY(open_allowed(hosting, given.context, &all, error));
    if (count)
        GT_TRY(open_others(hosting, others, count, &given, &all, error));
    return adopt(hosting, runtime, &given, &all, error);
}

static bool loads_the_same(const gt_tenant_view *view, const gt_hosting *model)
{
    size_t count = 0;
    for (size_t i = 0; i < view->pack_count; i++) {
        if (!view->packs[i]->may_load)
            continue;
        const gt_hosted_pack *pack = gt_hosting_pack_at(model, count++);
        if (!pack || !pack->origin || pack->origin->file != view->packs[i]->file)
            return false;
    }
    return count == model->count;
}

bool gt_hosting_share(gt_hosting *hosting, const gt_hosting *model)
{
    const gt_tenant_view *view = hosting->view;
    hosting->packs = loads_the_same(view, model)
                         ? GT_NEW_ARRAY(hosting->arena, gt_hosted_pack, model->count)
                         : NULL;
    if (!hosting->packs)
        return false;
    for (size_t i = 0; i < view->pack_count; i++) {
        if (!view->packs[i]->may_load)
            continue;
        const gt_hosted_pack *pack = &model->packs[hosting->count];
        hosting->packs[hosting->count++] =
            (gt_hosted_pack){pack->path, view->packs[i], gt_loaded_pack_retain(pack->loaded)};
    }
    hosting->origins = model->origins;
    hosting->model = model;
    return true;
}

const gt_hosted_pack *gt_hosting_pack_at(const gt_hosting *hosting, size_t index)
{
    return index < hosting->count ? &hosting->packs[index] : NULL;
}
