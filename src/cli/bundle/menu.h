/* The bundle wizard at a terminal. */
#ifndef GT_CLI_BUNDLE_MENU_H
#define GT_CLI_BUNDLE_MENU_H

#include "cli/cli.h"

/* Asks what to do, unless --mode says so, and does that one thing. */
gt_status cli_bundle_menu(cli_invocation *cli);

#endif
