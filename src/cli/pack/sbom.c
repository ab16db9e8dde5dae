/* greentic-pack sbom */
#include "cli/shared/sbom.h"

static const cli_option options[] = {CLI_SBOM_OPTIONS, {0}};

static gt_status run(cli_invocation *cli)
{
    const gt_sbom_options how = cli_sbom_options(cli);
    gt_pack *pack;
    const gt_value *document;
    CLI_TRY(cli_open_pack(cli, cli->operands[0], &pack));
    CLI_TRY(gt_pack_sbom(pack, &how, cli->arena, &document, &cli->error));
    return cli_report_sbom(cli, &how, document);
}

const cli_command cli_sbom_command = {
    .name = "sbom",
    .operands = "PACK",
    .summary = "Verify a pack and export its SBOM as CycloneDX or SPDX",
    .examples = "my.gtpack --output sbom.cdx.json\n"
                "my.gtpack --format spdx",
    .options = options,
    .groups = CLI_OPENS_PACKS,
    .run = run,
};
