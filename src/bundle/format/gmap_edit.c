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

/* With room for one more. It has no rules if memory runs out. */
static gt_gmap copy_by_line(gt_arena *arena, const gt_gmap *map)
{
    gt_gmap_rule *rules = GT_NEW_ARRAY(arena, gt_gmap_rule, map->count + 1);
    if (rules && map->count) {
        memcpy(rules, map->rules, map->count * sizeof *rules);
        qsort(rules, map->count, sizeof *rules, by_line);
    }
    return (gt_gmap){rules, rules ? map->count : 0};
}

static bool is_spelt_as(gt_str line, const gt_access_rule *rule)
{
    gt_str path = {0};
    return gt_str_split(&line, '=', &path) && gt_str_is(gt_str_trim(path), rule->path) &&
           gt_str_is(gt_str_trim(line), gt_access_policy(rule));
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
    if (!gt_ends_with(gt_buffer_str(out).data, "\n"))
        gt_buffer_add_text(out, line_end);
    gt_buffer_add_text(out, line_end);
    add_rule(out, rule);
    gt_buffer_add_text(out, line_end);
}

gt_str gt_gmap_set(gt_arena *arena, gt_str text, const gt_gmap *map, const gt_gmap_rule *rule)
{
    gt_gmap rules = copy_by_line(arena, map);
    if (!rules.rules)
        return text;
    bool is_new = true;
    for (size_t i = 0; i < rules.count; i++)
        if (gt_text_is(rules.rules[i].rule.path, rule->rule.path)) {
            rules.rules[i].rule.allows = rule->rule.allows;
            is_new = false;
        }

    /* Comments and gaps give the lines an order that is the author's. */
    GT_AUTO(gt_buffer) out = {0};
    if (count_lines(text) > map->count) {
        add_respelt(&out, text, &rules);
        if (is_new)
            add_after_gap(&out, &rule->rule, gt_line_end_of(text));
    } else {
        if (is_new)
            rules.rules[rules.count++] = *rule;
        add_sorted(&out, &rules, gt_line_end_of(text));
    }
    return gt_buffer_keep(&out, arena);
}

gt_str gt_gmap_strict(gt_arena *arena, gt_str text, const gt_gmap *map)
{
    const gt_gmap rules = copy_by_line(arena, map);
    GT_AUTO(gt_buffer) out = {0};
    add_respelt(&out, text, &rules);
    return gt_buffer_keep(&out, arena);
}
