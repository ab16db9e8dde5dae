/* Pulling CBOR items (RFC 8949) out of bytes that nobody vouches for. */
#include <math.h>

#include "base/text/text.h"
#include "value/budget.h"
#include "value/codec/cbor_head.h"
#include "value/codec/cbor_stream.h"

typedef struct head {
    unsigned major, detail;
    uint64_t argument;
} head;

gt_cbor_reader gt_cbor_begin(const gt_task *task, gt_str bytes, const char *file)
{
    const uint8_t *start = (const uint8_t *)(bytes.size ? bytes.data : "");
    return (gt_cbor_reader){task, file, start, start, start + bytes.size};
}

static size_t bytes_left(const gt_cbor_reader *reader)
{
    return (size_t)(reader->end - reader->at);
}

#define fail(reader, what)                                                                         \
    gt_fail_at((reader)->task->error, GT_ERR_INVALID, (reader)->file, 0,                           \
               "the CBOR %s at byte %td", what, (reader)->at - (reader)->start)

static inline gt_status read_head(gt_cbor_reader *reader, head *found)
{
    if (reader->at == reader->end)
        return fail(reader, "is cut short");
    const unsigned first = *reader->at++, detail = first & 31;
    *found = (head){first >> 5, detail, detail};
    if (detail < GT_CBOR_ONE_BYTE)
        return GT_OK;

    found->argument = 0;
    if (detail > GT_CBOR_EIGHT_BYTES) {
        const bool has_length =
            found->major >= GT_CBOR_MAJOR_BYTES && found->major <= GT_CBOR_MAJOR_MAP;
        return detail == GT_CBOR_NO_LENGTH && has_length ? GT_OK : fail(reader, "is malformed");
    }
    size_t size = (size_t)1 << (detail - GT_CBOR_ONE_BYTE);
    if (size > bytes_left(reader))
        return fail(reader, "is cut short");
    while (size--)
        found->argument = found->argument << 8 | *reader->at++;
    return GT_OK;
}

static bool take_break(gt_cbor_reader *reader)
{
    const bool found = reader->at != reader->end && *reader->at == GT_CBOR_BREAK;
    reader->at += found;
    return found;
}

static inline gt_status read_string(gt_cbor_reader *reader, head found, gt_str *str)
{
    if (found.argument > bytes_left(reader))
        return fail(reader, "is cut short");
    *str = (gt_str){(const char *)reader->at, found.argument};
    if (found.major == GT_CBOR_MAJOR_TEXT && !gt_utf8_is_valid(*str))
        return fail(reader, "has text that is not UTF-8");
    reader->at += str->size;
    return GT_OK;
}

/* Copies the pieces to `joined`, unless that is NULL, and adds up their sizes. */
static gt_status read_pieces(gt_cbor_reader *reader, unsigned major, char *joined, size_t *size)
{
    for (*size = 0; !take_break(reader);) {
        head found;
        gt_str piece;
        GT_TRY(read_head(reader, &found));
        if (found.major != major || found.detail == GT_CBOR_NO_LENGTH)
            return fail(reader, "has a string with a piece of another kind");
        GT_TRY(read_string(reader, found, &piece));
        if (joined)
            memcpy(joined + *size, piece.data, piece.size);
        *size += piece.size;
    }
    return GT_OK;
}

static gt_status join_pieces(gt_cbor_reader *reader, unsigned major, gt_str *str)
{
    gt_cbor_reader ahead = *reader;
    GT_TRY(read_pieces(&ahead, major, NULL, &str->size));
    char *joined = gt_arena_bytes(reader->task->arena, str->size);
    if (!joined)
        return gt_fail_memory(reader->task->error);
    str->data = joined;
    return read_pieces(reader, major, joined, &str->size);
}

static double half_value(uint64_t bits)
{
    const int exponent = bits >> 10 & 31;
    const double fraction = (double)(bits & 1023);
    double size = fraction != 0 ? NAN : INFINITY;
    if (exponent < 31)
        size = (exponent ? (fraction + 1024) * (1 << (exponent - 1)) : fraction) * 0x1p-24;
    return bits >> 15 ? -size : size;
}

static gt_status read_simple(const gt_cbor_reader *reader, head found, gt_cbor_item *item)
{
    const uint32_t low_bits = (uint32_t)found.argument;
    float single;
    item->kind = GT_CBOR_FLOAT;
    switch (found.detail) {
    case GT_CBOR_FALSE:
    case GT_CBOR_TRUE:
        *item = (gt_cbor_item){GT_CBOR_BOOL, .truth = found.detail == GT_CBOR_TRUE};
        return GT_OK;
    case GT_CBOR_NIL:
    case GT_CBOR_UNDEFINED:
        item->kind = GT_CBOR_NULL;
        return GT_OK;
    case GT_CBOR_TWO_BYTES:
        item->real = half_value(found.argument);
        return GT_OK;
    case GT_CBOR_FOUR_BYTES:
        memcpy(&single, &low_bits, sizeof single);
        item->real = single;
        return GT_OK;
    case GT_CBOR_EIGHT_BYTES:
        memcpy(&item->real, &found.argument, sizeof item->real);
        return GT_OK;
    default:
        return fail(reader, "has an unknown simple value");
    }
}

