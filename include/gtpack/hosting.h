/* Hosting one tenant or team of a bundle: loading, serving and running only what its access rules
 * allow. A host makes one gt_hosting for each, and they can all share one open bundle. */
#ifndef GTPACK_HOSTING_H
#define GTPACK_HOSTING_H

#include <gtpack/routes.h>
#include <gtpack/runtime.h>
#include <gtpack/tenant.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Once it has loaded and mounted, any thread may use the calls that take it as const. */
typedef struct gt_hosting gt_hosting;

typedef struct gt_hosting_options {
    size_t size;
    const gt_context *context; /* for this call only */
    const char *tenant;        /* NULL: "default" */
    const char *team;          /* optional */
} gt_hosting_options;

/* Reads the access rules of a tenant or team, and opens no pack yet. The hosting keeps the bundle
 * alive, so the caller may close it. Release `*hosting` with gt_hosting_close.
 *
 * Fails as gt_tenant_view_of does; with GT_ERR_INVALID if the bundle has no pack for them; and with
 * GT_ERR_UNTRUSTED if the rules let them load none. */
GT_API gt_status gt_hosting_open(gt_bundle *bundle, const gt_hosting_options *options,
                                 gt_hosting **hosting, gt_error *error);

/* Closes the packs that it mounted, so free that router first. The packs that it loaded stay
 * registered in their runtime. Takes NULL. */
GT_API void gt_hosting_close(gt_hosting *hosting);

/* Adds the static routes of each pack that is allowed as a whole. {tenant} and {team} match only
 * the hosting's own names, or "default". `context` may be NULL.
 *
 * Fails as gt_bundle_open_pack and gt_router_mount do, and the routes added so far then stay. Fails
 * with GT_ERR_UNTRUSTED if it withheld a pack and added no route, or if no team was named and a
 * team called "default" may not reach a pack whose path has {team}.
 *
 * The bundle's own files under assets/ hide a pack's entries of the same names. For such a file, a
 * match has a mount of its own, whose `pack` is the one to read it from. */
GT_API gt_status gt_hosting_mount(gt_hosting *hosting, gt_router *router, const gt_context *context,
                                  gt_error *error);

/* Loads each pack of which the rules allow some part, together with the `count` packs at `others`,
 * and registers all or none. `options->trust` is for those others: the bundle's packs are held to
 * the trust that it was opened with. Fails as gt_runtime_load does, and with GT_ERR_USAGE once an
 * earlier call has succeeded. */
GT_API gt_status gt_hosting_load(gt_hosting *hosting, gt_runtime *runtime,
                                 const char *const *others, size_t count,
                                 const gt_load_options *options, gt_error *error);

/* Belongs to the hosting, and may gain fields at its end. */
typedef struct gt_hosted_pack {
    const char *path;             /* "my.gtbundle:packs/shop.gtpack", or one of the `others` */
    const gt_tenant_pack *origin; /* NULL for one of the `others` */
    gt_loaded_pack *loaded;       /* NULL if loading failed */
} gt_hosted_pack;

/* A pack of gt_hosting_load, by the `index` of its gt_load_event; NULL past the end. There are
 * none if one of them could not even be opened. */
GT_API const gt_hosted_pack *gt_hosting_pack_at(const gt_hosting *hosting, size_t index);

/* Finds the loaded pack to run: the one whose file name or id is `name`; or, if that is NULL, the
 * app pack that has `flow`, or any flow if that is NULL too. The hosting owns `*manifest`.
 *
 * Fails with GT_ERR_USAGE if several fit. If none does, it fails with GT_ERR_UNTRUSTED where a
 * withheld pack may be the one meant, and otherwise with GT_ERR_NOT_FOUND. */
GT_API gt_status gt_hosting_choose(const gt_hosting *hosting, const char *name, const char *flow,
                                   const gt_manifest **manifest, gt_error *error);

/* For the `allow` callback of a run. Fails with GT_ERR_UNTRUSTED, naming the rule, unless the rules
 * allow the node. No rule speaks of a pack that the hosting did not load from its bundle, so each
 * tenant needs a runtime of its own. */
GT_API gt_status gt_hosting_allow(const gt_hosting *hosting, const gt_caller *caller,
                                  gt_error *error);

/* Picks the loaded pack of the bundle that has the component in "COMPONENT.OPERATION". `name` is
 * optional, and is read as by gt_hosting_choose. Without it, `*manifest` is NULL if no pack of the
 * bundle has the component. Fails with GT_ERR_USAGE if several have it, with GT_ERR_NOT_FOUND if
 * the named pack lacks it, and with GT_ERR_UNTRUSTED unless the rules allow the pack itself: a rule
 * for one of its flows is not enough. */
GT_API gt_status gt_hosting_choose_component(const gt_hosting *hosting, const char *name,
                                             const char *reference, const gt_manifest **manifest,
                                             gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
