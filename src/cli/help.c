/* --help, written from the tables of commands and options. */
#include <inttypes.h>
#include <string.h>

#include "cli/state.h"

enum {
    PROSE_COLUMNS = 80
};

static void print_usage(cli_invocation *cli, const cli_command *command)
{
    cli_print_styled(cli, CLI_BOLD, "\nUsage:");
    cli_print(cli, " %s", cli->state->path);
    if (command->subcommands)
        cli_print(cli, " %s", command->run ? "[COMMAND]" : "COMMAND");
    if (command->operands)
        cli_print(cli, " %s", command->operands);
    for (const cli_option *option = command->options; option && option->name; option++)
        if (option->traits & CLI_REQUIRED)
            cli_print(cli, " --%s %s", option->name, option->value);
    cli_print(cli, " [OPTIONS]\n");
}

static void print_description(cli_invocation *cli, const char *text)
{
    while (text && *text) {
        size_t length = strcspn(text, "\n");
        cli_print(cli, "\n");
        cli_write_wrapped(&cli->state->out, text, length, 0, PROSE_COLUMNS);
        text += length + (text[length] == '\n');
    }
}

static void print_commands(cli_invocation *cli, const cli_command *const *commands)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (; commands && *commands; commands++)
        CLI_ROW(cli, rows, (*commands)->name, (*commands)->summary);
    cli_print_table(cli, "Commands", rows);
}

/* "-o, --output FILE" */
static const char *spelling(cli_invocation *cli, const cli_option *option)
{
    const char *letter = option->letter ? cli_format(cli, "-%c,", option->letter) : "";
    if (option->traits & CLI_BARE)
        return cli_format(cli, "%3s --%s [%s]", letter, option->name, option->value);
    return cli_format(cli, "%3s --%s%s%s", letter, option->name, option->value ? " " : "",
                      option->value ? option->value : "");
}

const char *cli_explain_option(cli_invocation *cli, const cli_option *option)
{
    const gt_limit_info *limit = cli_limit_of(option);
    if (limit && limit->default_value == UINT64_MAX)
        return cli_format(cli, "%s (60000 in start and dev, else no limit)", option->help);
    if (limit && limit->counts_bytes)
        return cli_format(cli, "%s (%s)", option->help, cli_size(cli, limit->default_value));
    if (limit)
        return cli_format(cli, "%s (%" PRIu64 ")", option->help, limit->default_value);
    const char *alias = option->alias ? cli_format(cli, " (also --%s)", option->alias) : "";
    return cli_format(cli, "%s%s%s", option->help, option->traits & CLI_REPEATS ? "; repeats" : "",
                      alias);
}

static void print_options(cli_invocation *cli)
{
    gt_value *rows = gt_new_list(cli->arena);
    for (const cli_section *section = cli->state->sections; section->options; section++) {
        for (const cli_option *option = section->options; option->name; option++)
            if (option->help && cli_find_option(cli, option->name, strlen(option->name)) == option)
                CLI_ROW(cli, rows, spelling(cli, option), cli_explain_option(cli, option));
        if (!section[1].title || strcmp(section[1].title, section->title) != 0) {
            cli_print_table(cli, section->title, rows);
            rows = gt_new_list(cli->arena);
        }
    }
}

static void print_examples(cli_invocation *cli, const char *text)
{
    if (text)
        cli_print_styled(cli, CLI_BOLD, "\nExamples\n");
    while (text && *text) {
        size_t length = strcspn(text, "\n");
        cli_print(cli, "  %s %.*s\n", cli->state->path, (int)length, text);
        text += length + (text[length] == '\n');
    }
}

void cli_print_help(cli_invocation *cli)
{
    const cli_command *command = cli->state->command;
    cli_print(cli, "%s.\n", command->summary);
    print_usage(cli, command);
    print_description(cli, command->description);
    print_commands(cli, command->subcommands);
    print_options(cli);
    print_examples(cli, command->examples);
}
