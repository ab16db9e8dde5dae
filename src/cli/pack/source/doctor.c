/* greentic-pack doctor */
#include <string.h>

#include <gtpack/registry.h>

#include "cli/pack/source/findings.h"
#include "cli/shared/verdict.h"

/* Each is ID=FILE. Nothing is done with the id. */
static gt_status read_validator_files(cli_invocation *cli, const char *const **paths)
{
    const gt_value *given = cli_texts(cli, "validator-wasm");
    const char **files = cli_array(cli, gt_value_count(given) + 1, sizeof *files);
    if (!files)
        return GT_ERR_MEMORY;
    for (size_t i = 0; i < gt_value_count(given); i++) {
        const char *text = gt_value_text(gt_value_at(given, i)), *equals = strchr(text, '=');
        if (!equals || equals == text || !equals[1])
            return cli_fail(cli, GT_ERR_INVALID, NULL, "--validator-wasm takes ID=FILE, not \"%s\"",
                            text);
        files[i] = equals + 1;
    }
    *paths = files;
    return GT_OK;
}

static gt_status read_options(cli_invocation *cli, gt_doctor_options *options)
{
    const char *folder = cli_text(cli, "validators-root");
    *options = (gt_doctor_options){
        .integrity_only = cli_flag(cli, "no-validate"),
        .overview = cli->json,
        .download = gt_registry_download,
        .download_user = &cli->fetch,
        .validator_folder = folder ? folder : ".greentic/validators",
        .validators_required = cli_chose(cli, "validator-policy", "required"),
        .skip_lock = cli_flag(cli, "no-component-doctor"),
        .use_saved_descriptions = cli_flag(cli, "use-describe-cache"),
        .download_components = cli_flag(cli, "online"),
    };
    CLI_TRY(read_validator_files(cli, &options->validator_files));
    CLI_TRY(cli_text_array(cli, "validator-pack", &options->validators));
    return cli_text_array(cli, "validator-allow", &options->allowed_validators);
}

/* Scripts search the output for these lines. */
static void print_counts(cli_invocation *cli, const gt_diagnosis *diagnosis)
{
    if (cli->quiet || !diagnosis->pack_id)
        return;
    cli_print(cli, "Pack: %s%s\n", diagnosis->pack_id,
              diagnosis->version ? cli_format(cli, " (%s)", diagnosis->version) : "");
    cli_print(cli, "Flows: %zu\n", diagnosis->flow_count);
    cli_print(cli, "Components: %zu\n", diagnosis->component_count);
    for (size_t i = 0; i < gt_value_count(diagnosis->validators); i++) {
        const gt_value *validator = gt_value_at(diagnosis->validators, i);
        cli_print(cli, "Validator: %s (%s)\n", gt_get_text(validator, "reference"),
                  gt_get_text(validator, "status"));
    }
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

static void put_pack(cli_invocation *cli, const gt_diagnosis *diagnosis, bool is_source)
{
    gt_value *result = cli->result;
    gt_put_text(result, "archive_shape", "canonical");
    gt_put_list(result, "shape_notes");
    gt_put(result, "manifest", diagnosis->manifest ? diagnosis->manifest : gt_new_null(cli->arena));
    gt_put(result, "sbom", diagnosis->sbom ? diagnosis->sbom : gt_new_list(cli->arena));
    gt_put(result, "static_routes", diagnosis->static_routes);
    put_report(gt_put_map(result, "report"), diagnosis, is_source);
}

static void put_json(cli_invocation *cli, const gt_diagnosis *diagnosis, bool is_source)
{
    if (diagnosis->designer_export) {
        gt_put_text(cli->result, "archive_shape", "dw-application");
        gt_put(cli->result, "pack", diagnosis->designer_export);
    } else {
        put_pack(cli, diagnosis, is_source);
    }
    gt_value *validation = gt_put_map(cli->result, "validation");
    gt_put(validation, "diagnostics", cli_findings_json(cli, diagnosis));
    gt_put_bool(validation, "has_errors", diagnosis->error_count > 0);
    gt_put_text(validation, "pack_id", diagnosis->pack_id);
    gt_put_text(validation, "pack_version", diagnosis->version);
    gt_put(validation, "sources", diagnosis->validators);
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
    const bool as_source = cli_flag(cli, "source") || cli_flag(cli, "in");
    const bool as_pack = cli_flag(cli, "archive") || cli_flag(cli, "pack");
    if (as_source && as_pack)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "name a source folder or a pack, not both");

    const char *path = cli_operand(cli, 0, ".");
    const bool is_source = as_source || (!as_pack && cli_is_source(path));
    if (is_source && cli_trust_flag(cli))
        return cli_fail(cli, GT_ERR_USAGE, "build it, and check the pack",
                        "a source folder has no signature to check");
    gt_doctor_options options;
    CLI_TRY(read_options(cli, &options));
    const gt_diagnosis *diagnosis = NULL;
    CLI_TRY(cli_engine_begin(cli, &options.call, &options.call_user));
    const gt_status status = cli_diagnose(cli, path, is_source, options, &diagnosis);
    cli_engine_end(options.call_user);
    CLI_TRY(status);
    print_counts(cli, diagnosis);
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
    {"validator-pack", "REF", "Run a validator: a .wasm, a pack, a folder of packs, or oci://...",
     CLI_REPEATS},
    {"validator-wasm", "COMPONENT=FILE", "Run the validator in this Wasm file", CLI_REPEATS},
    {"validators-root", "DIR", "Run each validator pack here (default: .greentic/validators)"},
    {"validator-allow", "PREFIX", "Fetch only validators whose references start so", CLI_REPEATS},
    {"validator-policy", "required|optional", "Whether it is an error if a validator cannot run"},
    {"no-component-doctor", NULL, "Check neither the lock nor what components describe"},
    {"use-describe-cache", NULL, "Take a packed description where `describe` cannot be run"},
    {"online", NULL, "Fetch and check the locked components that the pack does not hold"},
    /* Accepted for existing scripts. Flows are always checked, and there is one cache. */
    {"validate"},
    {"no-flow-doctor"},
    {"validator-cache-dir", "DIR"},
    {0},
};

const cli_command cli_doctor_command = {
    .name = "doctor",
    .alias = "inspect",
    .operands = "[PATH]",
    .summary = "List all that is wrong with a pack or a source folder",
    .description = "Each finding has a code, a place and a fix. Errors exit 1, a refused signature "
                   "exits 3, and warnings exit 0. Validators and locked components are run in a "
                   "sandbox. Only a validator is fetched, unless --online is given.",
    .examples = "my.gtpack\n"
                "my-pack --json\n"
                "my.gtpack --validator-pack rules.gtpack --validator-policy required",
    .options = options,
    .groups = CLI_OPENS_PACKS | CLI_RUN_LIMITS | CLI_NETWORK,
    .run = run,
    .put_failure = put_failure,
};
