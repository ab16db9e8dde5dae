/* Reads the command line: finds the command, and sorts the rest into options and operands. */
#include <ctype.h>
#include <string.h>

#include "cli/state.h"

static const char *see_help(cli_invocation *cli)
{
    return cli_format(cli, "run `%s --help`", cli->state->path);
}

static const char *see_usage(cli_invocation *cli)
{
    const cli_command *command = cli->state->command;
    const char *usage = cli_format(cli, "usage: %s", cli->state->path);
    if (command->operands)
        usage = cli_format(cli, "%s %s", usage, command->operands);
    for (const cli_option *option = command->options; option && option->name; option++)
        if (option->traits & CLI_REQUIRED)
            usage = cli_format(cli, "%s --%s %s", usage, option->name, option->value);
    return cli_format(cli, "%s [OPTIONS]", usage);
}

static const char *did_you_mean(cli_invocation *cli, const char *dashes, const char *name)
{
    return name ? cli_format(cli, "did you mean `%s%s`?", dashes, name) : see_help(cli);
}

static gt_status take_command(cli_invocation *cli, const char *word)
{
    const char *nearest = NULL;
    for (const cli_command *const *each = cli->state->command->subcommands; *each; each++) {
        const cli_command *command = *each;
        if (strcmp(word, command->name) == 0 ||
            (command->alias && strcmp(word, command->alias) == 0)) {
            cli_enter_command(cli, command);
            return GT_OK;
        }
        if (gt_is_better_suggestion(word, command->name, nearest))
            nearest = command->name;
    }
    if (strcmp(word, "help") == 0) {
        cli->state->wants_help = true;
        return GT_OK;
    }
    for (const cli_absence *each = cli->state->command->absent; each && each->name; each++)
        if (strcmp(word, each->name) == 0)
            return cli_fail(cli, GT_ERR_USAGE, each->instead, "`%s %s` is not supported",
                            cli->state->path, word);
    CLI_TRY(cli_refuse_key(cli, NULL, word));
    return cli_fail(cli, GT_ERR_USAGE, did_you_mean(cli, "", nearest), "unknown command `%s`",
                    word);
}

static gt_status record(cli_invocation *cli, const cli_option *option, const char *text)
{
    if (!option->value && text)
        return cli_fail(cli, GT_ERR_USAGE, NULL, "--%s takes no value", option->name);
    /* An empty value is most often a variable that was never set. */
    if (option->value && (!text || !text[0]))
        return cli_fail(cli, GT_ERR_USAGE,
                        cli_format(cli, "write `--%s %s`", option->name, option->value),
                        "--%s needs a value", option->name);
    if (option->value && !(option->traits & CLI_REPEATS) && cli_flag(cli, option->name))
        return cli_fail(cli, GT_ERR_USAGE, "give it once", "--%s is given twice", option->name);

    cli_given *given = &cli->state->given[cli->state->given_count++];
    *given = (cli_given){option, text};
    if (!text)
        return GT_OK;
    CLI_TRY(cli_refuse_key(cli, option, text));
    cli_withhold_value(cli, given);
    CLI_TRY(cli_check_path(cli, given));
    if (option->traits & CLI_OPERAND)
        cli->operands[cli->operand_count++] = given->text;
    return cli_check_value(cli, given);
}

static gt_status take_operand(cli_invocation *cli, const char *word)
{
    cli_withhold_operand(cli, word);
    CLI_TRY(cli_check_operand(cli, &word));
    cli->operands[cli->operand_count++] = word;
    return GT_OK;
}

/* `length` is that of its name. What follows one unknown letter may be its value: -pPASSWORD. */
static gt_status refuse_option(cli_invocation *cli, const char *word, size_t length)
{
    const char *typed = cli_format(cli, "%.*s", (int)length, word);
    CLI_TRY(cli_refuse_key(cli, NULL, typed));
    const char *nearest = cli_suggest_option(cli, typed + strspn(typed, "-"));
    if (!nearest && word[1] != '-' && !cli_find_letter(cli, word[1]) &&
        isalpha((unsigned char)word[1]))
        typed = cli_format(cli, "%.2s", word);
    return cli_fail(cli, GT_ERR_USAGE, did_you_mean(cli, "--", nearest), "`%s` has no option `%s`",
                    cli->state->path, typed);
}

/* A PEM block starts with dashes, but is no option. */
static bool is_value(const char *word)
{
    return word && (strncmp(word, "--", 2) != 0 || gt_guess_key(word) == GT_SURELY_KEY);
}

/* Takes the switches off a run such as -qf or -qoFILE, but for the last letter that counts. A word
 * such as -json is left whole, to be refused with a suggestion. */
