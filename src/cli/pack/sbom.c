/* greentic-pack sbom */
#include <gtpack/inspect.h>
#include <string.h>

#include "cli/cli.h"

static const cli_option options[] = {
    {"format", "cyclonedx|spdx",
     "CycloneDX 1.6 or SPDX 2.3 (default: SPDX for a *.spdx.json, else CycloneDX)"},
    {"output", "FILE", "Write it here, not to standard output", CLI_DASH, .letter = 'o'},
    {0},
};

/* NULL for standard output. */
static const char *output_path(const cli_invocation *cli)
{
    const char *path = cli_text(cli, "output");
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 ? NULL : path;
}

static gt_sbom_format chosen_format(const cli_invocation *cli)
{
    if (!cli_flag(cli, "format"))
        return gt_sbom_format_of(output_path(cli));
    return cli_chose(cli, "format", "spdx") ? GT_SBOM_SPDX : GT_SBOM_CYCLONEDX;
}

static gt_status run(cli_invocation *cli)
{
    const gt_sbom_options how = {sizeof how, &cli->context, chosen_format(cli), output_path(cli)};
    gt_pack *pack;
    const gt_value *document;
    CLI_TRY(cli_open_pack(cli, cli->operands[0], &pack));
    CLI_TRY(gt_pack_sbom(pack, &how, cli->arena, &document, &cli->error));
    if (!how.output_path)
        return cli_print_json(cli, document);
    gt_put_text(cli->result, "format", how.format == GT_SBOM_SPDX ? "spdx" : "cyclonedx");
    gt_put_text(cli->result, "path", how.output_path);
    cli_note(cli, "wrote %s", how.output_path);
    return GT_OK;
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
