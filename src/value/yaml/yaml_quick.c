/* The common subset of YAML, line by line. NULL and false mean "not in the subset". */
#include "value/yaml/yaml_quick.h"

#include "base/text/text.h"
#include "value/budget.h"
#include "value/yaml/yaml_scalar.h"

enum {
    LONGEST_KEY = 1000, /* YAML stops looking for a key's colon after 1024 characters */
    NO_MORE_LINES = -1,
    USUAL_CHILDREN = 2
};

/* The text ends in a newline, which stops every scan. */
typedef struct cursor {
    gt_arena *arena;
    const char *start, *at, *end;
    char *copy; /* of the text; scalars point into it, and get their NULs there */
    const char *line_start;
    unsigned line;
    ptrdiff_t indent; /* of the current line */
    uint64_t depth_left;
} cursor;

typedef struct scalar {
    gt_str text;
    bool plain;
} scalar;

/* No tab, carriage return or control, and none of Unicode's own line breaks and marks. */
static bool has_only_usual_characters(gt_str text)
{
    const unsigned char *bytes = (const unsigned char *)text.data;
    for (size_t i = 0; i < text.size; i++) {
        if ((bytes[i] >= ' ' && bytes[i] < 0x7F) || bytes[i] == '\n')
            continue;
        const gt_str rest = gt_str_skip(text, i);
        if (bytes[i] <= 0x7F || (bytes[i] == 0xC2 && bytes[i + 1] < 0xA0) ||
            (bytes[i] == 0xEF && (bytes[i + 1] == 0xBB || bytes[i + 1] == 0xBF)) ||
            (bytes[i] == 0xE2 && (gt_str_starts_with(rest, "\xE2\x80\xA8") ||
                                  gt_str_starts_with(rest, "\xE2\x80\xA9"))))
            return false;
    }
    return gt_utf8_is_valid(text);
}

static void skip_spaces(cursor *self)
{
    while (*self->at == ' ')
        self->at++;
}

static bool is_at_mark(const cursor *self, char mark)
{
    return self->at[0] == mark && (self->at[1] == ' ' || self->at[1] == '\n');
}

/* If only a comment is left of this line, moves to the start of the next content. */
static bool finish_line(cursor *self)
{
    bool finished = false;
    for (;; finished = true) {
        skip_spaces(self);
        if (*self->at == '#' && (self->at == self->line_start || self->at[-1] == ' '))
            self->at = rawmemchr(self->at, '\n');
        if (*self->at != '\n')
            break;
        if (self->at + 1 == self->end) {
            self->indent = NO_MORE_LINES;
            return true;
        }
        self->line_start = ++self->at;
        self->line++;
    }
    if (finished)
        self->indent = self->at - self->line_start;
    return finished;
}

static gt_str keep(const cursor *self, const char *from, const char *to)
{
    self->copy[to - self->start] = '\0';
    return (gt_str){self->copy + (from - self->start), (size_t)(to - from)};
}

/* Without escapes. A doubled quote ends it early, and what follows then fits nowhere. */
static bool scan_quoted(cursor *self, scalar *found)
{
    const char quote = *self->at, *from = self->at + 1, *to = from;
    for (; *to != quote; to++)
        if (*to == '\n' || (*to == '\\' && quote == '"'))
            return false;
    *found = (scalar){keep(self, from, to), false};
    self->at = to + 1;
    return true;
}

static bool can_start_plain(const cursor *self)
{
    const char first = *self->at;
    if (first == '-' || first == '.')
        return self->at != self->line_start && !is_at_mark(self, '-'); /* no document marker */
    return (first >= 'a' && first <= 'z') || !strchr("\n?:,[]{}#&*!|>%@`<", first);
}

static bool scan_scalar(cursor *self, bool in_flow, scalar *found)
{
    const char *from = self->at;
    if (*from == '"' || *from == '\'')
        return scan_quoted(self, found);
    if (!can_start_plain(self))
        return false;
    const char *to = from;
    while (*to != '\n' && !(*to == ':' && (to[1] == ' ' || to[1] == '\n')) &&
           !(*to == '#' && to[-1] == ' ') && !(in_flow && strchr(",[]{}:?", *to)))
        to++;
    self->at = to;
    while (to[-1] == ' ')
        to--;
    *found = (scalar){keep(self, from, to), true};
    return true;
}

static gt_value *value_of(const cursor *self, scalar found)
{
    gt_value *value = GT_NEW(self->arena, gt_value);
    if (!value)
        return NULL;
    const gt_plain_scalar kind = found.plain ? gt_yaml_resolve(found.text, value) : GT_PLAIN_TEXT;
    if (kind == GT_PLAIN_TEXT)
        *value = (gt_value){.type = GT_TEXT, .as.str = found.text};
    return kind == GT_PLAIN_TOO_WIDE ? NULL : gt_at_line(value, self->line);
}

