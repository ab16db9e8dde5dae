/* Finds and opens a command's target. */
#include "cli/bundle/target.h"

#include <gtpack/workspace.h>

gt_status cli_target_path(cli_invocation *cli, const char **path)
{
    const char *artifact = cli_text(cli, "artifact"), *root = cli_text(cli, "root");
    if ((artifact || root) && cli->operand_count)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "give one target, not both %s and %s",
                        cli->operands[0], artifact ? artifact : root);
    *path = artifact ? artifact : cli_operand(cli, 0, root ? root : ".");
    return GT_OK;
}

gt_status cli_open_target(cli_invocation *cli, const char *path, gt_bundle **bundle)
{
    if (gt_is_workspace(path))
        return gt_workspace_open(path, &cli->context, bundle, &cli->error);
    const gt_bundle_options options = {sizeof options, &cli->context};
    return gt_bundle_open(path, &options, bundle, &cli->error);
}