static gt_status take_switches(cli_invocation *cli, const char **word)
{
    const char *letters = *word + 1;
    const cli_option *option;
    size_t count = 0;
    while ((option = cli_find_letter(cli, letters[count])) && !option->value && letters[count + 1])
        count++;
    if (!option || cli_find_option(cli, letters, strcspn(letters, "=")))
        return GT_OK;
    for (size_t i = 0; i < count; i++)
        CLI_TRY(record(cli, cli_find_letter(cli, letters[i]), NULL));
    *word = cli_format(cli, "-%s", letters + count);
    return **word ? GT_OK : cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
}

/* Takes --name, --name=VALUE, -n or -nVALUE, and the next word too if that is its value. */
static gt_status take_option(cli_invocation *cli, const char *word, char ***rest)
{
    bool is_long = word[1] == '-';
    if (!is_long)
        CLI_TRY(take_switches(cli, &word));
    size_t length = strcspn(word, "=");
    const cli_option *option =
        is_long ? cli_find_option(cli, word + 2, length - 2) : cli_find_letter(cli, word[1]);
    const bool lacks_a_dash = !is_long && cli_find_option(cli, word + 1, length - 1);
    if (!option || lacks_a_dash || (!is_long && word[2] && !option->value))
        return refuse_option(cli, word, length);

    const char *after_name = word + (is_long ? length : 2);
    const char *text = NULL;
    if (*after_name)
        text = after_name + (*after_name == '=');
    else if (option->traits & CLI_BARE)
        text = cli_take_choice(cli, option, rest);
    else if (option->value && is_value(**rest))
        text = *(*rest)++;
    return record(cli, option, text);
}

static gt_status take_words(cli_invocation *cli, char **rest)
{
    bool options_ended = false;
    while (*rest) {
        const char *word = *rest++;
        if (!options_ended && strcmp(word, "--") == 0)
            options_ended = true;
        else if (!options_ended && word[0] == '-' && word[1])
            CLI_TRY(take_option(cli, word, &rest));
        else if (cli->state->command->subcommands)
            CLI_TRY(take_command(cli, word));
        else
            CLI_TRY(take_operand(cli, word));
    }
    return GT_OK;
}

/* Matches the operands, one by one, against a synopsis such as "PACK [NAME]". */
static gt_status check_operands(cli_invocation *cli, const char *synopsis)
{
    const char *usage = see_usage(cli);
    size_t taken = 0;
    for (const char *name = synopsis; *name; taken++) {
        size_t length = strcspn(name, " ");
        if (taken == cli->operand_count && name[0] != '[')
            return cli_fail(cli, GT_ERR_USAGE, usage, "%.*s is missing",
                            (int)(length - (name[length - 1] == '.' ? strlen("...") : 0)), name);
        name += length + (name[length] == ' ');
    }
    if (cli->operand_count > taken && !strstr(synopsis, "..."))
        return cli_fail(cli, GT_ERR_USAGE, usage, "unexpected argument `%s`", cli->operands[taken]);
    return GT_OK;
}

static gt_status check_complete(cli_invocation *cli)
{
    const cli_command *command = cli->state->command;
    if (!command->run) {
        gt_value *names = gt_new_list(cli->arena);
        for (const cli_command *const *each = command->subcommands; *each; each++)
            gt_push_text(names, (*each)->name);
        return cli_fail(cli, GT_ERR_USAGE, see_help(cli), "name a command: %s",
                        cli_join(cli, names));
    }
    CLI_TRY(check_operands(cli, command->operands ? command->operands : ""));
    for (const cli_option *option = command->options; option && option->name; option++)
        if ((option->traits & CLI_REQUIRED) && !cli_flag(cli, option->name) &&
            !((option[1].traits & CLI_INSTEAD) && cli_flag(cli, option[1].name)))
            return cli_fail(cli, GT_ERR_USAGE, see_usage(cli), "--%s %s is missing", option->name,
                            option->value);
    return GT_OK;
}

static bool asks_for_json(char **words)
{
    for (; *words && strcmp(*words, "--") != 0; words++)
        if (strcmp(*words, "--json") == 0 || strcmp(*words, "--format=json") == 0 ||
            (strcmp(*words, "--format") == 0 && words[1] && strcmp(words[1], "json") == 0))
            return true;
    return false;
}

gt_status cli_parse(cli_invocation *cli, int argc, char **argv)
{
    cli_state *state = cli->state;
    char **words = argv + (argc > 0);
    /* Looked for first, so that a mistake earlier in the line is reported as JSON too. */
    cli->json = asks_for_json(words);

    cli_enter_command(cli, state->program);
    CLI_TRY(take_words(cli, words));
    state->wants_help |= cli_flag(cli, "help");
    /* A command may have a --version of its own, which takes a value. */
    state->wants_version = cli_flag(cli, "version") && !cli_text(cli, "version");
    return state->wants_help || state->wants_version ? GT_OK : check_complete(cli);
}
