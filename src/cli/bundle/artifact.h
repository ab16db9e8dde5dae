/* The options of the commands that write an artifact. */
#ifndef GT_CLI_BUNDLE_ARTIFACT_H
#define GT_CLI_BUNDLE_ARTIFACT_H

#include <gtpack/workspace.h>

#include "cli/shared/identity.h"

/* Rows for a command's table of options. */
/* clang-format off */
#define CLI_ARTIFACT_OPTIONS \
    {"compression", "zstd|xz|gzip", "The image's compressor (default: zstd)"}, \
    {"level", "N", "Its level: 1 to 22 for zstd (default: 3), else 1 to 9", CLI_NUMBER}, \
    {"signing-key", "KEY", "Write a detached signature with this Ed25519 key", .alias = "key"}, \
    CLI_PASSPHRASE_OPTION, \
    {"key-id", "HEX", "Fail unless this is the key's id"}, \
    {"builder-id", "TEXT", "The builder that the signature names"}, \
    {"signature-output", "FILE", "Write that signature here (default: <artifact>.sig)"}, \
    {"warmup", NULL, "Also compile the components into this user's cache"}
/* clang-format on */

/* gt_workspace_build or gt_bundle_export. */
typedef gt_status (*cli_artifact_writer)(const char *folder, const char *output_path,
                                         const gt_artifact_options *artifact,
                                         const gt_workspace_options *options, gt_arena *arena,
                                         const gt_value **report, gt_error *error);

/* Writes --output from `folder` as those options ask, and prints the report. */
gt_status cli_write_artifact(cli_invocation *cli, cli_artifact_writer write, const char *folder);

#endif
