/* greentic-bundle verify */
#include "cli/shared/bundles.h"
#include "cli/shared/verdict.h"

static const char *checked(const cli_invocation *cli)
{
    return cli->trust.public_key_path ? "signed (matches the given key)"
           : cli->trust.root_path     ? "signed (chain leads to the trusted root)"
                                      : "signed (issuer not checked)";
}

static void print_verdict(cli_invocation *cli, const char *path, const gt_bundle_report *passed)
{
    cli_print(cli, "%s: ", path);
    if (!passed) {
        cli_print_styled(cli, CLI_RED, "FAILED\n");
        return;
    }
    const char *by_policy = cli_policy_signers(cli, passed->record);
    const char *signature = by_policy              ? by_policy
                            : passed->signature_ok ? checked(cli)
                            : passed->signer       ? "signature not verified"
                                                   : "unsigned";
    cli_print_styled(cli, CLI_GREEN, "ok");
    cli_print(cli, ", %s, %s\n", cli_count(cli, gt_value_count(passed->packs), "pack", "packs"),
              signature);
}

static gt_status run(cli_invocation *cli)
{
    const char *path = cli_operand(cli, 0, NULL);
    cli_apply_record(cli);
    const gt_bundle_options how = cli_bundle_options(cli);
    const gt_bundle_report *report;
    const gt_status status = gt_bundle_verify(path, &how, cli->arena, &report, &cli->error);
    gt_put_text(cli->result, "path", path);
    gt_put_bool(cli->result, "ok", status == GT_OK);
    if (report)
        cli_put_bundle_report(cli->result, report);
    if (report && cli->trust.record)
        gt_put(cli->result, "record", report->record);
    if (status != GT_OK)
        gt_put(cli->result, "error", cli_report_error(cli));
    if (!cli->quiet)
        print_verdict(cli, path, status == GT_OK ? report : NULL);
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
                "my.gtbundle --pubkey key.pub --trust ca.pem",
    .options = options,
    .groups = CLI_OPENS_PACKS,
    .run = run,
};
