/* Writing CBOR items, each in its shortest form. */
#include <float.h>
#include <math.h>

#include "value/codec/cbor_head.h"
#include "value/codec/cbor_stream.h"

enum {
    LONGEST_HEAD = 9
};

/* `content` follows the head. */
static inline void add_item(gt_buffer *out, unsigned major, unsigned detail, uint64_t argument,
                            gt_str content)
{
    uint8_t *head = (uint8_t *)gt_buffer_reserve(out, gt_add_capped(LONGEST_HEAD, content.size));
    if (!head)
        return;
    const bool has_argument = detail >= GT_CBOR_ONE_BYTE && detail <= GT_CBOR_EIGHT_BYTES;
    const size_t size = has_argument ? (size_t)1 << (detail - GT_CBOR_ONE_BYTE) : 0;
    head[0] = (uint8_t)(major << 5 | detail);
    for (size_t i = size; i > 0; i--, argument >>= 8)
        head[i] = (uint8_t)argument;
    out->size += 1 + size + content.size;
    if (content.size)
        memcpy(head + 1 + size, content.data, content.size);
}

static void add_head(gt_buffer *out, unsigned major, unsigned detail, uint64_t argument)
{
    add_item(out, major, detail, argument, (gt_str){0});
}

static unsigned detail_of(uint64_t number)
{
    if (number < GT_CBOR_ONE_BYTE)
        return (unsigned)number;
    return GT_CBOR_ONE_BYTE + (unsigned)(number > UINT8_MAX) + (number > UINT16_MAX) +
           (number > UINT32_MAX);
}

static void add_number(gt_buffer *out, unsigned major, uint64_t number)
{
    add_head(out, major, detail_of(number), number);
}

void gt_cbor_add_uint(gt_buffer *out, uint64_t number)
{
    add_number(out, GT_CBOR_MAJOR_UINT, number);
}

void gt_cbor_add_int(gt_buffer *out, int64_t number)
{
    if (number < 0)
        add_number(out, GT_CBOR_MAJOR_NEGATIVE, ~(uint64_t)number);
    else
        gt_cbor_add_uint(out, (uint64_t)number);
}

/* Whether a half holds the very number that the bits of this single do. */
static bool narrow_to_half(uint32_t single, uint32_t *half)
{
    const uint32_t sign = single >> 16 & 0x8000, significand = (single & 0x7FFFFF) | 0x800000;
    const int exponent = (int)(single >> 23 & 0xFF) - 127;
    if (single << 1 == 0 || exponent == 128) {
        *half = sign | (exponent == 128 ? 0x7C00 : 0);
        return true;
    }
    if (exponent < -24 || exponent > 15)
        return false;
    const bool subnormal = exponent < -14;
    const int dropped = subnormal ? -1 - exponent : 13;
    /* The significand's leading one carries into the exponent. */
    *half = sign | ((subnormal ? 0 : (uint32_t)(exponent + 14) << 10) + (significand >> dropped));
    return significand >> dropped << dropped == significand;
}

void gt_cbor_add_float(gt_buffer *out, double number)
{
    const float single = fabs(number) <= FLT_MAX || isinf(number) ? (float)number : 0;
    uint64_t double_bits;
    uint32_t single_bits, half_bits;
    memcpy(&double_bits, &number, sizeof number);
    memcpy(&single_bits, &single, sizeof single);
    if (isnan(number))
        add_head(out, GT_CBOR_MAJOR_SIMPLE, GT_CBOR_TWO_BYTES, 0x7E00);
    else if (single != number)
        add_head(out, GT_CBOR_MAJOR_SIMPLE, GT_CBOR_EIGHT_BYTES, double_bits);
    else if (narrow_to_half(single_bits, &half_bits))
        add_head(out, GT_CBOR_MAJOR_SIMPLE, GT_CBOR_TWO_BYTES, half_bits);
    else
        add_head(out, GT_CBOR_MAJOR_SIMPLE, GT_CBOR_FOUR_BYTES, single_bits);
}

void gt_cbor_add_bool(gt_buffer *out, bool truth)
{
    add_head(out, GT_CBOR_MAJOR_SIMPLE, truth ? GT_CBOR_TRUE : GT_CBOR_FALSE, 0);
}

void gt_cbor_add_null(gt_buffer *out)
{
    add_head(out, GT_CBOR_MAJOR_SIMPLE, GT_CBOR_NIL, 0);
}

void gt_cbor_add_text(gt_buffer *out, gt_str text)
{
    add_item(out, GT_CBOR_MAJOR_TEXT, detail_of(text.size), text.size, text);
}

void gt_cbor_add_bytes(gt_buffer *out, gt_str bytes)
{
    add_item(out, GT_CBOR_MAJOR_BYTES, detail_of(bytes.size), bytes.size, bytes);
}

void gt_cbor_add_list(gt_buffer *out, size_t count)
{
    add_number(out, GT_CBOR_MAJOR_LIST, count);
}

void gt_cbor_add_map(gt_buffer *out, size_t count)
{
    add_number(out, GT_CBOR_MAJOR_MAP, count);
}

void gt_cbor_add_indefinite(gt_buffer *out, gt_cbor_kind kind)
{
    add_head(out, kind, GT_CBOR_NO_LENGTH, 0);
}

void gt_cbor_add_break(gt_buffer *out)
{
    gt_buffer_add_byte(out, GT_CBOR_BREAK);
}
