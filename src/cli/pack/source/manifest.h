/* The forms of `sign` and `verify` that work on a source folder's manifest: --pack DIR. */
#ifndef GT_CLI_PACK_SOURCE_MANIFEST_H
#define GT_CLI_PACK_SOURCE_MANIFEST_H

#include "cli/shared/identity.h"

/* Rows for a command's table of options. */
/* clang-format off */
#define CLI_MANIFEST_OPTIONS \
    {"pack", "DIR", "In place of PACK: work on this source folder's manifest", CLI_OPERAND}, \
    {"manifest", "FILE", "With --pack: the manifest, from DIR (default: dist/manifest.cbor)"}
/* clang-format on */

/* Fails if one of the options in `names`, which ends with NULL, is given without --pack. */
gt_status cli_only_with_pack(cli_invocation *cli, const char *const *names);

gt_status cli_sign_manifest(cli_invocation *cli);
gt_status cli_verify_manifest(cli_invocation *cli);

#endif
