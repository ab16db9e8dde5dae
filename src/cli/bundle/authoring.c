/* From the command line to gt_workspace_options. */
#include "cli/bundle/authoring.h"

#include <stdlib.h>
#include <string.h>

const char *cli_root(const cli_invocation *cli)
{
    const char *root = cli_text(cli, "root");
    return root ? root : ".";
}

gt_workspace_options cli_workspace_options(const cli_invocation *cli)
{
    const char *bundled = getenv("GREENTIC_BUNDLE_USE_BUNDLED_CATALOG");
    return (gt_workspace_options){
        .size = sizeof(gt_workspace_options),
        .context = &cli->context,
        .fetch = &cli->fetch,
        .dry_run = cli_flag(cli, "dry-run"),
        .refresh = cli_flag(cli, "refresh"),
        .skip_remote_providers = bundled && strcmp(bundled, "1") == 0,
    };
}

gt_workspace_options cli_edit_options(const cli_invocation *cli)
{
    gt_workspace_options options = cli_workspace_options(cli);
    options.dry_run |= !cli_flag(cli, "execute");
    return options;
}

gt_status cli_print_report(cli_invocation *cli, const gt_value *report, bool is_preview)
{
    return cli->quiet && !cli->json && !is_preview ? GT_OK : cli_print_json(cli, report);
}

gt_status cli_print_edit(cli_invocation *cli, const gt_workspace_options *options,
                         const gt_value *report)
{
    if (options->dry_run && !cli_flag(cli, "dry-run"))
        cli_note(cli, "this is a preview; pass --execute to make the change");
    return cli_print_report(cli, report, options->dry_run);
}
