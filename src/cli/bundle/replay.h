/* What the wizard's commands and its menus share. */
#ifndef GT_CLI_BUNDLE_REPLAY_H
#define GT_CLI_BUNDLE_REPLAY_H

#include <gtpack/bundle_wizard.h>

#include "cli/shared/wizard.h"

/* Runs the wizard, and prints its plan. `mode` and `env_id`, which may be NULL, give way to their
 * flags. */
gt_status cli_replay_bundle(cli_invocation *cli, const gt_answers_options *answers,
                            const char *mode, const char *env_id, bool dry_run);

#endif
