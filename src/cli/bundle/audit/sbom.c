/* greentic-bundle sbom */
#include "cli/shared/sbom.h"

#include "cli/shared/bundles.h"

static const cli_option options[] = {CLI_SBOM_OPTIONS, CLI_BUNDLE_TRUST_OPTIONS, {0}};

static gt_status run(cli_invocation *cli)
{
    const gt_sbom_options how = cli_sbom_options(cli);
    const gt_bundle_options trusting = cli_bundle_options(cli);
    CLI_BUNDLE bundle = NULL;
    const gt_value *document;
    CLI_TRY(gt_bundle_open(cli->operands[0], &trusting, &bundle, &cli->error));
    CLI_TRY(gt_bundle_sbom(bundle, &how, cli->arena, &document, &cli->error));
    return cli_report_sbom(cli, &how, document);
}

const cli_command cli_bundle_sbom_command = {
    .name = "sbom",
    .operands = "BUNDLE",
    .summary = "Verify a bundle and export its SBOM as CycloneDX or SPDX",
    .description = "It lists the bundle's files, its packs, and the components of each pack.",
    .examples = "my.gtbundle --output sbom.cdx.json\n"
                "my.gtbundle --format spdx",
    .options = options,
    .groups = CLI_OPENS_PACKS,
    .run = run,
};
