/* greentic-pack dev */
#include <gtpack/dev.h>
#include <stdio.h>

#include "cli/pack/runtime/host.h"
#include "cli/pack/source/source.h"
#include "cli/shared/inputs.h"
#include "cli/shared/listening.h"

static void announce(void *invocation, const char *url)
{
    cli_invocation *cli = invocation;
    cli_print(cli, "Open %s in a browser. Ctrl-C stops.\n", url);
    gt_value *line = gt_new_map(cli->arena);
    gt_put_text(line, "url", url);
    if (cli->json)
        (void)cli_print_json_line(cli, line);
    fflush(stdout); /* Whoever started us is waiting for the port. */
}

static gt_status run(cli_invocation *cli)
{
    gt_build_options build = {sizeof build, .fetch = &cli->fetch,
                              .describe = gt_component_describe};
    CLI_TRY(cli_read_check_options(cli, &build));
    gt_runtime_options runtime = {
        sizeof runtime, .env = cli_text(cli, "env"), .tenant = cli_text(cli, "tenant"),
        .allowed_hosts = cli_texts(cli, "allow-host"), .fetch = &cli->fetch};
    CLI_TRY(cli_read_secrets(cli, &runtime.secrets));
    gt_dev_options options = {.size = sizeof options,
                              .context = &cli->context,
                              .build = &build,
                              .runtime = &runtime,
                              .listen = cli_text(cli, "listen"),
                              .on_ready = announce,
                              .log = cli_write_log,
                              .user = cli,
                              .trust = &cli->trust,
                              .logs_json = cli->json};
    CLI_TRY(cli_text_array(cli, "with", &options.with));
    return gt_source_develop(cli_operand(cli, 0, "."), &options, &cli->error);
}

static const cli_option options[] = {
    CLI_LISTEN_OPTION,
    CLI_WITH_OPTION,
    CLI_GRANT_OPTIONS,
    {"tenant", "NAME", "The tenant to start with (default: default)"},
    {"env", "NAME", "The environment (default: $GREENTIC_ENV, else local)"},
    CLI_CHECK_OPTIONS,
    {0},
};

const cli_command cli_dev_command = {
    .name = "dev",
    .operands = "[DIR]",
    .summary = "Chat with a source in a browser, beside its graph, and reload it on each save",
    .description = "The page is served on loopback only. The source is built in memory, and the "
                   "last good build keeps running while it has errors.",
    .examples = "my-pack\n"
                "my-pack --listen 127.0.0.1:0 --secret API_KEY --allow-host api.example.com",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_RUN_LIMITS | CLI_NETWORK,
    .run = run,
};
