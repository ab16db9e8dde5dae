/* Builds the document tree from TOML, and guards toml++ against nesting that would exhaust the
 * stack: it limits brackets, but not the dots in a key. */
#include "value/codec/toml.h"

#include "base/buffer.h"
#include "base/io/slips.h"
#include "base/stack.h"
#include "base/text/text.h"
#include "value/budget.h"
#include "value/codec/codec.h"

enum {
    DEEPEST = 256,
    MOST_JOINS = 100000,
    STACK_AT_THE_DEEPEST = GT_STACK_FOR_A_CALL + GT_STACK_SCALE * DEEPEST * 2048 /* in toml++ */
};

/* The offset of the last byte of the string or comment that starts at `at`. */
static size_t skip_quoted(gt_str text, size_t at)
{
    const char mark = text.data[at];
    const char triple[] = {mark, mark, mark, '\0'};
    const bool is_long = mark != '#' && gt_str_starts_with(gt_str_skip(text, at), triple);
    for (at += is_long ? 3 : 1; at < text.size; at++) {
        if (text.data[at] == '\\' && mark == '"') {
            at++;
        } else if (is_long && gt_str_starts_with(gt_str_skip(text, at), triple)) {
            while (at + 1 < text.size && text.data[at + 1] == mark)
                at++;
            break;
        } else if (!is_long && text.data[at] == '\n') {
            return at - 1;
        } else if (!is_long && mark != '#' && text.data[at] == mark) {
            break;
        }
    }
    return at;
}

/* Counts each open bracket, and each dot in the keys that lead to it. Each of those, and
 * each comma and assignment, can make a value. */
static gt_status check_nesting(const gt_task *task, gt_str text, const char *file)
{
    size_t bases[DEEPEST + 2] = {0}, open = 0, depth = 0;
    gt_budget budget = gt_budget_begin_typed(task, file);
    for (size_t at = 0; at < text.size; at++) {
        const char c = text.data[at];
        if (c == '[' || c == ',' || c == '=' || c == '.')
            GT_TRY(gt_budget_spend(&budget, 1));
        if (c == '"' || c == '\'' || c == '#')
            at = skip_quoted(text, at);
        else if (c == '[' || c == '{')
            bases[++open] = ++depth;
        else if ((c == ']' || c == '}') && open)
            depth = bases[--open];
        else if (c == ',' || c == '\n')
            depth = bases[open];
        else if (c == '.')
            depth++;
        if (depth > DEEPEST) {
            GT_TRY(gt_limit_check(task, GT_LIMIT_DEPTH, depth, file));
            return gt_fail_at(task->error, GT_ERR_LIMIT, file, gt_line_at(text, at),
                              "TOML cannot nest more than %d levels", DEEPEST);
        }
    }
    return GT_OK;
}

/* toml++ scans a list of tables at each dot in a key and each [[header]]. */
static gt_status check_joins(const gt_task *task, gt_str text, const char *file)
{
    size_t count = 0;
    for (size_t at = 0; at < text.size; at++) {
        const char c = text.data[at];
        if (c == '"' || c == '\'' || c == '#')
            at = skip_quoted(text, at);
        else if ((c == '.' || (c == '[' && at && text.data[at - 1] == '[')) && ++count > MOST_JOINS)
            return gt_fail_at(task->error, GT_ERR_LIMIT, file, gt_line_at(text, at),
                              "TOML cannot have more than %d dots and [[headers]] outside its text",
                              MOST_JOINS);
    }
    return GT_OK;
}

typedef struct tree {
    const gt_task *task;
    gt_str text;
    const char *file;
    const gt_value *root;
    gt_buffer open; /* gt_value *: the tables and arrays that have begun */
    size_t deepest;
    gt_status status;
} tree;

static void tree_release(tree *self)
{
    gt_buffer_release(&self->open);
}

static gt_value *value_of(gt_arena *arena, const gt_toml_node *node)
{
    switch (node->type) {
    case GT_BOOL:
        return gt_new_bool(arena, node->integer);
    case GT_INT:
        return gt_new_int(arena, node->integer);
    case GT_FLOAT:
        return gt_new_float(arena, node->real);
    case GT_TEXT:
        return gt_new_str(arena, (gt_str){node->text, node->text_size});
    default:
        return gt_new_group(arena, node->type, 0);
    }
}

static void begin(void *user, const gt_toml_node *node)
{
    tree *self = user;
    gt_arena *arena = self->task->arena;
    gt_value *value = value_of(arena, node);
    if (!value || self->open.failed)
        return;
    value->line = node->line;

    const size_t depth = GT_BUFFER_COUNT(&self->open, gt_value *);
    gt_value *parent = depth ? GT_BUFFER_ITEMS(&self->open, gt_value *)[depth - 1] : NULL;
    if (!parent) {
        self->root = value;
    } else if (parent->type == GT_LIST) {
        gt_push(parent, value);
    } else {
        const gt_value *key = gt_new_str(arena, (gt_str){node->key, node->key_size});
        gt_put_shared(parent, gt_value_str(key), value);
    }
    if (node->type == GT_MAP || node->type == GT_LIST) {
        gt_buffer_add(&self->open, &value, sizeof(gt_value *));
        self->deepest = GT_MAX(self->deepest, depth + 1);
    }
}

static void end(void *user)
{
    tree *self = user;
    self->open.size -= GT_MIN(self->open.size, sizeof(gt_value *));
}

static void fail(void *user, unsigned line, const char *cause)
{
    tree *self = user;
    gt_error *error = self->task->error;
    const char *detail = gt_starts_with(cause, "Error while parsing") ? strstr(cause, ": ") : NULL;
    self->status = gt_fail_at(error, GT_ERR_INVALID, self->file, line, "invalid TOML: %s",
                              detail ? detail + 2 : cause);
    if (!gt_hint_at_slip(error, self->text) &&
        (strstr(cause, "escape sequence") || strstr(cause, "unicode scalar")))
        gt_error_hint(error, "write a path with / or inside single quotes: 'flows\\main.ygtc'");
}

static void *read_tree(void *user)
{
    tree *self = user;
    if (!gt_toml_read(self->text.data, self->text.size,
                      &(gt_toml_listener){begin, end, fail, self}))
        self->status = gt_fail_memory(self->task->error);
    return NULL;
}

gt_status gt_toml_parse(const gt_task *task, gt_str text, const char *file, const gt_value **value)
{
    GT_TRY(check_nesting(task, text, file));
    GT_TRY(check_joins(task, text, file));
    GT_AUTO(tree) self = {.task = task, .text = text, .file = file};
    GT_TRY(gt_stack_run(STACK_AT_THE_DEEPEST, read_tree, &self, task->error));
    GT_TRY(self.status);
    GT_TRY(gt_buffer_check(&self.open, task->error));
    GT_TRY(gt_arena_check(task->arena, task->error));
    *value = self.root;
    return gt_limit_check(task, GT_LIMIT_DEPTH, self.deepest, file);
}
