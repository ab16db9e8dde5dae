/* greentic-bundle doctor */
#include <gtpack/workspace.h>

#include "cli/bundle/target.h"

static void add_check(gt_value *checks, const char *name, bool ok, const char *details)
{
    gt_value *check = gt_push_map(checks);
    gt_put_text(check, "name", name);
    gt_put_bool(check, "ok", ok);
    if (details)
        gt_put_text(check, "details", details);
}

/* One that does not open fails as a whole, so what opening implies has passed. */
static gt_status check_built(cli_invocation *cli, const char *path, gt_value *checks,
                             gt_bundle **bundle)
{
    CLI_TRY(cli_open_target(cli, path, bundle));
    const bool is_artifact = gt_bundle_compression(*bundle) != NULL;
    if (is_artifact)
        add_check(checks, "artifact exists", true, NULL);
    add_check(checks, "manifest embedded", true, NULL);
    add_check(checks, "lock embedded", true, NULL);
    add_check(checks, "reader validation", true,
              cli_format(cli, "%s opened by %s reader",
                         gt_bundle_runtime_surface(*bundle)->manifest->format_version,
                         is_artifact ? "artifact" : "directory"));
    return GT_OK;
}

static gt_status check_workspace(cli_invocation *cli, const char *path, gt_value *checks,
                                 gt_bundle **bundle)
{
    const gt_value *found = NULL;
    CLI_TRY(cli_refuse_trust_flags(cli));
    CLI_TRY(gt_workspace_check(path, &cli->context, cli->arena, &found, bundle, &cli->error));
    for (size_t i = 0; i < gt_value_count(found); i++)
        gt_push(checks, gt_value_at(found, i));
    return GT_OK;
}

static gt_status check_leaks(cli_invocation *cli, const gt_bundle *bundle, gt_value *checks)
{
    const gt_value *leaks;
    CLI_TRY(gt_bundle_find_leaks(bundle, &cli->context, cli->arena, &leaks, &cli->error));
    if (gt_value_count(leaks) == 0)
        add_check(checks, "secret-leak scan", true, NULL);
    for (size_t i = 0; i < gt_value_count(leaks); i++) {
        const gt_value *leak = gt_value_at(leaks, i);
        const char *path = gt_get_text(leak, "path"), *message = gt_get_text(leak, "message");
        add_check(checks, cli_format(cli, "secret-leak: %s", gt_get_text(leak, "kind")), false,
                  path ? cli_format(cli, "%s: %s", path, message) : message);
    }
    return GT_OK;
}

gt_status cli_doctor_target(cli_invocation *cli, const char *path)
{
    gt_value *checks = gt_new_list(cli->arena);
    CLI_BUNDLE bundle = NULL;
    CLI_TRY((gt_is_workspace(path) ? check_workspace : check_built)(cli, path, checks, &bundle));
    if (bundle)
        CLI_TRY(check_leaks(cli, bundle, checks));

    size_t failed = 0;
    for (size_t i = 0; i < gt_value_count(checks); i++)
        failed += !gt_value_is_true(gt_get(gt_value_at(checks, i), "ok"));
    gt_put_text(cli->result, "target", path);
    gt_put_bool(cli->result, "ok", failed == 0);
    gt_put(cli->result, "checks", checks);
    CLI_TRY(cli_print_json(cli, cli->result));
    return failed ? cli_fail(cli, GT_ERR_INVALID, NULL, "%s: %s failed", path,
                             cli_count(cli, failed, "check", "checks"))
                  : GT_OK;
}

static gt_status run(cli_invocation *cli)
{
    const char *path;
    CLI_TRY(cli_target_path(cli, &path));
    return cli_doctor_target(cli, path);
}

/* A script that counts failed checks must see one, even if nothing could be checked. */
static void put_failure(cli_invocation *cli, const gt_value *error)
{
    const char *file = gt_get_text(error, "file"), *message = gt_get_text(error, "message");
    cli->json = true;
    gt_put_bool(cli->result, "ok", false);
    add_check(gt_put_list(cli->result, "checks"), "target opens", false,
              file ? cli_format(cli, "%s: %s", file, message) : message);
}

static const cli_option options[] = {CLI_TARGET_OPTIONS, {0}};

const cli_command cli_bundle_doctor_command = {
    .name = "doctor",
    .operands = "[TARGET]",
    .summary = "Check a workspace or an artifact, and look for secrets in it",
    .description = "It always prints JSON, and exits 1 if a check fails. The packs and the "
                   "signature are checked only under a policy or a trust flag.",
    .examples = "--root my-bundle\n"
                "--artifact dist/my.gtbundle",
    .options = options,
    .groups = CLI_LIMITS | CLI_TRUST | CLI_NO_VERIFY,
    .run = run,
    .put_failure = put_failure,
};
