/* greentic-bundle add, and its reverse, remove */
#include <string.h>

#include "cli/bundle/authoring.h"

typedef gt_status (*list_edit)(const char *root, gt_workspace_list list, const char *reference,
                               const gt_workspace_options *options, gt_arena *arena,
                               const gt_value **report, gt_error *error);

static gt_status edit(cli_invocation *cli, list_edit change)
{
    static const char *const kinds[] = {
        [GT_WORKSPACE_APP_PACKS] = "app-pack",
        [GT_WORKSPACE_EXTENSION_PROVIDERS] = "extension-provider",
        [GT_WORKSPACE_CATALOGS] = "catalog",
    };
    const char *kind = cli->operands[0], *nearest = NULL;
    for (gt_workspace_list list = 0; list <= GT_WORKSPACE_CATALOGS; list++) {
        if (gt_is_better_suggestion(kind, kinds[list], nearest))
            nearest = kinds[list];
        if (strcmp(kind, kinds[list]) != 0)
            continue;
        const gt_workspace_options options = cli_edit_options(cli);
        const gt_value *report = NULL;
        CLI_TRY(change(cli_root(cli), list, cli->operands[1], &options, cli->arena, &report,
                       &cli->error));
        return cli_print_edit(cli, &options, report);
    }
    return cli_fail(cli, GT_ERR_USAGE,
                    nearest ? cli_format(cli, "did you mean %s?", nearest) : NULL,
                    "expected app-pack, extension-provider or catalog, found \"%s\"", kind);
}

static gt_status run_add(cli_invocation *cli)
{
    return edit(cli, gt_workspace_add);
}

static gt_status run_remove(cli_invocation *cli)
{
    return edit(cli, gt_workspace_remove);
}

static const cli_option options[] = {CLI_ROOT_OPTION, CLI_EXECUTE_OPTIONS, CLI_REFRESH_OPTION, {0}};

const cli_command cli_add_command = {
    .name = "add",
    .operands = "KIND REFERENCE",
    .summary = "Add an app pack, an extension provider or a catalog",
    .description = "KIND is app-pack, extension-provider or catalog. REFERENCE is a path from the "
                   "workspace, or starts with file://, https://, oci://, repo:// or store://.",
    .examples = "app-pack ./in/hello.gtpack --execute\n"
                "extension-provider oci://registry.example/packs/messaging/echo:1.0.0 --execute\n"
                "catalog catalogs/main.json --execute",
    .options = options,
    .groups = CLI_AUTHORING,
    .run = run_add,
};

const cli_command cli_remove_command = {
    .name = "remove",
    .operands = "KIND REFERENCE",
    .summary = "Remove a pack or a catalog, with its mappings and its copies",
    .description = "KIND is app-pack, extension-provider or catalog. REFERENCE is spelt as in "
                   "bundle.yaml. The file that it names is never deleted.",
    .examples = "app-pack ./in/hello.gtpack --execute",
    .options = options,
    .groups = CLI_AUTHORING,
    .run = run_remove,
};
