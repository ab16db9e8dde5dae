/* cache info and cache prune, in both programs */
#include <gtpack/cache.h>

#include "cli/cli.h"

enum {
    SECONDS_IN_A_DAY = 24 * 60 * 60
};

static uint64_t number_at(const gt_value *map, const char *key)
{
    uint64_t number = 0;
    gt_value_uint(gt_get(map, key), &number);
    return number;
}

static const char *items_at(cli_invocation *cli, const gt_value *cache, const char *key)
{
    return cli_count(cli, number_at(cache, key), "item", "items");
}

static gt_status run_info(cli_invocation *cli)
{
    const gt_cache_options how = {sizeof how, &cli->context, cli->cache_dir};
    const gt_value *report;
    CLI_TRY(gt_cache_info(&how, cli->arena, &report, &cli->error));
    if (cli->json)
        return cli_print_json(cli, report);
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(report); i++) {
        const gt_value *cache = gt_value_at(report, i);
        CLI_ROW(cli, rows, gt_value_key(report, i), items_at(cli, cache, "items"),
                cli_format(cli, "%s of %s", cli_size(cli, number_at(cache, "size_bytes")),
                           cli_size(cli, number_at(cache, "max_bytes"))),
                cli_text_at(cache, "path", "there is no home"));
    }
    cli_print_table(cli, NULL, rows);
    return GT_OK;
}

static void print_pruned(cli_invocation *cli, const char *name, const gt_value *cache)
{
    const char *in_use =
        number_at(cache, "items_in_use")
            ? cli_format(cli, ", with %s in use", items_at(cli, cache, "items_in_use"))
            : "";
    cli_confirm(cli, "%s: %s %s (%s), leaving %s%s\n", name,
                cli_flag(cli, "dry-run") ? "would remove" : "removed",
                items_at(cli, cache, "removed_items"),
                cli_size(cli, number_at(cache, "removed_bytes")),
                cli_size(cli, number_at(cache, "size_bytes")), in_use);
}

static gt_status run_prune(cli_invocation *cli)
{
    const uint64_t days = cli_number(cli, "older-than", 0);
    const gt_cache_options how = {
        .size = sizeof how,
        .context = &cli->context,
        .cache_path = cli->cache_dir,
        .max_size = cli_number(cli, "max-size", 0),
        .max_age_seconds = days < UINT32_MAX ? days * SECONDS_IN_A_DAY : UINT64_MAX,
        /* The library would read a 0 as "no limit". */
        .all = cli_flag(cli, "all") || cli_number(cli, "max-size", 1) == 0 ||
               cli_number(cli, "older-than", 1) == 0,
        .dry_run = cli_flag(cli, "dry-run"),
    };
    const gt_value *report;
    CLI_TRY(gt_cache_prune(&how, cli->arena, &report, &cli->error));
    if (cli->json)
        return cli_print_json(cli, report);
    for (size_t i = 0; i < gt_value_count(report); i++)
        print_pruned(cli, gt_value_key(report, i), gt_value_at(report, i));
    return GT_OK;
}

static const cli_option prune_options[] = {
    {"max-size", "SIZE", "Keep this much in each cache (default: its bound)", CLI_BYTES},
    {"older-than", "DAYS", "Also remove what has not been used for this long", CLI_NUMBER},
    {"all", NULL, "Remove all that is not in use"},
    {"dry-run", NULL, "Only say what would be removed"},
    {0},
};

static const cli_command info = {
    .name = "info",
    .summary = "Show where the caches are, and how large",
    .examples = "--json",
    .run = run_info,
};

static const cli_command prune = {
    .name = "prune",
    .summary = "Remove what has been unused for longest",
    .description = "What a running program needs stays.",
    .examples = "--max-size 2G\n"
                "--older-than 30 --dry-run",
    .options = prune_options,
    .run = run_prune,
};

const cli_command cli_cache_command = {
    .name = "cache",
    .summary = "Show or prune the caches of downloads and compiled code",
    .description = "Each cache keeps itself to GTPACK_CACHE_SIZE (default: 10 GiB).",
    .subcommands = (const cli_command *const[]){&info, &prune, NULL},
    .absent = (const cli_absence[]){{"clean", "use `cache prune --all`"}, {0}},
};
