/* greentic-pack publish-agent */
#include <gtpack/store.h>

#include "cli/cli.h"

static gt_status run(cli_invocation *cli)
{
    const gt_publish_options options = {.size = sizeof options,
                                        .context = &cli->context,
                                        .fetch = &cli->fetch,
                                        .trust = &cli->trust,
                                        .store_url = cli_text(cli, "store-url"),
                                        .token = cli_text(cli, "token"),
                                        .id = cli_text(cli, "id"),
                                        .name = cli_text(cli, "name"),
                                        .version = cli_text(cli, "version"),
                                        .summary = cli_text(cli, "summary")};
    const gt_value *reply = NULL;
    CLI_TRY(gt_store_publish_agent(cli->operands[0], &options, cli->arena, &reply, &cli->error));
    cli_print(cli, "published: ");
    return cli_print_json(cli, reply);
}

static const cli_option options[] = {
    {"id", "ID", "The agent's id in the store", CLI_REQUIRED},
    {"name", "TEXT", "Its name", CLI_REQUIRED},
    {"version", "VERSION", "Its version", CLI_REQUIRED},
    {"summary", "TEXT", "One line about it"},
    {"store-url", "URL", "The store (default: $GREENTIC_STORE_URL, else Greentic's own)"},
    {"token", "TOKEN", "The bearer token; $GREENTIC_STORE_TOKEN keeps it out of the process list"},
    {0},
};

const cli_command cli_publish_agent_command = {
    .name = "publish-agent",
    .operands = "PACK",
    .summary = "Verify an agent's pack and upload it to a store",
    .description = "It makes one attempt, unless --attempts asks for more.",
    .examples = "my.gtpack --id acme.helper --name Helper --version 1.0.0",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NETWORK,
    .run = run,
};
