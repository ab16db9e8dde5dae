/* What push and pull share. */
#ifndef GT_CLI_PACK_SHIPMENT_H
#define GT_CLI_PACK_SHIPMENT_H

#include <gtpack/registry.h>

#include "cli/shared/bundles.h"

gt_registry_options cli_registry_options(cli_invocation *cli);

/* Fills the invocation's result, and prints the pinned reference. */
void cli_put_shipment(cli_invocation *cli, const char *path, const gt_registry_result *result);

#endif
