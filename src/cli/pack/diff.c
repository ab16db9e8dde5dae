/* greentic-pack diff */
#include <gtpack/inspect.h>

#include "cli/shared/changes.h"

static const cli_option options[] = {CLI_EXIT_CODE_OPTION, {0}};

static gt_status run(cli_invocation *cli)
{
    gt_pack *before, *after;
    const gt_value *sections;
    CLI_TRY(cli_open_pack(cli, cli->operands[0], &before));
    CLI_TRY(cli_open_pack(cli, cli->operands[1], &after));
    CLI_TRY(gt_pack_diff(before, after, cli->arena, &sections, &cli->error));
    return cli_report_changes(cli, sections);
}

const cli_command cli_diff_command = {
    .name = "diff",
    .operands = "OLD NEW",
    .summary = "Verify two packs and show what differs",
    .description = "It compares their signers, capabilities, secrets, dependencies, components, "
                   "flows, extensions and entries.",
    .examples = "v1.gtpack v2.gtpack\n"
                "v1.gtpack v2.gtpack --json --exit-code",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NO_VERIFY,
    .run = run,
};
