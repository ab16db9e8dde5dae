/* Loading the signer's identity, and asking for a passphrase on the terminal. */
#include "cli/shared/identity.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "cli/state.h"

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
        return cli_fail(cli, GT_ERR_USAGE, "pass --passphrase-file FILE",
                        "no whole line came from the terminal");
    *size = (size_t)got - 1;
    return GT_OK;
}

static gt_status prompt(cli_invocation *cli, FILE *terminal, const char *key_path, char *passphrase,
                        size_t capacity, size_t *size)
{
    const int fd = fileno(terminal);
    struct termios usual;
    const bool is_terminal = tcgetattr(fd, &usual) == 0;
    struct termios hidden = usual;
    hidden.c_lflag = (hidden.c_lflag & ~(tcflag_t)ECHO) | ECHONL | ICANON;
    if (!is_terminal || tcsetattr(fd, TCSAFLUSH, &hidden) != 0)
        return cli_fail(cli, GT_ERR_IO, "pass --passphrase-file FILE",
                        "cannot hide what is typed on this terminal");
    const char *question = cli_format(cli, "Passphrase for %s: ", key_path);
    cli_write(&(cli_stream){.file = terminal}, CLI_PLAIN, question, strlen(question));
    fflush(terminal);
    const gt_status status = read_line(cli, fd, passphrase, capacity, size);
    tcsetattr(fd, TCSAFLUSH, &usual);
    return status;
}

static gt_status ask_passphrase(void *invocation, const char *key_path, char *passphrase,
                                size_t capacity, size_t *size, gt_error *error)
{
    (void)error; /* it is the invocation's own */
    cli_invocation *cli = invocation;
    /* With both streams redirected this is a script, which would wait for ever. */
    const bool attended = isatty(STDIN_FILENO) || isatty(STDERR_FILENO);
    FILE *terminal = attended ? fopen("/dev/tty", "r+e") : NULL;
    if (!terminal)
        return cli_fail(cli, GT_ERR_USAGE, "pass --passphrase-file FILE",
                        "%s is encrypted, and there is no terminal to ask for its passphrase",
                        key_path);
    const gt_status status = prompt(cli, terminal, key_path, passphrase, capacity, size);
    fclose(terminal);
    return status;
}

gt_status cli_load_identity(cli_invocation *cli, const char *key_path, const char *chain_path,
                            gt_identity **identity)
{
    const gt_identity_options options = {
        .size = sizeof options,
        .context = &cli->context,
        .key_path = key_path,
        .chain_path = chain_path,
        .passphrase_path = cli_text(cli, "passphrase-file"),
        .ask_passphrase = ask_passphrase,
        .user = cli,
    };
    *identity = NULL;
    if (key_path)
        return gt_identity_load(&options, identity, &cli->error);
    if (chain_path || options.passphrase_path)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "%s needs a key to sign with",
                        chain_path ? "--cert" : "--passphrase-file");
    return GT_OK;
}

gt_status cli_load_signer(cli_invocation *cli, gt_identity **identity)
{
    const gt_identity_options options = {
        .size = sizeof options,
        .context = &cli->context,
        .key_path = cli_text(cli, "key"),
        .chain_path = cli_text(cli, "cert"),
        .passphrase_path = cli_text(cli, "passphrase-file"),
        .ask_passphrase = ask_passphrase,
        .user = cli,
        .command = cli_text(cli, "sign-with"),
        .public_key_path = cli_text(cli, "pubkey"),
    };
    return gt_identity_load(&options, identity, &cli->error);
}

const char *cli_signature_path(cli_invocation *cli, const char *path)
{
    return cli_flag(cli, "output") ? cli_text(cli, "output") : cli_format(cli, "%s.sig", path);
}

void cli_report_signed(cli_invocation *cli, const char *path, const char *signature_path,
                       const gt_identity *identity)
{
    gt_put_text(cli->result, "status", "signed");
    gt_put_text(cli->result, "path", path);
    gt_put_text(cli->result, "signature_path", signature_path);
    gt_value *signer = gt_put_map(cli->result, "signer");
    gt_put_text(signer, "subject", gt_identity_subject(identity));
    gt_put_text(signer, "fingerprint", gt_identity_fingerprint(identity));
    cli_confirm(cli, "Signed %s as %s%s%s\n", path, gt_identity_subject(identity),
                signature_path ? ", in " : "", signature_path ? signature_path : "");
}

void cli_drop_identity(gt_identity **identity)
{
    gt_identity_free(*identity);
}
