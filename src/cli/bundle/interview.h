/* The questions that create or update a bundle. */
#ifndef GT_CLI_BUNDLE_INTERVIEW_H
#define GT_CLI_BUNDLE_INTERVIEW_H

#include "cli/cli.h"

/* Asks for the answers, and runs the wizard on them. `recalled` is what gt_bundle_wizard_recall
 * gave, or NULL for a new bundle. */
gt_status cli_interview(cli_invocation *cli, const gt_value *recalled);

#endif
