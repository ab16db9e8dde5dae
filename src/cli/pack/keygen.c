/* greentic-pack keygen */
#include <gtpack/sign.h>

#include "cli/cli.h"

static gt_status run(cli_invocation *cli)
{
    const gt_keygen_options options = {
        .size = sizeof options, .context = &cli->context, .force = cli_flag(cli, "force")};
    const gt_key_files *files;
    CLI_TRY(gt_key_generate(cli_text(cli, "output"), &options, cli->arena, &files, &cli->error));

    gt_put_text(cli->result, "private_key", files->private_key_path);
    gt_put_text(cli->result, "public_key", files->public_key_path);
    gt_put_text(cli->result, "fingerprint", files->fingerprint);
    gt_value *rows = gt_new_list(cli->arena);
    CLI_ROW(cli, rows, "Private key",
            cli_format(cli, "%s (keep it secret)", files->private_key_path));
    CLI_ROW(cli, rows, "Public key", files->public_key_path);
    CLI_ROW(cli, rows, "Fingerprint", files->fingerprint);
    if (!cli->quiet)
        cli_print_table(cli, NULL, rows);
    return GT_OK;
}

static const cli_option options[] = {
    {"output", "KEY.pem", "Where the private key goes", CLI_REQUIRED, .letter = 'o'},
    {"force", NULL, "Replace files that exist; the old key is lost"},
    {0},
};

const cli_command cli_keygen_command = {
    .name = "keygen",
    .summary = "Make an Ed25519 key pair for signing",
    .description = "Writes the private key, which only you can read, and KEY.pub beside it. Give "
                   "KEY.pub to those who verify your packs.",
    .examples = "--output key.pem",
    .options = options,
    .run = run,
};
