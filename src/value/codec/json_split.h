/* Reads a JSON map whose bulk is one list of maps, and keeps only one of those in memory at a
 * time. */
#ifndef GT_VALUE_CODEC_JSON_SPLIT_H
#define GT_VALUE_CODEC_JSON_SPLIT_H

#include "value/budget.h"
#include "value/value.h"

/* Gets the list's items in order. `item` and the arena of `scratch` end with the call. */
typedef gt_status (*gt_item_taker)(void *user, const gt_task *scratch, size_t index,
                                   const gt_value *item);

/* Declare it `GT_AUTO(gt_json_splitter) splitter = gt_json_split_begin(...);`. */
typedef struct gt_json_splitter {
    gt_budget budget; /* one for all parts of the document */
    const char *key;
    gt_item_taker take;
    void *user;
    gt_buffer text; /* all that has come, with "{}" in the place of each item that was taken */
    uint64_t size;  /* the number of bytes that have come */
    size_t taken;
    size_t gap_start,
        item_start; /* offsets in `text` of the gap before the next item, and of that item */
    size_t counted; /* `newlines` counts the lines of `text` up to this offset */
    unsigned newlines;
    int64_t depth;
    bool in_list, in_item, in_string, escaped, is_wide;
} gt_json_splitter;

/* `key` names the list in the root map, and needs no escapes. `file` is for errors. */
gt_json_splitter gt_json_split_begin(const gt_task *task, const char *file, const char *key,
                                     gt_item_taker take, void *user);
void gt_json_splitter_release(gt_json_splitter *splitter);

/* This gt_sink takes the document's bytes, in pieces of any size. */
gt_status gt_json_split_feed(void *splitter, const void *bytes, size_t size, gt_error *error);

/* Gives the document without its list, in the task's arena. Anything else under the key stays.
 * Feeding and finishing together refuse exactly what gt_json_read does. */
gt_status gt_json_split_finish(gt_json_splitter *splitter, const gt_value **rest);

#endif
