/* Shapes of text, booleans and numbers, and the words for what they expect. */
#include "value/schema/schema_scalar.h"

#include <inttypes.h>

#include "base/buffer.h"
#include "base/text/path.h"
#include "value/number.h"
#include "value/semver.h"
#include "value/yaml/yaml_scalar.h"

enum {
    LONGEST_QUOTE = 80
};

static gt_str first_spelling(const char *word)
{
    return (gt_str){word, strcspn(word, "|")};
}

static const char *describe_words(gt_arena *arena, const char *const *words)
{
    GT_AUTO(gt_buffer) phrase = {0};
    for (size_t i = 0; words[i]; i++) {
        const char *joint = words[i + 1] ? ", " : " or ";
        gt_buffer_format(&phrase, "%s\"%.*s\"", i ? joint : "",
                         GT_STR_ARGS(first_spelling(words[i])));
    }
    return gt_buffer_keep(&phrase, arena).data;
}

static const char *describe_shape(gt_arena *arena, const gt_schema *schema)
{
    static const char phrases[][56] = {
        [GT_SCHEMA_TEXT] = "text",
        [GT_SCHEMA_NONBLANK] = "text that is not blank",
        [GT_SCHEMA_ID] = "an id of letters, digits, \".\", \"_\" and \"-\"",
        [GT_SCHEMA_PATH] = "a relative path that stays inside its folder",
        [GT_SCHEMA_SEMVER] = "a SemVer version of three numbers",
        [GT_SCHEMA_REQUIREMENT] = "a version requirement such as \"^1.2\" or \">=1, <2\"",
        [GT_SCHEMA_BOOL] = "true or false",
        [GT_SCHEMA_UINT] = "a whole number that is not negative",
        [GT_SCHEMA_INT] = "a whole number",
        [GT_SCHEMA_FLOAT] = "a number",
        [GT_SCHEMA_LIST] = "a list",
        [GT_SCHEMA_MAP] = "a map",
        [GT_SCHEMA_RECORD] = "a map",
    };
    if (schema->kind == GT_SCHEMA_UINT && schema->maximum)
        return gt_format(arena, "a whole number from 0 to %" PRIu64, schema->maximum);
    return schema->kind == GT_SCHEMA_ENUM ? describe_words(arena, schema->words)
                                          : phrases[schema->kind];
}

static bool is_number(const gt_value *value)
{
    return value->type == GT_INT || value->type == GT_FLOAT;
}

static const char *spelling_of(gt_arena *arena, const gt_value *number)
{
    const char *typed = number->as.number.spelling;
    return typed ? typed : gt_arena_text(arena, gt_number_format(number).text);
}

/* Where a group belongs only the type is named: a stray value may be a secret. */
static const char *describe_value(gt_arena *arena, const gt_schema *schema, const gt_value *value)
{
    if (!value || schema->kind >= GT_SCHEMA_LIST)
        return gt_type_phrase(gt_value_type(value));
    if (is_number(value))
        return gt_format(arena, "the number %s", spelling_of(arena, value));
    if (value->type != GT_TEXT)
        return gt_type_phrase(value->type);
    gt_str text = {value->as.str.data, GT_MIN(value->as.str.size, (size_t)LONGEST_QUOTE)};
    while (text.size && (text.data[text.size] & 0xC0) == 0x80)
        text.size--;
    return gt_format(arena, "\"%.*s%s\"", GT_STR_ARGS(text),
                     text.size < value->as.str.size ? "..." : "");
}

gt_status gt_schema_mismatch(const gt_place *place, const gt_schema *schema, const gt_value *value)
{
    gt_arena *arena = place->task->arena;
    return gt_schema_fail(place, value, "expected %s, found %s", describe_shape(arena, schema),
                          describe_value(arena, schema, value));
}

/* "1.10" and "v1.10.0" both mean 1.10.0. */
static gt_status fail_version(const gt_place *place, const gt_schema *schema, const gt_value *value)
{
    gt_arena *arena = place->task->arena;
    const char *typed = is_number(value) ? spelling_of(arena, value) : gt_value_str(value).data;
    typed += *typed == 'v' || *typed == 'V';
    for (int missing = 0; missing <= 2; missing++) {
        const char *meant = gt_format(arena, "%s%.*s", typed, 2 * missing, ".0.0");
        if (gt_semver_parse(meant, NULL))
            return gt_hint(gt_schema_fail(place, value,
                                          "expected a SemVer version such as %s, found %s", meant,
                                          describe_value(arena, schema, value)),
                           place->task->error, "write %s", meant);
    }
    return gt_schema_mismatch(place, schema, value);
}

static bool same_word(gt_str a, gt_str b, bool any_case)
{
    if (!any_case || a.size != b.size)
        return gt_str_equal(a, b);
    for (size_t i = 0; i < a.size; i++)
        if (gt_to_lower(a.data[i]) != gt_to_lower(b.data[i]))
            return false;
    return true;
}

