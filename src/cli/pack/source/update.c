/* greentic-pack update, and greentic-pack components, which is its first half. */
#include "cli/pack/source/source.h"

static void report(cli_invocation *cli, const char *list, const gt_list_change *change)
{
    gt_value *counts = gt_put_map(cli->result, list);
    gt_put_uint(counts, "added", change->added);
    gt_put_uint(counts, "removed", change->removed);
    gt_put_uint(counts, "total", change->total);
    cli_confirm(cli, "%s: %zu (%zu added, %zu removed)\n", list, change->total, change->added,
                change->removed);
}

static gt_status update(cli_invocation *cli, gt_update_options options)
{
    cli_source source;
    cli_source_begin(cli, &source);
    options.size = sizeof options;
    options.context = &source.context;
    const gt_update_result *updated = NULL;
    CLI_TRY(cli_source_end(
        &source, gt_source_update(source.directory, &options, cli->arena, &updated, &cli->error)));

    gt_put_text(cli->result, "status", "ok");
    gt_put_text(cli->result, "pack_dir", updated->directory);
    gt_put_bool(cli->result, "changed", updated->changed);
    cli_note(cli, updated->changed ? "wrote %s" : "%s is up to date", updated->path);
    report(cli, "components", &updated->components);
    if (!options.components_only)
        report(cli, "flows", &updated->flows);
    return GT_OK;
}

static gt_status run_update(cli_invocation *cli)
{
    return update(cli, (gt_update_options){.strict = cli_flag(cli, "strict")});
}

static gt_status run_components(cli_invocation *cli)
{
    return update(cli, (gt_update_options){.components_only = true});
}

static const cli_option update_options[] = {
    {"strict", NULL, "Fail if a flow's resolve file lacks a node that is not builtin"},
    CLI_SOURCE_OPTIONS,
    {0},
};

static const cli_option components_options[] = {CLI_SOURCE_OPTIONS, {0}};

const cli_command cli_update_command = {
    .name = "update",
    .operands = "[DIR]",
    .summary = "Make pack.yaml list what is in components/ and flows/",
    .description = "Rewrites only a list that changes. The rest of the file stays as it was typed.",
    .options = update_options,
    .groups = CLI_THREADS | CLI_LIMITS,
    .run = run_update,
};

const cli_command cli_components_command = {
    .name = "components",
    .operands = "[DIR]",
    .summary = "Make pack.yaml list what is in components/",
    .options = components_options,
    .groups = CLI_LIMITS,
    .run = run_components,
};
