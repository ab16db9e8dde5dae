/* From the command line to an artifact. */
#include "cli/bundle/artifact.h"

#include <gtpack/runtime.h>

#include "cli/bundle/authoring.h"

static gt_status check_usage(cli_invocation *cli)
{
    const uint64_t level = cli_number(cli, "level", 1);
    if (level == 0 || level > UINT16_MAX)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "--level is 1 to 22 for zstd, and else 1 to 9");
    const char *const for_signing[] = {"key-id", "builder-id", "signature-output", NULL};
    for (const char *const *name = for_signing; *name; name++)
        if (cli_text(cli, *name) && !cli_text(cli, "signing-key"))
            return cli_fail(cli, GT_ERR_USAGE, NULL, "--%s needs --signing-key", *name);
    return GT_OK;
}

/* The artifact is whole without a warm cache, so a failure here is only a warning. */
static gt_status warm_up(cli_invocation *cli, const char *path)
{
#ifdef GTPACK_RUNTIME
    const gt_runtime_options options = {.size = sizeof options, .fetch = &cli->fetch};
    gt_runtime *runtime = NULL;
    gt_error error = {0};
    gt_status status = gt_runtime_new(&options, &runtime, &error);
    if (status == GT_OK)
        status = gt_runtime_warm_up(runtime, path, &cli->context, &error);
    gt_runtime_free(runtime);
    if (status == GT_ERR_CANCELLED)
        return cli_fail(cli, status, NULL, "%s", error.message);
    if (status != GT_OK)
        cli_warn(cli, "%s is not compiled: %s", path, error.message);
#else
    cli_warn(cli, "%s is not compiled: this program was built without the runtime", path);
#endif
    return GT_OK;
}

gt_status cli_write_artifact(cli_invocation *cli, cli_artifact_writer write, const char *folder)
{
    CLI_TRY(check_usage(cli));
    const char *key_path = cli_text(cli, "signing-key");
    CLI_IDENTITY identity = NULL;
    CLI_TRY(cli_load_identity(cli, key_path, NULL, &identity));
    const gt_artifact_options artifact = {
        .size = sizeof artifact,
        .compression = cli_text(cli, "compression"),
        .level = (unsigned)cli_number(cli, "level", 0),
        .identity = identity,
        .key_path = key_path,
        .key_id = cli_text(cli, "key-id"),
        .builder_id = cli_text(cli, "builder-id"),
        .signature_path = cli_text(cli, "signature-output"),
    };
    const gt_workspace_options options = cli_workspace_options(cli);
    const gt_value *report = NULL;
    CLI_TRY(write(folder, cli_text(cli, "output"), &artifact, &options, cli->arena, &report,
                  &cli->error));
    if (cli_flag(cli, "warmup") && !options.dry_run)
        CLI_TRY(warm_up(cli, gt_get_text(report, "artifact_path")));
    return cli_print_report(cli, report, options.dry_run);
}
