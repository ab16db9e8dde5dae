/* Results, as text or JSON, on standard output. */
#include <stdlib.h>
#include <string.h>

#include "cli/state.h"

static size_t newlines_at_end(const char *text)
{
    size_t length = strlen(text), count = 0;
    while (count < length && text[length - 1 - count] == '\n')
        count++;
    return count;
}

__attribute__((format(printf, 3, 0))) static void print(cli_invocation *cli, cli_style style,
                                                        const char *format, va_list arguments)
{
    if (cli->json)
        return;
    char *text;
    int length = vasprintf(&text, format, arguments);
    if (length < 0) {
        cli->state->out_of_memory = true;
        return;
    }
    /* Counted in the format, since a newline that came from an argument must be escaped. */
    size_t before = strspn(format, "\n"), after = newlines_at_end(format + before);
    cli_clear_progress(cli);
    fwrite(text, 1, before, stdout);
    cli_write(&cli->state->out, style, text + before, (size_t)length - before - after);
    fputs(text + (size_t)length - after, stdout);
    free(text);
}

void cli_print(cli_invocation *cli, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print(cli, CLI_PLAIN, format, arguments);
    va_end(arguments);
}

void cli_print_styled(cli_invocation *cli, cli_style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print(cli, style, format, arguments);
    va_end(arguments);
}

void cli_confirm(cli_invocation *cli, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!cli->quiet)
        print(cli, CLI_PLAIN, format, arguments);
    va_end(arguments);
}

static gt_status print_json(cli_invocation *cli, const gt_value *value, unsigned layout)
{
    const unsigned order = cli->state->program->keeps_key_order ? 0 : GT_JSON_SORTED;
    const unsigned style = layout | GT_JSON_NEWLINE | GT_JSON_TERMINAL | order;
    const char *text;
    size_t size;
    CLI_TRY(gt_json_write(cli->arena, value, style, &text, &size, &cli->error));
    cli_clear_progress(cli);
    fwrite(text, 1, size, stdout);
    cli->state->printed_json = true;
    return GT_OK;
}

gt_status cli_print_json(cli_invocation *cli, const gt_value *value)
{
    return print_json(cli, value, GT_JSON_PRETTY);
}

gt_status cli_print_json_line(cli_invocation *cli, const gt_value *value)
{
    return print_json(cli, value, GT_JSON_COMPACT);
}

const gt_value *cli_line(cli_invocation *cli, unsigned line)
{
    return line ? gt_new_uint(cli->arena, line) : gt_new_null(cli->arena);
}