/* Takes the colon too. */
static bool scan_key(cursor *self, bool in_flow, gt_str *key)
{
    const char *from = self->at;
    scalar found;
    gt_value meaning;
    if (!scan_scalar(self, in_flow, &found) || !is_at_mark(self, ':') ||
        self->at++ - from > LONGEST_KEY)
        return false;
    *key = found.text;
    return !found.plain || gt_yaml_resolve(found.text, &meaning) == GT_PLAIN_TEXT;
}

static gt_value *open_group(cursor *self, gt_type type)
{
    if (self->depth_left == 0)
        return NULL;
    self->depth_left--;
    return gt_at_line(gt_new_group(self->arena, type, USUAL_CHILDREN), self->line);
}

static gt_value *parse_inline(cursor *self, bool in_flow)
{
    scalar found;
    if (*self->at != '[' && *self->at != '{')
        return scan_scalar(self, in_flow, &found) ? value_of(self, found) : NULL;

    const bool is_map = *self->at++ == '{';
    gt_value *group = open_group(self, is_map ? GT_MAP : GT_LIST);
    if (!group)
        return NULL;
    for (skip_spaces(self); *self->at != (is_map ? '}' : ']'); skip_spaces(self)) {
        if (gt_value_count(group) && *self->at++ != ',')
            return NULL;
        skip_spaces(self);
        gt_str key = {0};
        if (is_map && !scan_key(self, true, &key))
            return NULL;
        skip_spaces(self);
        const gt_value *child = parse_inline(self, true);
        if (!child || !gt_put_shared(group, key, child))
            return NULL;
        gt_push(group, child);
    }
    self->at++;
    self->depth_left++;
    return group;
}

static gt_value *parse_rest_of_line(cursor *self)
{
    gt_value *value = parse_inline(self, false);
    return value && finish_line(self) ? value : NULL;
}

static gt_value *parse_block(cursor *self);

/* What follows the dash or colon of a group at `column`. */
static gt_value *parse_child(cursor *self, ptrdiff_t column, bool in_map)
{
    const unsigned line = self->line;
    if (!finish_line(self))
        return in_map ? parse_rest_of_line(self) : parse_block(self);
    if (self->indent > column || (in_map && self->indent == column && is_at_mark(self, '-')))
        return parse_block(self);
    return gt_at_line(gt_new_null(self->arena), line);
}

static gt_value *parse_group(cursor *self, gt_type type)
{
    const ptrdiff_t column = self->at - self->line_start;
    gt_value *group = open_group(self, type);
    if (!group)
        return NULL;
    do {
        const unsigned line = self->line;
        gt_str key = {0};
        if (type == GT_LIST)
            self->at++;
        else if (!scan_key(self, false, &key))
            return NULL;
        gt_value *child = parse_child(self, column, type == GT_MAP);
        if (!child || (type == GT_MAP && !gt_put_shared(group, key, gt_at_line(child, line))))
            return NULL;
        gt_push(group, child);
    } while (self->indent == column && (type == GT_MAP || is_at_mark(self, '-')));
    self->depth_left++;
    return self->indent <= column ? group : NULL;
}

static gt_value *parse_block(cursor *self)
{
    if (is_at_mark(self, '-'))
        return parse_group(self, GT_LIST);
    const char *from = self->at;
    scalar found;
    const bool is_key = scan_scalar(self, false, &found) && is_at_mark(self, ':');
    self->at = from;
    return is_key ? parse_group(self, GT_MAP) : parse_rest_of_line(self);
}

const gt_value *gt_yaml_parse_quickly(const gt_task *task, gt_str text)
{
    if (text.size == 0 || text.data[text.size - 1] != '\n' ||
        text.size / 2 > gt_budget_begin_typed(task, NULL).values_left ||
        !has_only_usual_characters(text))
        return NULL;
    char *copy = gt_arena_bytes(task->arena, text.size);
    if (!copy)
        return NULL;
    cursor self = {
        .arena = task->arena,
        .start = text.data,
        .at = text.data + (gt_str_starts_with(text, "---\n") ? 3 : 0),
        .end = text.data + text.size,
        .copy = memcpy(copy, text.data, text.size),
        .line_start = text.data,
        .line = 1,
        .depth_left = GT_MIN(task->context.limits[GT_LIMIT_DEPTH], (uint64_t)GT_DEEPEST_NESTING),
    };
    finish_line(&self);
    const gt_value *root = parse_block(&self);
    return self.indent == NO_MORE_LINES ? root : NULL;
}
