/* Access maps: a line with a path to allow, then the map. An edit changes that rule and no other.
 */
#include "bundle/format/gmap.h"
#include "support/fuzz.h"

static bool same_decision(const gt_gmap *a, const gt_gmap *b, const gt_gmap_rule *asked)
{
    const char *const *parts = asked->parts;
    const gt_access_rule *first = gt_gmap_decide(a, parts[0], parts[1], parts[2]);
    const gt_access_rule *second = gt_gmap_decide(b, parts[0], parts[1], parts[2]);
    return first && second && first->allows == second->allows &&
           gt_text_is(first->path, second->path);
}

static void check_respelling(const gt_task *task, gt_str text, const gt_gmap *map)
{
    gt_gmap strict;
    REQUIRE_OK(task,
               gt_gmap_parse(task, gt_gmap_strict(task->arena, text, map), "map", NULL, &strict));
    REQUIRE(strict.count == map->count);
    for (size_t i = 0; i < map->count; i++)
        REQUIRE(same_decision(map, &strict, &map->rules[i]));
}

static bool has_rule(const gt_gmap *map, const char *path, bool allows)
{
    for (size_t i = 0; i < map->count; i++)
        if (gt_text_is(map->rules[i].rule.path, path) && map->rules[i].rule.allows == allows)
            return true;
    return false;
}

static void check_edit(const gt_task *task, gt_str text, const gt_gmap *map,
                       const gt_gmap_rule *added)
{
    gt_gmap edited;
    REQUIRE_OK(task, gt_gmap_parse(task, gt_gmap_set(task->arena, text, map, added, 1), "map", NULL,
                                   &edited));
    const char *path = added->rule.path;
    REQUIRE(has_rule(&edited, path, true) && !has_rule(&edited, path, false));
    REQUIRE(edited.count <= map->count + 1);
    for (size_t i = 0; i < map->count; i++) {
        const gt_access_rule *old = &map->rules[i].rule;
        REQUIRE(gt_text_is(old->path, path) || has_rule(&edited, old->path, old->allows));
    }
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_str path = gt_str_of(fuzz_take_line(task, &input));
    gt_gmap map;
    if (!fuzz_accepted(task, gt_gmap_parse(task, input, "map", NULL, &map)))
        return;
    check_respelling(task, input, &map);
    gt_gmap_rule added = {.rule.allows = true};
    if (!gt_gmap_parse_path(task->arena, path, &added))
        check_edit(task, input, &map, &added);
}
