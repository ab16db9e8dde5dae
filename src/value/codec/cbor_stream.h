/* Reads and writes CBOR item by item, for documents that are too large to be worth a tree.
 *
 *     gt_cbor_reader reader = gt_cbor_begin(task, bytes, file);
 *     gt_cbor_item list, name;
 *     GT_TRY(gt_cbor_expect(&reader, GT_CBOR_LIST, &list));
 *     while (gt_cbor_more(&reader, &list))
 *         GT_TRY(gt_cbor_expect(&reader, GT_CBOR_TEXT, &name));
 *     return gt_cbor_end(&reader);
 */
#ifndef GT_VALUE_CODEC_CBOR_STREAM_H
#define GT_VALUE_CODEC_CBOR_STREAM_H

#include "base/buffer.h"
#include "base/task.h"

typedef enum gt_cbor_kind {
    GT_CBOR_UINT,
    GT_CBOR_NEGATIVE, /* the value is -1 - number */
    GT_CBOR_BYTES,
    GT_CBOR_TEXT,
    GT_CBOR_LIST,
    GT_CBOR_MAP,
    GT_CBOR_FLOAT,
    GT_CBOR_BOOL,
    GT_CBOR_NULL /* also stands for undefined */
} gt_cbor_kind;

typedef struct gt_cbor_item {
    gt_cbor_kind kind;
    bool indefinite; /* a list or map with no declared length: its `count` is 0 */
    union {
        uint64_t number;
        double real;
        bool truth;
        gt_str str;   /* part of the input, so no NUL follows it; text is valid UTF-8 */
        size_t count; /* items or pairs still to come; never more than the input could hold */
    };
} gt_cbor_item;

typedef struct gt_cbor_reader {
    const gt_task *task;
    const char *file;
    const uint8_t *start, *at, *end;
} gt_cbor_reader;

/* `file` is for errors and may be NULL. */
gt_cbor_reader gt_cbor_begin(const gt_task *task, gt_str bytes, const char *file);

/* Reads a scalar, or the head of a list or map. Tags are passed over, and a string that comes in
 * pieces is joined in the task's arena. What is malformed or cut short is GT_ERR_INVALID. */
gt_status gt_cbor_next(gt_cbor_reader *reader, gt_cbor_item *item);
/* Works like gt_cbor_next, but an item of another kind is GT_ERR_INVALID. */
gt_status gt_cbor_expect(gt_cbor_reader *reader, gt_cbor_kind kind, gt_cbor_item *item);
/* Says whether the list or map has another item or pair, which the caller must then read or
 * skip. */
bool gt_cbor_more(gt_cbor_reader *reader, gt_cbor_item *group);
/* Passes over the next item and all in it, under the depth limit. */
gt_status gt_cbor_skip(gt_cbor_reader *reader);
/* Finds the end of the next item, several times faster than gt_cbor_skip, because it checks only
 * that the item lies within the input. It fails at anything that has no declared length. */
gt_status gt_cbor_hop(gt_cbor_reader *reader);
/* Fails if any bytes are left. */
gt_status gt_cbor_end(const gt_cbor_reader *reader);

/* Writers use the shortest form. `count` items, or pairs, follow a list or map. */
void gt_cbor_add_uint(gt_buffer *out, uint64_t number);
void gt_cbor_add_int(gt_buffer *out, int64_t number);
void gt_cbor_add_float(gt_buffer *out, double number);
void gt_cbor_add_bool(gt_buffer *out, bool truth);
void gt_cbor_add_null(gt_buffer *out);
void gt_cbor_add_text(gt_buffer *out, gt_str text);
void gt_cbor_add_bytes(gt_buffer *out, gt_str bytes);
void gt_cbor_add_list(gt_buffer *out, size_t count);
void gt_cbor_add_map(gt_buffer *out, size_t count);
/* Opens a GT_CBOR_LIST or GT_CBOR_MAP that runs until gt_cbor_add_break. */
void gt_cbor_add_indefinite(gt_buffer *out, gt_cbor_kind kind);
void gt_cbor_add_break(gt_buffer *out);

#endif
