/* Conditions compare a value as its text, whatever its type. */
#include "flow/expression/condition.h"

#include "base/text/ascii.h"
#include "base/text/text.h"
#include "flow/expression/lookup.h"
#include "value/codec/codec.h"

/* A longer spelling comes before its prefix. */
static const char *const spellings[] = {
    [GT_OPERATOR_EQUAL] = "==",
    [GT_OPERATOR_UNEQUAL] = "!=",
    [GT_OPERATOR_AT_LEAST] = ">=",
    [GT_OPERATOR_AT_MOST] = "<=",
    [GT_OPERATOR_MORE] = ">",
    [GT_OPERATOR_LESS] = "<",
    [GT_OPERATOR_CONTAINS] = " contains ",
};

static gt_str unquote(gt_str text)
{
    while (gt_str_starts_with(text, "\""))
        text = gt_str_skip(text, 1);
    while (text.size && text.data[text.size - 1] == '"')
        text.size--;
    return text;
}

gt_condition gt_condition_parse(gt_str text)
{
    bool quoted = false;
    for (size_t at = 0; at < text.size; at++) {
        quoted ^= text.data[at] == '"';
        const gt_str rest = gt_str_skip(text, at);
        for (gt_operator test = GT_OPERATOR_EQUAL; !quoted && test < GT_COUNT(spellings); test++) {
            if (!gt_str_starts_with(rest, spellings[test]))
                continue;
            const gt_str literal = gt_str_trim(gt_str_skip(rest, strlen(spellings[test])));
            return (gt_condition){gt_str_trim((gt_str){text.data, at}), test, unquote(literal)};
        }
    }
    return (gt_condition){GT_STR(""), GT_OPERATOR_NONE, GT_STR("")};
}

static bool has_unquoted(gt_str text, const char *const *words)
{
    for (gt_str plain, quoted; gt_str_split(&text, '"', &plain); gt_str_split(&text, '"', &quoted))
        for (const char *const *word = words; *word; word++)
            if (gt_str_contains(plain, *word))
                return true;
    return false;
}

const char *gt_condition_fault(gt_str text)
{
    static const char *const conjunctions[] = {"&&", "||", " and ", " or ", " AND ", " OR ", NULL};
    static const char *const strict_operators[] = {"===", "!==", NULL};
    const gt_condition condition = gt_condition_parse(text);
    const gt_str literal = condition.literal;
    const bool orders =
        condition.test >= GT_OPERATOR_AT_LEAST && condition.test <= GT_OPERATOR_LESS;
    double number;
    if (has_unquoted(text, conjunctions))
        return "joins two tests, but a condition is only one";
    if (condition.test == GT_OPERATOR_NONE || has_unquoted(text, strict_operators))
        return "has none of the operators ==, !=, <, <=, >, >= and contains";
    if (gt_str_contains(text, "{{") && gt_str_contains(text, "}}"))
        return "holds a template, but a condition is not rendered";
    if (gt_str_contains(condition.path, "["))
        return "has brackets in its path, which takes only dots";
    if (literal.size > 1 && literal.data[0] == '\'' && literal.data[literal.size - 1] == '\'')
        return "has single quotes, which are compared as part of the text";
    return orders && !gt_text_number(literal, &number) ? "orders by something that is no number"
                                                       : NULL;
}

static gt_str lower_case(gt_arena *arena, gt_str text)
{
    const char *lower = gt_ascii_lower(arena, text);
    return gt_arena_check(arena, NULL) == GT_OK ? (gt_str){lower, text.size} : GT_STR("");
}

/* `contains` ignores the case of every letter, and the other tests only that of A to Z. */
static gt_str without_case(gt_arena *arena, gt_operator test, gt_str text)
{
    const gt_str lower = lower_case(arena, text);
    if (test != GT_OPERATOR_CONTAINS || memchr(lower.data, '\0', lower.size))
        return lower;
    return gt_str_of(gt_text_fold(arena, lower.data));
}

static bool compare_numbers(gt_operator test, gt_str found, gt_str literal)
{
    double left, right;
    if (!gt_text_number(gt_str_trim(found), &left) || !gt_text_number(literal, &right))
        return false;
    switch (test) {
    case GT_OPERATOR_AT_LEAST:
        return left >= right;
    case GT_OPERATOR_AT_MOST:
        return left <= right;
    case GT_OPERATOR_MORE:
        return left > right;
    default:
        return left < right;
    }
}

static bool compare(gt_operator test, gt_str found, gt_str literal)
{
    switch (test) {
    case GT_OPERATOR_EQUAL:
        return gt_str_equal(found, literal);
    case GT_OPERATOR_UNEQUAL:
        return !gt_str_equal(found, literal);
    case GT_OPERATOR_CONTAINS:
        return memmem(found.data, found.size, literal.data, literal.size) != NULL;
    default:
        return compare_numbers(test, found, literal);
    }
}

gt_status gt_condition_check(gt_meter *meter, const gt_condition *condition, const gt_value *roots,
                             bool *holds)
{
    *holds = false;
    GT_TRY(gt_meter_spend(meter, condition->path.size + condition->literal.size));
    if (condition->test == GT_OPERATOR_NONE)
        return GT_OK;
    const gt_value *value = roots;
    for (gt_str rest = condition->path, key; value && gt_str_split(&rest, '.', &key);)
        value = gt_get_str(value, key);
    if (!value) {
        *holds = condition->test == GT_OPERATOR_UNEQUAL;
        return GT_OK;
    }

    gt_arena *arena = meter->task->arena;
    gt_str found;
    GT_TRY(gt_meter_weigh(meter, value, 0));
    if (!gt_scalar_text(arena, value, &found))
        GT_TRY(gt_json_encode(meter->task, value, GT_JSON_COMPACT, &found));
    const gt_operator test = condition->test;
    *holds = compare(test, without_case(arena, test, found),
                     without_case(arena, test, condition->literal));
    return gt_arena_check(arena, meter->task->error);
}
