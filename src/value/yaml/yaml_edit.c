/* Patches YAML text in one pass from start to end. A layout that is not foreseen here only spoils
 * the attempt: the result counts once it has been parsed again. */
#include "value/yaml/yaml_edit.h"

#include "base/text/lines.h"
#include "value/yaml/yaml.h"
#include "value/yaml/yaml_span.h"
#include "value/yaml/yaml_text.h"

typedef struct editor {
    const gt_task *task;
    const gt_yaml_span *root;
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

static size_t dash_column(const editor *self, const gt_yaml_span *item)
{
    const size_t line = dash_line(self, item);
    return skip_over(self, line, " ") - line;
}

static size_t key_column(const editor *self, const gt_yaml_span *member)
{
    const size_t line = line_start(self, member->key_end);
    return skip_over(self, line, " -") - line;
}

static void begin_line(editor *self, size_t offset)
{
    copy_to(self, offset);
    if (self->out->size && self->out->data[self->out->size - 1] != '\n')
        gt_buffer_add_text(self->out, self->line_end);
}

/* A value that passes a limit gives no text, and the caller's check of the result then fails. */
static gt_str encode(editor *self, const gt_value *value)
{
    gt_str text = {0};
    self->out->failed |= gt_yaml_encode_as_typed(self->task, value, &text) == GT_ERR_MEMORY;
    return text;
}

/* Writes a list or a map as indented lines. */
static void add_block(editor *self, size_t offset, size_t indent, const gt_value *group)
{
    gt_str lines = encode(self, group);
    begin_line(self, offset);
    for (gt_str line; lines.size && gt_str_split(&lines, '\n', &line);)
        gt_buffer_format(self->out, "%*s%.*s%s", (int)indent, "", GT_STR_ARGS(line),
                         self->line_end);
}

static void add_item_line(editor *self, size_t offset, size_t indent, const gt_value *item)
{
    if (gt_value_type(item) != GT_TEXT) {
        gt_value *alone = gt_new_list(self->task->arena);
        gt_push(alone, item);
        add_block(self, offset, indent, alone);
        return;
    }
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
    add_item_line(self, next_line(self, previous ? previous->end : list->key_end),
                  dash_column(self, list->first), item);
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

/* Writes what stands below a key whose line has been written. */
static void add_children(editor *self, size_t offset, size_t indent, const gt_value *group)
{
    if (gt_value_type(group) == GT_MAP)
        add_block(self, offset, indent, group);
    GT_EACH_ITEM (item, group)
        add_item_line(self, offset, indent, item);
}

static void add_member(editor *self, size_t offset, size_t indent, const gt_member *member)
{
    if (gt_value_count(member->value) == 0) {
        add_block(self, offset, indent, gt_new_pair(self->task->arena, member->key, member->value));
        return;
    }
    begin_line(self, offset);
    gt_buffer_format(self->out, "%*s%s:%s", (int)indent, "", member->key.data, self->line_end);
    add_children(self, offset, indent + 2, member->value);
}

/* Writes a member's value or an item anew. One that may hold a comment is left to gt_yaml_rewrite,
 * which warns of the loss. */
static void replace(editor *self, const gt_yaml_span *span, const gt_value *wanted)
{
    const size_t start = span->key ? after_colon(self, span) : dash_line(self, span);
    const size_t below = next_line(self, span->end);
    if (span->end > start && memchr(self->text.data + start, '#', span->end - start))
        return;
    drop(self, start, span->key ? span->end : below);
    if (!span->key) {
        add_item_line(self, below, dash_column(self, span), wanted);
    } else if (gt_value_count(wanted) > 0) {
        add_children(self, below, key_column(self, span) + 2, wanted);
    } else {
        const gt_str line = encode(self, wanted);
        gt_buffer_format(self->out, " %.*s", GT_STR_ARGS(gt_str_trim(line)));
    }
}

static bool is_subsequence(const gt_value *shorter, const gt_value *longer)
{
    size_t found = 0;
    GT_EACH_ITEM (item, longer)
        found += gt_value_equal(item, gt_value_at(shorter, found));
    return found == gt_value_count(shorter);
}

/* Says whether `patch` can reach `wanted` without writing this node anew. Between brackets, nothing
 * can be written but text. */
static bool can_patch(const gt_value *old, const gt_value *wanted, bool in_brackets)
{
    const gt_type type = gt_value_type(wanted);
    const size_t had = gt_value_count(old), has = gt_value_count(wanted);
    if (type == GT_TEXT || gt_value_equal(old, wanted))
        return true;
    if (type != gt_value_type(old) || had == 0)
        return false;
    if (type == GT_LIST && has < had)
        return is_subsequence(wanted, old);
    if (type == GT_LIST && has > had)
        return is_subsequence(old, wanted) &&
               (!in_brackets || gt_value_type(gt_value_at(wanted, 0)) == GT_TEXT);
    for (size_t i = 0; in_brackets && i < has; i++) {
        const char *key = gt_value_key(wanted, i);
        const gt_value *child = key ? gt_get(old, key) : gt_value_at(old, i);
        if (!child || !can_patch(child, gt_value_at(wanted, i), true))
            return false;
    }
    return in_brackets ? had == has : has > 0;
}

static void patch(editor *self, const gt_yaml_span *span, const gt_value *old,
                  const gt_value *wanted, bool in_flow);

static void patch_map(editor *self, const gt_yaml_span *map, const gt_value *old,
                      const gt_value *wanted)
{
    for (const gt_yaml_span *child = map->first; child; child = child->next) {
        const gt_value *value = gt_get(wanted, child->key);
        if (value)
            patch(self, child, gt_get(old, child->key), value, map->in_brackets);
        else
            drop(self, line_start(self, child->key_end), next_line(self, child->end));
    }
    const size_t below = map == self->root ? self->text.size : next_line(self, map->end);
    GT_EACH_MEMBER (member, wanted)
        if (map->first && !gt_get_str(old, member->key))
            add_member(self, below, key_column(self, map->first), member);
}

static void patch(editor *self, const gt_yaml_span *span, const gt_value *old,
                  const gt_value *wanted, bool in_flow)
{
    if (gt_value_equal(old, wanted))
        return;
    const size_t had = gt_value_count(old), has = gt_value_count(wanted);
    size_t position = 0;
    if (!in_flow && span != self->root && !can_patch(old, wanted, span->in_brackets))
        replace(self, span, wanted);
    else if (gt_value_type(wanted) == GT_TEXT)
        replace_text(self, span, gt_value_str(wanted), in_flow);
    else if (span->kind == GT_YAML_MAP)
        patch_map(self, span, old, wanted);
    else if (had == has)
        for (const gt_yaml_span *child = span->first; child; child = child->next, position++)
            patch(self, child, gt_value_at(old, position), gt_value_at(wanted, position),
                  span->in_brackets);
    else if (span->first)
        (has < had ? drop_items : insert_items)(self, span, old, wanted);
}

gt_status gt_yaml_edit(const gt_task *task, const char *file, const gt_value *old,
                       const gt_value *wanted, gt_str *text)
{
    if (gt_value_equal(old, wanted))
        return GT_OK;
    gt_yaml_span *root = NULL;
    GT_TRY(gt_yaml_spans(task, *text, &root));

    GT_AUTO(gt_buffer) out = {0};
    editor self = {task, root, *text, gt_line_end_of(*text), .out = &out};
    patch(&self, root, old, wanted, false);
    copy_to(&self, text->size);

    const gt_str patched = gt_buffer_keep(&out, task->arena);
    if (!gt_yaml_holds(task, patched, wanted))
        return gt_yaml_rewrite(task, file, old, wanted, text);
    *text = patched;
    return GT_OK;
}
