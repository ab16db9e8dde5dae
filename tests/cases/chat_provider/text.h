/* Text, JSON and Base64 for a module that has no C library. Memory is never freed, since each call
 * gets a new instance. JSON stays text: a member is the text of its value, or "" if it is absent.
 */
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define IMPORT(name) __attribute__((import_module("host"), import_name(name)))
#define copy __builtin_memcpy

typedef const char *text;
typedef struct span {
    const char *data;
    size_t size;
} span;

/* The memory is zeroed, so text in it needs only room for its NUL. */
IMPORT("allocate") void *host_allocate(void *old, size_t old_size, size_t alignment, size_t size);

static char *room_for(size_t size)
{
    return host_allocate(NULL, 0, 8, size + 1);
}

static size_t length(text each)
{
    size_t size = 0;
    while (each[size])
        size++;
    return size;
}

static span span_of(text each)
{
    return (span){each, length(each)};
}

static text text_of(span bytes)
{
    return copy(room_for(bytes.size), bytes.data, bytes.size);
}

static text between(text start, text end)
{
    return text_of((span){start, (size_t)(end - start)});
}

/* Returns what follows `prefix`, or NULL if the text does not start with it. */
static text after(text each, text prefix)
{
    for (; *prefix; each++, prefix++)
        if (*each != *prefix)
            return NULL;
    return each;
}

static text find(text each, text part)
{
    for (; *each; each++)
        if (after(each, part))
            return each;
    return NULL;
}

static bool is(text each, text other)
{
    return (each = after(each, other)) && !*each;
}

static text or_else(text each, text fallback)
{
    return *each && !is(each, "null") && !is(each, "\"\"") ? each : fallback;
}

/* Puts the next argument in place of each $. A ' in the pattern stands for a ", to spare escapes.
 */
static text fill(text pattern, ...)
{
    va_list arguments;
    size_t size = 0;
    va_start(arguments, pattern);
    for (text at = pattern; *at; at++)
        size += *at == '$' ? length(va_arg(arguments, text)) : 1;
    va_end(arguments);

    char *filled = room_for(size), *end = filled;
    va_start(arguments, pattern);
    for (text at = pattern; *at; at++)
        if (*at != '$')
            *end++ = *at == '\'' ? '"' : *at;
        else
            for (text part = va_arg(arguments, text); *part;)
                *end++ = *part++;
    va_end(arguments);
    return filled;
}

static text padded(uint64_t number, unsigned width)
{
    char *start = room_for(20) + 20;
    for (unsigned count = 0; number || count < width; number /= 10, count++)
        *--start = (char)('0' + number % 10);
    return start;
}

static text digits(uint64_t number)
{
    return padded(number, 1);
}

static uint64_t number_of(text each)
{
    uint64_t number = 0;
    while (*each >= '0' && *each <= '9')
        number = number * 10 + (uint64_t)(*each++ - '0');
    return number;
}

static text skip_gap(text at)
{
    while (*at && (*at == ',' || *at == ':' || (unsigned char)*at <= ' '))
        at++;
    return at;
}

static text end_of_string(text at)
{
    for (at++; *at && *at != '"'; at++)
        at += *at == '\\' && at[1];
    return at + (*at != '\0');
}

static text end_of_value(text at)
{
    for (unsigned depth = 0; *at;) {
        const bool closes = *at == '}' || *at == ']';
        if (!depth && (closes || skip_gap(at) != at))
            break;
        depth += (*at == '{' || *at == '[') - closes;
        at = *at == '"' ? end_of_string(at) : at + 1;
    }
    return at;
}

/* Gives a cursor over the items of an array, or over the names and values of an object. */
static text items_of(text json)
{
    json = skip_gap(json);
    return *json == '{' || *json == '[' ? json + 1 : "";
}

static text next_item(text *cursor)
{
    text start = skip_gap(*cursor);
    *cursor = end_of_value(start);
    return between(start, *cursor);
}

static text member(text object, text name)
{
    text wanted = fill("'$'", name);
    for (text cursor = items_of(object), key; *(key = next_item(&cursor));) {
        if (is(key, wanted))
            return next_item(&cursor);
        cursor = end_of_value(skip_gap(cursor));
    }
    return "";
}

/* Returns an object's members as text, each after a comma, less those that `names` has in quotes.
 */
static text members_except(text object, text names)
{
    text kept = "";
    for (text cursor = items_of(object), key; *(key = next_item(&cursor));) {
        text value = next_item(&cursor);
        kept = find(names, key) ? kept : fill("$,$:$", kept, key, value);
    }
    return kept;
}

/* Undoes one level of escapes. A \u stays, which suits a string that itself holds JSON. */
static text unquote(text string)
{
    char *plain = room_for(length(string)), *end = plain;
    for (text at = *string == '"' ? string + 1 : ""; *at && *at != '"'; at++)
        if (*at != '\\' || at[1] == 'u')
            *end++ = *at;
        else if (*++at)
            *end++ = *at == 'n' ? '\n' : *at == 't' ? '\t' : *at == 'r' ? '\r' : *at;
        else
            break;
    return plain;
}

/* Turns any JSON value into a JSON string. */
static text as_string(text value)
{
    if (*value == '"')
        return value;
    char *escaped = room_for(2 * length(value)), *end = escaped;
    for (; *value; value++) {
        if (*value == '"' || *value == '\\')
            *end++ = '\\';
        *end++ = (unsigned char)*value < ' ' ? ' ' : *value;
    }
    return fill("'$'", escaped);
}

static text plain_member(text object, text name)
{
    return unquote(member(object, name));
}

static text encode_base64(span bytes, bool for_url)
{
    text alphabet = for_url ? "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
                            : "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char *encoded = room_for(bytes.size / 3 * 4 + 4), *end = encoded;
    uint32_t bits = 0, count = 0;
    for (size_t i = 0; i < bytes.size; i++)
        for (bits = bits << 8 | (uint8_t)bytes.data[i], count += 8; count >= 6; count -= 6)
            *end++ = alphabet[bits >> (count - 6) & 63];
    if (count)
        *end++ = alphabet[bits << (6 - count) & 63];
    while (!for_url && (end - encoded) % 4)
        *end++ = '=';
    return encoded;
}

static text decode_base64(text encoded)
{
    char *decoded = room_for(length(encoded)), *end = decoded;
    uint32_t bits = 0, count = 0;
    for (char c; (c = *encoded++) && c != '=';) {
        const int value = c == '+' || c == '-'   ? 62
                          : c == '/' || c == '_' ? 63
                          : c >= 'a'             ? c - 'a' + 26
                          : c >= 'A'             ? c - 'A'
                                                 : c - '0' + 52;
        bits = bits << 6 | (uint32_t)(value & 63);
        if ((count += 6) >= 8)
            *end++ = (char)(bits >> (count -= 8));
    }
    return decoded;
}
