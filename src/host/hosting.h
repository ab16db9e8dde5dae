/* The fields of a gt_hosting, which only this folder reads. */
#ifndef GT_HOST_HOSTING_H
#define GT_HOST_HOSTING_H

#include <gtpack/hosting.h>

#include "base/index.h"
#include "bundle/bundle.h"
#include "pack/read/pack.h"

struct gt_hosting {
    gt_arena *arena; /* holds the hosting itself too */
    gt_bundle *bundle;
    const char *tenant;
    const char *team; /* optional */
    const gt_tenant_view *view;

    gt_hosted_pack *packs; /* those of the bundle come first */
    size_t count;
    gt_index origins; /* from the id of a pack that was loaded from the bundle to its position */

    struct gt_mounted_pack *mounted;
};

/* A pack that stays open because a router points into it. */
typedef struct gt_mounted_pack {
    gt_pack *pack;
    gt_pack overlay; /* This copy has the bundle's assets as its entries. It owns nothing. */
    struct gt_mounted_pack *next;
} gt_mounted_pack;

/* Lists and hashes the bundle's own files under assets/. The archive lives as long as the hosting,
 * and needs no release. */
gt_status gt_hosting_list_assets(const gt_task *task, const gt_hosting *hosting,
                                 gt_archive *assets);

#endif
