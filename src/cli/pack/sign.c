/* greentic-pack sign */
#include "cli/pack/source/manifest.h"
#include "cli/shared/remote.h"

static gt_status sign_archive(cli_invocation *cli, const gt_identity *identity)
{
    const gt_sign_options options = {.size = sizeof options,
                                     .context = &cli->context,
                                     .identity = identity,
                                     .output_path = cli_text(cli, "output")};
    const char *path = cli->operands[0];
    if (cli_flag(cli, "detach")) {
        CLI_TRY(gt_pack_sign_detached(path, &options, &cli->error));
        cli_report_signed(cli, path, cli_signature_path(cli, path), identity);
    } else {
        CLI_TRY(gt_pack_sign(path, &options, &cli->error));
        cli_report_signed(cli, options.output_path ? options.output_path : path, NULL, identity);
    }
    return GT_OK;
}

static gt_status run(cli_invocation *cli)
{
    CLI_TRY(cli_only_with_pack(cli, (const char *const[]){"manifest", "key-id", NULL}));
    if (cli_flag(cli, "pack"))
        return cli_sign_manifest(cli);
    CLI_IDENTITY identity = NULL;
    CLI_TRY(cli_load_signer(cli, &identity));
    if (cli_is_remote(cli->operands[0]))
        return cli_sign_remote(cli, cli->operands[0], identity);
    return sign_archive(cli, identity);
}

static const cli_option options[] = {
    CLI_SIGNER_OPTIONS,
    {"detach", NULL, "Leave the pack as it is, and add a signature to PACK.sig"},
    {"output", "FILE", "Write the signed pack, or the detached signature, here", .letter = 'o'},
    CLI_MANIFEST_OPTIONS,
    {"key-id", "ID", "With --pack: a label for the signature (default: default)"},
    {0},
};

const cli_command cli_sign_command = {
    .name = "sign",
    .operands = "PACK",
    .summary = "Sign a pack",
    .description =
        "Checks every entry first, and never signs a damaged pack. The signature replaces "
        "any that the pack had, but with --detach several people can sign in turn. With "
        "SOURCE_DATE_EPOCH set, the same key gives the same "
        "bytes.",
    .examples = "my.gtpack --key key.pem\n"
                "my.gtpack --detach --sign-with ./kms-sign --pubkey kms.pub\n"
                "oci://registry.example.com/packs/my:1.0.0 --key key.pem\n"
                "my.gtpack --key key.pem --cert chain.pem --output signed.gtpack",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS | CLI_NETWORK,
    .run = run,
};
