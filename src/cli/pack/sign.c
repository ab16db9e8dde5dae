/* greentic-pack sign */
#include "cli/pack/source/manifest.h"

static gt_status sign_archive(cli_invocation *cli, const gt_identity *identity)
{
    const gt_sign_options options = {.size = sizeof options,
                                     .context = &cli->context,
                                     .identity = identity,
                                     .output_path = cli_text(cli, "output")};
    const char *path = cli->operands[0];
    CLI_TRY(gt_pack_sign(path, &options, &cli->error));

    const char *written = options.output_path ? options.output_path : path;
    gt_put_text(cli->result, "status", "signed");
    gt_put_text(cli->result, "path", written);
    gt_value *signer = gt_put_map(cli->result, "signer");
    gt_put_text(signer, "subject", gt_identity_subject(identity));
    gt_put_text(signer, "fingerprint", gt_identity_fingerprint(identity));
    cli_confirm(cli, "Signed %s as %s\n", written, gt_identity_subject(identity));
    return GT_OK;
}

static gt_status run(cli_invocation *cli)
{
    CLI_TRY(cli_only_with_pack(cli, (const char *const[]){"manifest", "key-id", NULL}));
    if (cli_flag(cli, "pack"))
        return cli_sign_manifest(cli);
    CLI_IDENTITY identity = NULL;
    CLI_TRY(cli_load_identity(cli, cli_text(cli, "key"), cli_text(cli, "cert"), &identity));
    return sign_archive(cli, identity);
}

static const cli_option options[] = {
    CLI_KEY_OPTION(CLI_REQUIRED),
    CLI_CERT_OPTION,
    CLI_PASSPHRASE_OPTION,
    {"output", "FILE", "Write the signed pack here (default: replace PACK)", .letter = 'o'},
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
        "any that the pack had. With SOURCE_DATE_EPOCH set, the same key gives the same "
        "bytes.",
    .examples = "my.gtpack --key key.pem\n"
                "my.gtpack --key key.pem --cert chain.pem --output signed.gtpack",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS,
    .run = run,
};
