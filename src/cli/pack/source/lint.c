/* greentic-pack lint */
#include "cli/pack/source/findings.h"

static gt_status run(cli_invocation *cli)
{
    const char *directory = cli_operand(cli, 0, ".");
    const gt_diagnosis *diagnosis = NULL;
    CLI_TRY(cli_diagnose(cli, directory, true, (gt_doctor_options){0}, &diagnosis));
    gt_put_text(cli->result, "status", diagnosis->error_count ? "failed" : "ok");
    gt_put_text(cli->result, "pack_id", diagnosis->pack_id);
    gt_put_text(cli->result, "version", diagnosis->version);
    gt_put_uint(cli->result, "components", diagnosis->component_count);
    gt_put_uint(cli->result, "dependencies", diagnosis->dependency_count);
    gt_put_uint(cli->result, "flows", diagnosis->flow_count);
    gt_put(cli->result, "diagnostics", cli_findings_json(cli, diagnosis));
    return cli_print_findings(cli, directory, diagnosis);
}

static void put_failure(cli_invocation *cli, const gt_value *error)
{
    gt_put_text(cli->result, "status", "failed");
    gt_put(cli->result, "diagnostics", cli_failure_json(cli, error));
}

static const cli_option options[] = {
    CLI_CHECK_OPTIONS,
    CLI_IN_OPTION,
    {0},
};

const cli_command cli_lint_command = {
    .name = "lint",
    .operands = "[DIR]",
    .summary = "List all that is wrong with a source folder",
    .description =
        "Each finding has a code, a place and a fix. Errors exit 1, and warnings do not. "
        "Nothing is written, fetched or run.",
    .examples = "my-pack\n"
                "--in my-pack --json",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS,
    .run = run,
    .put_failure = put_failure,
};
