/* A tree to JSON, with the fewest escapes. */

#include "base/text/text.h"
#include "value/budget.h"
#include "value/codec/codec.h"
#include "value/number.h"

typedef struct encoder {
    gt_buffer *out;
    gt_budget budget;
    unsigned style;
    gt_arena *scratch;
} encoder;

/* What a terminal would obey, or would let reorder the text around it. */
static bool misleads_terminal(int32_t c)
{
    return (c >= 0x7F && c <= 0x9F) || c == 0x061C || c == 0x200E || c == 0x200F ||
           (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

/* Writes the first character of `text`, and returns its length. */
static size_t add_unusual(const encoder *self, gt_str text)
{
    static const char escaped[] = "\"\\\b\f\n\r\t", letters[] = "\"\\bfnrt";
    gt_str rest = text;
    const int32_t c = gt_utf8_take(&rest);
    const size_t length = text.size - rest.size;
    const char *known = c > 0 && c < 0x7F ? strchr(escaped, c) : NULL;
    if (c == GT_NOT_UTF8)
        gt_buffer_add_text(self->out, "\xEF\xBF\xBD");
    else if (known)
        gt_buffer_add(self->out, (const char[]){'\\', letters[known - escaped]}, 2);
    else if (c < ' ' || ((self->style & GT_JSON_TERMINAL) && misleads_terminal(c)))
        gt_buffer_format(self->out, "\\u%04x", (unsigned)c);
    else
        gt_buffer_add(self->out, text.data, length);
    return length;
}

static bool is_plain(unsigned char c)
{
    return c >= ' ' && c < 0x7F && c != '"' && c != '\\';
}

static void add_string(const encoder *self, gt_str text)
{
    gt_buffer_add_byte(self->out, '"');
    while (text.size) {
        size_t size = 0;
        while (size < text.size && is_plain((unsigned char)text.data[size]))
            size++;
        gt_buffer_add(self->out, text.data, size);
        text = gt_str_skip(text, size ? size : add_unusual(self, text));
    }
    gt_buffer_add_byte(self->out, '"');
}

static void start_line(const encoder *self, size_t level)
{
    char *line = self->style & GT_JSON_PRETTY ? gt_buffer_extend(self->out, 1 + 2 * level) : NULL;
    if (line) {
        line[0] = '\n';
        memset(line + 1, ' ', 2 * level);
    }
}

static gt_status add_value(encoder *self, const gt_value *value, unsigned depth);

/* A list, a map, or bytes as a list of numbers. */
static gt_status add_group(encoder *self, const gt_value *group, unsigned depth)
{
    const bool is_map = group->type == GT_MAP, is_bytes = group->type == GT_BYTES;
    const size_t count = is_bytes ? group->as.str.size : group->as.group.count;
    GT_TRY(gt_budget_write(&self->budget, self->out, count, depth));
    const gt_member *members = is_map ? group->as.group.members : NULL;
    if (is_map && count && (self->style & GT_JSON_SORTED)) {
        members = gt_members_sorted(self->scratch, group, GT_KEYS_BYTEWISE);
        if (!members)
            return gt_fail_memory(self->budget.task->error);
    }

    gt_buffer_add_byte(self->out, is_map ? '{' : '[');
    for (size_t i = 0; i < count; i++) {
        if (i)
            gt_buffer_add_byte(self->out, ',');
        start_line(self, depth);
        if (members) {
            add_string(self, members[i].key);
            gt_buffer_add(self->out, ": ", self->style & GT_JSON_PRETTY ? 2 : 1);
        }
        if (is_bytes)
            gt_buffer_format(self->out, "%u", (unsigned char)group->as.str.data[i]);
        else
            GT_TRY(add_value(self, members ? members[i].value : gt_value_at(group, i), depth + 1));
    }
    if (count)
        start_line(self, depth - 1);
    gt_buffer_add_byte(self->out, is_map ? '}' : ']');
    return GT_OK;
}

static gt_status add_value(encoder *self, const gt_value *value, unsigned depth)
{
    switch (value ? value->type : GT_NULL) {
    case GT_LIST:
    case GT_MAP:
    case GT_BYTES:
        return add_group(self, value, depth);
    case GT_TEXT:
        add_string(self, value->as.str);
        break;
    case GT_INT:
    case GT_FLOAT:
        gt_buffer_add_text(self->out, gt_number_format(value).text);
        break;
    case GT_BOOL:
        gt_buffer_add_text(self->out, value->as.truth ? "true" : "false");
        break;
    default:
        gt_buffer_add_text(self->out, "null");
    }
    return GT_OK;
}

gt_status gt_json_encode(const gt_task *task, const gt_value *value, unsigned style, gt_str *text)
{
    GT_AUTO(gt_buffer) out = {0};
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    GT_TRY(gt_arena_check(scratch, task->error));
    encoder self = {&out, gt_budget_begin(task, NULL), style, scratch};
    GT_TRY(add_value(&self, value, 1));
    if (style & GT_JSON_NEWLINE)
        gt_buffer_add_byte(&out, '\n');
    return gt_budget_finish(&self.budget, &out, text);
}
