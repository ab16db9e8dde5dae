/* Text in columns. On a terminal the last column wraps; in a pipe each row stays one line. */
#include <string.h>

#include "cli/state.h"

enum {
    MAX_COLUMNS = 8,
    GAP = 2,
    WIDEST_ALIGNED = 48, /* one very long cell must not push every row aside */
    NARROWEST_WRAPPED = 24
};

void cli_write_wrapped(const cli_stream *stream, const char *text, size_t size, size_t indent,
                       size_t columns)
{
    if (columns < indent + NARROWEST_WRAPPED)
        columns = SIZE_MAX;
    size_t column = indent;
    for (size_t at = 0; at < size;) {
        const char *space = memchr(text + at, ' ', size - at);
        size_t length = space ? (size_t)(space - text) - at : size - at;
        size_t width = cli_width(text + at, length);
        if (at > 0 && column + 1 + width > columns) {
            fprintf(stream->file, "\n%*s", (int)indent, "");
            column = indent;
        } else if (at > 0) {
            fputc(' ', stream->file);
            column++;
        }
        cli_write(stream, CLI_PLAIN, text + at, length);
        column += width;
        at += length + 1;
    }
    fputc('\n', stream->file);
}

void cli_add_row(cli_invocation *cli, gt_value *rows, const char *const *cells)
{
    gt_value *row = gt_new_list(cli->arena);
    for (size_t i = 0; i < MAX_COLUMNS && cells[i]; i++)
        gt_push_text(row, cells[i]);
    gt_push(rows, row);
}

/* The position of the last cell that holds anything. */
static size_t last_cell(const gt_value *row)
{
    size_t last = 0, size;
    for (size_t i = 0; i < MAX_COLUMNS && gt_value_data(gt_value_at(row, i), &size); i++)
        if (size > 0)
            last = i;
    return last;
}

static void measure(const gt_value *row, size_t *widths)
{
    for (size_t i = 0; i < MAX_COLUMNS && i < gt_value_count(row); i++) {
        size_t size = 0;
        const char *text = gt_value_data(gt_value_at(row, i), &size);
        size_t width = cli_width(text, size);
        if (width > widths[i] && width <= WIDEST_ALIGNED)
            widths[i] = width;
    }
}

static void print_row(const cli_stream *out, const gt_value *row, const size_t *widths,
                      size_t columns)
{
    size_t last = last_cell(row), column = GAP, size = 0;
    fprintf(out->file, "%*s", GAP, "");
    for (size_t i = 0; i < last; i++) {
        const char *text = gt_value_data(gt_value_at(row, i), &size);
        cli_write(out, i == 0 ? CLI_CYAN : CLI_PLAIN, text, size);
        size_t width = cli_width(text, size);
        size_t padding = GAP + (width < widths[i] ? widths[i] - width : 0);
        if (width + padding > GAP) /* A column that is empty throughout takes no room. */
            column += width + (size_t)fprintf(out->file, "%*s", (int)padding, "");
    }
    const char *text = gt_value_data(gt_value_at(row, last), &size);
    cli_write_wrapped(out, text, text ? size : 0, column, columns);
}

void cli_print_table(cli_invocation *cli, const char *title, const gt_value *rows)
{
    if (cli->json || gt_value_count(rows) == 0)
        return;
    cli_clear_progress(cli);
    if (title)
        cli_print_styled(cli, CLI_BOLD, "\n%s\n", title);

    size_t widths[MAX_COLUMNS] = {0}, columns = cli_columns(&cli->state->out);
    for (size_t i = 0; i < gt_value_count(rows); i++)
        measure(gt_value_at(rows, i), widths);
    for (size_t i = 0; i < gt_value_count(rows); i++)
        print_row(&cli->state->out, gt_value_at(rows, i), widths, columns);
}
