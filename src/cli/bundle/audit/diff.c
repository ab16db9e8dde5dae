/* greentic-bundle diff */
#include <gtpack/inspect.h>

#include "cli/shared/bundles.h"
#include "cli/shared/changes.h"

static const cli_option options[] = {CLI_EXIT_CODE_OPTION, CLI_PACK_KEY_OPTION, {0}};

static gt_status run(cli_invocation *cli)
{
    const gt_bundle_options how = {sizeof how, &cli->context, &cli->trust,
                                   .pack_public_key_path = cli->pack_key_path};
    CLI_BUNDLE before = NULL;
    CLI_BUNDLE after = NULL;
    const gt_value *sections;
    CLI_TRY(gt_bundle_open(cli->operands[0], &how, &before, &cli->error));
    CLI_TRY(gt_bundle_open(cli->operands[1], &how, &after, &cli->error));
    CLI_TRY(gt_bundle_diff(before, after, &cli->context, cli->arena, &sections, &cli->error));
    return cli_report_changes(cli, sections);
}

const cli_command cli_bundle_diff_command = {
    .name = "diff",
    .operands = "OLD NEW",
    .summary = "Verify two bundles and show what differs",
    .description = "It compares their settings, signers, access, packs and files.",
    .examples = "v1.gtbundle v2.gtbundle\n"
                "v1.gtbundle v2.gtbundle --json --exit-code",
    .options = options,
    .groups = CLI_OPENS_PACKS,
    .run = run,
};
