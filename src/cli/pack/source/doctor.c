/* greentic-pack doctor */
#include "cli/pack/source/findings.h"
#include "cli/shared/verdict.h"

/* Scripts pass these flags to get more checks, so they must not be passed by in silence. */
static gt_status check_validator_flags(cli_invocation *cli)
{
    if (cli_chose(cli, "validator-policy", "required"))
        return cli_fail(cli, GT_ERR_UNSUPPORTED, "use --validator-policy optional",
                        "doctor does not run validator components");
    if (cli_flag(cli, "validator-pack") || cli_flag(cli, "validator-wasm"))
        cli_warn(cli, "doctor does not run validator components");
    return GT_OK;
}

static void put_report(gt_value *map, const gt_diagnosis *diagnosis, bool is_source)
{
    if (diagnosis->report) {
        cli_put_report(map, diagnosis->report);
        return;
    }
    gt_put_bool(map, "signature_ok", false);
    gt_put_bool(map, "sbom_ok", is_source); /* whose inventory is made from its files */
    gt_put_list(map, "warnings");
}

static void put_json(cli_invocation *cli, const gt_diagnosis *diagnosis, bool is_source)
{
    gt_value *result = cli->result;
    gt_put_text(result, "archive_shape", "canonical");
    gt_put_list(result, "shape_notes");
    gt_put(result, "manifest", diagnosis->manifest ? diagnosis->manifest : gt_new_null(cli->arena));
    gt_put(result, "sbom", diagnosis->sbom ? diagnosis->sbom : gt_new_list(cli->arena));
    gt_put(result, "static_routes", diagnosis->static_routes);
    put_report(gt_put_map(result, "report"), diagnosis, is_source);

    gt_value *validation = gt_put_map(result, "validation");
    gt_put(validation, "diagnostics", cli_findings_json(cli, diagnosis));
    gt_put_bool(validation, "has_errors", diagnosis->error_count > 0);
    gt_put_text(validation, "pack_id", diagnosis->pack_id);
    gt_put_text(validation, "pack_version", diagnosis->version);
    gt_put_list(validation, "sources");
}

/* Scripts go by these fields and not by the exit code, so they are there after any failure. */
static void put_failure(cli_invocation *cli, const gt_value *error)
{
    gt_value *validation = gt_put_map(cli->result, "validation");
    gt_put(validation, "diagnostics", cli_failure_json(cli, error));
    gt_put_bool(validation, "has_errors", true);
}

static gt_status run(cli_invocation *cli)
{
    CLI_TRY(check_validator_flags(cli));
    const bool as_source = cli_flag(cli, "source") || cli_flag(cli, "in");
    const bool as_pack = cli_flag(cli, "archive") || cli_flag(cli, "pack");
    if (as_source && as_pack)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "name a source folder or a pack, not both");

    const char *path = cli_operand(cli, 0, ".");
    const bool is_source = as_source || (!as_pack && cli_is_source(path));
    if (is_source && (cli->trust.strict || cli->trust.public_key_path || cli->trust.root_path))
        return cli_fail(cli, GT_ERR_USAGE, "build it, and check the pack",
                        "a source folder has no signature to check");
    const gt_doctor_options options = {.integrity_only = cli_flag(cli, "no-validate"),
                                       .overview = cli->json};
    const gt_diagnosis *diagnosis = NULL;
    CLI_TRY(cli_diagnose(cli, path, is_source, options, &diagnosis));
    put_json(cli, diagnosis, is_source);
    return cli_print_findings(cli, path, diagnosis);
}

static const cli_option options[] = {
    {"format", "human|json", "Print findings to read, or the same as --json"},
    {"no-validate", NULL, "Check only a pack's hashes and signature"},
    CLI_CHECK_OPTIONS,
    {"pack", "FILE", "The pack, in place of PATH", CLI_OPERAND},
    {"in", "DIR", "The source folder, in place of PATH", CLI_OPERAND},
    {"archive", NULL, "Take PATH for a pack"},
    {"source", NULL, "Take PATH for a source folder"},
    /* Accepted for existing scripts. They steer tools and components that doctor never runs. */
    {"validate"},
    {"no-flow-doctor"},
    {"no-component-doctor"},
    {"online"},
    {"use-describe-cache"},
    {"validators-root", "DIR"},
    {"validator-pack", "REF", NULL, CLI_REPEATS},
    {"validator-wasm", "COMPONENT=FILE", NULL, CLI_REPEATS},
    {"validator-allow", "PREFIX", NULL, CLI_REPEATS},
    {"validator-cache-dir", "DIR"},
    {"validator-policy", "required|optional"},
    {0},
};

const cli_command cli_doctor_command = {
    .name = "doctor",
    .alias = "inspect",
    .operands = "[PATH]",
    .summary = "List all that is wrong with a pack or a source folder",
    .description = "Each finding has a code, a place and a fix. Errors exit 1, a refused signature "
                   "exits 3, and warnings exit 0. Nothing is written, fetched or run.",
    .examples = "my.gtpack\n"
                "my-pack --json",
    .options = options,
    .groups = CLI_OPENS_PACKS,
    .run = run,
    .put_failure = put_failure,
};
