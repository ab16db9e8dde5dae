/* The question goes to the terminal itself, so that it is seen when the output is redirected. */
#include "cli/shared/secret_prompt.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "cli/state.h"

/* With both streams redirected this is a script, which would wait for ever. */
static FILE *open_terminal(void)
{
    return isatty(STDIN_FILENO) || isatty(STDERR_FILENO) ? fopen("/dev/tty", "r+e") : NULL;
}

bool cli_can_ask_secret(void)
{
    FILE *terminal = open_terminal();
    if (!terminal)
        return false;
    fclose(terminal);
    return true;
}

static gt_status read_line(cli_invocation *cli, int terminal, char *line, size_t capacity,
                           size_t *size)
{
    /* Unlike a read, a wait ends when a signal comes, so that the echo is always put back. */
    const int patience_ms = 200;
    struct pollfd input = {.fd = terminal, .events = POLLIN};
    while (poll(&input, 1, patience_ms) <= 0)
        if (cli_is_cancelled(cli))
            return cli_fail(cli, GT_ERR_CANCELLED, NULL, "cancelled");
    const ssize_t got = read(terminal, line, capacity);
    if (got <= 0 || line[got - 1] != '\n')
        return cli_fail(cli, GT_ERR_USAGE, NULL, "no whole line came from the terminal");
    *size = (size_t)got - 1;
    return GT_OK;
}

static gt_status ask(cli_invocation *cli, FILE *terminal, const char *question, char *secret,
                     size_t capacity, size_t *size)
{
    const int fd = fileno(terminal);
    struct termios usual;
    const bool is_terminal = tcgetattr(fd, &usual) == 0;
    struct termios hidden = usual;
    hidden.c_lflag = (hidden.c_lflag & ~(tcflag_t)ECHO) | ECHONL | ICANON;
    if (!is_terminal || tcsetattr(fd, TCSAFLUSH, &hidden) != 0)
        return cli_fail(cli, GT_ERR_IO, NULL, "cannot hide what is typed on this terminal");
    cli_write(&(cli_stream){.file = terminal}, CLI_PLAIN, question, strlen(question));
    fflush(terminal);
    const gt_status status = read_line(cli, fd, secret, capacity, size);
    tcsetattr(fd, TCSAFLUSH, &usual);
    return status;
}

gt_status cli_ask_secret(cli_invocation *cli, const char *question, char *secret, size_t capacity,
                         size_t *size)
{
    FILE *terminal = open_terminal();
    if (!terminal)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "there is no terminal to ask at");
    const gt_status status = ask(cli, terminal, question, secret, capacity, size);
    fclose(terminal);
    return status;
}
