/* greentic-bundle info */
#include "cli/bundle/target.h"
#include "cli/shared/remote.h"

static const char *counted(cli_invocation *cli, const gt_value *map, const char *key,
                           const char *noun)
{
    uint64_t count = 0;
    gt_value_uint(gt_get(map, key), &count);
    return cli_count(cli, count, noun, cli_format(cli, "%ss", noun));
}

static void print_overview(cli_invocation *cli, const gt_value *summary, const char *compression)
{
    cli_print_styled(cli, CLI_BOLD, "%s\n", gt_get_text(summary, "name"));
    gt_value *rows = gt_new_list(cli->arena);
    CLI_ROW(cli, rows, "Bundle ID", gt_get_text(summary, "bundle_id"));
    CLI_ROW(cli, rows, "Mode", gt_get_text(summary, "mode"));
    CLI_ROW(cli, rows, "Locale", gt_get_text(summary, "locale"));
    if (compression)
        CLI_ROW(cli, rows, "Compression", compression);
    static const char *const lists[][2] = {
        {"Capabilities", "capabilities"}, {"Hooks", "hooks"}, {"Subscriptions", "subscriptions"}};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        if (gt_value_count(gt_get(summary, lists[i][1])))
            CLI_ROW(cli, rows, lists[i][0], cli_join(cli, gt_get(summary, lists[i][1])));
    cli_print_table(cli, NULL, rows);
}

static void print_packs(cli_invocation *cli, const char *title, const gt_value *packs)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(packs); i++) {
        const gt_value *pack = gt_value_at(packs, i);
        CLI_ROW(cli, rows, gt_get_text(pack, "reference"), cli_text_at(pack, "version", "-"),
                cli_text_at(pack, "digest", "not pinned"));
    }
    cli_print_table(cli, title, rows);
}

static void print_catalogs(cli_invocation *cli, const gt_value *catalogs)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(catalogs); i++) {
        const gt_value *catalog = gt_value_at(catalogs, i);
        CLI_ROW(cli, rows, gt_get_text(catalog, "name"),
                counted(cli, catalog, "item_count", "item"));
    }
    cli_print_table(cli, "Catalogs", rows);
}

static void print_tenants(cli_invocation *cli, const gt_value *tenants)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (size_t i = 0; i < gt_value_count(tenants); i++) {
        const gt_value *tenant = gt_value_at(tenants, i);
        CLI_ROW(cli, rows, gt_get_text(tenant, "tenant"),
                counted(cli, tenant, "team_count", "team"));
    }
    cli_print_table(cli, "Tenants", rows);
}

static gt_status run(cli_invocation *cli)
{
    const char *path;
    CLI_TRY(cli_target_path(cli, &path));
    CLI_BUNDLE bundle = NULL;
    CLI_TRY(cli_is_remote(path) ? cli_open_remote_target(cli, path, &bundle)
                                : cli_open_target(cli, path, &bundle));
    const gt_value *summary;
    CLI_TRY(gt_bundle_summarize(bundle, &cli->context, cli->arena, &summary, &cli->error));
    if (cli->json)
        return cli_print_json(cli, summary);
    print_overview(cli, summary, gt_bundle_compression(bundle));
    print_packs(cli, "App packs", gt_get(summary, "app_packs"));
    print_packs(cli, "Extension providers", gt_get(summary, "extension_providers"));
    print_catalogs(cli, gt_get(summary, "catalogs"));
    print_tenants(cli, gt_get(gt_get(summary, "access"), "targets"));
    return GT_OK;
}

static const cli_option options[] = {CLI_TARGET_OPTIONS, {0}};

const cli_command cli_bundle_info_command = {
    .name = "info",
    .operands = "[TARGET]",
    .summary = "Summarise a workspace or an artifact",
    .description = "TARGET may be a registry reference.",
    .examples = "dist/my.gtbundle\n"
                "my-bundle --json",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NO_VERIFY | CLI_NETWORK,
    .run = run,
};
