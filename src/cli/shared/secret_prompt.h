/* Asks for a secret on the terminal, without showing what is typed. */
#ifndef GT_CLI_SHARED_SECRET_PROMPT_H
#define GT_CLI_SHARED_SECRET_PROMPT_H

#include "cli/cli.h"

/* Says whether somebody is at a terminal to answer. */
bool cli_can_ask_secret(void);

/* Reads one line into `secret`. `*size` leaves out the line's end, and is less than `capacity`. */
gt_status cli_ask_secret(cli_invocation *cli, const char *question, char *secret, size_t capacity,
                         size_t *size);

#endif
