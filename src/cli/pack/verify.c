/* greentic-pack verify */
#include "cli/pack/source/manifest.h"
#include "cli/shared/remote.h"
#include "cli/shared/verdict.h"

static gt_status verify_file(cli_invocation *cli, const char *path, gt_value *outcome,
                             const char **description)
{
    gt_open_options options = cli_open_options(cli);
    const gt_report *report = NULL;
    const gt_status status = gt_pack_verify(path, &options, cli->arena, &report, &cli->error);
    if (report)
        cli_put_report(outcome, report);
    if (report && cli->trust.record)
        gt_put(outcome, "record", report->record);
    CLI_TRY(status);
    *description = cli_describe_signature(cli, report);
    return GT_OK;
}

static gt_status verify_one(cli_invocation *cli, const char *path, gt_value *outcome)
{
    const char *description = NULL;
    const gt_status status =
        (cli_is_remote(path) ? cli_verify_remote : verify_file)(cli, path, outcome, &description);
    gt_put_text(outcome, "path", path);
    gt_put_bool(outcome, "ok", status == GT_OK);
    if (status != GT_OK)
        gt_put(outcome, "error", cli_report_error(cli));
    cli_print_verdict(cli, path, description);
    return status;
}

static void put_true_of_all(gt_value *result, const gt_value *outcomes, const char *key)
{
    bool all = true;
    for (size_t i = 0; i < gt_value_count(outcomes); i++)
        all = all && gt_value_is_true(gt_get(gt_value_at(outcomes, i), key));
    gt_put_bool(result, key, all);
}

static void put_items_of_all(gt_value *result, const gt_value *outcomes, const char *key)
{
    gt_value *all = gt_put_list(result, key);
    for (size_t i = 0; i < gt_value_count(outcomes); i++) {
        const gt_value *items = gt_get(gt_value_at(outcomes, i), key);
        for (size_t k = 0; k < gt_value_count(items); k++)
            gt_push(all, gt_value_at(items, k));
    }
}

/* The JSON has one layout however many packs a glob matched: totals, and each under `packs`. */
static gt_status verify_packs(cli_invocation *cli)
{
    gt_value *outcomes = gt_put_list(cli->result, "packs");
    gt_status first_failure = GT_OK;
    for (const char **path = cli->operands; *path; path++) {
        gt_value *outcome = gt_push_map(outcomes);
        gt_status status = verify_one(cli, *path, outcome);
        if (first_failure == GT_OK) {
            first_failure = status;
            gt_put(cli->result, "error", gt_get(outcome, "error"));
        }
        if (status == GT_ERR_CANCELLED)
            break;
    }
    put_true_of_all(cli->result, outcomes, "ok");
    put_true_of_all(cli->result, outcomes, "signature_ok");
    put_true_of_all(cli->result, outcomes, "sbom_ok");
    put_items_of_all(cli->result, outcomes, "warnings");
    put_items_of_all(cli->result, outcomes, "faults");
    return first_failure;
}

static gt_status run(cli_invocation *cli)
{
    CLI_TRY(cli_only_with_pack(cli, (const char *const[]){"manifest", "key", NULL}));
    cli_apply_record(cli);
    return cli_flag(cli, "pack") ? cli_verify_manifest(cli) : verify_packs(cli);
}

static const cli_option options[] = {
    CLI_RECORD_OPTION,
    CLI_MANIFEST_OPTIONS,
    {"key", "KEY", "With --pack: the public key that must have signed the manifest"},
    {0},
};

const cli_command cli_verify_command = {
    .name = "verify",
    .operands = "PACK...",
    .summary = "Check every file of a pack, and its signature",
    .description =
        "Each file is hashed and compared with the SBOM. A damaged pack exits 1, and a signature "
        "that is wrong or not trusted exits 3. An unsigned or self-signed pack passes with a "
        "warning, unless a policy, --pubkey, --strict or --trust asks for more.\n"
        "Of several packs all are checked, and the first that fails sets the exit code.",
    .examples = "my.gtpack --pubkey key.pub\n"
                "dist/*.gtpack --trust ca.pem\n"
                "oci://registry.example.com/packs/my:1.0.0 --policy trust.yaml",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_NETWORK,
    .run = run,
};
