/* What `inspect`, `info` and `doctor` look at: a workspace, a normalized directory or an artifact.
 */
#ifndef GT_CLI_BUNDLE_TARGET_H
#define GT_CLI_BUNDLE_TARGET_H

#include "cli/shared/bundles.h"

/* Rows for a command's table of options: other ways to give its operand. */
/* clang-format off */
#define CLI_TARGET_OPTIONS \
    {"root", "DIR", "The workspace (default: the current folder)"}, \
    {"artifact", "FILE", "The artifact"}
/* clang-format on */

gt_status cli_target_path(cli_invocation *cli, const char **path);
/* These commands look at signatures only if a policy or a flag asks for that. */
bool cli_judges_target(const cli_invocation *cli);
/* For a workspace, which the machine's policy leaves alone, and a flag cannot apply to. */
gt_status cli_refuse_trust_flags(cli_invocation *cli);
/* If the target is judged, so is each pack in it. Close `*bundle` after a failure too. */
gt_status cli_open_target(cli_invocation *cli, const char *path, gt_bundle **bundle);
/* Does the same for an artifact in a registry. */
gt_status cli_open_remote_target(cli_invocation *cli, const char *reference, gt_bundle **bundle);

/* These do the work of `doctor`, `inspect` and `unbundle`, which the wizard's menu offers too. */
gt_status cli_doctor_target(cli_invocation *cli, const char *path);
gt_status cli_inspect_target(cli_invocation *cli, const char *path);
gt_status cli_unbundle_target(cli_invocation *cli, const char *path, const char *directory,
                              bool overwrite);

#endif
