/* A runtime's life, and its list of packs, which is replaced whole at each change. */
#include "runtime/pack_list.h"

gt_status gt_runtime_new(const gt_runtime_options *given, gt_runtime **runtime, gt_error *error)
{
    *runtime = NULL;
    gt_runtime_options options;
    GT_TRY(GT_OPTIONS_READ(&options, given, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_OWNED(gt_runtime) made = GT_NEW(arena, gt_runtime);
    if (!made)
        return gt_fail_memory(error);
    *made = (gt_runtime){.arena = GT_STEAL(arena), .lock = PTHREAD_MUTEX_INITIALIZER};
    GT_TRY(GT_OPTIONS_READ(&made->fetch, options.fetch, error));
    made->fetch.cache_path = gt_arena_text(made->arena, made->fetch.cache_path);
    if (options.capabilities)
        made->capabilities = gt_value_copy(made->arena, options.capabilities);

    gt_task task;
    GT_TRY(gt_task_begin(&task, NULL, made->arena, error));
    GT_TRY(gt_task_end(&task, gt_services_open(&task, &options, &made->services)));
    *runtime = GT_STEAL(made);
    return GT_OK;
}

void gt_runtime_free(gt_runtime *runtime)
{
    if (!runtime)
        return;
    gt_pack_list_release(&runtime->packs);
    gt_engine_free(runtime->engine);
    gt_services_release(&runtime->services);
    gt_arena_free(runtime->arena);
}

gt_status gt_runtime_engine(const gt_task *task, gt_runtime *runtime, gt_engine **engine)
{
    pthread_mutex_lock(&runtime->lock);
    const gt_status status = runtime->engine ? GT_OK : gt_engine_new(task, &runtime->engine);
    *engine = runtime->engine;
    pthread_mutex_unlock(&runtime->lock);
    return status;
}

void gt_pack_list_release(gt_pack_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        gt_loaded_pack_release(list->items[i]);
    free(list->items);
    *list = (gt_pack_list){0};
}

gt_status gt_pack_list_snapshot(gt_runtime *runtime, gt_pack_list *packs, gt_error *error)
{
    pthread_mutex_lock(&runtime->lock);
    packs->items = calloc(runtime->packs.count + 1, sizeof(gt_loaded_pack *));
    packs->count = packs->items ? runtime->packs.count : 0;
    for (size_t i = 0; i < packs->count; i++)
        packs->items[i] = gt_loaded_pack_retain(runtime->packs.items[i]);
    pthread_mutex_unlock(&runtime->lock);
    return packs->items ? GT_OK : gt_fail_memory(error);
}

gt_status gt_pack_list_admit(const gt_task *task, gt_runtime *runtime, gt_arrival *arrival,
                             bool commit)
{
    GT_AUTO(gt_pack_list) other = {0}; /* released outside the lock */
    pthread_mutex_lock(&runtime->lock);
    const gt_status status =
        gt_task_end(task, gt_pack_list_order(task, &runtime->packs, arrival, &other));
    if (status == GT_OK && commit) {
        const gt_pack_list ordered = other;
        other = runtime->packs;
        runtime->packs = ordered;
    }
    pthread_mutex_unlock(&runtime->lock);
    return status;
}

static size_t position_of(const gt_pack_list *packs, const char *id)
{
    size_t at = 0;
    while (at < packs->count && !gt_text_is(packs->items[at]->manifest->id, id))
        at++;
    return at;
}

gt_loaded_pack *gt_runtime_find(gt_runtime *runtime, const char *pack_id)
{
    pthread_mutex_lock(&runtime->lock);
    const size_t at = position_of(&runtime->packs, pack_id);
    gt_loaded_pack *found =
        at < runtime->packs.count ? gt_loaded_pack_retain(runtime->packs.items[at]) : NULL;
    pthread_mutex_unlock(&runtime->lock);
    return found;
}

static gt_status take_out(gt_pack_list *packs, const char *id, gt_loaded_pack **taken,
                          gt_error *error)
{
    const size_t at = position_of(packs, id);
    if (at == packs->count)
        return gt_fail(error, GT_ERR_NOT_FOUND, "no pack \"%s\" is registered", id ? id : "");
    for (size_t later = at + 1; later < packs->count; later++) {
        const gt_manifest *manifest = packs->items[later]->manifest;
        GT_EACH_ITEM (dependency, manifest->dependencies)
            if (gt_text_is(gt_get_text(dependency, "pack_id"), id))
                return gt_hint(
                    gt_fail(error, GT_ERR_USAGE, "\"%s\" depends on \"%s\"", manifest->id, id),
                    error, "unload that pack first");
    }
    *taken = packs->items[at];
    packs->count--;
    memmove(&packs->items[at], &packs->items[at + 1],
            (packs->count - at) * sizeof(gt_loaded_pack *));
    return GT_OK;
}

gt_status gt_runtime_unload(gt_runtime *runtime, const char *pack_id, gt_error *error)
{
    GT_OWNED(gt_loaded_pack) taken = NULL;
    pthread_mutex_lock(&runtime->lock);
    const gt_status status = take_out(&runtime->packs, pack_id, &taken, error);
    pthread_mutex_unlock(&runtime->lock);
    return status;
}

gt_status gt_runtime_list(gt_runtime *runtime, gt_arena *arena, const gt_value **ids,
                          gt_error *error)
{
    GT_AUTO(gt_pack_list) packs = {0};
    GT_TRY(gt_pack_list_snapshot(runtime, &packs, error));
    gt_value *list = gt_new_list(arena);
    for (size_t i = 0; i < packs.count; i++)
        gt_push_text(list, packs.items[i]->manifest->id);
    *ids = list;
    return gt_arena_check(arena, error);
}
