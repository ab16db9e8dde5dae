/* What load, run and serve share when they are given a bundle. */
#ifndef GT_CLI_PACK_RUNTIME_TENANT_H
#define GT_CLI_PACK_RUNTIME_TENANT_H

#include <gtpack/hosting.h>

#include "cli/shared/bundles.h"

/* Sets `*path` to the bundle among the first `count` operands, or NULL. It must be alone there, and
 * the options for one are wrong usage without it. */
gt_status cli_find_bundle(cli_invocation *cli, size_t count, const char **path);

/* Opens the bundle under the trust flags, for the command's --tenant and --team. */
gt_status cli_open_hosting(cli_invocation *cli, const char *path, gt_hosting **hosting);

#endif
