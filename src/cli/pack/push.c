/* greentic-pack push */
#include "cli/pack/shipment.h"

static const cli_option options[] = {
    {"no-replace", NULL, "Fail if the tag already names something else"},
    CLI_PACK_KEY_OPTION,
    {0},
};

static gt_status run(cli_invocation *cli)
{
    const char *path = cli->operands[0];
    gt_registry_options how = cli_registry_options(cli);
    how.no_replace = cli_flag(cli, "no-replace");
    const gt_registry_result *pushed;
    CLI_TRY(gt_registry_push(path, cli->operands[1], &how, cli->arena, &pushed, &cli->error));

    cli_note(cli, "pushed %s to %s (%s)", path, pushed->reference,
             pushed->uploaded ? cli_size(cli, pushed->size) : "the registry had its bytes");
    cli_put_shipment(cli, path, pushed);
    gt_put_bool(cli->result, "uploaded", pushed->uploaded);
    gt_put_text(cli->result, "replaced", pushed->replaced);
    return GT_OK;
}

const cli_command cli_push_command = {
    .name = "push",
    .operands = "PACK REFERENCE",
    .summary = "Verify a pack or a bundle and send it to an OCI registry",
    .description = "Prints a reference that is pinned by digest. The login is the one that "
                   "`login` or `docker login` keeps.",
    .examples = "my.gtpack oci://registry.example.com/packs/my:1.0.0",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NETWORK,
    .run = run,
};
