/* greentic-pack qa */
#include <gtpack/qa.h>

#include "cli/pack/source/source.h"
#include "cli/shared/prompt.h"

static void introduce(void *user, const char *title, const char *description)
{
    cli_print_styled(user, CLI_BOLD, "%s\n", title);
    if (description)
        cli_print(user, "%s\n", description);
}

static gt_status ask(void *user, const gt_question *question, const char **answer, gt_error *error)
{
    (void)error; /* It is the invocation's. */
    cli_invocation *cli = user;
    if (question->complaint || question->help)
        cli_print(cli, "%s\n", question->complaint ? question->complaint : question->help);
    for (size_t i = 0; i < gt_value_count(question->choices); i++)
        cli_print(cli, "  %zu) %s\n", i + 1, gt_value_text(gt_value_at(question->choices, i)));
    return cli_ask(
        cli, cli_format(cli, "%s%s", question->label, question->may_be_empty ? " (optional)" : ""),
        "", answer);
}

static gt_status run(cli_invocation *cli)
{
    gt_qa_options options = {
        .size = sizeof options,
        .context = &cli->context,
        .fetch = &cli->fetch,
        .mode = cli_chose(cli, "mode", "upgrade") ? "update" : cli_text(cli, "mode"),
        .answers_path = cli_text(cli, "answers"),
        .locale = cli_text(cli, "locale"),
        .introduce = introduce,
        .ask = cli_flag(cli, "non-interactive") ? NULL : ask,
        .user = cli,
        .all_locked = cli_flag(cli, "all-locked"),
        .pack_only = cli_flag(cli, "pack-only"),
        .reask = cli_flag(cli, "reask"),
    };
    CLI_TRY(cli_text_array(cli, "component", &options.components));
    CLI_TRY(cli_engine_begin(cli, &options.call, &options.call_user));
    const gt_qa_result *result = NULL;
    const gt_status status =
        gt_source_qa(cli_operand(cli, 0, "."), &options, cli->arena, &result, &cli->error);
    cli_engine_end(options.call_user);
    CLI_TRY(status);
    gt_put_text(cli->result, "json_path", result->json_path);
    gt_put_text(cli->result, "cbor_path", result->cbor_path);
    cli_confirm(cli, "wrote %s and %s", result->json_path, result->cbor_path);
    return GT_OK;
}

static const cli_option options[] = {
    {"pack", "DIR", "The source folder, in place of DIR", CLI_OPERAND},
    {"mode", "default|setup|update|remove|upgrade", "Which questions to ask; upgrade is update"},
    {"answers", "PATH", "A folder or file for the answers (default: answers/ in the source)"},
    {"non-interactive", NULL, "Ask nothing: take earlier answers and defaults"},
    {"reask", NULL, "Ask again what has been answered"},
    {"component", "ID", "Ask this component, in place of those of pack.yaml", CLI_REPEATS},
    {"all-locked", NULL, "Ask every component of the lock"},
    {"pack-only", NULL, "Ask only the questions of the pack itself"},
    {0},
};

const cli_command cli_qa_command = {
    .name = "qa",
    .operands = "[DIR]",
    .summary = "Ask the setup questions of a source's components",
    .description = "Each component checks its answers in a sandbox. They are then written as JSON "
                   "and CBOR, for you alone to read. --locale chooses a file in assets/i18n/.",
    .examples = "my-pack --mode setup\n"
                "--mode setup --non-interactive --answers ../answers",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS | CLI_RUN_LIMITS | CLI_NETWORK,
    .run = run,
};