static gt_status replace_text(const gt_place *place, gt_str text, const gt_value **value)
{
    if ((*value)->type != GT_TEXT || !gt_str_equal((*value)->as.str, text))
        *value = gt_at_line(gt_new_str(place->task->arena, text), (*value)->line);
    return *value ? GT_OK : gt_fail_memory(place->task->error);
}

static gt_status check_word(const gt_place *place, const gt_schema *schema, const gt_value **value)
{
    for (const char *const *word = schema->words; *word; word++)
        for (gt_str rest = gt_str_of(*word), spelling; gt_str_split(&rest, '|', &spelling);)
            if (same_word(spelling, (*value)->as.str, schema->any_case))
                return replace_text(place, first_spelling(*word), value);

    const char *nearest = NULL;
    for (const char *const *word = schema->words; *word; word++) {
        const char *candidate = gt_arena_str(place->task->arena, first_spelling(*word));
        if (gt_is_better_suggestion((*value)->as.str.data, candidate, nearest))
            nearest = candidate;
    }
    return gt_suggest(gt_schema_mismatch(place, schema, *value), place->task->error, nearest);
}

static gt_status check_path(const gt_place *place, const gt_schema *schema, const gt_value **value)
{
    const char *path = gt_path_normalize(place->task->arena, (*value)->as.str.data);
    if (!path || (*value)->as.str.size == 0)
        return gt_schema_mismatch(place, schema, *value);
    return replace_text(place, gt_str_of(path), value);
}

static gt_status check_text(const gt_place *place, const gt_schema *schema, const gt_value **value)
{
    /* `1.10` is a float to YAML, but where text belongs it is kept as it was typed. */
    if ((*value)->type == GT_FLOAT && (*value)->as.number.spelling)
        GT_TRY(replace_text(place, gt_str_of((*value)->as.number.spelling), value));
    const char *text = gt_value_text(*value);
    if (text && strlen(text) != (*value)->as.str.size)
        return gt_schema_fail(place, *value, "the text holds a NUL character");
    if (schema->kind == GT_SCHEMA_SEMVER)
        return gt_semver_parse(text, NULL) ? GT_OK : fail_version(place, schema, *value);
    if (!text) {
        const gt_status status = gt_schema_mismatch(place, schema, *value);
        if ((*value)->line && (is_number(*value) || (*value)->type == GT_BOOL))
            gt_error_hint(place->task->error, "put it in quotes to make it text");
        return status;
    }
    if (schema->kind == GT_SCHEMA_ENUM)
        return check_word(place, schema, value);
    if (schema->kind == GT_SCHEMA_PATH)
        return check_path(place, schema, value);
    const bool valid = (schema->kind != GT_SCHEMA_NONBLANK || !gt_is_blank(text)) &&
                       (schema->kind != GT_SCHEMA_ID || gt_is_id(text)) &&
                       (schema->kind != GT_SCHEMA_REQUIREMENT || gt_requirement_is_valid(text));
    return valid ? GT_OK : gt_schema_mismatch(place, schema, *value);
}

gt_status gt_schema_check_scalar(const gt_place *place, const gt_schema *schema,
                                 const gt_value **value)
{
    uint64_t size;
    int64_t integer;
    double real;
    bool valid;
    switch (schema->kind) {
    case GT_SCHEMA_BOOL:
        valid = (*value)->type == GT_BOOL;
        break;
    case GT_SCHEMA_UINT:
        valid = gt_value_uint(*value, &size) && (!schema->maximum || size <= schema->maximum);
        break;
    case GT_SCHEMA_INT:
        valid = gt_value_int(*value, &integer);
        break;
    case GT_SCHEMA_FLOAT:
        valid = gt_value_float(*value, &real);
        if (valid && (*value)->type == GT_INT)
            *value = gt_at_line(gt_new_float(place->task->arena, real), (*value)->line);
        break;
    default:
        return check_text(place, schema, value);
    }
    return valid ? GT_OK : gt_schema_mismatch(place, schema, *value);
}

gt_value *gt_schema_default(gt_arena *arena, const gt_field *field)
{
    const gt_schema_kind kind = field->schema->kind;
    const char *typed = field->fallback;
    if (kind >= GT_SCHEMA_TEXT && kind <= GT_SCHEMA_ENUM)
        return gt_new_str(arena, gt_str_of(typed));
    if (kind >= GT_SCHEMA_LIST)
        return gt_new_null(arena);
    if (gt_text_is(typed, "{}") || gt_text_is(typed, "[]"))
        return gt_new_group(arena, typed[0] == '{' ? GT_MAP : GT_LIST, 0);
    if (!typed && kind >= GT_SCHEMA_BOOL)
        typed = kind == GT_SCHEMA_BOOL ? "false" : "0";
    gt_value plain;
    return gt_yaml_resolve(gt_str_of(typed), &plain) == GT_PLAIN_VALUE
               ? gt_value_clone(arena, &plain)
               : gt_new_text(arena, typed);
}
