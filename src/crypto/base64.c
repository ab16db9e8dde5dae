/* Base64 encoding and decoding. */
#include "crypto/base64.h"

#define LETTERS_AND_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

gt_str gt_base64_encode_to(char *room, gt_str bytes, gt_base64_style style)
{
    const char *digits = style == GT_BASE64_URL ? LETTERS_AND_DIGITS "-_" : LETTERS_AND_DIGITS "+/";
    size_t size = 0;
    unsigned bits = 0, held = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        bits = bits << 8 | (unsigned char)bytes.data[i];
        for (held += 8; held >= 6; held -= 6)
            room[size++] = digits[bits >> (held - 6) & 63];
    }
    if (held)
        room[size++] = digits[bits << (6 - held) & 63];
    while (style == GT_BASE64_STANDARD && size % 4)
        room[size++] = '=';
    room[size] = '\0';
    return (gt_str){room, size};
}

static int digit_value(char digit)
{
    if (digit >= 'A' && digit <= 'Z')
        return digit - 'A';
    if (digit >= 'a' && digit <= 'z')
        return digit - 'a' + 26;
    if (gt_is_digit(digit))
        return digit - '0' + 52;
    if (digit == '+' || digit == '-')
        return 62;
    return digit == '/' || digit == '_' ? 63 : -1;
}

bool gt_base64_decode_to(char *room, gt_str text, gt_str *bytes)
{
    size_t size = 0, padding = 0;
    unsigned bits = 0, held = 0;
    for (size_t i = 0; i < text.size; i++) {
        const char digit = text.data[i];
        if (digit == ' ' || (digit >= '\t' && digit <= '\r'))
            continue;
        if (digit == '=') {
            padding++;
            continue;
        }
        const int value = digit_value(digit);
        if (value < 0 || padding)
            return false;
        bits = bits << 6 | (unsigned)value;
        held += 6;
        if (held >= 8) {
            held -= 8;
            room[size++] = (char)(bits >> held);
        }
    }
    *bytes = (gt_str){room, size};
    /* Spare bits must be zero, or two texts would spell one signature. */
    const bool ends_cleanly = held < 6 && (bits & ((1U << held) - 1)) == 0;
    return ends_cleanly && (padding == 0 || padding == held / 2);
}

gt_str gt_base64_encode(gt_arena *arena, gt_str bytes, gt_base64_style style)
{
    char *room = gt_arena_bytes(arena, GT_BASE64_ROOM(bytes.size));
    return room ? gt_base64_encode_to(room, bytes, style) : GT_STR("");
}

bool gt_base64_decode(gt_arena *arena, gt_str text, gt_str *bytes)
{
    char *room = gt_arena_bytes(arena, text.size);
    if (!room || !gt_base64_decode_to(room, text, bytes))
        return false;
    room[bytes->size] = '\0';
    return true;
}
