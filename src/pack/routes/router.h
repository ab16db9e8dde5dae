/* The fields of a router, for the files that build and match its routes. */
#ifndef GT_PACK_ROUTES_ROUTER_H
#define GT_PACK_ROUTES_ROUTER_H

#include "base/buffer.h"
#include "pack/routes/routes.h"

struct gt_router {
    gt_arena *arena;  /* holds the router itself too */
    gt_buffer mounts; /* of gt_mount *, in the order that they were added */
    /* A page that a deep link has opened asks for its relative files below that link. With this
     * set, a route that has a fallback first tries the path less its leading folders. */
    bool drops_folders;
};

/* Every mount of a router starts an array with one mount for each layer. They differ only in their
 * packs. A pack that is mounted alone has NULL for the other two. */
typedef enum gt_layer {
    GT_LAYER_OWN,
    GT_LAYER_OVER,  /* its entries hide the pack's own */
    GT_LAYER_UNDER, /* its entries stand in for those that the others lack */
    GT_LAYER_COUNT
} gt_layer;

GT_DEFINE_OWNED(gt_router, gt_router_free)

/* Works like gt_router_mount, with a pack for each layer. */
gt_status gt_router_mount_layers(gt_router *router, const gt_pack *const packs[GT_LAYER_COUNT],
                                 const gt_mount_options *options, gt_error *error);

static inline size_t gt_router_count(const gt_router *router)
{
    return GT_BUFFER_COUNT(&router->mounts, gt_mount *);
}

/* Fails unless the name is NULL or can stand in a path. `what` is "tenant" or "team". */
gt_status gt_router_check_name(const char *name, const char *what, gt_error *error);

#endif
