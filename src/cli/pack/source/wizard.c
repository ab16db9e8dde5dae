/* greentic-pack wizard, with run, validate and apply */
#include "cli/pack/source/wizard.h"

#include "cli/pack/source/source.h"
#include "cli/shared/wizard.h"

static gt_status follow(cli_invocation *cli, const gt_value *given, bool dry_run)
{
    gt_answers_options answers = cli_answers_options(cli);
    answers.answers = given;
    cli_source source;
    cli_source_begin(cli, &source);
    gt_build_options build = {.size = sizeof build,
                              .context = &source.context,
                              .fetch = &cli->fetch,
                              .compat = cli_variable_is_on("GREENTIC_PACK_COMPAT")};
    cli_source_offer_runtime(&source, &build);
    const gt_pack_wizard_options options = {sizeof options, &answers, &build, dry_run, cli->json};
    const gt_pack_wizard_result *done = NULL;
    CLI_TRY(cli_source_end(&source, gt_pack_wizard_run(&options, cli->arena, &done, &cli->error)));

    gt_put_text(cli->result, "status", dry_run ? "checked" : "ok");
    gt_put_text(cli->result, "pack_dir", done->directory);
    gt_put_text(cli->result, "path", done->pack_path);
    if (done->pack_path)
        cli_note(cli, "wrote %s", done->pack_path);
    else
        cli_note(cli, "%s the answers for %s", dry_run ? "checked" : "applied", done->directory);
    return GT_OK;
}

static gt_status print_schema(cli_invocation *cli)
{
    const gt_value *schema = NULL;
    CLI_TRY(gt_pack_wizard_schema(cli_text(cli, "schema-version"), &cli->context, cli->arena,
                                  &schema, &cli->error));
    return cli_print_json(cli, schema);
}

static gt_status replay(cli_invocation *cli, bool dry_run)
{
    if (cli_flag(cli, "schema"))
        return print_schema(cli);
    CLI_TRY(cli_require_answers(cli));
    return follow(cli, NULL, dry_run);
}

static gt_status apply(cli_invocation *cli)
{
    return replay(cli, cli_flag(cli, "dry-run"));
}

static gt_status validate(cli_invocation *cli)
{
    return replay(cli, true);
}

static gt_status run(cli_invocation *cli)
{
    return cli_flag(cli, "answers") || cli_flag(cli, "schema") ? apply(cli)
                                                               : cli_pack_menu(cli, follow);
}

static const cli_option options[] = {CLI_WIZARD_OPTIONS, CLI_VERBOSE_OPTION, {0}};

enum {
    GROUPS = CLI_THREADS | CLI_LIMITS | CLI_NETWORK
};

static const cli_command run_command = {.name = "run",
                                        .summary = "Carry out --answers, or ask what to do",
                                        .examples = "--emit-answers answers.json",
                                        .options = options,
                                        .groups = GROUPS,
                                        .run = run};
static const cli_command validate_command = {.name = "validate",
                                             .summary = "Check an answer document",
                                             .examples = "--answers answers.json",
                                             .options = options,
                                             .groups = GROUPS,
                                             .run = validate};
static const cli_command apply_command = {.name = "apply",
                                          .summary = "Carry out an answer document",
                                          .examples = "--answers answers.json",
                                          .options = options,
                                          .groups = GROUPS,
                                          .run = apply};

const cli_command cli_wizard_command = {
    .name = "wizard",
    .summary = "Start, extend and build a pack from questions or an answer document",
    .description = "Alone, it is `wizard run`. A failure undoes all that the wizard itself wrote.",
    .options = options,
    .groups = GROUPS,
    .subcommands =
        (const cli_command *const[]){&run_command, &validate_command, &apply_command, NULL},
    .run = run,
};
