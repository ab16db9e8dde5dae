/* Reads what stands inside a tag: literals, paths, calls and subexpressions. */
#include "base/buffer.h"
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

bool gt_scan_take_words(gt_scanner *scanner, const char *words)
{
    gt_scanner ahead = *scanner;
    for (; *words; words++) {
        if (*words == ' ')
            gt_scan_skip_space(&ahead);
        else if (!gt_scan_take(&ahead, (char[]){*words, '\0'}))
            return false;
    }
    scanner->rest = ahead.rest;
    return true;
}

/* Returns NULL if the text is not JSON. */
static const gt_value *json_or_null(const gt_task *task, gt_str text)
{
    gt_task quiet = *task;
    quiet.error = NULL;
    const gt_value *value;
    return gt_json_parse(&quiet, text, NULL, &value) == GT_OK ? value : NULL;
}

/* `text` starts with a quote. Returns the position of the closing one, or a position past the end.
 */
static size_t closing_quote(gt_str text)
{
    size_t end = 1;
    while (end < text.size && text.data[end] != text.data[0])
        end += text.data[end] == '\\' ? 2 : 1;
    return end;
}

/* `rest` follows a backslash. */
static bool is_json_escape(gt_str rest)
{
    unsigned char unit[2];
    if (rest.data[0] == 'u')
        return rest.size > 4 && gt_hex_decode((gt_str){rest.data + 1, 4}, unit, sizeof unit);
    return rest.data[0] && strchr("\\bfnrt", rest.data[0]);
}

/* A text has the escapes of JSON. Before any other byte, a backslash is dropped. */
static void quote_as_json(gt_buffer *json, gt_str inside)
{
    gt_buffer_add_byte(json, '"');
    for (size_t at = 0; at < inside.size; at++) {
        if (inside.data[at] == '\\' && is_json_escape(gt_str_skip(inside, ++at)))
            gt_buffer_add_byte(json, '\\');
        const unsigned char byte = (unsigned char)inside.data[at];
        if (byte < ' ' || byte == '"')
            gt_buffer_format(json, "\\u%04x", byte);
        else
            gt_buffer_add(json, &byte, 1);
    }
    gt_buffer_add_byte(json, '"');
}

static gt_status scan_string(gt_scanner *scanner, gt_expression *string)
{
    const gt_task *task = scanner->meter->task;
    const size_t end = closing_quote(scanner->rest);
    if (end >= scanner->rest.size)
        return gt_scan_fail(scanner, "a closing quote is missing for the text");
    GT_AUTO(gt_buffer) json = {0};
    quote_as_json(&json, (gt_str){scanner->rest.data + 1, end - 1});
    const gt_str quoted = gt_buffer_keep(&json, task->arena);
    string->literal = json_or_null(task, quoted);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!string->literal)
        return gt_scan_fail(scanner, "expected valid Unicode in the text");
    scanner->rest = gt_str_skip(scanner->rest, end + 1);
    return GT_OK;
}

/* `text` starts with a bracket or a brace. Returns the length up to its partner, inclusive. */
static size_t bracketed_length(gt_str text)
{
    size_t depth = 0;
    for (size_t at = 0; at < text.size; at++) {
        const char byte = text.data[at];
        if (byte == '"')
            at += closing_quote(gt_str_skip(text, at));
        else if (byte == '[' || byte == '{')
            depth++;
        else if ((byte == ']' || byte == '}') && --depth == 0)
            return at + 1;
    }
    return text.size;
}

/* Takes a list or a map that is written as JSON. Other brackets belong to a path, as in `[a b]`. */
static gt_status scan_group(gt_scanner *scanner, gt_expression *group)
{
    const gt_str json = {scanner->rest.data, bracketed_length(scanner->rest)};
    GT_TRY(gt_meter_spend(scanner->meter, json.size));
    gt_scanner after = *scanner;
    after.rest = gt_str_skip(scanner->rest, json.size);
    if (!comes_one_of(&after, "./["))
        group->literal = json_or_null(scanner->meter->task, json);
    if (group->literal)
        scanner->rest = after.rest;
    return GT_OK;
}

/* In "./../x" and "this/../x", the first step changes nothing. */
static void skip_idle_step(gt_scanner *scanner)
{
    gt_scanner after = *scanner;
    if ((gt_scan_take(&after, "./") || gt_scan_take(&after, "this/") ||
         gt_scan_take(&after, "this.")) &&
        gt_str_starts_with(after.rest, "../"))
        scanner->rest = after.rest;
}

static gt_status scan_path(gt_scanner *scanner, gt_expression *path)
{
    skip_idle_step(scanner);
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
    operand->literal = json_or_null(task, word);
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

static gt_status scan_operand(gt_scanner *scanner, bool is_argument, gt_expression **scanned)
{
    const gt_task *task = scanner->meter->task;
    GT_TRY(gt_meter_spend(scanner->meter, sizeof(gt_expression) + GT_METER_UNIT));
    gt_expression *operand = *scanned = GT_NEW(task->arena, gt_expression);
    if (!operand)
        return gt_fail_memory(task->error);
    if (gt_scan_take(scanner, "("))
        return scan_subexpression(scanner, operand);
    const char *start = scanner->rest.data;
    if (is_argument && comes_one_of(scanner, "[{"))
        GT_TRY(scan_group(scanner, operand));
    if (!operand->literal)
        GT_TRY(comes_one_of(scanner, "\"'") ? scan_string(scanner, operand)
                                            : scan_path(scanner, operand));
    operand->word = (gt_str){start, (size_t)(scanner->rest.data - start)};
    read_as_literal(task, operand);
    return GT_OK;
}

static bool arguments_end(gt_scanner *scanner)
{
    gt_scan_skip_space(scanner);
    gt_scanner ahead = *scanner;
    return scanner->rest.size == 0 || comes_one_of(scanner, "})~") ||
           gt_scan_take_words(&ahead, "as |");
}

static gt_status scan_arguments(gt_scanner *scanner, gt_expression *call, size_t *count)
{
    const gt_expression **tail = &call->arguments;
    while (!arguments_end(scanner)) {
        gt_expression *argument, *setting;
        GT_TRY(scan_operand(scanner, true, &argument));
        gt_scan_skip_space(scanner);
        if (gt_scan_take(scanner, "=")) {
            gt_scan_skip_space(scanner);
            GT_TRY(scan_operand(scanner, true, &setting));
            if (gt_str_is(argument->word, "includeZero"))
                call->zero_is_true = gt_value_is_true(setting->literal);
            continue;
        }
        if (!gt_helper_reads(call->helper, (*count)++))
            continue;
        *tail = argument;
        tail = &argument->next;
    }
    return GT_OK;
}

gt_status gt_scan_call(gt_scanner *scanner, const gt_expression **expression)
{
    gt_expression *head;
    gt_scan_skip_space(scanner);
    GT_TRY(scan_operand(scanner, false, &head));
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

gt_status gt_scan_partial(gt_scanner *scanner, gt_tag *tag)
{
    gt_expression *head;
    gt_scan_skip_space(scanner);
    GT_TRY(scan_operand(scanner, false, &head));
    tag->expression = head;
    for (const gt_expression **tail = &tag->arguments; !arguments_end(scanner);) {
        gt_expression *argument;
        GT_TRY(scan_operand(scanner, true, &argument));
        if (gt_scan_take_words(scanner, " = ")) {
            const gt_str key = argument->word;
            GT_TRY(scan_operand(scanner, true, &argument));
            argument->key = key;
        }
        *tail = argument;
        tail = &argument->next;
    }
    return GT_OK;
}
