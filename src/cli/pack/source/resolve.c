/* greentic-pack resolve */
#include "cli/pack/source/source.h"

static gt_status run(cli_invocation *cli)
{
    cli_source source;
    cli_source_begin(cli, &source);
    gt_build_options options = {.size = sizeof options,
                                .context = &source.context,
                                .lock_path = cli_source_path(&source, "lock"),
                                .fetch = &cli->fetch};
    cli_source_offer_runtime(&source, &options);
    const gt_resolve_result *resolved = NULL;
    CLI_TRY(cli_source_end(&source, gt_source_resolve(source.directory, &options, cli->arena,
                                                      &resolved, &cli->error)));

    gt_put_text(cli->result, "status", "ok");
    gt_put_text(cli->result, "path", resolved->lock_path);
    gt_put_uint(cli->result, "components", resolved->component_count);
    cli_note(cli, "wrote %s", resolved->lock_path);
    return GT_OK;
}

static const cli_option options[] = {
    {"lock", "FILE", "Write the lock here, from DIR (default: pack.lock.cbor)"},
    CLI_SOURCE_OPTIONS,
    {0},
};

const cli_command cli_resolve_command = {
    .name = "resolve",
    .operands = "[DIR]",
    .summary = "Write the lock of the components that a source's flows use",
    .description =
        "Takes the flows and components that pack.yaml lists, so run update first if "
        "there are new ones. Also brings each flow's summary file up to date. This is the one "
        "command that moves a remote component to what its tag names now.",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS | CLI_NETWORK,
    .run = run,
};
