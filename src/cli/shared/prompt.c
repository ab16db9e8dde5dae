/* Asking at a terminal, or through a pipe. */
#include "cli/shared/prompt.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "cli/state.h"

enum {
    LONGEST_ANSWER = 4096 /* what a terminal takes in one line */
};

/* A byte at a time, so that a program which a wizard starts finds the rest of the input. */
static gt_status read_line(cli_invocation *cli, char *line, size_t *size)
{
    for (*size = 0; !cli_is_cancelled(cli);) {
        const ssize_t count = read(STDIN_FILENO, line + *size, 1);
        if (count < 0 && errno == EINTR)
            continue;
        if (count > 0 ? line[*size] == '\n' : *size > 0)
            return GT_OK;
        if (count <= 0) {
            cli_print(cli, "\n");
            return cli_fail(cli, GT_ERR_CANCELLED, "a script can pass --answers FILE",
                            "the input ended before the last answer");
        }
        if (++*size == LONGEST_ANSWER)
            return cli_fail(cli, GT_ERR_LIMIT, NULL, "an answer must be shorter than %d bytes",
                            LONGEST_ANSWER);
    }
    return cli_fail(cli, GT_ERR_CANCELLED, NULL, "cancelled");
}

static gt_status ask_once(cli_invocation *cli, const char *prompt, const char **answer)
{
    if (cli->json)
        return cli_fail(cli, GT_ERR_USAGE, "pass --answers FILE", "--json asks no questions");
    cli_print(cli, "%s: ", prompt);
    CLI_TRY(cli_flush_stdout(cli));
    char line[LONGEST_ANSWER];
    size_t start = 0, end = 0;
    CLI_TRY(read_line(cli, line, &end));
    while (end > 0 && isspace((unsigned char)line[end - 1]))
        end--;
    while (start < end && isspace((unsigned char)line[start]))
        start++;
    *answer = cli_format(cli, "%.*s", (int)(end - start), line + start);
    return GT_OK;
}

gt_status cli_ask(cli_invocation *cli, const char *question, const char *fallback,
                  const char **answer)
{
    if (fallback && *fallback)
        question = cli_format(cli, "%s [%s]", question, fallback);
    do
        CLI_TRY(ask_once(cli, question, answer));
    while (!**answer && !fallback);
    if (!**answer)
        *answer = fallback;
    return GT_OK;
}

static bool abbreviates(const char *answer, const char *word)
{
    return strncasecmp(answer, word, strlen(answer)) == 0;
}

gt_status cli_ask_yes(cli_invocation *cli, const char *question, bool fallback, bool *yes)
{
    question = cli_format(cli, "%s [%s]", question, fallback ? "Y/n" : "y/N");
    for (;;) {
        const char *answer = "";
        CLI_TRY(ask_once(cli, question, &answer));
        *yes = *answer ? abbreviates(answer, "yes") : fallback;
        if (*yes || abbreviates(answer, "no"))
            return GT_OK;
        cli_print(cli, "Answer y or n.\n");
    }
}

gt_status cli_choose(cli_invocation *cli, const char *title, const char *const *choices,
                     const char *leave, size_t *chosen)
{
    cli_print_styled(cli, CLI_BOLD, "\n%s\n", title);
    size_t count = 0;
    for (; choices[count]; count++)
        cli_print(cli, "%2zu) %s\n", count + 1, choices[count]);
    if (leave)
        cli_print(cli, " 0) %s\n", leave);
    const size_t first = leave ? 0 : 1;
    for (;;) {
        const char *answer = "";
        CLI_TRY(ask_once(cli, "Choose", &answer));
        for (*chosen = first; *chosen <= count; ++*chosen)
            if (strcmp(answer, cli_format(cli, "%zu", *chosen)) == 0)
                return GT_OK;
        cli_print(cli, "Type a number from %zu to %zu.\n", first, count);
    }
}
