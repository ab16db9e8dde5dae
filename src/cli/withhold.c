/* Keys and secrets that were typed in place of a file or a variable. A message must not repeat
 * them, since build logs are kept and read by many. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/state.h"

#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define SMALL_LETTERS "abcdefghijklmnopqrstuvwxyz"

static bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

static bool consists_of(const char *text, const char *characters)
{
    return text[strspn(text, characters)] == '\0';
}

/* Base64 has no dot, and its slashes lead to no folder. */
static bool is_surely_no_path(cli_invocation *cli, const char *text)
{
    const size_t first = strcspn(text + (text[0] == '/'), "/") + (text[0] == '/');
    return !strchr(text, '.') && !exists(cli_format(cli, "%.*s", (int)first, text));
}

/* An output may well be named after a digest, or at random. */
static bool names_output(const cli_option *option)
{
    return option && (strstr(option->name, "out") || strcmp(option->name, "cache-dir") == 0 ||
                      strcmp(option->name, "state") == 0);
}

/* A component's input, such as "JSON|@FILE" or "KEY=VALUE", may hold anything. */
static bool takes_data(const cli_option *option)
{
    return option && (strstr(option->value, "JSON") || strstr(option->value, "=VALUE"));
}

gt_status cli_refuse_key(cli_invocation *cli, const cli_option *option, const char *text)
{
    const gt_key_guess guess = gt_guess_key(text);
    if (guess == GT_NO_KEY || takes_data(option) || exists(text))
        return GT_OK;
    const bool wants_path = !option || cli_takes_path(option);
    if (guess == GT_MAYBE_KEY &&
        (!wants_path || names_output(option) || !is_surely_no_path(cli, text)))
        return GT_OK;
    return cli_fail(cli, GT_ERR_USAGE,
                    "give a key as the path of its file; from a variable, as <(printenv NAME)",
                    "%s looks like the text of a key, %sand is not shown",
                    option ? cli_format(cli, "the value of --%s", option->name) : "an argument",
                    wants_path ? "not the name of a file, " : "");
}

static void withhold(cli_invocation *cli, const char *text)
{
    if (text[0] && strcmp(text, "-") != 0)
        gt_push_text(cli->state->withheld, text);
}

/* A name such as "key.txt" is worth showing, to whoever mistyped it. */
static void withhold_unless_file(cli_invocation *cli, const char *text)
{
    const char *dot = strrchr(text, '.');
    const bool has_extension =
        dot && dot[1] && strlen(dot) <= strlen(".gtbundle") && consists_of(dot + 1, SMALL_LETTERS);
    if (!has_extension && !exists(text))
        withhold(cli, text);
}

static bool is_variable_name(const char *text)
{
    return !isdigit((unsigned char)text[0]) && consists_of(text, CAPITALS "0123456789_");
}

/* The slips are `--secret $VALUE`, `--secret NAME=@$VALUE` and `--secret NAME=env:$VALUE`. */
static void withhold_of_secret(cli_invocation *cli, const char *text)
{
    const char *source = text + strcspn(text, "=");
    const char *name = cli_format(cli, "%.*s", (int)(source - text), text);
    if (strncmp(source, "=@", strlen("=@")) == 0) {
        withhold_unless_file(cli, source + strlen("=@"));
    } else if (strncmp(source, "=env:", strlen("=env:")) == 0) {
        const char *variable = source + strlen("=env:");
        if (!getenv(variable) && !is_variable_name(variable))
            withhold(cli, variable);
    } else if (!getenv(name) && !is_variable_name(name) &&
               !(*source && consists_of(name, SMALL_LETTERS "_.-"))) {
        withhold(cli, name);
    }
}

static bool is_about_secret(const cli_option *option)
{
    return strcmp(option->name, "secret") == 0 || strcmp(option->name, "token") == 0 ||
           strcmp(option->name, "passphrase-file") == 0;
}

void cli_withhold_value(cli_invocation *cli, const cli_given *given)
{
    if (strcmp(given->option->name, "secret") == 0)
        withhold_of_secret(cli, given->text);
    else if (is_about_secret(given->option))
        withhold_unless_file(cli, given->text);
    else if (strcmp(given->option->name, "token") == 0 ||
             (gt_guess_key(given->text) != GT_NO_KEY && !exists(given->text)))
        withhold(cli, given->text);
}

/* The slips are `--secret NAME $VALUE`, and a passphrase of several words. */
void cli_withhold_operand(cli_invocation *cli, const char *text)
{
    const cli_state *state = cli->state;
    if (state->given_count && is_about_secret(state->given[state->given_count - 1].option))
        withhold_unless_file(cli, text);
    else if (gt_guess_key(text) != GT_NO_KEY && !exists(text))
        withhold(cli, text);
}

/* A short secret is also a part of many words, where hiding it would give it away. */
static char *find_whole(char *text, char *from, const char *secret)
{
    for (char *at = from; (at = strstr(at, secret)); at++)
        if ((at == text || !isalnum((unsigned char)at[-1])) &&
            !isalnum((unsigned char)at[strlen(secret)]))
            return at;
    return NULL;
}

static void hide(cli_invocation *cli, char *text, size_t capacity, const char *secret)
{
    for (char *at = text; (at = find_whole(text, at, secret));) {
        const char *rest = cli_format(cli, "%s", at + strlen(secret));
        snprintf(at, capacity - (size_t)(at - text), GT_HIDDEN "%s", rest);
        at += strnlen(at, strlen(GT_HIDDEN));
    }
}

void cli_hide_withheld(cli_invocation *cli, gt_error *error)
{
    const gt_value *withheld = cli->state->withheld;
    for (size_t i = 0; i < gt_value_count(withheld); i++) {
        const char *secret = gt_value_text(gt_value_at(withheld, i));
        hide(cli, error->message, sizeof error->message, secret);
        hide(cli, error->file, sizeof error->file, secret);
        hide(cli, error->hint, sizeof error->hint, secret);
    }
    gt_error_conceal(error);
}
