/* greentic-bundle unbundle */
#include "cli/bundle/authoring.h"
#include "cli/bundle/target.h"

gt_status cli_unbundle_target(cli_invocation *cli, const char *path, const char *directory,
                              bool overwrite)
{
    const gt_extract_options how = {sizeof how, &cli->context, overwrite};
    size_t count;
    CLI_BUNDLE trusted = NULL;
    if (cli_judges_target(cli))
        CLI_TRY(cli_open_target(cli, path, &trusted));
    const gt_status status = trusted
                                 ? gt_bundle_extract(trusted, directory, &how, &count, &cli->error)
                                 : gt_bundle_unpack(path, directory, &how, &count, &cli->error);
    if (status == GT_ERR_EXISTS)
        cli->error.hint[0] = '\0'; /* it speaks of a flag that this command lacks */
    CLI_TRY(status);
    gt_put_text(cli->result, "artifact_path", path);
    gt_put_text(cli->result, "output_dir", directory);
    cli_note(cli, "unpacked %s to %s", cli_count(cli, count, "file", "files"), directory);
    return cli_print_report(cli, cli->result, false);
}

static gt_status run(cli_invocation *cli)
{
    const char *path = cli->operands[0], *directory = cli_text(cli, "out");
    if (!directory && !cli_flag(cli, "no-overwrite") && gt_is_workspace("."))
        return cli_fail(cli, GT_ERR_USAGE, "name a folder with --out",
                        "the current folder is a workspace, whose files would be replaced");
    return cli_unbundle_target(cli, path, directory ? directory : ".",
                               !cli_flag(cli, "no-overwrite"));
}

static const cli_option options[] = {
    {"out", "DIR", "Write under this folder (default: the current one)", .alias = "output",
     .letter = 'o'},
    {"no-overwrite", NULL, "Fail if a file exists, instead of replacing it"},
    {0},
};

const cli_command cli_unbundle_command = {
    .name = "unbundle",
    .operands = "FILE",
    .summary = "Write an artifact's files to a folder",
    .description = "Without a policy or a trust flag it validates nothing, so it also opens an "
                   "image that is no valid bundle. "
                   "Nothing is written outside the folder, and a failure leaves it as it was.",
    .examples = "my.gtbundle --out unpacked",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NO_VERIFY,
    .run = run,
};
