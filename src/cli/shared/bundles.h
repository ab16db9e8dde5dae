/* Opening and verifying bundles as the command line asks, for both programs. */
#ifndef GT_CLI_SHARED_BUNDLES_H
#define GT_CLI_SHARED_BUNDLES_H

#include <gtpack/bundle.h>

#include "cli/cli.h"

/* `CLI_BUNDLE bundle = NULL;` is closed at the end of its block. */
#define CLI_BUNDLE __attribute__((cleanup(cli_drop_bundle))) gt_bundle *

void cli_drop_bundle(gt_bundle **bundle);

/* Rows for the table of a command that has the trust flags, and takes a bundle. */
/* clang-format off */
#define CLI_PACK_KEY_OPTION \
    {"pack-pubkey", "KEY", "Require that this key signed each pack in a bundle"}
#define CLI_BUNDLE_TRUST_OPTIONS \
    {"signature", "FILE", "A bundle's detached signature (default: <bundle>.sig)"}, \
    CLI_PACK_KEY_OPTION
/* clang-format on */

/* From those options, the trust flags and the limits. */
gt_bundle_options cli_bundle_options(const cli_invocation *cli);

void cli_put_bundle_report(gt_value *map, const gt_bundle_report *report);

#endif
