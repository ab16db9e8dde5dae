/* Shows the inside of the document tree, for the codecs and for code that reshapes documents. */
#ifndef GT_VALUE_VALUE_H
#define GT_VALUE_VALUE_H

#include <gtpack/value.h>

#include "base/index.h"

typedef struct gt_member {
    gt_str key; /* ends in NUL */
    const gt_value *value;
} gt_member;

struct gt_value {
    uint8_t type;    /* a gt_type */
    bool negative;   /* an integer that is held in `as.number.signed_value` */
    bool indefinite; /* CBOR writes this list or map without its length */
    uint32_t line;   /* counted from 1, or 0 if unknown; a map's member has its key's line */
    union {
        bool truth;
        struct {
            union {
                uint64_t unsigned_value;
                int64_t signed_value;
                double float_value;
            };
            const char *spelling; /* as a person typed it ("1.10"), or NULL */
        } number;
        gt_str str; /* text or bytes, with a NUL after it */
        struct {
            union {
                const gt_value **items;
                gt_member *members;
            };
            uint32_t count, capacity;
            gt_arena *arena;
            gt_index index; /* a map gets this once it is large */
        } group;
    } as;
};

/* `GT_EACH_ITEM (item, list) {...}` and `GT_EACH_MEMBER (member, map) {...}` declare their
 * variable, evaluate the container once, and take NULL or another type as empty. */
#define GT_EACH_ITEM(item, list)                                                                   \
    for (const gt_value *item##_list = (list), *const *item##_at = gt_items_begin(item##_list),    \
                        *item;                                                                     \
         item##_at != gt_items_end(item##_list) && (item = *item##_at, true); item##_at++)
#define GT_EACH_MEMBER(member, map)                                                                \
    for (const gt_member *member##_end, *member = gt_members_of(map, &member##_end);               \
         member != member##_end; member++)

static inline const gt_value *const *gt_items_begin(const gt_value *list)
{
    return list && list->type == GT_LIST && list->as.group.count ? list->as.group.items : NULL;
}

static inline const gt_value *const *gt_items_end(const gt_value *list)
{
    return gt_items_begin(list) ? list->as.group.items + list->as.group.count : NULL;
}

static inline const gt_member *gt_members_of(const gt_value *map, const gt_member **end)
{
    const bool has_members = map && map->type == GT_MAP && map->as.group.count;
    *end = has_members ? map->as.group.members + map->as.group.count : NULL;
    return has_members ? map->as.group.members : NULL;
}

/* Says whether a value is absent or null. */
static inline bool gt_value_is_none(const gt_value *value)
{
    return !value || value->type == GT_NULL;
}

static inline unsigned gt_value_line(const gt_value *value)
{
    return value ? value->line : 0;
}

/* Sets the line of a value just made, which may be NULL, and returns it. */
static inline gt_value *gt_at_line(gt_value *value, unsigned line)
{
    if (value)
        value->line = line;
    return value;
}

/* Returns words for a message, such as "a map", "text" or "a number". */
const char *gt_type_phrase(gt_type type);

/* Returns text or bytes with their length, and the empty string for any other value. */
gt_str gt_value_str(const gt_value *value);
const gt_value *gt_get_str(const gt_value *map, gt_str key);
/* Returns the position of `key` among the members of `map`, or SIZE_MAX if it is not there. */
size_t gt_map_position(const gt_value *map, gt_str key);

gt_value *gt_new_str(gt_arena *arena, gt_str text);
/* Makes a list or map with room for `count` children. */
gt_value *gt_new_group(gt_arena *arena, gt_type type, size_t count);
/* Works like gt_put, but shares the key, which must end in NUL and outlive the map. Returns false
 * if the key was there. */
bool gt_put_shared(gt_value *map, gt_str key, const gt_value *value);
/* Makes a map of one member, and shares its key as gt_put_shared does. */
static inline gt_value *gt_new_pair(gt_arena *arena, gt_str key, const gt_value *value)
{
    gt_value *map = gt_new_group(arena, GT_MAP, 1);
    gt_put_shared(map, key, value);
    return map;
}
/* Works like gt_put, but leaves out a list or map that has no children. */
static inline void gt_put_unless_empty(gt_value *map, const char *key, const gt_value *group)
{
    if (gt_value_count(group) > 0)
        gt_put(map, key, group);
}

/* Works like gt_put_shared, but copies the key. */
bool gt_put_str(gt_value *map, gt_str key, const gt_value *value);

/* The functions below leave their input alone and share its children where they can. */

/* Returns a new list or map with the same children, which the caller may change. */
gt_value *gt_value_clone(gt_arena *arena, const gt_value *value);
/* Returns a copy that shares nothing, to move a value to another arena. */
gt_value *gt_value_copy(gt_arena *arena, const gt_value *value);
/* Returns the map without `key`. */
gt_value *gt_value_without(gt_arena *arena, const gt_value *map, const char *key);
/* Returns the value with the keys of every map, at every depth, in bytewise order. */
const gt_value *gt_value_sorted(gt_arena *arena, const gt_value *value);
/* Returns a list of text in bytewise order, without repeats. */
gt_value *gt_text_set(gt_arena *arena, const gt_value *list);
/* Sorts a list of maps bytewise by their text under `key`. Equal ones keep their order. */
gt_value *gt_list_sorted_by(gt_arena *arena, const gt_value *list, const char *key);
/* Returns a map's keys as a list of text. */
gt_value *gt_map_keys(gt_arena *arena, const gt_value *map);

typedef enum gt_key_order {
    GT_KEYS_BYTEWISE,
    GT_KEYS_SHORTEST_FIRST /* then bytewise, as in canonical CBOR */
} gt_key_order;

/* Returns a map's members in order. That is the map's own array if it is sorted already, and
 * otherwise a copy. Returns NULL if there are no members, or if memory runs out. */
const gt_member *gt_members_sorted(gt_arena *arena, const gt_value *map, gt_key_order order);

/* Returns the key of `map` that the mistyped `name` most likely means, or NULL. */
const char *gt_nearest_key(const gt_value *map, const char *name);
bool gt_list_has_text(const gt_value *list, const char *text);
/* Compares at every depth. The order of a map's keys does not count, and 1 differs from 1.0. */
bool gt_value_equal(const gt_value *a, const gt_value *b);

#endif
