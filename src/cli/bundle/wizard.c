/* greentic-bundle wizard [run|validate|apply] */
#include "cli/bundle/authoring.h"
#include "cli/bundle/menu.h"
#include "cli/bundle/replay.h"

static gt_status print_schema(cli_invocation *cli)
{
    const gt_value *schema = NULL;
    CLI_TRY(
        gt_bundle_wizard_schema(cli_text(cli, "schema-version"), cli->arena, &schema, &cli->error));
    return cli_print_json(cli, schema);
}

static gt_status replay(cli_invocation *cli, bool dry_run)
{
    if (cli_flag(cli, "schema"))
        return print_schema(cli);
    CLI_TRY(cli_require_answers(cli));
    const gt_answers_options answers = cli_answers_options(cli);
    return cli_replay_bundle(cli, &answers, NULL, NULL, dry_run);
}

static gt_status validate(cli_invocation *cli)
{
    return replay(cli, true);
}

static gt_status apply(cli_invocation *cli)
{
    return replay(cli, false);
}

static gt_status run(cli_invocation *cli)
{
    return cli_flag(cli, "answers") || cli_flag(cli, "schema") ? apply(cli) : cli_bundle_menu(cli);
}

static const cli_option options[] = {
    CLI_WIZARD_OPTIONS,
    {"mode", "create|update|doctor", "The mode to record, in place of that in the answers"},
    {"env", "NAME", "The environment of the lock and the setup state (default: local)",
     .letter = 'e'},
    CLI_REFRESH_OPTION,
    {0},
};

static const cli_command run_command = {
    .name = "run",
    .summary = "Apply --answers, or without them ask for the answers",
    .examples = "--emit-answers answers.json",
    .options = options,
    .groups = CLI_AUTHORING,
    .run = run,
};

static const cli_command validate_command = {
    .name = "validate",
    .summary = "Check an answer document, and print its plan",
    .examples = "--answers answers.json",
    .options = options,
    .groups = CLI_AUTHORING,
    .run = validate,
};

static const cli_command apply_command = {
    .name = "apply",
    .summary = "Make or update the workspace that an answer document describes",
    .description = "It also builds the artifact if the document's locks have \"execution\": "
                   "\"execute\". A run that fails changes nothing.",
    .examples = "--answers answers.json\n"
                "--answers oci://registry.example/answers/shop:1 --env staging",
    .options = options,
    .groups = CLI_AUTHORING,
    .run = apply,
};

const cli_command cli_bundle_wizard_command = {
    .name = "wizard",
    .summary = "Make a bundle from answers, at a menu or in a document",
    .description = "Without a command it does the same as `run`.",
    .options = options,
    .groups = CLI_AUTHORING,
    .subcommands =
        (const cli_command *const[]){&run_command, &validate_command, &apply_command, NULL},
    .run = run,
};
