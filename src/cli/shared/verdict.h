/* What verification found, put the same way by every command. */
#ifndef GT_CLI_SHARED_VERDICT_H
#define GT_CLI_SHARED_VERDICT_H

#include "cli/cli.h"

/* Adds signature_ok, sbom_ok, warnings, faults and, for a signed pack, signer. */
void cli_put_report(gt_value *map, const gt_report *report);

/* "unsigned", "signed by CN=example (self-signed)" and so on. */
const char *cli_describe_signature(cli_invocation *cli, const gt_report *report);

#endif
