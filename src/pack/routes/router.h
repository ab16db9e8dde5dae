/* The fields of a router, for the files that build and match its routes. */
#ifndef GT_PACK_ROUTES_ROUTER_H
#define GT_PACK_ROUTES_ROUTER_H

#include "base/buffer.h"
#include "pack/routes/routes.h"

struct gt_router {
    gt_arena *arena;  /* holds the router itself too */
    gt_buffer mounts; /* of gt_mount *, in the order that they were added */
};

GT_DEFINE_OWNED(gt_router, gt_router_free)

static inline size_t gt_router_count(const gt_router *router)
{
    return GT_BUFFER_COUNT(&router->mounts, gt_mount *);
}

#endif
