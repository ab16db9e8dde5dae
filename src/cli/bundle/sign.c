/* greentic-bundle sign */
#include <gtpack/bundle.h>

#include "cli/shared/identity.h"
#include "cli/shared/remote.h"

static gt_status run(cli_invocation *cli)
{
    CLI_IDENTITY identity = NULL;
    CLI_TRY(cli_load_signer(cli, &identity));
    const gt_sign_options options = {sizeof options, &cli->context, identity,
                                     cli_text(cli, "output")};
    const char *path = cli->operands[0];
    if (cli_is_remote(path))
        return cli_sign_remote(cli, path, identity);
    CLI_TRY(gt_bundle_sign(path, &options, &cli->error));
    cli_report_signed(cli, path, cli_signature_path(cli, path), identity);
    return GT_OK;
}

static const cli_option options[] = {
    CLI_SIGNER_OPTIONS,
    {"output", "FILE", "Add the signature to this file (default: BUNDLE.sig)", .letter = 'o'},
    {"detach", NULL, "A bundle's signature is always detached, so this changes nothing"},
    {0},
};

const cli_command cli_bundle_sign_command = {
    .name = "sign",
    .operands = "BUNDLE",
    .summary = "Add a signature to a finished bundle",
    .description = "Checks the bundle and every pack in it first, and never signs a damaged one. "
                   "The bundle stays as it is, and earlier signatures are kept, so several people "
                   "can sign in turn.",
    .examples = "my.gtbundle --key key.pem\n"
                "oci://registry.example.com/bundles/my:1 --key key.pem\n"
                "my.gtbundle --sign-with ./kms-sign --pubkey kms.pub",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS | CLI_NETWORK,
    .run = run,
};
