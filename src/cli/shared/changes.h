/* The result of `diff`, in both programs. */
#ifndef GT_CLI_SHARED_CHANGES_H
#define GT_CLI_SHARED_CHANGES_H

#include "cli/cli.h"

/* A row for a command's table of options. */
/* clang-format off */
#define CLI_EXIT_CODE_OPTION {"exit-code", NULL, "Exit with 1 if the two differ"}
/* clang-format on */

/* Prints `sections`, which are as gt_pack_diff gives them, and returns the command's status. */
gt_status cli_report_changes(cli_invocation *cli, const gt_value *sections);

#endif
