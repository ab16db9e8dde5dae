/* A flow's input read as a message: its metadata, its text, and the fields of a submitted form. */
#ifndef GT_RUNTIME_FLOW_MESSAGE_H
#define GT_RUNTIME_FLOW_MESSAGE_H

#include "flow/buttons.h"
#include "value/value.h"

/* Returns `input.metadata`, or else `metadata`. Returns NULL unless that is a map. */
const gt_value *gt_message_metadata(const gt_value *input);
gt_value *gt_message_fields(gt_arena *arena, const gt_value *input);

/* Makes the root `entry`. An input that is a map gains `input` and `fields` where it lacks them. */
const gt_value *gt_message_entry(gt_arena *arena, const gt_value *input, const gt_value *fields);
/* Makes the root `response` of conditions, from the message's metadata and its text. */
const gt_value *gt_message_response(gt_arena *arena, const gt_value *input);
const gt_value *gt_message_without_action(gt_arena *arena, const gt_value *input);

/* Returns the node or card that the metadata names, or NULL. */
const char *gt_message_target(const gt_value *metadata);
const gt_value *gt_message_without_target(gt_arena *arena, const gt_value *input);

/* Returns a copy of a map for the caller to change, or an empty map for any other value. */
static inline gt_value *gt_map_edit(gt_arena *arena, const gt_value *map)
{
    return gt_value_type(map) == GT_MAP ? gt_value_clone(arena, map) : gt_new_map(arena);
}

/* Returns the member `key`, or else the member `other`. */
static inline const gt_value *gt_get_either(const gt_value *map, const char *key, const char *other)
{
    return gt_get(map, key) ? gt_get(map, key) : gt_get(map, other);
}

#endif
