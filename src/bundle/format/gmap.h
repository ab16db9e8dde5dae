/* An access map is a file with lines of "PATH = DECISION". */
#ifndef GT_BUNDLE_FORMAT_GMAP_H
#define GT_BUNDLE_FORMAT_GMAP_H

#include <gtpack/access.h>

#include "bundle/format/reference.h"

enum {
    GT_GMAP_DEPTH = 3
};

typedef struct gt_gmap_rule {
    gt_access_rule rule;
    const char *parts[GT_GMAP_DEPTH]; /* pack, flow and node, or ""; "_" alone has none */
} gt_gmap_rule;

/* The rules are in order of their parts, then of their lines. A map starts as {0}. */
typedef struct gt_gmap {
    gt_gmap_rule *rules;
    size_t count;
} gt_gmap;

struct gt_access {
    gt_gmap tenant, team;
};

/* Returns the file name of a tenant's map, or of its team's if `team` is not NULL. */
const char *gt_gmap_name(gt_arena *arena, const char *tenant, const char *team);
bool gt_is_gmap_name(const char *name);

/* Fills a rule's path and parts. Returns what is wrong with `path`, or NULL. */
const char *gt_gmap_parse_path(gt_arena *arena, gt_str path, gt_gmap_rule *rule);
/* Parses `text`, which is already UTF-8. The rules remember `name`, and errors give `file`. */
gt_status gt_gmap_parse(const gt_task *task, gt_str text, const char *name, const char *file,
                        gt_gmap *map);

/* Returns the matching rule of highest rank, or NULL. */
const gt_access_rule *gt_gmap_decide(const gt_gmap *map, const char *pack, const char *flow,
                                     const char *node);

/* Returns the position of the first rule that names `pack`, or where such a rule would be. */
size_t gt_gmap_seek(const gt_gmap *map, const char *pack);

/* These take `text` with the `map` that was parsed from it, and keep its line ends. */

/* Sets every rule that has the path of one of `wanted`, and adds the others. Their paths differ. */
gt_str gt_gmap_set(gt_arena *arena, gt_str text, const gt_gmap *map, const gt_gmap_rule *wanted,
                   size_t count);
/* Respells the rules that only a lenient reader understands, such as "a / b = Public". */
gt_str gt_gmap_strict(gt_arena *arena, gt_str text, const gt_gmap *map);

#endif
