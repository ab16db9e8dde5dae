/* Patches YAML text in one pass from start to end. A layout that is not foreseen here only spoils
 * the attempt: the result counts once it has been parsed again. */
#include "value/yaml/yaml_edit.h"

#include "base/text/lines.h"
#include "value/yaml/yaml_span.h"
#include "value/yaml/yaml_text.h"

typedef struct editor {
    gt_str text;
    const char *line_end;
    size_t done; /* the text before this has been copied or dropped */
    gt_buffer *out;
} editor;

static void copy_to(editor *self, size_t offset)
{
    if (offset <= self->done)
        return;
    gt_buffer_add(self->out, self->text.data + self->done, offset - self->done);
    self->done = offset;
}

static void drop(editor *self, size_t start, size_t end)
{
    copy_to(self, start);
    self->done = GT_MAX(self->done, end);
}

static size_t line_start(const editor *self, size_t offset)
{
    const char *newline = memrchr(self->text.data, '\n', offset);
    return newline ? (size_t)(newline - self->text.data) + 1 : 0;
}

/* The start of the line after the one on which something ends at `offset`. */
static size_t next_line(const editor *self, size_t offset)
{
    const gt_str rest = gt_str_skip(self->text, offset ? offset - 1 : 0);
    const char *newline = memchr(rest.data, '\n', rest.size);
    return newline ? (size_t)(newline - self->text.data) + 1 : self->text.size;
}

static size_t skip_over(const editor *self, size_t offset, const char *characters)
{
    while (offset < self->text.size && strchr(characters, self->text.data[offset]))
        offset++;
    return offset;
}

static size_t after_colon(const editor *self, const gt_yaml_span *member)
{
    return GT_MIN(skip_over(self, member->key_end, " \t") + 1, self->text.size);
}

/* The start of the line with a block item's dash, which may stand above the item. */
static size_t dash_line(const editor *self, const gt_yaml_span *item)
{
    size_t line = line_start(self, item->start);
    while (line > 0 && !gt_str_starts_with(gt_str_trim(gt_str_skip(self->text, line)), "-"))
        line = line_start(self, line - 1);
    return line;
}

static void begin_line(editor *self, size_t offset)
{
    copy_to(self, offset);
    if (self->out->size && self->out->data[self->out->size - 1] != '\n')
        gt_buffer_add_text(self->out, self->line_end);
}

static void add_item_line(editor *self, size_t offset, size_t indent, const gt_value *item)
{
    begin_line(self, offset);
    gt_buffer_format(self->out, "%*s- ", (int)indent, "");
    gt_yaml_add_inline(self->out, gt_value_str(item), false);
    gt_buffer_add_text(self->out, self->line_end);
}

static void replace_text(editor *self, const gt_yaml_span *span, gt_str text, bool in_flow)
{
    const gt_str old = gt_str_skip(self->text, span->start);
    const bool is_quoted = gt_str_starts_with(old, "\"") || gt_str_starts_with(old, "'");
    drop(self, span->start, span->end);
    if (is_quoted && !strpbrk(text.data, "\"'\\\r\n"))
        gt_buffer_format(self->out, "%c%s%c", old.data[0], text.data, old.data[0]);
    else
        gt_yaml_add_inline(self->out, text, in_flow);
}

/* An item takes its own lines with it, but not the comments above it. */
static void drop_item(editor *self, const gt_yaml_span *list, const gt_yaml_span *item)
{
    if (!list->in_brackets) {
        drop(self, dash_line(self, item), next_line(self, item->end));
        return;
    }
    drop(self, item->start, skip_over(self, item->end, " ,"));
    const gt_buffer *out = self->out;
    if (!item->next && out->size >= 2 && memcmp(out->data + out->size - 2, ", ", 2) == 0)
        self->out->size -= 2;
}

