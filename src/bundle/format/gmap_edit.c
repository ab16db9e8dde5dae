/* Changing the text of an access map. */
#include "base/text/lines.h"
#include "bundle/format/gmap.h"

static void add_rule(gt_buffer *out, const gt_access_rule *rule)
{
    gt_buffer_format(out, "%s = %s", rule->path, gt_access_policy(rule));
}

/* "_", then "pack/_", "pack", "pack/flow" and "pack/flow/node". */
static int group_of(const gt_gmap_rule *rule)
{
    const char *const *parts = rule->parts;
    if (*parts[2])
        return 4;
    if (*parts[1])
        return gt_text_is(parts[1], "_") ? 1 : 3;
    return *parts[0] ? 2 : 0;
}

static int by_line(const void *left, const void *right)
{
    const gt_gmap_rule *a = left, *b = right;
    return (a->rule.line > b->rule.line) - (a->rule.line < b->rule.line);
}

static int by_group(const void *left, const void *right)
{
    const gt_gmap_rule *a = left, *b = right;
    int order = group_of(a) - group_of(b);
    for (size_t i = 0; i < GT_GMAP_DEPTH && order == 0; i++)
        order = strcmp(a->parts[i], b->parts[i]);
    return order ? order : by_line(a, b);
}

/* With room for `spare` more. It has no rules if memory runs out. */
static gt_gmap copy_by_line(gt_arena *arena, const gt_gmap *map, size_t spare)
{
    gt_gmap_rule *rules = GT_NEW_ARRAY(arena, gt_gmap_rule, map->count + spare);
    if (rules && map->count) {
        memcpy(rules, map->rules, map->count * sizeof *rules);
        qsort(rules, map->count, sizeof *rules, by_line);
    }
    return (gt_gmap){rules, rules ? map->count : 0};
}

/* Whether a host finds `rule` in this line. It skips empty parts of a path, but trims no part. */
static bool is_spelt_as(gt_str line, const gt_access_rule *rule)
{
    gt_str path = {0}, wanted = gt_str_of(rule->path);
    if (!gt_str_split(&line, '=', &path) || !gt_str_is(gt_str_trim(line), gt_access_policy(rule)))
        return false;
    path = gt_str_trim(path);
    for (gt_str part, expected; gt_str_split(&path, '/', &part);)
        if (part.size && !(gt_str_split(&wanted, '/', &expected) && gt_str_equal(part, expected)))
            return false;
    return wanted.size == 0;
}

/* Copies `text`, and writes anew each of the lines of `rules` that says something else. */
static void add_respelt(gt_buffer *out, gt_str text, const gt_gmap *rules)
{
    size_t next = 0;
    unsigned number = 0;
    for (gt_str line; gt_str_split(&text, '\n', &line);) {
        const gt_access_rule *rule = NULL;
        number++;
        if (next < rules->count && rules->rules[next].rule.line == number)
            rule = &rules->rules[next++].rule;
        if (rule && !is_spelt_as(line, rule)) {
            add_rule(out, rule);
            gt_buffer_add_text(out, line.data[line.size - 1] == '\r' ? "\r" : "");
        } else {
            gt_buffer_add(out, line.data, line.size);
        }
        gt_buffer_add_text(out, text.data ? "\n" : "");
    }
}

static size_t count_lines(gt_str text)
{
    size_t count = 0;
    for (gt_str line; gt_str_split(&text, '\n', &line);)
        count += text.data || line.size;
    return count;
}

static void add_sorted(gt_buffer *out, gt_gmap *rules, const char *line_end)
{
    qsort(rules->rules, rules->count, sizeof *rules->rules, by_group);
    for (size_t i = 0; i < rules->count; i++) {
        add_rule(out, &rules->rules[i].rule);
        gt_buffer_add_text(out, line_end);
    }
}

static void add_after_gap(gt_buffer *out, const gt_access_rule *rule, const char *line_end)
{
    if (out->size == 0 || out->data[out->size - 1] != '\n')
        gt_buffer_add_text(out, line_end);
    gt_buffer_add_text(out, line_end);
    add_rule(out, rule);
    gt_buffer_add_text(out, line_end);
}

/* Changes the `rules` whose paths are `wanted`, and appends the wanted ones that are new. */
static void merge(gt_arena *arena, gt_gmap *rules, const gt_gmap_rule *wanted, size_t count)
{
    gt_index by_path = {0}, present = {0};
    for (size_t i = 0; i < count; i++)
        (void)gt_index_add(&by_path, arena, gt_str_of(wanted[i].rule.path), i);
    size_t found = 0;
    for (size_t i = 0; i < rules->count; i++) {
        gt_access_rule *rule = &rules->rules[i].rule;
        if (gt_index_find(&by_path, gt_str_of(rule->path), &found)) {
            rule->allows = wanted[found].rule.allows;
            (void)gt_index_add(&present, arena, gt_str_of(rule->path), i);
        }
    }
    for (size_t i = 0; i < count; i++)
        if (!gt_index_find(&present, gt_str_of(wanted[i].rule.path), &found))
            rules->rules[rules->count++] = wanted[i];
}

gt_str gt_gmap_set(gt_arena *arena, gt_str text, const gt_gmap *map, const gt_gmap_rule *wanted,
                   size_t count)
{
    gt_gmap rules = copy_by_line(arena, map, count);
    if (!rules.rules)
        return text;
    merge(arena, &rules, wanted, count);

    /* Comments and gaps give the lines an order that is the author's. */
    GT_AUTO(gt_buffer) out = {0};
    const char *line_end = gt_line_end_of(text);
    if (count_lines(text) > map->count) {
        add_respelt(&out, text, &(gt_gmap){rules.rules, map->count});
        for (size_t i = map->count; i < rules.count; i++)
            add_after_gap(&out, &rules.rules[i].rule, line_end);
    } else {
        add_sorted(&out, &rules, line_end);
    }
    return gt_buffer_keep(&out, arena);
}

gt_str gt_gmap_strict(gt_arena *arena, gt_str text, const gt_gmap *map)
{
    const gt_gmap rules = copy_by_line(arena, map, 0);
    GT_AUTO(gt_buffer) out = {0};
    add_respelt(&out, text, &rules);
    return gt_buffer_keep(&out, arena);
}
