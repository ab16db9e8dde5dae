/* The static routes of an open pack. */
#include "pack/routes/routes.h"

#include "pack/read/pack.h"

gt_file_kind gt_routes_look_in_pack(const void *pack, const char *name)
{
    const gt_archive *archive = &((const gt_pack *)pack)->archive;
    if (gt_archive_find(archive, name))
        return GT_FILE_REGULAR;
    return gt_archive_has_folder(archive, name) ? GT_FILE_DIRECTORY : GT_FILE_MISSING;
}

static const gt_route *route_of(gt_arena *arena, const gt_value *record)
{
    const gt_value *scope = gt_get(record, "scope"), *cache = gt_get(record, "cache");
    gt_route *route = GT_NEW(arena, gt_route);
    if (!route)
        return NULL;
    *route = (gt_route){
        .id = gt_get_text(record, "id"),
        .public_path = gt_get_text(record, "public_path"),
        .source_root = gt_get_text(record, "source_root"),
        .index_file = gt_get_text(record, "index_file"),
        .spa_fallback = gt_get_text(record, "spa_fallback"),
        .tenant_scoped = gt_value_is_true(gt_get(scope, "tenant")),
        .team_scoped = gt_value_is_true(gt_get(scope, "team")),
        .cache = gt_value_is_none(cache) ? GT_CACHE_UNSTATED : GT_CACHE_NONE,
        .exports = gt_get(record, "exports"),
        .record = record,
    };
    if (gt_value_uint(gt_get(cache, "max_age_seconds"), &route->max_age_seconds))
        route->cache = GT_CACHE_PUBLIC_MAX_AGE;
    return route;
}

gt_status gt_pack_routes(const gt_pack *pack, gt_arena *arena, const gt_route *const **routes,
                         gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, &pack->context, arena, error));
    const gt_routes_input input = {pack->manifest.extensions, pack->archive.input.name,
                                   gt_routes_look_in_pack, pack};
    const gt_value *records;
    GT_TRY(gt_routes_check(&task, &input, &records));

    const gt_route **list = GT_NEW_ARRAY(arena, const gt_route *, gt_value_count(records) + 1);
    for (size_t i = 0; list && i < gt_value_count(records); i++)
        list[i] = route_of(arena, gt_value_at(records, i));
    *routes = list;
    return gt_task_end(&task, GT_OK);
}
