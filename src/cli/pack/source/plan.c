/* greentic-pack plan */
#include <gtpack/deployment.h>

#include "cli/pack/source/source.h"

static gt_status run(cli_invocation *cli)
{
    cli_source source;
    cli_source_begin(cli, &source);
    gt_build_options build = {.size = sizeof build, .fetch = &cli->fetch};
    cli_source_offer_runtime(&source, &build);
    const gt_deployment_options options = {.size = sizeof options,
                                           .context = &source.context,
                                           .trust = &cli->trust,
                                           .build = &build,
                                           .tenant = cli_text(cli, "tenant"),
                                           .environment = cli_text(cli, "environment")};
    const gt_value *plan = NULL;
    const gt_status status =
        gt_deployment_plan(cli->operands[0], &options, cli->arena, &plan, &cli->error);
    CLI_TRY(cli_source_end(&source, status));
    return cli->json ? cli_print_json_line(cli, plan) : cli_print_json(cli, plan);
}

static const cli_option options[] = {
    {"tenant", "ID", "The tenant that the plan is for (default: tenant-local)"},
    {"environment", "ID", "Its environment (default: local)"},
    {"verbose", NULL, "Print every warning, not only the first few of each kind", .letter = 'v'},
    {0},
};

const cli_command cli_plan_command = {
    .name = "plan",
    .operands = "PATH",
    .summary = "Print the runners, secrets and telemetry that a pack needs",
    .description = "PATH is a pack or a source folder. The plan is JSON, on one line with --json.",
    .examples = "my.gtpack --tenant acme --environment staging",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NETWORK,
    .run = run,
};
