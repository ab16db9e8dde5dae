/* greentic-pack login and logout */
#include <gtpack/registry.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/shared/prompt.h"
#include "cli/shared/secret_prompt.h"

enum {
    LONGEST_PASSWORD = 64 << 10 /* some clouds take a whole key file as the password */
};

static const cli_option login_options[] = {
    {"username", "NAME", "The user (default: ask)", .letter = 'u'},
    {"password-stdin", NULL, "Read the password from standard input, even at a terminal"},
    {"password", "TEXT", NULL, .letter = 'p'}, /* only to be refused without being repeated */
    {0},
};

static gt_status read_user(cli_invocation *cli, const char **user)
{
    *user = cli_text(cli, "username");
    if (*user)
        return GT_OK;
    if (cli->json || !isatty(STDIN_FILENO))
        return cli_fail(cli, GT_ERR_USAGE, "pass --username NAME", "the user's name is missing");
    return cli_ask(cli, "Username", NULL, user);
}

static gt_status read_password(cli_invocation *cli, const char **password)
{
    char *typed = cli_array(cli, LONGEST_PASSWORD + 1, 1);
    size_t size = 0;
    if (!typed)
        return GT_ERR_MEMORY;
    if (isatty(STDIN_FILENO) && !cli_flag(cli, "password-stdin"))
        CLI_TRY(cli_ask_secret(cli, "Password: ", typed, LONGEST_PASSWORD, &size));
    else
        size = fread(typed, 1, LONGEST_PASSWORD + 1, stdin);
    if (size > LONGEST_PASSWORD)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "the password is longer than %s",
                        cli_size(cli, LONGEST_PASSWORD));
    *password = gt_value_data(gt_new_secret(cli->arena, typed, size), &size);
    if (*password && strlen(*password) != size)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "the password holds a NUL byte");
    return GT_OK;
}

static gt_status run_login(cli_invocation *cli)
{
    if (cli_flag(cli, "password"))
        return cli_fail(cli, GT_ERR_USAGE, "give it on standard input",
                        "other users can see a password on the command line");
    gt_login_options how = {sizeof how, &cli->context, &cli->fetch};
    const gt_value *report;
    CLI_TRY(read_user(cli, &how.user));
    CLI_TRY(read_password(cli, &how.password));
    CLI_TRY(gt_registry_login(cli->operands[0], &how, cli->arena, &report, &cli->error));
    if (cli->json)
        return cli_print_json(cli, report);
    if (!gt_get_text(report, "helper"))
        cli_note(cli, "the password is stored unencrypted in %s; a credsStore there avoids that",
                 gt_get_text(report, "config_path"));
    cli_confirm(cli, "Logged in to %s\n", gt_get_text(report, "host"));
    return GT_OK;
}

static gt_status run_logout(cli_invocation *cli)
{
    const gt_login_options how = {sizeof how, &cli->context, &cli->fetch};
    const gt_value *report;
    CLI_TRY(gt_registry_logout(cli->operands[0], &how, cli->arena, &report, &cli->error));
    if (cli->json)
        return cli_print_json(cli, report);
    cli_confirm(cli, "%s %s\n",
                gt_value_is_true(gt_get(report, "removed")) ? "Logged out of" : "Not logged in to",
                gt_get_text(report, "host"));
    return GT_OK;
}

const cli_command cli_login_command = {
    .name = "login",
    .operands = "HOST",
    .summary = "Check a login to an OCI registry, and keep it",
    .description = "The password comes from standard input, or is asked for at a terminal. It is "
                   "kept where Docker and oras keep theirs.",
    .examples = "registry.example.com\n"
                "registry.example.com --username ci --password-stdin",
    .options = login_options,
    .groups = CLI_NETWORK,
    .run = run_login,
};

const cli_command cli_logout_command = {
    .name = "logout",
    .operands = "HOST",
    .summary = "Remove the login to an OCI registry",
    .examples = "registry.example.com",
    .run = run_logout,
};
