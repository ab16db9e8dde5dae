/* What a pack needs in order to run, as a plan that a deployer can extend. */
#ifndef GTPACK_DEPLOYMENT_H
#define GTPACK_DEPLOYMENT_H

#include <gtpack/build.h>
#include <gtpack/pack.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_deployment_options {
    size_t size;
    const gt_context *context;
    const gt_trust *trust;         /* for a pack */
    const gt_build_options *build; /* optional: how a source would be built */
    const char *tenant;            /* NULL: "tenant-local" */
    const char *environment;       /* NULL: "local" */
} gt_deployment_options;

/* Makes the plan of the pack at `path`, or of a source folder, which is built without writing
 * anything. `*plan` is owned by `arena`: {pack_id, pack_version, tenant, environment, runners,
 * channels, secrets, oauth, extra}, and `messaging` and `telemetry` where the pack needs them.
 * Fails with GT_ERR_USAGE if the tenant or the environment is no id, and otherwise as gt_pack_open
 * or gt_pack_build does. */
GT_API gt_status gt_deployment_plan(const char *path, const gt_deployment_options *options,
                                    gt_arena *arena, const gt_value **plan, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
