/* Paths as shells leave them: a `~` after `=`, a `-` for a standard stream, or a key's own text. */
#include <stdlib.h>
#include <string.h>

#include "cli/state.h"

/* Where the path starts in a value such as "@FILE" or "NAME=@FILE"; NULL if it names no file. */
static const char *path_after_at(const cli_option *option, const char *text)
{
    if (strstr(option->value, "=@FILE"))
        text = strchr(text, '=') ? strchr(text, '=') + 1 : "";
    return strstr(option->value, "@FILE") && text[0] == '@' ? text + 1 : NULL;
}

/* `path` is the end of `*text`. */
static gt_status expand_home(cli_invocation *cli, const char *path, const char **text)
{
    if (path[0] != '~' || (path[1] && !strchr(path, '/')))
        return GT_OK;
    const char *home = getenv("HOME");
    const bool is_own = path[1] == '\0' || path[1] == '/';
    if (!is_own || !home || home[0] != '/')
        return cli_fail(cli, GT_ERR_USAGE, "write the path in full, or start it with ./",
                        "the shell left the `~` in %s, and %s", path,
                        is_own ? "HOME names no folder" : "only `~/` is understood here");
    *text = cli_format(cli, "%.*s%s%s", (int)(path - *text), *text, home, path + 1);
    return **text ? GT_OK : cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
}

gt_status cli_check_operand(cli_invocation *cli, const char **text)
{
    CLI_TRY(cli_refuse_key(cli, NULL, *text));
    if (strcmp(*text, "-") == 0)
        return cli_fail(cli, GT_ERR_USAGE, "name a file or a folder; for one named so, write ./-",
                        "`-` is not standard input or output here");
    return expand_home(cli, *text, text);
}

gt_status cli_check_path(cli_invocation *cli, cli_given *given)
{
    const cli_option *option = given->option;
    const char *path = cli_takes_path(option) ? given->text : path_after_at(option, given->text);
    if (cli_takes_path(option) && strcmp(path, "-") == 0 && !(option->traits & CLI_DASH))
        return cli_fail(cli, GT_ERR_USAGE, "name a file or a folder; for one named so, write ./-",
                        "--%s cannot take `-` for standard input or output", option->name);
    return path ? expand_home(cli, path, &given->text) : GT_OK;
}
