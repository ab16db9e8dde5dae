/* What the commands that change a workspace share. */
#ifndef GT_CLI_BUNDLE_AUTHORING_H
#define GT_CLI_BUNDLE_AUTHORING_H

#include <gtpack/workspace.h>

#include "cli/cli.h"

/* Rows for a command's table of options. */
/* clang-format off */
#define CLI_ROOT_OPTION {"root", "DIR", "The workspace (default: the current folder)"}
#define CLI_ROOT_OPERAND {"root", "DIR", "The workspace, in place of DIR", CLI_OPERAND}
#define CLI_REFRESH_OPTION {"refresh", NULL, "Fetch remote packs again, though their copies exist"}
#define CLI_EXECUTE_OPTIONS \
    {"execute", NULL, "Make the change; without this it is only shown"}, \
    {"dry-run", NULL, "Only show it, even with --execute"}
/* clang-format on */

#define CLI_AUTHORING (CLI_THREADS | CLI_LIMITS | CLI_NETWORK)

const char *cli_root(const cli_invocation *cli);
/* The command must have --dry-run. */
gt_workspace_options cli_workspace_options(const cli_invocation *cli);
/* The same for CLI_EXECUTE_OPTIONS. */
gt_workspace_options cli_edit_options(const cli_invocation *cli);
/* Prints what was done, unless --quiet drops it as a confirmation. A preview is a result. */
gt_status cli_print_report(cli_invocation *cli, const gt_value *report, bool is_preview);
/* Prints the report of an edit, and says so if it was only a preview. */
gt_status cli_print_edit(cli_invocation *cli, const gt_workspace_options *options,
                         const gt_value *report);

#endif
