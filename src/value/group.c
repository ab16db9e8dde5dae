/* Lists and maps. A map's index grows with it, so reading never changes anything. */
#include "value/value.h"

enum {
    FIRST_CAPACITY = 4,
    MOST_SCANNED = 16 /* up to here a scan beats the index */
};

size_t gt_value_count(const gt_value *value)
{
    return value && (value->type == GT_LIST || value->type == GT_MAP) ? value->as.group.count : 0;
}

const gt_value *gt_value_at(const gt_value *value, size_t index)
{
    if (index >= gt_value_count(value))
        return NULL;
    return value->type == GT_LIST ? value->as.group.items[index]
                                  : value->as.group.members[index].value;
}

static bool is_map(const gt_value *value)
{
    return value && value->type == GT_MAP;
}

const char *gt_value_key(const gt_value *map, size_t index)
{
    return is_map(map) && index < map->as.group.count ? map->as.group.members[index].key.data
                                                      : NULL;
}

/* Keys are short, and for those a call of memcmp costs more than the comparison. */
static inline bool is_same_key(gt_str a, gt_str b)
{
    enum {
        WORD = 4
    };
    if (a.size != b.size)
        return false;
    if (a.size < WORD) /* the first, middle and last bytes are all there are */
        return a.size == 0 || (a.data[0] == b.data[0] && a.data[a.size / 2] == b.data[a.size / 2] &&
                               a.data[a.size - 1] == b.data[a.size - 1]);
    const size_t last = a.size - WORD;
    for (size_t at = 0; at < last; at += WORD)
        if (memcmp(a.data + at, b.data + at, WORD) != 0)
            return false;
    return memcmp(a.data + last, b.data + last, WORD) == 0;
}

static inline gt_member *find(const gt_value *map, gt_str key)
{
    gt_member *members = map->as.group.members;
    size_t at = 0;
    if (map->as.group.count > MOST_SCANNED)
        return gt_index_find(&map->as.group.index, key, &at) ? &members[at] : NULL;
    for (; at < map->as.group.count; at++)
        if (is_same_key(members[at].key, key))
            return &members[at];
    return NULL;
}

const gt_value *gt_get_str(const gt_value *map, gt_str key)
{
    const gt_member *member = is_map(map) ? find(map, key) : NULL;
    return member ? member->value : NULL;
}

size_t gt_map_position(const gt_value *map, gt_str key)
{
    const gt_member *member = is_map(map) ? find(map, key) : NULL;
    return member ? (size_t)(member - map->as.group.members) : SIZE_MAX;
}

const gt_value *gt_get(const gt_value *map, const char *key)
{
    return key ? gt_get_str(map, gt_str_of(key)) : NULL;
}

const char *gt_get_text(const gt_value *map, const char *key)
{
    return gt_value_text(gt_get(map, key));
}

static bool make_room(gt_value *group, size_t child_size)
{
    const size_t count = group->as.group.count;
    if (count < group->as.group.capacity)
        return true;
    const size_t capacity = GT_MAX(count * 2, (size_t)FIRST_CAPACITY);
    void *children = gt_arena_array(group->as.group.arena,
                                    capacity <= UINT32_MAX ? capacity : SIZE_MAX, child_size);
    if (!children)
        return false;
    group->as.group.items = memcpy(children, group->as.group.items, count * child_size);
    group->as.group.capacity = (uint32_t)capacity;
    return true;
}

/* NULL for anything but a group of that type, and constructors take that. */
static gt_arena *arena_of(const gt_value *group, gt_type type)
{
    return group && group->type == type ? group->as.group.arena : NULL;
}

void gt_push(gt_value *list, const gt_value *item)
{
    if (item && arena_of(list, GT_LIST) && make_room(list, sizeof item))
        list->as.group.items[list->as.group.count++] = item;
}

void gt_push_text(gt_value *list, const char *text)
{
    gt_push(list, gt_new_text(arena_of(list, GT_LIST), text));
}

gt_value *gt_push_map(gt_value *list)
{
    gt_value *map = gt_new_map(arena_of(list, GT_LIST));
    gt_push(list, map);
    return map;
}

static inline void append_member(gt_value *map, gt_str key, const gt_value *value)
{
    if (!make_room(map, sizeof(gt_member)))
        return;
    const size_t last = map->as.group.count++;
    map->as.group.members[last] = (gt_member){key, value};
    if (last < MOST_SCANNED)
        return;
    for (size_t at = last == MOST_SCANNED ? 0 : last; at <= last; at++)
        gt_index_add(&map->as.group.index, map->as.group.arena, map->as.group.members[at].key, at);
}

static bool replace(gt_value *map, gt_str key, const gt_value *value)
{
    gt_member *member = find(map, key);
    if (member)
        member->value = value;
    return member != NULL;
}

bool gt_put_shared(gt_value *map, gt_str key, const gt_value *value)
{
    if (!value || !is_map(map))
        return true;
    if (replace(map, key, value))
        return false;
    append_member(map, key, value);
    return true;
}

bool gt_put_str(gt_value *map, gt_str key, const gt_value *value)
{
    if (!value || !is_map(map))
        return true;
    if (replace(map, key, value))
        return false;
    char *copy = gt_arena_bytes(map->as.group.arena, key.size);
    if (copy)
        append_member(map, (gt_str){memcpy(copy, key.data, key.size), key.size}, value);
    return true;
}

void gt_put(gt_value *map, const char *key, const gt_value *value)
{
    if (key)
        gt_put_str(map, gt_str_of(key), value);
}

void gt_put_text(gt_value *map, const char *key, const char *text)
{
    gt_put(map, key, gt_new_text(arena_of(map, GT_MAP), text));
}

void gt_put_bool(gt_value *map, const char *key, bool truth)
{
    gt_put(map, key, gt_new_bool(arena_of(map, GT_MAP), truth));
}

void gt_put_uint(gt_value *map, const char *key, uint64_t number)
{
    gt_put(map, key, gt_new_uint(arena_of(map, GT_MAP), number));
}

gt_value *gt_put_list(gt_value *map, const char *key)
{
    gt_value *list = gt_new_list(arena_of(map, GT_MAP));
    gt_put(map, key, list);
    return list;
}

gt_value *gt_put_map(gt_value *map, const char *key)
{
    gt_value *inner = gt_new_map(arena_of(map, GT_MAP));
    gt_put(map, key, inner);
    return inner;
}

const char *gt_nearest_key(const gt_value *map, const char *name)
{
    enum {
        MOST_KEYS = 2000 /* every key may have a mistake of its own, and each search reads all */
    };
    const char *nearest = NULL;
    GT_EACH_MEMBER (member, gt_value_count(map) <= MOST_KEYS ? map : NULL)
        if (gt_is_better_suggestion(name, member->key.data, nearest))
            nearest = member->key.data;
    return nearest;
}
