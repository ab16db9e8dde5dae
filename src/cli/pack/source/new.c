/* greentic-pack new */
#include <stdlib.h>
#include <string.h>

#include <gtpack/build.h>

#include "cli/cli.h"

static gt_status run(cli_invocation *cli)
{
    const char *directory = cli_operand(cli, 0, NULL), *id = cli_text(cli, "id");
    if (cli_flag(cli, "dir")) {
        id = directory ? directory : id;
        directory = cli_text(cli, "dir");
    }
    if (!directory)
        return cli_fail(cli, GT_ERR_USAGE, "try `greentic-pack new my-pack`", "DIR is missing");

    const gt_new_options options = {sizeof options, &cli->context, id,
                                    cli_chose(cli, "form", "zstd"), .blank = cli_flag(cli, "dir")};
    CLI_TRY(gt_source_new(directory, &options, &cli->error));
    char *absolute = realpath(directory, NULL);
    gt_put_text(cli->result, "status", "ok");
    gt_put_text(cli->result, "pack_dir", absolute ? absolute : directory);
    free(absolute);
    cli_confirm(cli, "Started a source in %s\n", directory);
    /* Only a name that needs no quotes can be pasted into a shell. */
    if (directory[0] != '-' && !strpbrk(directory, " \t\n\"'\\$`&|;<>()[]{}*?!#~"))
        cli_note(cli, "next: greentic-pack build %s", directory);
    else
        cli_note(cli, "next, in that folder: greentic-pack build");
    return GT_OK;
}

static const cli_option options[] = {
    {"id", "ID", "The pack's id (default: the folder's name)"},
    {"dir", "DIR", "The folder, whose flow then has no nodes; the operand is the pack's id"},
    {"form", "zip|zstd", "Start a pack.yaml (zip, the default) or a pack.toml (zstd)"},
    {0},
};

const cli_command cli_new_command = {
    .name = "new",
    .operands = "[DIR]",
    .summary = "Start a source folder",
    .description = "Writes pack.yaml or pack.toml, flows/main.ygtc, components/ and, for editors, "
                   ".schemas/. Replaces no file.",
    .examples = "my-pack\n"
                "my-pack --id acme.greeter",
    .options = options,
    .run = run,
};
