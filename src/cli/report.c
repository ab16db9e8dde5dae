/* Notes, warnings and errors, on standard error:
 *
 *     error: pack.yaml:3: the cause
 *       hint: what to do next
 */
#include <string.h>

#include "cli/state.h"

static void put(const cli_stream *stream, cli_style style, const char *text)
{
    cli_write(stream, style, text, strlen(text));
}

/* Results so far go first, so that the two streams keep their order in a log. */
static const cli_stream *begin_remark(cli_invocation *cli)
{
    cli_clear_progress(cli);
    fflush(stdout);
    return &cli->state->err;
}

void cli_on_diagnostic(void *invocation, const gt_diagnostic *diagnostic)
{
    cli_invocation *cli = invocation;
    bool is_error = diagnostic->severity == GT_SEVERITY_ERROR;
    if (cli->quiet && !is_error)
        return;

    const cli_stream *err = begin_remark(cli);
    if (is_error)
        put(err, CLI_RED, "error: ");
    else if (diagnostic->severity == GT_SEVERITY_WARNING)
        put(err, CLI_YELLOW, "warning: ");
    if (diagnostic->file && diagnostic->file[0]) {
        put(err, CLI_BOLD, diagnostic->file);
        if (diagnostic->line)
            fprintf(err->file, ":%u", diagnostic->line);
        fputs(": ", err->file);
    }
    put(err, CLI_PLAIN, diagnostic->message);
    if (diagnostic->hint && diagnostic->hint[0]) {
        fputs("\n  ", err->file);
        put(err, CLI_CYAN, "hint: ");
        put(err, CLI_PLAIN, diagnostic->hint);
    }
    fputc('\n', err->file);
}

void cli_note(cli_invocation *cli, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    gt_diagnostic note = {GT_SEVERITY_INFO, .message = cli_vformat(cli, format, arguments)};
    va_end(arguments);
    cli_on_diagnostic(cli, &note);
}

void cli_warn(cli_invocation *cli, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    gt_diagnostic warning = {GT_SEVERITY_WARNING, .message = cli_vformat(cli, format, arguments)};
    va_end(arguments);
    cli_on_diagnostic(cli, &warning);
}

/* The library takes any text for a path, but whoever types a reference expects a download. */
static void explain_reference(gt_error *error)
{
    if (error->kind == GT_ERR_NOT_FOUND && !error->hint[0] &&
        strstr(error->file, "oci://") == error->file)
        snprintf(error->hint, sizeof error->hint, "get it as a file with `greentic-pack pull`");
}

const gt_value *cli_report_error(cli_invocation *cli)
{
    explain_reference(&cli->error);
    cli_hide_withheld(cli, &cli->error);
    const gt_error *error = &cli->error;
    cli_on_diagnostic(cli, &(gt_diagnostic){GT_SEVERITY_ERROR, .message = error->message,
                                            .file = error->file, .line = error->line,
                                            .hint = error->hint});

    gt_value *value = gt_new_map(cli->arena);
    gt_put_text(value, "kind", gt_status_name(error->kind));
    gt_put_text(value, "message", error->message);
    gt_put_text(value, "file", error->file[0] ? error->file : NULL);
    gt_put(value, "line", cli_line(cli, error->line));
    gt_put_text(value, "hint", error->hint[0] ? error->hint : NULL);
    cli->error = (gt_error){0};
    return value;
}
