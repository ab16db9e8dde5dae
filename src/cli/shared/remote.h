/* Signs and verifies a pack or a bundle where it lies in a registry, for both programs. */
#ifndef GT_CLI_SHARED_REMOTE_H
#define GT_CLI_SHARED_REMOTE_H

#include <gtpack/sign.h>

#include "cli/cli.h"

bool cli_is_remote(const char *operand);

/* Works like cli_open_pack, and takes a reference as well as a path. */
gt_status cli_open_any_pack(cli_invocation *cli, const char *operand, gt_pack **pack);

/* Fills `outcome` as `verify` does for a file, and gives words for the signature if it passes. */
gt_status cli_verify_remote(cli_invocation *cli, const char *reference, gt_value *outcome,
                            const char **signature);
gt_status cli_sign_remote(cli_invocation *cli, const char *reference, const gt_identity *identity);

#endif
