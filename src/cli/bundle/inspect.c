/* greentic-bundle inspect */
#include "cli/bundle/target.h"

gt_status cli_inspect_target(cli_invocation *cli, const char *path)
{
    CLI_BUNDLE bundle = NULL;
    CLI_TRY(cli_open_target(cli, path, &bundle));
    const bool is_artifact = gt_bundle_compression(bundle) != NULL;
    if (is_artifact && !cli->json) {
        for (size_t i = 0; i < gt_bundle_file_count(bundle); i++)
            cli_print(cli, "%s\n", gt_bundle_file_at(bundle, i)->name);
        return GT_OK;
    }

    const gt_bundle_surface *surface = gt_bundle_runtime_surface(bundle);
    gt_value *report = gt_new_map(cli->arena);
    gt_put_text(report, "target", path);
    gt_put_text(report, "kind", is_artifact ? "artifact" : "workspace");
    gt_put(report, "manifest", surface->manifest->document);
    gt_put(report, "lock", surface->lock->document);
    gt_put(report, "runtime_surface", surface->document);
    gt_value *contents = is_artifact ? gt_put_list(report, "contents") : NULL;
    for (size_t i = 0; contents && i < gt_bundle_file_count(bundle); i++)
        gt_push_text(contents, gt_bundle_file_at(bundle, i)->name);
    return cli_print_json(cli, report);
}

static gt_status run(cli_invocation *cli)
{
    const char *path;
    CLI_TRY(cli_target_path(cli, &path));
    return cli_inspect_target(cli, path);
}

static const cli_option options[] = {CLI_TARGET_OPTIONS, {0}};

const cli_command cli_inspect_command = {
    .name = "inspect",
    .operands = "[TARGET]",
    .summary = "Print a bundle's manifest, lock and contents",
    .description = "For an artifact it lists the paths inside, or with --json prints all. For a "
                   "folder it always prints JSON. It reads no pack and checks no signature, "
                   "unless a policy or a trust flag asks for that.",
    .examples = "dist/my.gtbundle --json\n"
                "--root my-bundle",
    .options = options,
    .groups = CLI_LIMITS | CLI_TRUST | CLI_NO_VERIFY,
    .run = run,
};
