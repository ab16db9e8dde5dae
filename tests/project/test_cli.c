/* The command-line framework, through a small program that uses each of its parts. */
#include <inttypes.h>
#include <pty.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/cli.h"

#include <cmocka.h>

static gt_status allow(cli_invocation *cli)
{
    cli_print(cli, "%s [%s] %" PRIu64, cli_operand(cli, 0, "."),
              cli_join(cli, cli_texts(cli, "with")), cli_number(cli, "size", 7));
    if (cli_flag(cli, "version"))
        cli_print(cli, " v%s", cli_text(cli, "version"));
    return GT_OK;
}

static gt_status work(cli_invocation *cli)
{
    const gt_context *context = &cli->context;
    context->progress(context->user, "working", 0, 2048);
    usleep(300 * 1000); /* Quick work shows no bar. */
    context->progress(context->user, "working", 1024, 2048);
    cli_print(cli, "done");
    return GT_OK;
}

static gt_status be_interrupted(cli_invocation *cli)
{
    raise(SIGTERM);
    if (cli->context.cancelled(cli->context.user))
        return cli_fail(cli, GT_ERR_CANCELLED, NULL, "cleaned up");
    return GT_OK;
}

static const cli_option allow_options[] = {
    {"in", "DIR", "The same as DIR", CLI_OPERAND},
    {"with", "PACK", "Another pack", CLI_REPEATS, .alias = "and", .letter = 'w'},
    {"size", "SIZE", "A size", CLI_BYTES},
    {"version", "V", "Hides the global option"},
    {0},
};
static const cli_command allow_command = {
    "allow", "permit", "[DIR]", "Allow", .options = allow_options, .run = allow};
static const cli_command *const access_commands[] = {&allow_command, NULL};
static const cli_command access_command = {"access", .summary = "Access",
                                           .subcommands = access_commands};
static const cli_command work_command = {"work", .summary = "Work", .run = work};
static const cli_command stop_command = {"stop", .summary = "Stop", .run = be_interrupted};
static const cli_command *const commands[] = {&access_command, &work_command, &stop_command, NULL};
static const cli_command program = {"toy", .summary = "A toy", .subcommands = commands};

typedef struct outcome {
    int status;      /* as from waitpid */
    char text[2048]; /* both streams */
} outcome;

static void become_program(const char *line, int output)
{
    char words[256], *argv[16] = {0};
    int argc = 0;
    snprintf(words, sizeof words, "toy %s", line);
    for (char *word = strtok(words, " "); word; word = strtok(NULL, " "))
        argv[argc++] = word;
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    setenv("TERM", "xterm", 1);
    _exit(cli_main(&program, argc, argv));
}

static outcome run(const char *line, bool on_terminal)
{
    int ends[2];
    assert_int_equal(on_terminal ? openpty(&ends[0], &ends[1], NULL, NULL, NULL) : pipe(ends), 0);
    fflush(NULL);
    pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0)
        become_program(line, ends[1]);
    close(ends[1]);

    outcome result = {0};
    size_t size = 0;
    for (ssize_t got; (got = read(ends[0], result.text + size, sizeof result.text - 1 - size)) > 0;)
        size += (size_t)got;
    close(ends[0]);
    assert_int_equal(waitpid(child, &result.status, 0), child);
    return result;
}

static void parses_nested_commands(void **state)
{
    static const struct {
        const char *line, *printed;
        int code;
    } cases[] = {
        {"access allow", ". [] 7", 0},
        {"-q access --offline permit here", "here [] 7", 0},
        {"access allow --in=there --size 2KiB", "there [] 2048", 0},
        {"access allow --with a -wb -w c --and=d=e", ". [a, b, c, d=e] 7", 0},
        {"access allow --version 2 -- --size", "--size [] 7 v2", 0},
        {"access allow --help", "Usage: toy access allow [DIR] [OPTIONS]\n", 0},
        {"access allow here --in there", "unexpected argument `there`", 2},
        {"access alow", "did you mean `allow`?", 2},
        {"access", "name a command: allow\n  hint: run `toy access --help`", 2},
    };
    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        outcome result = run(cases[i].line, false);
        if (!strstr(result.text, cases[i].printed))
            fail_msg("`%s` printed: %s", cases[i].line, result.text);
        assert_int_equal(result.status, W_EXITCODE(cases[i].code, 0));
    }
}

static void shows_progress_only_on_a_terminal(void **state)
{
    (void)state;
    outcome shown = run("work", true), quiet = run("work -q", true), piped = run("work", false);
    assert_string_equal(shown.text, "\rworking [============            ]  50%  1 KiB of 2 KiB"
                                    "\033[K\r\033[Kdone");
    assert_string_equal(quiet.text, "done");
    assert_string_equal(piped.text, "done");
}

static void a_signal_cancels_and_then_ends_the_process(void **state)
{
    (void)state;
    outcome result = run("stop", false);
    assert_string_equal(result.text, "error: cleaned up\n");
    assert_int_equal(result.status, W_EXITCODE(0, SIGTERM));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parses_nested_commands),
        cmocka_unit_test(shows_progress_only_on_a_terminal),
        cmocka_unit_test(a_signal_cancels_and_then_ends_the_process),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
