/* The life of a program: set up an invocation, run one command, and turn its status into an exit.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/state.h"

/* The release of the Rust tools that these programs replace. It is the second word of --version,
 * because scripts compare that word with the release that they need. */
#define REPLACED_VERSION "1.2.1"

static int exit_code(gt_status status)
{
    switch (status) {
    case GT_OK:
        return 0;
    case GT_ERR_USAGE:
    case GT_ERR_NOT_FOUND:
    case GT_ERR_WRONG_KIND:
        return 2;
    case GT_ERR_UNTRUSTED:
        return 3;
    default:
        return 1;
    }
}

/* Were one left closed, the next file opened would take its number and receive our messages. */
static bool occupy_standard_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDONLY) != fd)
            return false;
    return true;
}

static gt_status dispatch(cli_invocation *cli, int argc, char **argv)
{
    const cli_state *state = cli->state;
    CLI_TRY(cli_parse(cli, argc, argv));
    if (state->wants_help) {
        if (cli->json)
            cli_describe_command(cli, cli->result);
        else
            cli_print_help(cli);
        return GT_OK;
    }
    if (state->wants_version) {
        gt_put_text(cli->result, "name", state->program->name);
        gt_put_text(cli->result, "version", gt_version());
        gt_put_text(cli->result, "compatible_with", REPLACED_VERSION);
        cli_print(cli, "%s " REPLACED_VERSION " (gtpack %s)\n", state->program->name, gt_version());
        return GT_OK;
    }
    CLI_TRY(cli_apply_groups(cli));
    return state->command->run(cli);
}

static void put_failure(cli_invocation *cli)
{
    const cli_command *command = cli->state->command;
    const gt_value *error = cli_report_error(cli);
    gt_put(cli->result, "error", error);
    if (command->put_failure && !cli->state->printed_json)
        command->put_failure(cli, error);
}

static gt_status conclude(cli_invocation *cli, gt_status status)
{
    cli_clear_progress(cli);
    if (status == GT_OK && cli->state->out_of_memory)
        status = cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
    if (status != GT_OK && cli->error.message[0])
        put_failure(cli);

    gt_status printing = GT_OK;
    cli->error.message[0] = '\0';
    if (cli->json && !cli->state->printed_json)
        printing = cli_print_json(cli, cli->result);
    if (printing == GT_OK)
        printing = cli_flush_stdout(cli);
    if (cli->error.message[0])
        cli_report_error(cli);
    return status != GT_OK ? status : printing;
}

int cli_main(const cli_command *program, int argc, char **argv)
{
    if (!occupy_standard_descriptors())
        return exit_code(GT_ERR_IO);
    setvbuf(stderr, NULL, _IOLBF, 0);
    cli_catch_signals();

    size_t most_options = 1; /* a word holds one, or a run of letters */
    for (int i = 0; i < argc; i++)
        most_options += strlen(argv[i]);
    cli_state state = {
        .program = program,
        .given = calloc(most_options, sizeof *state.given),
        .out = cli_stream_on(stdout),
        .err = cli_stream_on(stderr),
    };
    cli_invocation cli = {
        .program_name = program->name,
        .operands = calloc((size_t)argc + 1, sizeof *cli.operands),
        .context = {.size = sizeof cli.context,
                    .diagnose = cli_on_diagnostic,
                    .progress = cli_on_progress,
                    .cancelled = cli_is_cancelled,
                    .user = &cli},
        .trust = {.size = sizeof cli.trust},
        .arena = gt_arena_new(),
        .state = &state,
    };
    cli.result = cli.arena ? gt_new_map(cli.arena) : NULL;
    state.withheld = cli.arena ? gt_new_list(cli.arena) : NULL;

    gt_status status = GT_ERR_MEMORY;
    if (state.given && cli.operands && cli.result && state.withheld && cli_open_stdout(&cli))
        status = conclude(&cli, dispatch(&cli, argc, argv));
    else
        fputs("error: out of memory\n", stderr);

    cli_close_stdout(&cli);
    cli_release_kept(&cli);
    gt_arena_free(cli.arena);
    free(cli.operands);
    free(state.given);
    if (status != GT_OK)
        cli_pass_signal_on();
    return exit_code(status);
}
