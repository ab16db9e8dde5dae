/* The fields of a router, for the files that build and match its routes. */
#ifndef GT_PACK_ROUTES_ROUTER_H
#define GT_PACK_ROUTES_ROUTER_H

#include "base/buffer.h"
#include "pack/routes/routes.h"

struct gt_router {
    gt_arena *arena;  /* holds the router itself too */
    gt_buffer mounts; /* of gt_mount *, in the order that they were added */
};

/* Every mount of a router is the start of one of these. */
typedef struct gt_layers {
    gt_mount mount;
    gt_mount overlay; /* the same, with the pack that is looked in first; that may be NULL */
} gt_layers;

GT_DEFINE_OWNED(gt_router, gt_router_free)

/* As gt_router_mount, but an entry of `overlay`, which may be NULL, hides the pack's own. */
gt_status gt_router_mount_under(gt_router *router, const gt_pack *pack, const gt_pack *overlay,
                                const gt_mount_options *options, gt_error *error);

static inline size_t gt_router_count(const gt_router *router)
{
    return GT_BUFFER_COUNT(&router->mounts, gt_mount *);
}

#endif
