/* Who signs: the options that say so, and loading the identity that they name. */
#ifndef GT_CLI_SHARED_IDENTITY_H
#define GT_CLI_SHARED_IDENTITY_H

#include <gtpack/sign.h>

#include "cli/cli.h"

/* Rows for a command's table of options. */
/* clang-format off */
#define CLI_KEY_OPTION(traits) {"key", "KEY", "Sign with this Ed25519 private key", traits}
#define CLI_CERT_OPTION \
    {"cert", "CHAIN", "The key's certificate and its issuers (default: self-signed)"}
#define CLI_PASSPHRASE_OPTION \
    {"passphrase-file", "FILE", "Read an encrypted key's passphrase from here (default: ask)"}
#define CLI_SIGNER_OPTIONS \
    CLI_KEY_OPTION(CLI_REQUIRED), \
    {"sign-with", "COMMAND", "In place of --key: a command that signs its input", CLI_INSTEAD}, \
    CLI_CERT_OPTION, \
    CLI_PASSPHRASE_OPTION, \
    {"pubkey", "KEY", "With --sign-with: the public key of its signatures (default: from --cert)"}
/* clang-format on */

/* `CLI_IDENTITY identity = NULL;` is wiped and freed at the end of its block. */
#define CLI_IDENTITY __attribute__((cleanup(cli_drop_identity))) gt_identity *
void cli_drop_identity(gt_identity **identity);

/* The command must have CLI_PASSPHRASE_OPTION. `chain_path` may be NULL. So may `key_path`, and
 * then there is no identity, and a chain or a passphrase is wrong usage. */
gt_status cli_load_identity(cli_invocation *cli, const char *key_path, const char *chain_path,
                            gt_identity **identity);
/* Loads whoever CLI_SIGNER_OPTIONS name. */
gt_status cli_load_signer(cli_invocation *cli, gt_identity **identity);

/* Where the detached signature of `path` goes, for a command that has --output. */
const char *cli_signature_path(cli_invocation *cli, const char *path);
/* Tells that `path` is signed. `signature_path` is NULL if the signature is inside it. */
void cli_report_signed(cli_invocation *cli, const char *path, const char *signature_path,
                       const gt_identity *identity);

#endif
