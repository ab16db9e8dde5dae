/* greentic-pack inspect-lock */
#include "cli/pack/source/source.h"

static gt_status run(cli_invocation *cli)
{
    cli_source source;
    cli_source_begin(cli, &source);
    const gt_build_options options = {.size = sizeof options,
                                      .context = &cli->context,
                                      .lock_path = cli_source_path(&source, "lock")};
    const gt_value *lock = NULL;
    CLI_TRY(gt_source_read_lock(source.directory, &options, cli->arena, &lock, &cli->error));
    return cli_print_json(cli, lock);
}

static const cli_option options[] = {
    {"lock", "FILE", "The lock, from DIR (default: pack.lock.cbor)"},
    CLI_IN_OPTION,
    {0},
};

const cli_command cli_inspect_lock_command = {
    .name = "inspect-lock",
    .operands = "[DIR]",
    .summary = "Print a source's lock as JSON",
    .options = options,
    .groups = CLI_LIMITS,
    .run = run,
};
