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
/* clang-format on */

/* `CLI_IDENTITY identity = NULL;` is wiped and freed at the end of its block. */
#define CLI_IDENTITY __attribute__((cleanup(cli_drop_identity))) gt_identity *
void cli_drop_identity(gt_identity **identity);

/* The command must have CLI_PASSPHRASE_OPTION. `chain_path` may be NULL. So may `key_path`, and
 * then there is no identity, and a chain or a passphrase is wrong usage. */
gt_status cli_load_identity(cli_invocation *cli, const char *key_path, const char *chain_path,
                            gt_identity **identity);

#endif
