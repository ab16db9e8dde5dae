/* Chooses where an SBOM goes, and in which format. */
#include "cli/shared/sbom.h"

#include <string.h>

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

gt_sbom_options cli_sbom_options(const cli_invocation *cli)
{
    return (gt_sbom_options){sizeof(gt_sbom_options), &cli->context, chosen_format(cli),
                             output_path(cli)};
}

gt_status cli_report_sbom(cli_invocation *cli, const gt_sbom_options *how, const gt_value *document)
{
    if (!how->output_path)
        return cli_print_json(cli, document);
    gt_put_text(cli->result, "format", how->format == GT_SBOM_SPDX ? "spdx" : "cyclonedx");
    gt_put_text(cli->result, "path", how->output_path);
    cli_note(cli, "wrote %s", how->output_path);
    return GT_OK;
}
