/* greentic-bundle init */
#include "cli/bundle/authoring.h"

static gt_status run(cli_invocation *cli)
{
    const gt_workspace_options options = cli_edit_options(cli);
    const gt_workspace_template values = {
        .size = sizeof values,
        .bundle_name = cli_text(cli, "bundle-name"),
        .bundle_id = cli_text(cli, "bundle-id"),
        .mode = cli_text(cli, "mode"),
        .locale = cli_text(cli, "locale"),
    };
    const gt_value *report = NULL;
    CLI_TRY(gt_workspace_init(cli_operand(cli, 0, "."), &values, &options, cli->arena, &report,
                              &cli->error));
    return cli_print_edit(cli, &options, report);
}

static const cli_option options[] = {
    {"bundle-name", "NAME", "The name that people see (default: from DIR)"},
    {"bundle-id", "ID", "What the artifact is called (default: from the name)"},
    {"mode", "MODE", "The mode that hosts are asked for (default: create)"},
    {"locale", "LOCALE", "The bundle's language (default: en)"},
    CLI_EXECUTE_OPTIONS,
    {0},
};

const cli_command cli_init_command = {
    .name = "init",
    .operands = "[DIR]",
    .summary = "Start a workspace",
    .examples = "my-bundle --execute",
    .options = options,
    .run = run,
};
