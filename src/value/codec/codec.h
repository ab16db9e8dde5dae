/* Converts documents to and from bytes. Parsers keep to the task's limits, put the tree in its
 * arena, copy what they keep, and refuse a repeated key. `file` is for errors and may be NULL.
 * Writers put their result in the task's arena, and fail if that arena has ever run out. */
#ifndef GT_VALUE_CODEC_CODEC_H
#define GT_VALUE_CODEC_CODEC_H

#include "value/budget.h"
#include "value/value.h"
#include "value/yaml/yaml.h"

typedef enum gt_cbor_order {
    GT_CBOR_AS_IS,    /* keys in the tree's order; `indefinite` is honoured */
    GT_CBOR_CANONICAL /* shorter keys first, then bytewise; every length definite */
} gt_cbor_order;

gt_status gt_cbor_parse(const gt_task *task, gt_str bytes, const char *file,
                        const gt_value **value);
gt_status gt_cbor_encode(const gt_task *task, const gt_value *value, gt_cbor_order order,
                         gt_str *bytes);

/* The rest of the CBOR calls let threads share the work on one document. A part is a value that
 * lies at `depth` in it, where the root's depth is 1. */
gt_status gt_cbor_parse_part(const gt_task *task, gt_str bytes, const char *file, unsigned depth,
                             const gt_value **value);

typedef struct gt_cbor_part {
    gt_str bytes;
    uint64_t values; /* what it costs the document's budget */
} gt_cbor_part;

/* An empty list that occurs once in a document, and the parts that are written as its items. */
typedef struct gt_cbor_filling {
    const gt_value *list;
    const gt_cbor_part *parts;
    size_t count;
} gt_cbor_filling;

gt_status gt_cbor_encode_part(const gt_task *task, const gt_value *value, gt_cbor_order order,
                              unsigned depth, gt_cbor_part *part);
gt_status gt_cbor_encode_filled(const gt_task *task, const gt_value *value, gt_cbor_order order,
                                gt_cbor_filling filling, gt_str *bytes);

/* Parses strict JSON in UTF-8, as programs write it. */
gt_status gt_json_parse(const gt_task *task, gt_str text, const char *file, const gt_value **value);
/* The same, but gives NULL for an error, whose message might have quoted a secret. */
const gt_value *gt_json_parse_quietly(const gt_task *task, gt_str text);
/* Parses one JSON value that lies at `depth` in a document whose parts share `budget`. */
gt_status gt_json_parse_part(gt_budget *budget, gt_arena *arena, gt_str text, unsigned depth,
                             const gt_value **value);
/* `style` is a set of gt_json_style. */
gt_status gt_json_encode(const gt_task *task, const gt_value *value, unsigned style, gt_str *text);

/* Parses TOML 1.0 that is already in UTF-8. Keys come out sorted, and dates and times as text. */
gt_status gt_toml_parse(const gt_task *task, gt_str text, const char *file, const gt_value **value);

/* Reads a file that a person may have typed. Its ending picks the codec: .cbor, .json, .toml, and
 * YAML for the rest. Text goes through gt_text_decode, and its values know their lines. */
gt_status gt_document_load(const gt_task *task, const char *path, const gt_value **value);

#endif
