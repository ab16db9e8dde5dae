/* greentic-pack extensions-lock */
#include <gtpack/ext.h>

#include "cli/pack/source/source.h"

static gt_status run(cli_invocation *cli)
{
    cli_source source;
    cli_source_begin(cli, &source);
    const gt_ext_lock_options options = {sizeof options, &source.context, &cli->fetch,
                                         .list_path = cli_source_path(&source, "file"),
                                         .lock_path = cli_source_path(&source, "out")};
    const gt_ext_lock_result *locked = NULL;
    CLI_TRY(cli_source_end(
        &source, gt_ext_lock(source.directory, &options, cli->arena, &locked, &cli->error)));

    gt_put_text(cli->result, "status", "ok");
    gt_put_text(cli->result, "path", locked->path);
    gt_put(cli->result, "extensions", locked->extensions);
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(locked->extensions); i++) {
        const gt_value *pin = gt_value_at(locked->extensions, i);
        CLI_ROW(cli, rows, gt_get_text(pin, "id"), gt_get_text(pin, "digest"));
    }
    if (!cli->quiet)
        cli_print_table(cli, NULL, rows);
    cli_note(cli, "wrote %s", locked->path);
    return GT_OK;
}

static const cli_option options[] = {
    {"file", "FILE", "The list, from DIR (default: pack.extensions.json)"},
    {"out", "FILE", "Write the lock here, from DIR (default: pack.extensions.lock.json)"},
    CLI_SOURCE_OPTIONS,
    {0},
};

const cli_command cli_extensions_lock_command = {
    .name = "extensions-lock",
    .operands = "[DIR]",
    .summary = "Pin the extensions that a source declares",
    .description = "Gets each extension in pack.extensions.json as it is now, and records its "
                   "digest. A build then takes no other bytes for it.",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS | CLI_NETWORK,
    .run = run,
};
