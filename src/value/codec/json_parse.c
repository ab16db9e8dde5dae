/* JSON to a tree. yyjson keeps no positions, so a cursor follows its values through the text. */
#include <yyjson.h>

#include "base/io/slips.h"
#include "base/text/text.h"
#include "value/budget.h"
#include "value/codec/codec.h"

GT_DEFINE_OWNED(yyjson_doc, yyjson_doc_free)

typedef struct parser {
    gt_budget *budget;
    gt_arena *arena;
    const char *at, *end;
    unsigned line;
} parser;

static bool is_separator(char c)
{
    return c <= ' ' || c == ',' || c == ':' || c == ']' || c == '}';
}

/* The next key, scalar or opening bracket of text that is known to be JSON. */
static gt_str next_token(parser *self, yyjson_val *node)
{
    const char *at = self->at;
    for (; is_separator(*at); at++)
        self->line += *at == '\n';
    const char *start = at++;
    if (*start == '"') {
        const size_t size = yyjson_get_len(node);
        if (!memchr(at, '\\', size))
            at += size;
        while (*at != '"')
            at += *at == '\\' ? 2 : 1;
        at++;
    } else if (*start != '[' && *start != '{') {
        while (at != self->end && !is_separator(*at))
            at++;
    }
    self->at = at;
    return (gt_str){start, (size_t)(at - start)};
}

static gt_str text_of(yyjson_val *node)
{
    return (gt_str){yyjson_get_str(node), yyjson_get_len(node)};
}

static gt_value *new_number(gt_arena *arena, yyjson_val *node, gt_str token)
{
    if (yyjson_is_uint(node))
        return gt_new_uint(arena, yyjson_get_uint(node));
    if (yyjson_is_sint(node) && yyjson_get_sint(node) != 0)
        return gt_new_int(arena, yyjson_get_sint(node));
    /* "-0" keeps its sign only as a float. */
    gt_value *number = gt_new_float(arena, yyjson_is_real(node) ? yyjson_get_real(node) : -0.0);
    if (number)
        number->as.number.spelling = gt_arena_str(arena, token);
    return number;
}

static gt_value *new_value(gt_arena *arena, yyjson_val *node, gt_str token)
{
    switch (yyjson_get_type(node)) {
    case YYJSON_TYPE_OBJ:
        return gt_new_group(arena, GT_MAP, yyjson_get_len(node));
    case YYJSON_TYPE_ARR:
        return gt_new_group(arena, GT_LIST, yyjson_get_len(node));
    case YYJSON_TYPE_STR:
        return gt_new_str(arena, text_of(node));
    case YYJSON_TYPE_NUM:
        return new_number(arena, node, token);
    case YYJSON_TYPE_BOOL:
        return gt_new_bool(arena, yyjson_get_bool(node));
    default:
        return gt_new_null(arena);
    }
}

static gt_status convert(parser *self, yyjson_val *node, unsigned depth, gt_value **value);

static gt_status convert_items(parser *self, yyjson_val *node, unsigned depth, gt_value *list)
{
    yyjson_arr_iter items = yyjson_arr_iter_with(node);
    for (yyjson_val *item; (item = yyjson_arr_iter_next(&items));) {
        gt_value *child = NULL;
        GT_TRY(convert(self, item, depth, &child));
        gt_push(list, child);
    }
    return GT_OK;
}

static gt_status convert_members(parser *self, yyjson_val *node, unsigned depth, gt_value *map)
{
    yyjson_obj_iter keys = yyjson_obj_iter_with(node);
    for (yyjson_val *key; (key = yyjson_obj_iter_next(&keys));) {
        next_token(self, key);
        const unsigned line = self->line;
        gt_value *child = NULL;
        GT_TRY(convert(self, yyjson_obj_iter_get_val(key), depth, &child));
        if (!gt_put_str(map, text_of(key), gt_at_line(child, line)))
            return gt_fail_at(self->budget->task->error, GT_ERR_INVALID, self->budget->file, line,
                              "duplicate key \"%s\"", yyjson_get_str(key));
    }
    return GT_OK;
}

static gt_status convert(parser *self, yyjson_val *node, unsigned depth, gt_value **value)
{
    const gt_task *task = self->budget->task;
    const gt_str token = next_token(self, node);
    if (yyjson_is_ctn(node)) {
        GT_TRY(gt_budget_depth(self->budget, depth, self->line));
        GT_TRY(gt_budget_spend(self->budget, yyjson_get_len(node)));
    }
    *value = gt_at_line(new_value(self->arena, node, token), self->line);
    if (!*value)
        return gt_fail_memory(task->error);
    if (yyjson_is_obj(node))
        return convert_members(self, node, depth + 1, *value);
    return yyjson_is_arr(node) ? convert_items(self, node, depth + 1, *value) : GT_OK;
}

/* The items of all lists and maps: one for each comma, and one more for each that is not empty. */
static uint64_t count_values(gt_str text)
{
    uint64_t count = 0;
    char previous = '\0';
    for (size_t at = 0; at < text.size; at++) {
        const char c = text.data[at];
        if ((unsigned char)c <= ' ')
            continue;
        count += c == ',' || ((previous == '[' || previous == '{') && c != ']' && c != '}');
        if (c == '"')
            for (at++; at < text.size && text.data[at] != '"'; at++)
                at += text.data[at] == '\\';
        previous = c;
    }
    return count;
}

static gt_status fail_reading(parser *self, gt_str text, const yyjson_read_err *fault)
{
    gt_error *error = self->budget->task->error;
    if (fault->code == YYJSON_READ_ERROR_MEMORY_ALLOCATION)
        return gt_fail_memory(error);
    const char *cause = fault->msg;
    if (gt_str_trim(text).size == 0)
        cause = "it is empty";
    else if (fault->code == YYJSON_READ_ERROR_UNEXPECTED_END)
        cause = "it is cut short";
    else if (gt_str_starts_with(gt_str_skip(text, fault->pos), "//"))
        cause = "it cannot hold comments";
    gt_error_set(error, GT_ERR_INVALID, self->budget->file, gt_line_at(text, fault->pos),
                 "not valid JSON: %s", cause);
    (void)gt_hint_at_slip(error, text);
    return GT_ERR_INVALID;
}

/* Refuses too many values before yyjson takes memory for them. Nothing is spent yet. */
static gt_status check_count(gt_budget budget, gt_str text)
{
    return text.size > budget.values_left ? gt_budget_spend(&budget, count_values(text)) : GT_OK;
}

gt_status gt_json_parse_part(gt_budget *budget, gt_arena *arena, gt_str text, unsigned depth,
                             const gt_value **value)
{
    text = text.size ? text : GT_STR("");
    parser self = {budget, arena, text.data, text.data + text.size, 1};
    GT_TRY(check_count(*budget, text));
    yyjson_read_err fault;
    GT_OWNED(yyjson_doc)
    document = yyjson_read_opts((char *)text.data, text.size, 0, NULL, &fault);
    if (!document)
        return fail_reading(&self, text, &fault);
    gt_value *root = NULL;
    GT_TRY(convert(&self, yyjson_doc_get_root(document), depth, &root));
    *value = root;
    return gt_arena_check(arena, budget->task->error);
}

gt_status gt_json_parse(const gt_task *task, gt_str text, const char *file, const gt_value **value)
{
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, text.size, file));
    gt_budget budget = gt_budget_begin(task, file);
    return gt_json_parse_part(&budget, task->arena, text, 1, value);
}
