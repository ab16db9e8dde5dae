/* What `greentic-pack wizard` and its menus share. */
#ifndef GT_CLI_PACK_SOURCE_WIZARD_H
#define GT_CLI_PACK_SOURCE_WIZARD_H

#include <gtpack/pack_wizard.h>

#include "cli/cli.h"

/* Carries out `answers`, or those of --answers if that is NULL, and reports the result. */
typedef gt_status (*cli_follow_answers)(cli_invocation *cli, const gt_value *answers, bool dry_run);

/* Asks what to do, and hands each set of answers to `follow`, until the user leaves. */
gt_status cli_pack_menu(cli_invocation *cli, cli_follow_answers follow);

#endif