gt_status gt_cbor_next(gt_cbor_reader *reader, gt_cbor_item *item)
{
    head found;
    do
        GT_TRY(read_head(reader, &found));
    while (found.major == GT_CBOR_MAJOR_TAG);

    const bool no_length = found.detail == GT_CBOR_NO_LENGTH;
    *item = (gt_cbor_item){(gt_cbor_kind)found.major, .number = found.argument};
    switch (found.major) {
    case GT_CBOR_MAJOR_BYTES:
    case GT_CBOR_MAJOR_TEXT:
        return no_length ? join_pieces(reader, found.major, &item->str)
                         : read_string(reader, found, &item->str);
    case GT_CBOR_MAJOR_LIST:
    case GT_CBOR_MAJOR_MAP:
        if (found.argument > bytes_left(reader) >> (found.major == GT_CBOR_MAJOR_MAP))
            return fail(reader, "is cut short");
        item->indefinite = no_length;
        item->count = found.argument;
        return GT_OK;
    case GT_CBOR_MAJOR_SIMPLE:
        return read_simple(reader, found, item);
    default:
        return GT_OK;
    }
}

gt_status gt_cbor_expect(gt_cbor_reader *reader, gt_cbor_kind kind, gt_cbor_item *item)
{
    static const char phrases[][20] = {
        [GT_CBOR_UINT] = "a whole number", [GT_CBOR_NEGATIVE] = "a negative number",
        [GT_CBOR_BYTES] = "bytes",         [GT_CBOR_TEXT] = "text",
        [GT_CBOR_LIST] = "a list",         [GT_CBOR_MAP] = "a map",
        [GT_CBOR_FLOAT] = "a float",       [GT_CBOR_BOOL] = "a boolean",
        [GT_CBOR_NULL] = "null",
    };
    const ptrdiff_t offset = reader->at - reader->start;
    GT_TRY(gt_cbor_next(reader, item));
    if (item->kind == kind)
        return GT_OK;
    return gt_fail_at(reader->task->error, GT_ERR_INVALID, reader->file, 0,
                      "expected %s at byte %td of the CBOR, found %s", phrases[kind], offset,
                      phrases[item->kind]);
}

bool gt_cbor_more(gt_cbor_reader *reader, gt_cbor_item *group)
{
    if (group->indefinite) {
        group->indefinite = !take_break(reader);
        return group->indefinite;
    }
    if (group->count == 0)
        return false;
    group->count--;
    return true;
}

static gt_status skip(gt_cbor_reader *reader, gt_budget *budget, unsigned depth)
{
    gt_cbor_item item;
    GT_TRY(gt_cbor_next(reader, &item));
    if (item.kind != GT_CBOR_LIST && item.kind != GT_CBOR_MAP)
        return GT_OK;
    GT_TRY(gt_budget_depth(budget, depth, 0));
    while (gt_cbor_more(reader, &item)) {
        GT_TRY(gt_budget_spend(budget, 1));
        if (item.kind == GT_CBOR_MAP)
            GT_TRY(skip(reader, budget, depth + 1));
        GT_TRY(skip(reader, budget, depth + 1));
    }
    return GT_OK;
}

gt_status gt_cbor_skip(gt_cbor_reader *reader)
{
    gt_budget budget = gt_budget_begin(reader->task, reader->file);
    return skip(reader, &budget, 1);
}

gt_status gt_cbor_hop(gt_cbor_reader *reader)
{
    gt_cbor_reader ahead = *reader; /* a copy can stay in registers */
    for (uint64_t items = 1; items > 0; items--) {
        head found;
        GT_TRY(read_head(&ahead, &found));
        if (found.major < GT_CBOR_MAJOR_BYTES || found.major > GT_CBOR_MAJOR_MAP) {
            items += found.major == GT_CBOR_MAJOR_TAG;
            continue;
        }
        if (found.detail == GT_CBOR_NO_LENGTH || found.argument > bytes_left(&ahead))
            return fail(&ahead, "has no length that can be trusted");
        if (found.major < GT_CBOR_MAJOR_LIST)
            ahead.at += found.argument;
        else
            items += found.argument << (found.major == GT_CBOR_MAJOR_MAP);
    }
    reader->at = ahead.at;
    return GT_OK;
}

gt_status gt_cbor_end(const gt_cbor_reader *reader)
{
    return reader->at == reader->end ? GT_OK : fail(reader, "goes on after its end");
}
