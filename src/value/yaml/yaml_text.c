/* Scalar styles, chosen as libyaml's emitter chooses them. That emitter is not used, because it
 * escapes every character past U+FFFF and so would not keep emoji as they were typed. */
#include "value/yaml/yaml_text.h"

#include <utf8proc.h>

#include "base/text/text.h"
#include "value/yaml/yaml_scalar.h"

enum {
    LONGEST_SIMPLE_KEY = 128
};

static void add_character(gt_buffer *out, int32_t c)
{
    utf8proc_uint8_t bytes[4];
    gt_buffer_add(out, bytes, (size_t)utf8proc_encode_char(c == GT_NOT_UTF8 ? 0xFFFD : c, bytes));
}

static bool is_break(int32_t c)
{
    return c == '\n' || c == '\r' || c == 0x85 || c == 0x2028 || c == 0x2029;
}

static bool is_printable(int32_t c)
{
    return c == '\n' || (c >= ' ' && c < 0x7F) ||
           (c >= 0xA0 && c != 0xFEFF && c != 0xFFFE && c != 0xFFFF);
}

typedef struct survey {
    int32_t first, before_last, last;
    bool has_break;
    bool space_after_break;
    bool needs_escapes;
} survey;

static survey survey_of(gt_str text)
{
    survey found = {.first = 0, .last = 0};
    for (bool at_start = true; text.size; at_start = false) {
        const int32_t c = gt_utf8_take(&text);
        found.has_break |= is_break(c);
        found.space_after_break |= c == ' ' && is_break(found.last);
        found.needs_escapes |= !is_printable(c) || (is_break(c) && found.last == ' ');
        found.first = at_start ? c : found.first;
        found.before_last = at_start ? c : found.last;
        found.last = c;
    }
    return found;
}

/* For printable text on one line. */
static bool can_be_plain(gt_str text)
{
    gt_value meaning;
    if (gt_yaml_resolve(text, &meaning) != GT_PLAIN_TEXT || gt_yaml_is_zero_padded(text))
        return false;
    const char *start = text.data, last = start[text.size - 1];
    const bool starts_with_indicator =
        strchr(" #,[]{}&*!|>'\"%@`", start[0]) || gt_starts_with(start, "---") ||
        gt_starts_with(start, "...") || (strchr("-?", start[0]) && (!start[1] || start[1] == ' '));
    return !starts_with_indicator && last != ' ' && last != ':' && !strstr(start, ": ") &&
           !strstr(start, " #");
}

static void add_double_quoted(gt_buffer *out, gt_str text)
{
    static const int32_t escaped[] = {0,    '\a', '\b', '\t', '\n', '\v',   '\f',
                                      '\r', 0x1B, '"',  '\\', 0x85, 0x2028, 0x2029};
    static const char letters[] = "0abtnvfre\"\\NLP";
    gt_buffer_add_byte(out, '"');
    while (text.size) {
        const int32_t c = gt_utf8_take(&text);
        size_t known = 0;
        while (known < GT_COUNT(escaped) && escaped[known] != c)
            known++;
        if (known < GT_COUNT(escaped))
            gt_buffer_format(out, "\\%c", letters[known]);
        else if (is_printable(c) || c == GT_NOT_UTF8)
            add_character(out, c);
        else if (c <= 0xFF)
            gt_buffer_format(out, "\\x%02X", (unsigned)c);
        else
            gt_buffer_format(out, "\\u%04X", (unsigned)c);
    }
    gt_buffer_add_byte(out, '"');
}

/* Indents every line that is not empty. */
static void add_lines(gt_buffer *out, gt_str text, size_t indent, bool quoted)
{
    for (bool at_line_start = !quoted; text.size;) {
        const int32_t c = gt_utf8_take(&text);
        if (at_line_start && !is_break(c))
            gt_buffer_format(out, "%*s", (int)indent, "");
        if (quoted && c == '\'')
            gt_buffer_add_byte(out, '\'');
        add_character(out, c);
        at_line_start = is_break(c);
    }
}

static void add_block(gt_buffer *out, gt_str text, const survey *found, size_t indent)
{
    gt_buffer_add_text(out, found->first == ' ' || is_break(found->first) ? "|2" : "|");
    if (!is_break(found->last))
        gt_buffer_add_byte(out, '-');
    else if (is_break(found->before_last))
        gt_buffer_add_byte(out, '+');
    gt_buffer_add_byte(out, '\n');
    add_lines(out, text, indent, false);
}

bool gt_yaml_add_text(gt_buffer *out, gt_str text, size_t indent)
{
    const survey found = survey_of(text);
    const bool has_newline = memchr(text.data, '\n', text.size) != NULL;
    if (found.needs_escapes || (has_newline ? found.last == ' ' : found.space_after_break)) {
        add_double_quoted(out, text);
    } else if (has_newline) {
        add_block(out, text, &found, indent);
        return is_break(found.last);
    } else if (!found.has_break && can_be_plain(text)) {
        gt_buffer_add(out, text.data, text.size);
    } else {
        gt_buffer_add_byte(out, '\'');
        add_lines(out, text, indent, true);
        gt_buffer_format(out, "%*s'", is_break(found.last) ? (int)indent : 0, "");
    }
    return false;
}

void gt_yaml_add_inline(gt_buffer *out, gt_str text, bool in_flow)
{
    if (survey_of(text).has_break || (in_flow && strpbrk(text.data, ",:?[]{}")))
        add_double_quoted(out, text);
    else
        (void)gt_yaml_add_text(out, text, 0);
}

bool gt_yaml_is_simple_key(gt_str text)
{
    return text.size <= LONGEST_SIMPLE_KEY && !survey_of(text).has_break;
}
