/* YAML 1.2's core schema, with binary integers, and without the floats that JSON lacks. */
#include "value/yaml/yaml_scalar.h"

#include "value/number.h"

static gt_str without_sign(gt_str text)
{
    return gt_str_skip(text, text.data[0] == '-' || text.data[0] == '+');
}

static size_t count_digits(const char *text)
{
    return strspn(text, "0123456789");
}

bool gt_yaml_is_zero_padded(gt_str text)
{
    const gt_str digits = without_sign(text);
    return digits.size > 1 && digits.data[0] == '0' && count_digits(digits.data) == digits.size;
}

static bool is_in_any_case(gt_str text, const char *lower)
{
    size_t at = 0;
    while (lower[at] && gt_to_lower(text.data[at]) == lower[at])
        at++;
    return !lower[at] && at == text.size;
}

static unsigned digit_value(char c)
{
    if (gt_is_digit(c))
        return (unsigned)(c - '0');
    const char lower = gt_to_lower(c);
    return lower >= 'a' && lower <= 'f' ? (unsigned)(lower - 'a' + 10) : UINT8_MAX;
}

static unsigned base_of(gt_str digits)
{
    if (gt_str_starts_with(digits, "0x"))
        return 16;
    if (gt_str_starts_with(digits, "0o"))
        return 8;
    return gt_str_starts_with(digits, "0b") ? 2 : 10;
}

static gt_plain_scalar resolve_integer(gt_str text, gt_value *value)
{
    const unsigned base = base_of(without_sign(text));
    const gt_str digits = gt_str_skip(without_sign(text), base == 10 ? 0 : 2);
    if (digits.size == 0)
        return GT_PLAIN_TEXT;
    /* Past 128 bits it is a hash or an address, and no attempt at an integer. */
    __extension__ unsigned __int128 size = 0;
    for (size_t i = 0; i < digits.size; i++) {
        const unsigned digit = digit_value(digits.data[i]);
        if (digit >= base || __builtin_mul_overflow(size, base, &size) ||
            __builtin_add_overflow(size, digit, &size))
            return GT_PLAIN_TEXT;
    }
    const bool negative = text.data[0] == '-' && size != 0;
    if (size > (negative ? UINT64_C(1) << 63 : UINT64_MAX))
        return GT_PLAIN_TOO_WIDE;
    *value = (gt_value){.type = GT_INT, .negative = negative, .as.number.spelling = text.data};
    value->as.number.unsigned_value = negative ? -(uint64_t)size : (uint64_t)size;
    return GT_PLAIN_VALUE;
}

static bool has_float_form(gt_str text)
{
    const char *at = without_sign(text).data;
    const size_t whole = count_digits(at);
    at += whole + (at[whole] == '.');
    const size_t fraction = count_digits(at);
    at += fraction;
    if (*at == 'e' || *at == 'E') {
        at += 1 + (at[1] == '-' || at[1] == '+');
        if (count_digits(at) == 0)
            return false;
        at += count_digits(at);
    }
    return whole + fraction > 0 && at == text.data + text.size;
}

static gt_plain_scalar resolve_number(gt_str text, gt_value *value)
{
    if (gt_yaml_is_zero_padded(text))
        return GT_PLAIN_TEXT;
    const gt_plain_scalar integer = resolve_integer(text, value);
    double number;
    if (integer != GT_PLAIN_TEXT || !has_float_form(text) || !gt_float_parse(text.data, &number))
        return integer;
    *value = (gt_value){.type = GT_FLOAT, .as.number = {.float_value = number, text.data}};
    return GT_PLAIN_VALUE;
}

static bool is_one_of(gt_str text, const char *first, const char *second, const char *third)
{
    return gt_str_is(text, first) || gt_str_is(text, second) || gt_str_is(text, third);
}

static gt_plain_scalar null_if(bool is_null, gt_value *value)
{
    if (!is_null)
        return GT_PLAIN_TEXT;
    *value = (gt_value){.type = GT_NULL};
    return GT_PLAIN_VALUE;
}

gt_plain_scalar gt_yaml_resolve(gt_str text, gt_value *value)
{
    const char first = text.data[0];
    if (first == '\0' || first == '~')
        return null_if(text.size == (first == '~'), value);
    if (first == 'n' || first == 'N')
        return null_if(is_one_of(text, "null", "Null", "NULL"), value);
    if (is_in_any_case(text, "true") || is_in_any_case(text, "false")) {
        *value = (gt_value){.type = GT_BOOL, .as.truth = gt_to_lower(first) == 't'};
        return GT_PLAIN_VALUE;
    }
    if (first < '+' || first > '9')
        return GT_PLAIN_TEXT;
    if (is_one_of(without_sign(text), ".inf", ".Inf", ".INF") ||
        is_one_of(text, ".nan", ".NaN", ".NAN"))
        return null_if(true, value);
    return resolve_number(text, value);
}
