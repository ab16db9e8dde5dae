/* The one way text reaches a stream: coloured if it is a terminal, and unable to control it. */
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/state.h"

cli_stream cli_stream_on(FILE *file)
{
    const char *kind = getenv("TERM"), *no_colour = getenv("NO_COLOR");
    bool terminal = isatty(fileno(file)) && !(kind && strcmp(kind, "dumb") == 0);
    return (cli_stream){file, terminal, .colour = terminal && !(no_colour && no_colour[0]),
                        .fd = fileno(file)};
}

size_t cli_columns(const cli_stream *stream)
{
    struct winsize window;
    if (stream->terminal && ioctl(stream->fd, TIOCGWINSZ, &window) == 0 && window.ws_col)
        return window.ws_col;
    return SIZE_MAX;
}

/* The length of the UTF-8 character at `text`, or 0 if there is none. */
static size_t decode(const char *text, size_t size, uint32_t *point)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *point = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || length > size)
        return 0;
    *point &= 0x7fu >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        *point = *point << 6 | (bytes[i] & 0x3fu);
    }
    bool surrogate = *point >= 0xd800 && *point <= 0xdfff;
    return *point < smallest[length] || *point > 0x10ffff || surrogate ? 0 : length;
}

/* C0, DEL and C1; marks, overrides and isolates of direction; line and paragraph separators. */
static bool is_control(uint32_t point)
{
    return point < 0x20 || (point >= 0x7f && point <= 0x9f) || point == 0x061c || point == 0x200e ||
           point == 0x200f || (point >= 0x2028 && point <= 0x202e) ||
           (point >= 0x2066 && point <= 0x2069);
}

typedef struct character {
    size_t length;
    char escape[sizeof "\\u00000000"]; /* empty if it is shown as it is */
} character;

static character next_character(const char *text, size_t size)
{
    uint32_t point;
    character next = {.length = decode(text, size, &point)};
    if (next.length && !is_control(point))
        return next;
    if (next.length > 1)
        snprintf(next.escape, sizeof next.escape, "\\u%04x", point);
    else if (*text == '\n' || *text == '\r' || *text == '\t')
        snprintf(next.escape, sizeof next.escape, "\\%c",
                 *text == '\n' ? 'n' : (*text == '\r' ? 'r' : 't'));
    else
        snprintf(next.escape, sizeof next.escape, "\\x%02x", (unsigned char)*text);
    next.length += next.length == 0;
    return next;
}

/* Every character counts as one column: wide ones only make a table ragged. */
size_t cli_width(const char *text, size_t size)
{
    size_t width = 0;
    for (size_t at = 0; at < size;) {
        character next = next_character(text + at, size - at);
        width += next.escape[0] ? strlen(next.escape) : 1;
        at += next.length;
    }
    return width;
}

void cli_write(const cli_stream *stream, cli_style style, const char *text, size_t size)
{
    static const int codes[] = {[CLI_BOLD] = 1,   [CLI_DIM] = 2,     [CLI_RED] = 31,
                                [CLI_GREEN] = 32, [CLI_YELLOW] = 33, [CLI_CYAN] = 36};
    bool styled = stream->colour && style != CLI_PLAIN;
    if (styled)
        fprintf(stream->file, "\033[%dm", codes[style]);

    size_t written = 0;
    for (size_t at = 0; at < size;) {
        character next = next_character(text + at, size - at);
        if (next.escape[0]) {
            fwrite(text + written, 1, at - written, stream->file);
            fputs(next.escape, stream->file);
            written = at + next.length;
        }
        at += next.length;
    }
    fwrite(text + written, 1, size - written, stream->file);
    if (styled)
        fputs("\033[0m", stream->file);
}