static void drop_items(editor *self, const gt_yaml_span *list, const gt_value *old,
                       const gt_value *wanted)
{
    if (!list->in_brackets && gt_value_count(wanted) == 0) {
        copy_to(self, after_colon(self, list));
        gt_buffer_add_text(self->out, " []");
    }
    size_t position = 0, kept = 0;
    for (const gt_yaml_span *item = list->first; item; item = item->next)
        if (gt_value_equal(gt_value_at(old, position++), gt_value_at(wanted, kept)))
            kept++;
        else
            drop_item(self, list, item);
}

/* `previous` is NULL for the front of a list that has items. */
static void insert_item(editor *self, const gt_yaml_span *list, const gt_yaml_span *previous,
                        const gt_value *item)
{
    if (list->in_brackets) {
        copy_to(self, previous ? previous->end : list->first->start);
        gt_buffer_add_text(self->out, previous ? ", " : "");
        gt_yaml_add_inline(self->out, gt_value_str(item), true);
        gt_buffer_add_text(self->out, previous ? "" : ", ");
        return;
    }
    const size_t first = dash_line(self, list->first);
    add_item_line(self, next_line(self, previous ? previous->end : list->key_end),
                  skip_over(self, first, " ") - first, item);
}

static void insert_items(editor *self, const gt_yaml_span *list, const gt_value *old,
                         const gt_value *wanted)
{
    const gt_yaml_span *previous = NULL, *next = list->first;
    size_t kept = 0;
    GT_EACH_ITEM (item, wanted) {
        if (!next || !gt_value_equal(item, gt_value_at(old, kept))) {
            insert_item(self, list, previous, item);
            continue;
        }
        previous = next;
        next = next->next;
        kept++;
    }
}

/* Turns `key: []` or `key:` into a block. */
static void fill_list(editor *self, const gt_yaml_span *member, const gt_value *wanted)
{
    drop(self, after_colon(self, member), member->end);
    GT_EACH_ITEM (item, wanted)
        add_item_line(self, next_line(self, member->end), 2, item);
}

static void patch(editor *self, const gt_yaml_span *span, const gt_value *old,
                  const gt_value *wanted, bool in_flow)
{
    if (gt_value_equal(old, wanted))
        return;
    const size_t had = gt_value_count(old), has = gt_value_count(wanted);
    size_t position = 0;
    if (gt_value_type(wanted) == GT_TEXT)
        replace_text(self, span, gt_value_str(wanted), in_flow);
    else if (span->kind == GT_YAML_MAP)
        for (const gt_yaml_span *child = span->first; child; child = child->next)
            patch(self, child, gt_get(old, child->key), gt_get(wanted, child->key),
                  span->in_brackets);
    else if (had == has)
        for (const gt_yaml_span *child = span->first; child; child = child->next, position++)
            patch(self, child, gt_value_at(old, position), gt_value_at(wanted, position),
                  span->in_brackets);
    else if (had == 0)
        fill_list(self, span, wanted);
    else if (span->first)
        (has < had ? drop_items : insert_items)(self, span, old, wanted);
}

static void append_list(editor *self, const gt_member *member)
{
    begin_line(self, self->text.size);
    gt_buffer_format(self->out, "%s:%s", member->key.data, self->line_end);
    GT_EACH_ITEM (item, member->value)
        add_item_line(self, self->text.size, 2, item);
}

gt_status gt_yaml_edit(const gt_task *task, const char *file, const gt_value *old,
                       const gt_value *wanted, gt_str *text)
{
    if (gt_value_equal(old, wanted))
        return GT_OK;
    gt_yaml_span *root = NULL;
    GT_TRY(gt_yaml_spans(task, *text, &root));

    GT_AUTO(gt_buffer) out = {0};
    editor self = {*text, gt_line_end_of(*text), .out = &out};
    patch(&self, root, old, wanted, false);
    copy_to(&self, text->size);
    GT_EACH_MEMBER (member, wanted)
        if (!gt_get_str(old, member->key))
            append_list(&self, member);

    const gt_str patched = gt_buffer_keep(&out, task->arena);
    if (!gt_yaml_holds(task, patched, wanted))
        return gt_yaml_rewrite(task, file, old, wanted, text);
    *text = patched;
    return GT_OK;
}
