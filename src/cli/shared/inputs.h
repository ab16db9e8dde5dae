/* Reads what an option names, for the commands that run components. */
#ifndef CLI_SHARED_INPUTS_H
#define CLI_SHARED_INPUTS_H

#include "cli/cli.h"

/* Reads a whole file, or standard input for "-", under --max-source-size. */
gt_status cli_read_file(cli_invocation *cli, const char *path, const gt_value **bytes);
/* Makes a map from each name that --secret gives to its value. */
gt_status cli_read_secrets(cli_invocation *cli, const gt_value **secrets);

#endif
