/* Finds options in the command's tables, checks their values and hands them to the command. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/state.h"

static bool spells(const char *name, const char *word, size_t length)
{
    return name && strncmp(name, word, length) == 0 && name[length] == '\0';
}

const cli_option *cli_find_option(const cli_invocation *cli, const char *name, size_t length)
{
    for (const cli_section *section = cli->state->sections; section->options; section++)
        for (const cli_option *option = section->options; option->name; option++)
            if (spells(option->name, name, length) || spells(option->alias, name, length))
                return option;
    return NULL;
}

const cli_option *cli_find_letter(const cli_invocation *cli, char letter)
{
    for (const cli_section *section = cli->state->sections; section->options; section++)
        for (const cli_option *option = section->options; option->name; option++)
            if (option->letter == letter)
                return option;
    return NULL;
}

const char *cli_suggest_option(const cli_invocation *cli, const char *word)
{
    const char *best = NULL;
    for (const cli_section *section = cli->state->sections; section->options; section++)
        for (const cli_option *option = section->options; option->name; option++) {
            if (gt_is_better_suggestion(word, option->name, best))
                best = option->name;
            if (option->alias && gt_is_better_suggestion(word, option->alias, best))
                best = option->alias;
        }
    return best;
}

/* The bytes in a unit such as "k", "MB" or "GiB", all powers of 1024; 0 if it is none. */
static uint64_t unit_size(const char *unit)
{
    static const char prefixes[] = "KMGT";
    if (!unit[0] || strcasecmp(unit, "B") == 0)
        return 1;
    if (unit[1] && strcasecmp(unit + 1, "B") != 0 && strcasecmp(unit + 1, "iB") != 0)
        return 0;
    for (unsigned i = 0; prefixes[i]; i++)
        if (strncasecmp(unit, &prefixes[i], 1) == 0)
            return (uint64_t)1024 << (10 * i);
    return 0;
}

static bool read_number(const char *text, bool takes_unit, uint64_t *number)
{
    if (text[0] < '0' || text[0] > '9')
        return false;
    char *rest;
    errno = 0;
    uint64_t count = strtoull(text, &rest, 10);
    if (errno || (*rest && !takes_unit))
        return false;
    uint64_t unit = unit_size(rest + (*rest == ' '));
    return unit && !__builtin_mul_overflow(count, unit, number);
}

static bool is_among(const char *word, const char *choices)
{
    while (*choices) {
        size_t length = strcspn(choices, "|");
        if (spells(word, choices, length))
            return true;
        choices += length + (choices[length] == '|');
    }
    return false;
}

/* "zip|zstd" is a choice of words, where "JSON|@FILE" only describes a value. */
bool cli_offers_choices(const cli_option *option)
{
    const char *value = option->value;
    return value && strchr(value, '|') && !strpbrk(value, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
}

bool cli_takes_path(const cli_option *option)
{
    static const char *const values[] = {"FILE", "DIR",     "PATH", "PACK",
                                         "KEY",  "KEY.pem", "CA",   "CHAIN"};
    for (size_t i = 0; option->value && i < sizeof values / sizeof *values; i++)
        if (strcmp(option->value, values[i]) == 0)
            return true;
    return false;
}

const char *cli_take_choice(cli_invocation *cli, const cli_option *option, char ***rest)
{
    if (**rest && is_among(**rest, option->value))
        return *(*rest)++;
    return cli_format(cli, "%.*s", (int)strcspn(option->value, "|"), option->value);
}

gt_status cli_check_value(cli_invocation *cli, cli_given *given)
{
    const cli_option *option = given->option;
    const char *wanted = NULL;
    if (option->traits & CLI_BYTES) {
        if (!read_number(given->text, true, &given->number))
            wanted = "a size such as 4096, 64M or 2GiB";
    } else if (option->traits & CLI_NUMBER) {
        if (!read_number(given->text, false, &given->number))
            wanted = "a whole number";
    } else if (cli_offers_choices(option) && !is_among(given->text, option->value)) {
        wanted = option->value;
    }
    if (!wanted)
        return GT_OK;
    return cli_fail(cli, GT_ERR_USAGE, NULL, "--%s takes %s, not `%s`", option->name, wanted,
                    given->text);
}

const cli_given *cli_find_given(const cli_invocation *cli, const char *name, const cli_given *from)
{
    /* A misspelt name would otherwise read as an option that nobody ever gives. */
    if (!cli_find_option(cli, name, strlen(name)))
        abort();
    for (; from->option; from++)
        if (strcmp(from->option->name, name) == 0)
            return from;
    return NULL;
}

bool cli_flag(const cli_invocation *cli, const char *name)
{
    return cli_find_given(cli, name, cli->state->given) != NULL;
}

const char *cli_text(const cli_invocation *cli, const char *name)
{
    const cli_given *given = cli_find_given(cli, name, cli->state->given);
    return given ? given->text : NULL;
}

bool cli_chose(const cli_invocation *cli, const char *name, const char *word)
{
    const char *text = cli_text(cli, name);
    return text && strcmp(text, word) == 0;
}

const gt_value *cli_texts(const cli_invocation *cli, const char *name)
{
    gt_value *texts = gt_new_list(cli->arena);
    for (const cli_given *given = cli->state->given; (given = cli_find_given(cli, name, given));
         given++)
        gt_push_text(texts, given->text);
    return texts;
}

uint64_t cli_number(const cli_invocation *cli, const char *name, uint64_t fallback)
{
    const cli_given *given = cli_find_given(cli, name, cli->state->given);
    return given ? given->number : fallback;
}

const char *cli_operand(const cli_invocation *cli, size_t index, const char *fallback)
{
    return index < cli->operand_count ? cli->operands[index] : fallback;
}
