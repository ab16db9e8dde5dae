/* greentic-bundle verify */
#include "cli/shared/bundles.h"
#include "cli/shared/remote.h"
#include "cli/shared/verdict.h"

static gt_status verify_file(cli_invocation *cli, const char *path, const char **description)
{
    const gt_bundle_options how = cli_bundle_options(cli);
    const gt_bundle_report *report;
    const gt_status status = gt_bundle_verify(path, &how, cli->arena, &report, &cli->error);
    if (report)
        cli_put_bundle_report(cli->result, report);
    if (report && cli->trust.record)
        gt_put(cli->result, "record", report->record);
    CLI_TRY(status);
    *description = cli_describe_bundle(cli, report);
    return GT_OK;
}

static gt_status run(cli_invocation *cli)
{
    const char *path = cli_operand(cli, 0, NULL), *description = NULL;
    cli_apply_record(cli);
    if (cli_is_remote(path) && cli_flag(cli, "signature"))
        return cli_fail(cli, GT_ERR_USAGE, NULL, "--signature does not apply to a reference");
    gt_put_text(cli->result, "path", path);
    gt_put_bool(cli->result, "ok", false);
    const gt_status status = cli_is_remote(path)
                                 ? cli_verify_remote(cli, path, cli->result, &description)
                                 : verify_file(cli, path, &description);
    gt_put_bool(cli->result, "ok", status == GT_OK);
    if (status != GT_OK)
        gt_put(cli->result, "error", cli_report_error(cli));
    cli_print_verdict(cli, path, description);
    return status;
}

static const cli_option options[] = {
    {"artifact", "FILE", NULL, CLI_OPERAND},
    CLI_RECORD_OPTION,
    CLI_BUNDLE_TRUST_OPTIONS,
    {0},
};

const cli_command cli_bundle_verify_command = {
    .name = "verify",
    .operands = "BUNDLE",
    .summary = "Check a bundle's structure, its signature and every pack inside",
    .description =
        "A damaged bundle exits 1, and a signature that is wrong or not trusted exits 3.\n"
        "--pubkey names who must have signed the bundle. That signature covers every byte, so the "
        "packs inside need none of their own, though one that they have must be right. --strict "
        "and --trust need --pubkey, unless the signature has a certificate. They and a policy also "
        "hold each pack to their rules.",
    .examples = "my.gtbundle --pubkey key.pub\n"
                "my.gtbundle --pubkey key.pub --trust ca.pem\n"
                "oci://registry.example.com/bundles/my:1 --policy trust.yaml",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NETWORK,
    .run = run,
};
