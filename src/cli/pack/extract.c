/* greentic-pack extract */
#include "cli/shared/verdict.h"

static const cli_option options[] = {
    {"output", "DIR", "Write under this folder", CLI_REQUIRED, .alias = "out", .letter = 'o'},
    {"force", NULL, "Replace files that exist", .letter = 'f'},
    {0},
};

static gt_status run(cli_invocation *cli)
{
    const char *directory = cli_text(cli, "output");
    gt_extract_options how = {sizeof how, &cli->context, .force = cli_flag(cli, "force")};
    gt_pack *pack;
    CLI_TRY(cli_open_pack(cli, cli->operands[0], &pack));
    CLI_TRY(gt_pack_extract(pack, directory, &how, &cli->error));

    size_t count = gt_pack_entry_count(pack);
    gt_put_text(cli->result, "output", directory);
    gt_put_uint(cli->result, "entry_count", count);
    cli_put_report(cli->result, gt_pack_report(pack));
    cli_note(cli, "extracted %s to %s", cli_count(cli, count, "file", "files"), directory);
    return GT_OK;
}

const cli_command cli_extract_command = {
    .name = "extract",
    .operands = "PACK",
    .summary = "Verify a pack and write its files to a folder",
    .description = "Nothing is written outside the folder, and a failure leaves it as it was.",
    .examples = "my.gtpack --output unpacked",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NO_VERIFY,
    .run = run,
};
