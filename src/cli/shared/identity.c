/* Loading the signer's identity, and asking for a passphrase on the terminal. */
#include "cli/shared/identity.h"

#include "cli/shared/secret_prompt.h"

static gt_status ask_passphrase(void *invocation, const char *key_path, char *passphrase,
                                size_t capacity, size_t *size, gt_error *error)
{
    (void)error; /* it is the invocation's own */
    cli_invocation *cli = invocation;
    if (!cli_can_ask_secret())
        return cli_fail(cli, GT_ERR_USAGE, "pass --passphrase-file FILE",
                        "%s is encrypted, and there is no terminal to ask for its passphrase",
                        key_path);
    return cli_ask_secret(cli, cli_format(cli, "Passphrase for %s: ", key_path), passphrase,
                          capacity, size);
}

gt_status cli_load_identity(cli_invocation *cli, const char *key_path, const char *chain_path,
                            gt_identity **identity)
{
    const gt_identity_options options = {
        .size = sizeof options,
        .context = &cli->context,
        .key_path = key_path,
        .chain_path = chain_path,
        .passphrase_path = cli_text(cli, "passphrase-file"),
        .ask_passphrase = ask_passphrase,
        .user = cli,
    };
    *identity = NULL;
    if (key_path)
        return gt_identity_load(&options, identity, &cli->error);
    if (chain_path || options.passphrase_path)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "%s needs a key to sign with",
                        chain_path ? "--cert" : "--passphrase-file");
    return GT_OK;
}

gt_status cli_load_signer(cli_invocation *cli, gt_identity **identity)
{
    const gt_identity_options options = {
        .size = sizeof options,
        .context = &cli->context,
        .key_path = cli_text(cli, "key"),
        .chain_path = cli_text(cli, "cert"),
        .passphrase_path = cli_text(cli, "passphrase-file"),
        .ask_passphrase = ask_passphrase,
        .user = cli,
        .command = cli_text(cli, "sign-with"),
        .public_key_path = cli_text(cli, "pubkey"),
    };
    return gt_identity_load(&options, identity, &cli->error);
}

const char *cli_signature_path(cli_invocation *cli, const char *path)
{
    return cli_flag(cli, "output") ? cli_text(cli, "output") : cli_format(cli, "%s.sig", path);
}

void cli_report_signed(cli_invocation *cli, const char *path, const char *signature_path,
                       const gt_identity *identity)
{
    gt_put_text(cli->result, "status", "signed");
    gt_put_text(cli->result, "path", path);
    gt_put_text(cli->result, "signature_path", signature_path);
    gt_value *signer = gt_put_map(cli->result, "signer");
    gt_put_text(signer, "subject", gt_identity_subject(identity));
    gt_put_text(signer, "fingerprint", gt_identity_fingerprint(identity));
    cli_confirm(cli, "Signed %s as %s%s%s\n", path, gt_identity_subject(identity),
                signature_path ? ", in " : "", signature_path ? signature_path : "");
}

void cli_drop_identity(gt_identity **identity)
{
    gt_identity_free(*identity);
}
