/* Questions on standard output, answered line by line on standard input.
 *
 * Each asks again until the answer will do. It fails with GT_ERR_CANCELLED at the end of the input
 * or on a signal, and with GT_ERR_USAGE under --json, which would hide the question. */
#ifndef GT_CLI_SHARED_PROMPT_H
#define GT_CLI_SHARED_PROMPT_H

#include "cli/cli.h"

/* The answer is trimmed, and lasts as long as the command. An empty one gives `fallback`, which is
 * NULL if an answer is required. */
gt_status cli_ask(cli_invocation *cli, const char *question, const char *fallback,
                  const char **answer);
gt_status cli_ask_yes(cli_invocation *cli, const char *question, bool fallback, bool *yes);

/* Numbers `choices`, which end in NULL, from 1, and gives the number that is chosen. `leave` words
 * the choice 0, such as "Exit"; NULL if there is none. */
gt_status cli_choose(cli_invocation *cli, const char *title, const char *const *choices,
                     const char *leave, size_t *chosen);

#endif
