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

    const gt_hosting *model; /* the one whose packs it shares, or NULL */

    struct gt_mounted_pack *mounted;
    gt_archive assets; /* the bundle's own, once it has mounted */
};

/* A pack that stays open because a router points into it. */
typedef struct gt_mounted_pack {
    const gt_pack *pack;
    gt_pack *opened; /* the same, unless the hosting has loaded the pack and so has it open */
    gt_pack overlay; /* This copy has the bundle's assets as its entries. It owns nothing. */
    gt_pack made;    /* This one has the files that a host makes for the tenant, if any. */
    struct gt_mounted_pack *next;
} gt_mounted_pack;

/* Lets the hosting use the packs that `model` has loaded, in the model's runtime. Returns false
 * unless both may load the same files. The model must have mounted, and must outlive the hosting.
 */
bool gt_hosting_share(gt_hosting *hosting, const gt_hosting *model);

/* Lists and hashes the bundle's own files under assets/. The archive lives as long as the hosting,
 * and needs no release. */
gt_status gt_hosting_list_assets(const gt_task *task, const gt_hosting *hosting,
                                 gt_archive *assets);

#endif
