/* greentic-pack pull */
#include "cli/pack/shipment.h"

static const cli_option options[] = {
    {"output", "FILE", "Write this file", CLI_REQUIRED, .alias = "out", .letter = 'o'},
    CLI_PACK_KEY_OPTION,
    {0},
};

static gt_status run(cli_invocation *cli)
{
    const char *path = cli_text(cli, "output");
    const gt_registry_options how = cli_registry_options(cli);
    const gt_registry_result *pulled;
    CLI_TRY(gt_registry_pull(cli->operands[0], path, &how, cli->arena, &pulled, &cli->error));

    cli_note(cli, "pulled %s to %s (%s)", pulled->reference, path, cli_size(cli, pulled->size));
    cli_put_shipment(cli, path, pulled);
    return GT_OK;
}

const cli_command cli_pull_command = {
    .name = "pull",
    .operands = "REFERENCE",
    .summary = "Get a pack or a bundle from an OCI registry and verify it",
    .description = "The file appears only if it passes the checks of `verify`. Prints a reference "
                   "that is pinned by digest.",
    .examples = "oci://registry.example.com/packs/my:1.0.0 --output my.gtpack --pubkey key.pub",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NETWORK,
    .run = run,
};
