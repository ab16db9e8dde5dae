/* greentic-bundle sync */
#include "cli/bundle/authoring.h"

static gt_status run(cli_invocation *cli)
{
    gt_workspace_options options = cli_workspace_options(cli);
    options.pin = cli_flag(cli, "pin");
    const gt_value *report = NULL;
    CLI_TRY(
        gt_workspace_sync(cli_operand(cli, 0, "."), &options, cli->arena, &report, &cli->error));
    return cli_print_report(cli, report, options.dry_run);
}

static const cli_option options[] = {
    CLI_ROOT_OPERAND,
    {"pin", NULL, "Lock the digest that each pack has now"},
    CLI_REFRESH_OPTION,
    {"dry-run", NULL, "List the changes and make none"},
    {"execute", NULL}, /* the habit of the other edits; it is the default here */
    {0},
};

const cli_command cli_sync_command = {
    .name = "sync",
    .operands = "[DIR]",
    .summary = "Update the lock, the packs' copies and the resolved files",
    .examples = "my-bundle\n"
                "--pin --refresh",
    .options = options,
    .groups = CLI_AUTHORING,
    .run = run,
};
