/* --help --json: a command and all below it, as data. Man pages and completions are made from it.
 */
#include <string.h>

#include "cli/state.h"

static void put_pieces(cli_invocation *cli, gt_value *map, const char *key, const char *text,
                       const char *separator)
{
    gt_value *pieces = gt_put_list(map, key);
    while (text && *text) {
        size_t length = strcspn(text, separator);
        gt_push_text(pieces, cli_format(cli, "%.*s", (int)length, text));
        text += length + (text[length] != '\0');
    }
}

static void describe_option(cli_invocation *cli, const cli_option *option, gt_value *map)
{
    gt_put_text(map, "name", option->name);
    gt_put_text(map, "alias", option->alias);
    gt_put_text(map, "letter", option->letter ? cli_format(cli, "%c", option->letter) : NULL);
    gt_put_text(map, "value", option->value);
    put_pieces(cli, map, "choices", cli_offers_choices(option) ? option->value : NULL, "|");
    gt_put_text(map, "help", option->help ? cli_explain_option(cli, option) : NULL);
    gt_put_bool(map, "required", option->traits & CLI_REQUIRED);
    gt_put_bool(map, "repeats", option->traits & CLI_REPEATS);
    gt_put_bool(map, "value_optional", option->traits & CLI_BARE);
}

static void describe_options(cli_invocation *cli, gt_value *list)
{
    for (const cli_section *section = cli->state->sections; section->options; section++) {
        for (const cli_option *option = section->options; option->name; option++) {
            if (cli_find_option(cli, option->name, strlen(option->name)) != option)
                continue;
            gt_value *map = gt_push_map(list);
            describe_option(cli, option, map);
            gt_put_text(map, "section", section->title);
        }
    }
}

void cli_describe_command(cli_invocation *cli, gt_value *map)
{
    const cli_command *command = cli->state->command;
    const char *path = cli->state->path;
    gt_put_text(map, "name", command->name);
    gt_put_text(map, "alias", command->alias);
    gt_put_text(map, "path", path);
    gt_put_text(map, "operands", command->operands);
    gt_put_text(map, "summary", command->summary);
    put_pieces(cli, map, "description", command->description, "\n");
    put_pieces(cli, map, "examples", command->examples, "\n");
    describe_options(cli, gt_put_list(map, "options"));

    gt_value *commands = gt_put_list(map, "commands");
    for (const cli_command *const *each = command->subcommands; each && *each; each++) {
        cli->state->path = path;
        cli_enter_command(cli, *each);
        cli_describe_command(cli, gt_push_map(commands));
    }
}
