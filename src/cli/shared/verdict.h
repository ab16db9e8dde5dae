/* What verification found, put the same way by every command. */
#ifndef GT_CLI_SHARED_VERDICT_H
#define GT_CLI_SHARED_VERDICT_H

#include <gtpack/bundle.h>

#include "cli/cli.h"

/* Adds signature_ok, sbom_ok, warnings, faults and, for a signed pack, signer. */
void cli_put_report(gt_value *map, const gt_report *report);

/* "unsigned", "signed by CN=example (self-signed)" and so on. */
const char *cli_describe_signature(cli_invocation *cli, const gt_report *report);
/* "2 packs, signed (matches the given key)" and so on. */
const char *cli_describe_bundle(cli_invocation *cli, const gt_bundle_report *report);

/* Prints "PATH: ok, <description>", or that it failed if `description` is NULL. */
void cli_print_verdict(cli_invocation *cli, const char *path, const char *description);

/* A row for the table of a command that verifies. It calls cli_apply_record before it starts. */
#define CLI_RECORD_OPTION                                                                          \
    {                                                                                              \
        "record", NULL, "Print JSON with a record for an auditor: digest, signers, rule and time"  \
    }

static inline void cli_apply_record(cli_invocation *cli)
{
    cli->trust.record = cli_flag(cli, "record");
    cli->json |= cli->trust.record;
}

#endif
