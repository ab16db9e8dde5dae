/* Paths and pointers are followed as they are read, so they need no memory. */
#include "flow/expression/lookup.h"

#include "value/number.h"

typedef struct step {
    gt_str key;
    bool bracketed;
} step;

static bool is_key_byte(char byte)
{
    return (unsigned char)byte > ' ' && !strchr("./[]{}()~=|\"'", byte);
}

/* `[0]`, `[any text]` or `["any text"]`. */
static bool take_bracket(gt_str *rest, step *taken)
{
    const bool quoted = rest->size > 1 && (rest->data[1] == '"' || rest->data[1] == '\'');
    const gt_str inside = gt_str_skip(*rest, quoted ? 2 : 1);
    const char *end = memchr(inside.data, quoted ? rest->data[1] : ']', inside.size);
    if (!end)
        return false;
    *taken = (step){{inside.data, (size_t)(end - inside.data)}, .bracketed = !quoted};
    const gt_str closing = gt_str_skip(inside, taken->key.size + quoted);
    *rest = gt_str_skip(closing, 1);
    return gt_str_starts_with(closing, "]");
}

static bool take_step(gt_str *path, step *taken)
{
    gt_str rest = *path;
    if (rest.size && (rest.data[0] == '.' || rest.data[0] == '/'))
        rest = gt_str_skip(rest, 1);
    if (gt_str_starts_with(rest, "[")) {
        if (!take_bracket(&rest, taken))
            return false;
    } else {
        *taken = (step){{rest.data, 0}};
        while (taken->key.size < rest.size && is_key_byte(rest.data[taken->key.size]))
            taken->key.size++;
        if (taken->key.size == 0)
            return false;
        rest = gt_str_skip(rest, taken->key.size);
    }
    *path = rest;
    return true;
}

size_t gt_lookup_length(gt_str text, gt_lookup_rule rule)
{
    if (text.size == 0 || strchr("./#!^>&@*", text.data[0]))
        return 0;
    const char *joints = rule == GT_LOOKUP_HANDLEBARS ? ".[/" : ".[";
    gt_str rest = text;
    step taken;
    while (take_step(&rest, &taken) && rest.size && strchr(joints, rest.data[0]))
        continue;
    return text.size - rest.size;
}

bool gt_lookup_take(gt_str *path, gt_str *key)
{
    step taken;
    if (!take_step(path, &taken))
        return false;
    *key = taken.key;
    return true;
}

static size_t count_digits(gt_str text)
{
    size_t count = 0;
    while (count < text.size && gt_is_digit(text.data[count]))
        count++;
    return count;
}

const gt_value *gt_lookup_child(const gt_value *value, gt_str key)
{
    if (gt_value_type(value) != GT_LIST)
        return gt_get_str(value, key);
    if (key.size == 0 || count_digits(key) != key.size)
        return NULL;
    uint64_t index = 0;
    for (size_t i = 0; i < key.size; i++)
        index = gt_add_capped(gt_multiply_capped(index, 10), (uint64_t)(key.data[i] - '0'));
    return gt_value_at(value, index);
}

const gt_value *gt_lookup(const gt_value *value, gt_str path, gt_lookup_rule rule)
{
    for (step taken; value && take_step(&path, &taken);) {
        const bool may_index = taken.bracketed || rule == GT_LOOKUP_HANDLEBARS;
        value = may_index ? gt_lookup_child(value, taken.key) : gt_get_str(value, taken.key);
    }
    return value;
}

static gt_str unescape_token(gt_arena *arena, gt_str token)
{
    char *plain = memchr(token.data, '~', token.size) ? gt_arena_bytes(arena, token.size) : NULL;
    if (!plain)
        return token;
    size_t size = 0;
    for (size_t at = 0; at < token.size; at++) {
        const gt_str rest = gt_str_skip(token, at);
        if (gt_str_starts_with(rest, "~0") || gt_str_starts_with(rest, "~1"))
            plain[size++] = token.data[++at] == '0' ? '~' : '/';
        else
            plain[size++] = token.data[at];
    }
    return (gt_str){plain, size};
}

const gt_value *gt_lookup_pointer(gt_arena *arena, const gt_value *value, gt_str pointer)
{
    gt_str rest = gt_str_skip(pointer, 1);
    for (gt_str token; value && gt_str_split(&rest, '/', &token);)
        value = gt_lookup_child(value, unescape_token(arena, token));
    return value;
}

bool gt_scalar_text(gt_arena *arena, const gt_value *value, gt_str *text)
{
    switch (gt_value_type(value)) {
    case GT_TEXT:
        *text = value->as.str;
        return true;
    case GT_BOOL:
        *text = value->as.truth ? GT_STR("true") : GT_STR("false");
        return true;
    case GT_INT:
    case GT_FLOAT: {
        const gt_number_text number = gt_number_format(value);
        *text = gt_str_of(gt_arena_text(arena, number.text));
        return true;
    }
    default:
        return false;
    }
}

static gt_str skip_sign(gt_str text)
{
    return gt_str_skip(text, gt_str_starts_with(text, "-") || gt_str_starts_with(text, "+"));
}

bool gt_text_number(gt_str text, double *number)
{
    char copy[400];
    gt_str rest = skip_sign(text);
    if (text.size >= sizeof copy)
        return false;
    size_t digits = count_digits(rest);
    rest = gt_str_skip(rest, digits);
    if (gt_str_starts_with(rest, ".")) {
        const size_t fraction = count_digits(gt_str_skip(rest, 1));
        digits += fraction;
        rest = gt_str_skip(rest, 1 + fraction);
    }
    if (gt_str_starts_with(rest, "e") || gt_str_starts_with(rest, "E")) {
        const gt_str exponent = skip_sign(gt_str_skip(rest, 1));
        if (count_digits(exponent))
            rest = gt_str_skip(exponent, count_digits(exponent));
    }
    if (digits == 0 || rest.size)
        return false;
    memcpy(copy, text.data, text.size);
    copy[text.size] = '\0';
    return gt_float_parse(copy, number);
}
