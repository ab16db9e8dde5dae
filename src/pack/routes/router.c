/* Mounts the routes of packs side by side, and refuses those that would contend for a path. */
#include "pack/routes/router.h"

#include "pack/read/pack.h"

enum {
    MOST_ROUTES = 4096 /* each is compared with every other, and with every request */
};

gt_router *gt_router_new(void)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_router *router = arena ? GT_NEW(arena, gt_router) : NULL;
    if (router)
        router->arena = GT_STEAL(arena);
    return router;
}

void gt_router_free(gt_router *router)
{
    if (!router)
        return;
    gt_buffer_release(&router->mounts);
    gt_arena_free(router->arena);
}

const gt_mount *gt_router_at(const gt_router *router, size_t index)
{
    return index < gt_router_count(router) ? GT_BUFFER_ITEMS(&router->mounts, gt_mount *)[index]
                                           : NULL;
}

typedef enum overlap {
    APART,
    NESTED,
    CONTENDING /* some path is the root of both */
} overlap;

static overlap overlap_of(const gt_mount *a, const gt_mount *b)
{
    gt_str rest_a = gt_str_of(a->path), rest_b = gt_str_of(b->path), of_a, of_b;
    for (;;) {
        const bool more_a = gt_str_split(&rest_a, '/', &of_a);
        const bool more_b = gt_str_split(&rest_b, '/', &of_b);
        if (!more_a || !more_b)
            return more_a == more_b ? CONTENDING : NESTED;
        if (!gt_str_equal(of_a, of_b) && !gt_route_is_placeholder(of_a) &&
            !gt_route_is_placeholder(of_b))
            return APART;
    }
}

static const char *describe(gt_arena *arena, const gt_mount *mount)
{
    return gt_format(arena, "%s (route \"%s\" of %s)", mount->path, mount->route->id,
                     mount->pack->archive.input.name);
}

/* Compares `mount` with the first `count`. `*is_new` is false if it repeats one of them. */
static gt_status check_claim(const gt_task *task, const gt_router *router, size_t count,
                             const gt_mount *mount, bool *is_new)
{
    *is_new = true;
    for (size_t i = 0; i < count; i++) {
        const gt_mount *other = gt_router_at(router, i);
        if (other->pack == mount->pack) {
            *is_new = *is_new && !gt_text_is(other->path, mount->path);
            continue;
        }
        const overlap found = overlap_of(other, mount);
        if (found == CONTENDING)
            return gt_hint(gt_fail(task->error, GT_ERR_INVALID,
                                   "two packs claim one path: %s and %s",
                                   describe(task->arena, other), describe(task->arena, mount)),
                           task->error, "change one public_path, or serve the packs apart");
        if (found == NESTED)
            gt_warn(task, "ROUTE_NESTED", NULL, 0, "%s and %s overlap; the longer one wins",
                    describe(task->arena, other), describe(task->arena, mount));
    }
    return GT_OK;
}

static const char *fill_names(gt_arena *arena, const gt_mount *mount)
{
    GT_AUTO(gt_buffer) path = {0};
    for (gt_str rest = gt_str_of(mount->route->public_path + 1), segment;
         gt_str_split(&rest, '/', &segment);) {
        if (mount->tenant && gt_str_is(segment, "{tenant}"))
            segment = gt_str_of(mount->tenant);
        else if (mount->team && gt_str_is(segment, "{team}"))
            segment = gt_str_of(mount->team);
        gt_buffer_format(&path, "/%.*s", GT_STR_ARGS(segment));
    }
    return gt_buffer_keep(&path, arena).data;
}

gt_status gt_router_check_name(const char *name, const char *what, gt_error *error)
{
    if (!name || (gt_route_is_literal(gt_str_of(name)) && strlen(name) < GT_SCOPE_NAME_SIZE))
        return GT_OK;
    return gt_hint(gt_fail(error, GT_ERR_USAGE, "\"%s\" cannot name a %s", name, what), error,
                   "use up to %d of A-Z a-z 0-9 . _ -", GT_SCOPE_NAME_SIZE - 1);
}

static gt_status add_routes(const gt_task *task, gt_router *router, const gt_mount *model,
                            const gt_pack *const *packs)
{
    const size_t earlier = gt_router_count(router);
    const gt_route *const *routes;
    GT_TRY(gt_pack_routes(model->pack, task->arena, &routes, task->error));
    for (; *routes; routes++) {
        gt_mount *mount = GT_NEW_ARRAY(task->arena, gt_mount, GT_LAYER_COUNT);
        if (!mount)
            return gt_fail_memory(task->error);
        *mount = *model;
        mount->route = *routes;
        mount->path = fill_names(task->arena, mount);
        for (size_t layer = GT_LAYER_OWN + 1; layer < GT_LAYER_COUNT; layer++) {
            mount[layer] = *mount;
            mount[layer].pack = packs[layer];
        }
        bool is_new;
        GT_TRY(check_claim(task, router, earlier, mount, &is_new));
        if (is_new && gt_router_count(router) == MOST_ROUTES)
            return gt_fail_at(task->error, GT_ERR_LIMIT, model->pack->archive.input.name, 0,
                              "one server takes no more than %d static routes", MOST_ROUTES);
        if (is_new)
            gt_buffer_add(&router->mounts, &mount, sizeof(gt_mount *));
    }
    return gt_buffer_check(&router->mounts, task->error);
}

gt_status gt_router_mount_layers(gt_router *router, const gt_pack *const packs[GT_LAYER_COUNT],
                                 const gt_mount_options *options, gt_error *error)
{
    gt_mount_options how;
    GT_TRY(GT_OPTIONS_READ(&how, options, error));
    GT_TRY(gt_router_check_name(how.tenant, "tenant", error));
    GT_TRY(gt_router_check_name(how.team, "team", error));

    gt_task task;
    GT_TRY(gt_task_begin(&task, how.context, router->arena, error));
    const gt_mount model = {.pack = packs[GT_LAYER_OWN],
                            .tenant = gt_arena_text(task.arena, how.tenant),
                            .team = gt_arena_text(task.arena, how.team)};
    const size_t size_before = router->mounts.size;
    const gt_status status = gt_task_end(&task, add_routes(&task, router, &model, packs));
    if (status != GT_OK)
        router->mounts.size = size_before;
    return status;
}

gt_status gt_router_mount(gt_router *router, const gt_pack *pack, const gt_mount_options *options,
                          gt_error *error)
{
    const gt_pack *const packs[GT_LAYER_COUNT] = {[GT_LAYER_OWN] = pack};
    return gt_router_mount_layers(router, packs, options, error);
}
