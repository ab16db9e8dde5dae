/* From a request's path to an entry. Nothing here allocates, or touches the file system. */
#include "pack/routes/router.h"

enum {
    LONGEST_PATH = 8192,
    MOST_DROPPED = 16
};

/* Undoes the escapes in one pass. Since an escaped slash is refused, the segments stay as sent. */
static bool decode(const char *raw, char path[LONGEST_PATH], size_t *size)
{
    for (*size = 0; *raw && *raw != '?' && *raw != '#'; raw++) {
        char byte = *raw;
        if (byte == '%') {
            if (!gt_hex_decode((gt_str){raw + 1, strnlen(raw + 1, 2)}, &byte, 1) || byte == '/')
                return false;
            raw += 2;
        }
        if (byte == '\0' || byte == '\\' || *size == LONGEST_PATH)
            return false;
        path[(*size)++] = byte;
    }
    return *size > 0 && path[0] == '/';
}

static bool has_dot_segment(gt_str path)
{
    for (gt_str segment; gt_str_split(&path, '/', &segment);)
        if (gt_str_equal(segment, GT_STR(".")) || gt_str_equal(segment, GT_STR("..")))
            return true;
    return false;
}

typedef struct claim {
    const gt_mount *mount;
    gt_str tenant, team;
    gt_str rest; /* of the path: empty, or from a slash on */
} claim;

/* A placeholder that comes twice stands for one name. */
static bool bind_name(gt_str *name, gt_str segment)
{
    if (name->size)
        return gt_str_equal(*name, segment);
    *name = segment;
    return gt_route_is_literal(segment) && segment.size < GT_SCOPE_NAME_SIZE;
}

static bool claims(const gt_mount *mount, gt_str path, claim *found)
{
    *found = (claim){mount, gt_str_of(mount->tenant), gt_str_of(mount->team), path};
    gt_str pattern = gt_str_of(mount->route->public_path), wanted, segment = path;
    while (gt_str_split(&pattern, '/', &wanted)) {
        if (!gt_str_split(&path, '/', &segment))
            return false;
        const bool fits =
            !gt_route_is_placeholder(wanted)
                ? gt_str_equal(wanted, segment)
                : bind_name(gt_str_is(wanted, "{team}") ? &found->team : &found->tenant, segment);
        if (!fits)
            return false;
    }
    found->rest =
        gt_str_skip(found->rest, (size_t)(segment.data - found->rest.data) + segment.size);
    return true;
}

/* Of two claims on one path. */
static bool is_closer(const claim *candidate, const claim *best)
{
    if (candidate->rest.size != best->rest.size)
        return candidate->rest.size < best->rest.size;
    gt_str ours = gt_str_of(candidate->mount->route->public_path), of_ours;
    gt_str theirs = gt_str_of(best->mount->route->public_path), of_theirs;
    while (gt_str_split(&ours, '/', &of_ours) && gt_str_split(&theirs, '/', &of_theirs))
        if (gt_route_is_placeholder(of_ours) != gt_route_is_placeholder(of_theirs))
            return gt_route_is_placeholder(of_theirs);
    return false;
}

/* Returns the mount of the uppermost layer that has this entry, or else the pack's own. */
static const gt_mount *holder_of(const gt_mount *layers, const char *name)
{
    static const gt_layer order[] = {GT_LAYER_OVER, GT_LAYER_OWN, GT_LAYER_UNDER};
    for (size_t i = 0; layers[GT_LAYER_OVER].pack && i < GT_COUNT(order); i++)
        if (gt_pack_find(layers[order[i]].pack, name))
            return &layers[order[i]];
    return layers;
}

/* The entry named by `source_root`, `rest` and `leaf`, with a slash before a leaf. */
static const gt_entry *find(const gt_mount *mount, gt_str rest, const char *leaf)
{
    char name[2 * LONGEST_PATH];
    const gt_str root = gt_str_of(mount->route->source_root), last = gt_str_of(leaf);
    if (root.size + rest.size + 1 + last.size >= sizeof name)
        return NULL;
    char *end = mempcpy(mempcpy(name, root.data, root.size), rest.data, rest.size);
    if (leaf)
        end = mempcpy(mempcpy(end, "/", 1), last.data, last.size);
    *end = '\0';
    return gt_pack_find(holder_of(mount, name)->pack, name);
}

/* Drops the path's leading folders one by one, until it names a file. */
static const gt_entry *find_higher_up(const gt_mount *mount, gt_str rest)
{
    const gt_entry *entry = NULL;
    for (size_t at = 1, dropped = 0; !entry && at < rest.size && dropped < MOST_DROPPED; at++)
        if (rest.data[at] == '/') {
            entry = find(mount, gt_str_skip(rest, at), NULL);
            dropped++;
        }
    return entry;
}

static gt_match_kind look_up(const gt_router *router, const gt_mount *mount, gt_str rest,
                             const gt_entry **entry)
{
    const gt_route *route = mount->route;
    const bool has_slash = rest.size && rest.data[rest.size - 1] == '/';
    const gt_str folder = {rest.data, rest.size - has_slash};
    if (!has_slash && (*entry = find(mount, rest, NULL)) != NULL)
        return GT_MATCH_ENTRY;

    const gt_entry *index = route->index_file ? find(mount, folder, route->index_file) : NULL;
    if (!has_slash && (index || (rest.size == 0 && route->spa_fallback)))
        return GT_MATCH_FOLDER;
    if (!has_slash && router->drops_folders && route->spa_fallback &&
        (*entry = find_higher_up(mount, rest)) != NULL)
        return GT_MATCH_ENTRY;
    *entry = index || !route->spa_fallback ? index : find(mount, GT_STR(""), route->spa_fallback);
    return index ? GT_MATCH_ENTRY : *entry ? GT_MATCH_FALLBACK : GT_MATCH_NOTHING;
}

static gt_match_kind resolve(const gt_router *router, const char *raw, gt_match *match)
{
    char decoded[LONGEST_PATH];
    gt_str path = {decoded, 0};
    if (!raw || !decode(raw, decoded, &path.size) || has_dot_segment(path))
        return GT_MATCH_MALFORMED;

    claim best = {0}, candidate;
    for (size_t i = 0; i < gt_router_count(router); i++)
        if (claims(gt_router_at(router, i), path, &candidate) &&
            (!best.mount || is_closer(&candidate, &best)))
            best = candidate;
    if (!best.mount)
        return GT_MATCH_NOTHING;
    match->mount = best.mount;
    memcpy(match->tenant, best.tenant.data, best.tenant.size);
    memcpy(match->team, best.team.data, best.team.size);
    const gt_match_kind kind = look_up(router, best.mount, best.rest, &match->entry);
    /* The caller reads the entry from the mount's pack, so that must be the one that holds it. */
    if (match->entry)
        match->mount = holder_of(best.mount, match->entry->name);
    return kind;
}

gt_match_kind gt_router_match(const gt_router *router, const char *path, gt_match *match)
{
    gt_match found = {.size = match ? match->size : 0};
    found.kind = resolve(router, path, &found);
    if (match)
        memcpy(match, &found, GT_MIN(found.size, sizeof found));
    return found.kind;
}
