/* Cuts the items of one list out of JSON text. This file only finds the brackets: the ordinary
 * parser judges each item and then what remains, so every byte is checked. */
#include "value/codec/json_split.h"

#include "base/text/text.h"
#include "value/codec/codec.h"

enum {
    LIST_DEPTH = 2,
    ITEM_DEPTH = 3
};

gt_json_splitter gt_json_split_begin(const gt_task *task, const char *file, const char *key,
                                     gt_item_taker take, void *user)
{
    return (gt_json_splitter){gt_budget_begin(task, file), key, take, user};
}

void gt_json_splitter_release(gt_json_splitter *splitter)
{
    gt_buffer_release(&splitter->text);
}

/* The offset of the first bracket outside strings, or the size of `piece` if it has none. */
static size_t find_bracket(gt_json_splitter *self, gt_str piece)
{
    bool in_string = self->in_string, escaped = self->escaped;
    size_t at = 0;
    for (; at < piece.size; at++) {
        const char c = piece.data[at];
        if (in_string) {
            in_string = escaped || c != '"';
            escaped = !escaped && c == '\\';
        } else if (c == '"') {
            in_string = true;
        } else if (c == '{' || c == '}' || c == '[' || c == ']') {
            break;
        } else if (c == '\0') {
            self->is_wide = true;
        }
    }
    self->in_string = in_string;
    self->escaped = escaped;
    return at;
}

/* Takes `ending` off the end of `*text`, if it is there. */
static bool drop_ending(gt_str *text, const char *ending)
{
    const size_t size = strlen(ending);
    if (text->size < size || !gt_str_is(gt_str_skip(*text, text->size - size), ending))
        return false;
    text->size -= size;
    return true;
}

static void drop_spaces(gt_str *text)
{
    while (text->size && (unsigned char)text->data[text->size - 1] <= ' ')
        text->size--;
}

/* Whether `text` ends in `"key":`. */
static bool ends_in_key(gt_str text, const char *key)
{
    drop_spaces(&text);
    if (!drop_ending(&text, ":"))
        return false;
    drop_spaces(&text);
    return drop_ending(&text, "\"") && drop_ending(&text, key) && drop_ending(&text, "\"") &&
           !drop_ending(&text, "\\");
}

/* `before` is the text up to the bracket. Cutting stops at the first item that is no map, so the
 * items that were taken are always the first ones. */
static void open_group(gt_json_splitter *self, gt_str before, char bracket)
{
    self->depth++;
    if (self->depth == LIST_DEPTH) {
        self->in_list = bracket == '[' && ends_in_key(before, self->key);
        self->gap_start = before.size + 1;
    } else if (self->depth == ITEM_DEPTH && self->in_list) {
        const gt_str gap = gt_str_trim(gt_str_skip(before, self->gap_start));
        self->in_list = self->in_item = bracket == '{' && (gap.size == 0 || gt_str_is(gap, ","));
        self->item_start = before.size;
    }
}

static gt_status take_item(gt_json_splitter *self, gt_str bytes)
{
    const gt_task *task = self->budget.task;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task scratch = {task->context, arena, task->error};
    gt_str text;
    const gt_value *item = NULL;
    GT_TRY(gt_text_to_utf8(&scratch, bytes, self->budget.file, &text));
    GT_TRY(gt_json_parse_part(&self->budget, arena, text, ITEM_DEPTH, &item));
    return gt_task_end(&scratch, self->take(self->user, &scratch, self->taken++, item));
}

static unsigned count_newlines(gt_str text)
{
    unsigned count = 0;
    for (size_t at = 0; at < text.size; at++)
        count += text.data[at] == '\n';
    return count;
}

/* The item's newlines stay, so that later errors name the right line. */
static gt_status cut_item(gt_json_splitter *self)
{
    gt_error *error = self->budget.task->error;
    gt_buffer *text = &self->text;
    const gt_str item = gt_str_skip(gt_buffer_str(text), self->item_start);
    self->newlines +=
        count_newlines((gt_str){text->data + self->counted, self->item_start - self->counted});
    const gt_status status = take_item(self, item);
    if (status != GT_OK) {
        if (error && error->line)
            error->line += self->newlines;
        return status;
    }

    const unsigned newlines = count_newlines(item);
    memset(text->data + self->item_start + 1, '\n', newlines);
    text->size = self->item_start + 1 + newlines;
    gt_buffer_add_byte(text, '}');
    self->newlines += newlines;
    self->counted = self->gap_start = text->size;
    self->in_item = false;
    return GT_OK;
}

/* Acts on the bracket in which the text now ends. */
static gt_status follow_bracket(gt_json_splitter *self)
{
    const gt_str before = {self->text.data, self->text.size - 1};
    const char bracket = before.data[before.size];
    if (bracket == '{' || bracket == '[') {
        open_group(self, before, bracket);
        return GT_OK;
    }
    return --self->depth == LIST_DEPTH && self->in_item ? cut_item(self) : GT_OK;
}

gt_status gt_json_split_feed(void *splitter, const void *bytes, size_t size, gt_error *error)
{
    gt_json_splitter *self = splitter;
    self->size += size;
    GT_TRY(
        gt_limit_check(self->budget.task, GT_LIMIT_DOCUMENT_SIZE, self->size, self->budget.file));
    for (gt_str piece = {bytes, size}; piece.size;) {
        const size_t at = find_bracket(self, piece), length = GT_MIN(at + 1, piece.size);
        gt_buffer_add(&self->text, piece.data, length);
        GT_TRY(gt_buffer_check(&self->text, error));
        /* UTF-16 and UTF-32 are not cut, since their bytes are not their characters. */
        if (at < piece.size && !self->is_wide)
            GT_TRY(follow_bracket(self));
        piece = gt_str_skip(piece, length);
    }
    return GT_OK;
}

gt_status gt_json_split_finish(gt_json_splitter *splitter, const gt_value **rest)
{
    const gt_task *task = splitter->budget.task;
    gt_str text;
    GT_TRY(gt_text_decode(task, gt_buffer_str(&splitter->text), splitter->budget.file, &text));
    GT_TRY(gt_json_parse_part(&splitter->budget, task->arena, text, 1, rest));
    const gt_value *list = gt_get(*rest, splitter->key);
    if (gt_value_type(list) != GT_LIST)
        return GT_OK;
    for (size_t i = splitter->taken; i < gt_value_count(list); i++)
        GT_TRY(splitter->take(splitter->user, task, i, gt_value_at(list, i)));
    *rest = gt_value_without(task->arena, *rest, splitter->key);
    return gt_arena_check(task->arena, task->error);
}
