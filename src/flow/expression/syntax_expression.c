/* Reads what stands inside a tag: literals, paths, calls and subexpressions. */
#include "base/text/text.h"
#include "flow/expression/lookup.h"
#include "flow/expression/syntax.h"
#include "value/codec/codec.h"

enum {
    EXCERPT = 24
};

gt_status gt_scan_fail(const gt_scanner *scanner, const char *cause)
{
    gt_error *error = scanner->meter->task->error;
    gt_str near = {scanner->rest.data, GT_MIN(scanner->rest.size, (size_t)EXCERPT)};
    near.size = gt_utf8_valid_length(near);
    if (near.size == 0)
        return gt_fail(error, GT_ERR_INVALID, "bad template: %s at its end", cause);
    return gt_fail(error, GT_ERR_INVALID, "bad template: %s before \"%.*s\"", cause,
                   GT_STR_ARGS(near));
}

gt_status gt_scan_descend(gt_scanner *scanner)
{
    return ++scanner->depth > GT_TEMPLATE_DEPTH ? gt_scan_fail(scanner, "it nests too deeply")
                                                : GT_OK;
}

bool gt_scan_take(gt_scanner *scanner, const char *text)
{
    if (!gt_str_starts_with(scanner->rest, text))
        return false;
    scanner->rest = gt_str_skip(scanner->rest, strlen(text));
    return true;
}

static bool comes_one_of(const gt_scanner *scanner, const char *bytes)
{
    return scanner->rest.size && scanner->rest.data[0] && strchr(bytes, scanner->rest.data[0]);
}

void gt_scan_skip_space(gt_scanner *scanner)
{
    while (comes_one_of(scanner, " \t\r\n"))
        scanner->rest = gt_str_skip(scanner->rest, 1);
}

static gt_status scan_string(gt_scanner *scanner, gt_expression *string)
{
    const gt_str rest = scanner->rest;
    size_t end = 1;
    while (end < rest.size && rest.data[end] != rest.data[0])
        end += rest.data[end] == '\\' ? 2 : 1;
    if (end >= rest.size)
        return gt_scan_fail(scanner, "a closing quote is missing for the text");
    const gt_task *task = scanner->meter->task;
    char *plain = gt_arena_bytes(task->arena, end);
    if (!plain)
        return gt_fail_memory(task->error);
    size_t size = 0;
    for (size_t at = 1; at < end; at++) {
        const bool escaped = rest.data[at] == '\\';
        const char byte = rest.data[at += escaped];
        plain[size++] = (char)(escaped && byte == 'n'   ? '\n'
                               : escaped && byte == 't' ? '\t'
                                                        : byte);
    }
    string->literal = gt_new_str(task->arena, (gt_str){plain, size});
    scanner->rest = gt_str_skip(rest, end + 1);
    return GT_OK;
}

static gt_status scan_path(gt_scanner *scanner, gt_expression *path)
{
    path->is_data = gt_scan_take(scanner, "@");
    while (gt_scan_take(scanner, "..")) {
        path->up++;
        if (!gt_scan_take(scanner, "/"))
            break;
    }
    path->anchored = path->up || gt_scan_take(scanner, "./") || gt_scan_take(scanner, ".");
    path->path =
        (gt_str){scanner->rest.data, gt_lookup_length(scanner->rest, GT_LOOKUP_HANDLEBARS)};
    if (path->path.size == 0 && !path->anchored)
        return gt_scan_fail(scanner, "expected a path or a value");
    scanner->rest = gt_str_skip(scanner->rest, path->path.size);

    gt_str rest = path->path, first;
    if (gt_lookup_take(&rest, &first) && gt_str_is(first, "this") && path->path.data[0] != '[') {
        path->anchored = true;
        path->path = rest;
    }
    return GT_OK;
}

/* A number, true, false and null look like paths until they are read whole. */
static void read_as_literal(const gt_task *task, gt_expression *operand)
{
    const gt_str word = operand->word;
    double number;
    if (!gt_str_is(word, "true") && !gt_str_is(word, "false") && !gt_str_is(word, "null") &&
        !gt_text_number(word, &number))
        return;
    gt_task quiet = *task;
    quiet.error = NULL;
    const gt_value *literal;
    if (gt_json_parse(&quiet, word, NULL, &literal) == GT_OK)
        operand->literal = literal;
}

static gt_status scan_subexpression(gt_scanner *scanner, gt_expression *operand)
{
    const gt_expression *call;
    GT_TRY(gt_scan_descend(scanner));
    GT_TRY(gt_scan_call(scanner, &call));
    scanner->depth--;
    if (gt_helper_is_block(call->helper))
        return gt_scan_fail(scanner, "a block's helper stands in parentheses");
    *operand = *call;
    return gt_scan_take(scanner, ")") ? GT_OK : gt_scan_fail(scanner, "expected \")\"");
}

static gt_status scan_operand(gt_scanner *scanner, gt_expression **scanned)
{
    const gt_task *task = scanner->meter->task;
    GT_TRY(gt_meter_spend(scanner->meter, sizeof(gt_expression) + GT_METER_UNIT));
    gt_expression *operand = *scanned = GT_NEW(task->arena, gt_expression);
    if (!operand)
        return gt_fail_memory(task->error);
    if (gt_scan_take(scanner, "("))
        return scan_subexpression(scanner, operand);
    const char *start = scanner->rest.data;
    GT_TRY(comes_one_of(scanner, "\"'") ? scan_string(scanner, operand)
                                        : scan_path(scanner, operand));
    operand->word = (gt_str){start, (size_t)(scanner->rest.data - start)};
    read_as_literal(task, operand);
    return GT_OK;
}

static bool arguments_end(gt_scanner *scanner)
{
    gt_scan_skip_space(scanner);
    return scanner->rest.size == 0 || comes_one_of(scanner, "})~") ||
           gt_str_starts_with(scanner->rest, "as |");
}

static gt_status scan_arguments(gt_scanner *scanner, gt_expression *call, size_t *count)
{
    const gt_expression **tail = &call->arguments;
    while (!arguments_end(scanner)) {
        gt_expression *argument, *setting;
        GT_TRY(scan_operand(scanner, &argument));
        if (gt_scan_take(scanner, "=")) {
            GT_TRY(scan_operand(scanner, &setting));
            if (gt_str_is(argument->word, "includeZero"))
                call->zero_is_true = gt_value_is_true(setting->literal);
            continue;
        }
        *tail = argument;
        tail = &argument->next;
        ++*count;
    }
    return GT_OK;
}

gt_status gt_scan_call(gt_scanner *scanner, const gt_expression **expression)
{
    gt_expression *head;
    gt_scan_skip_space(scanner);
    GT_TRY(scan_operand(scanner, &head));
    *expression = head;
    if (arguments_end(scanner))
        return GT_OK;

    gt_arena *arena = scanner->meter->task->arena;
    const char *name = gt_arena_str(arena, head->word);
    head->helper = head->helper ? GT_HELPER_NONE : gt_helper_find(head->word);
    if (!head->helper)
        return gt_scan_fail(scanner, gt_format(arena, "no helper is named \"%.60s\",", name));
    size_t count = 0;
    GT_TRY(scan_arguments(scanner, head, &count));
    if (!gt_helper_takes(head->helper, count))
        return gt_scan_fail(scanner, gt_format(arena, "\"%s\" cannot take %zu argument%s", name,
                                               count, count == 1 ? "" : "s"));
    return GT_OK;
}
