/* Parsing an access map, and finding the rule that decides. */
#include "bundle/format/gmap.h"

#include <fnmatch.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/io/slips.h"
#include "base/search.h"

const char *gt_gmap_name(gt_arena *arena, const char *tenant, const char *team)
{
    return team ? gt_format(arena, "tenants/%s/teams/%s/team.gmap", tenant, team)
                : gt_format(arena, "tenants/%s/tenant.gmap", tenant);
}

bool gt_is_gmap_name(const char *name)
{
    return fnmatch("tenants/*/tenant.gmap", name, FNM_PATHNAME) == 0 ||
           fnmatch("tenants/*/teams/*/team.gmap", name, FNM_PATHNAME) == 0;
}

const char *gt_gmap_parse_path(gt_arena *arena, gt_str path, gt_gmap_rule *rule)
{
    const char **parts = rule->parts;
    parts[0] = parts[1] = parts[2] = "";
    rule->rule.path = "_";
    if (gt_str_is(gt_text_trim(path), "_"))
        return NULL;
    /* Such a rule would match nothing, so that what it forbids would stay open. */
    if (gt_text_has_hidden(path) || memchr(path.data, '=', path.size))
        return "holds \"=\", a control character or an invisible one";
    if (memchr(path.data, '\\', path.size))
        return "holds a backslash";

    size_t depth = 0;
    for (gt_str part; gt_str_split(&path, '/', &part);) {
        if ((part = gt_text_trim(part)).size == 0)
            continue;
        if (depth == GT_GMAP_DEPTH)
            return "has more than three parts";
        parts[depth++] = gt_arena_str(arena, part);
    }
    if (parts[0][0] == '"')
        return "is in quotes";
    if (depth == 0 || (depth == 1 && gt_text_is(parts[0], "_")) || parts[0][0] == '#')
        return "names no pack";
    rule->rule.path = gt_format(arena, "%s%s%s%s%s", parts[0], depth > 1 ? "/" : "", parts[1],
                                depth > 2 ? "/" : "", parts[2]);
    return NULL;
}

static bool is_word(gt_str text, const char *word)
{
    return text.size == strlen(word) && strncasecmp(text.data, word, text.size) == 0;
}

static gt_status parse_rule(const gt_task *task, gt_str line, const char *file, gt_gmap_rule *rule)
{
    gt_error *error = task->error;
    const unsigned number = rule->rule.line;
    gt_str decision = line, path = {0};
    if (!gt_str_split(&decision, '=', &path) || !decision.data)
        return gt_fail_at(error, GT_ERR_INVALID, file, number,
                          "expected PATH = POLICY, found \"%.*s\"", GT_STR_ARGS(line));
    const char *fault = gt_gmap_parse_path(task->arena, path, rule);
    if (fault)
        return gt_hint(gt_fail_at(error, GT_ERR_INVALID, file, number, "the path \"%.*s\" %s",
                                  GT_STR_ARGS(gt_text_trim(path)), fault),
                       error, "write _, PACK, PACK/FLOW or PACK/FLOW/NODE");

    decision = gt_text_trim(decision);
    rule->rule.allows = is_word(decision, "public");
    if (rule->rule.allows || is_word(decision, "forbidden"))
        return GT_OK;
    gt_error_set(error, GT_ERR_INVALID, file, number,
                 "expected the policy \"public\" or \"forbidden\", found \"%.*s\"",
                 GT_STR_ARGS(decision));
    if (memchr(decision.data, '#', decision.size))
        gt_error_hint(error, "put the comment on a line of its own");
    return GT_ERR_INVALID;
}

static int compare_parts(const char *const *a, const char *const *b)
{
    int order = 0;
    for (size_t i = 0; i < GT_GMAP_DEPTH && order == 0; i++)
        order = strcmp(a[i], b[i]);
    return order;
}

static int compare_rules(const void *left, const void *right)
{
    const gt_gmap_rule *a = left, *b = right;
    const int order = compare_parts(a->parts, b->parts);
    return order ? order : (a->rule.line > b->rule.line) - (a->rule.line < b->rule.line);
}

gt_status gt_gmap_parse(const gt_task *task, gt_str text, const char *name, const char *file,
                        gt_gmap *map)
{
    GT_AUTO(gt_buffer) rules = {0};
    unsigned number = 0;
    for (gt_str line; gt_str_split(&text, '\n', &line);) {
        gt_gmap_rule rule = {.rule = {.file = name, .line = ++number}};
        line = gt_text_trim(line);
        /* In a comment it would hide the rules that follow. */
        if (memchr(line.data, '\r', line.size))
            return gt_fail_at(task->error, GT_ERR_INVALID, file, number,
                              "a line ends in a carriage return alone");
        if (line.size == 0 || line.data[0] == '#')
            continue;
        GT_TRY(parse_rule(task, line, file, &rule));
        gt_buffer_add(&rules, &rule, sizeof rule);
    }
    *map = (gt_gmap){GT_BUFFER_ITEMS(&rules, gt_gmap_rule), GT_BUFFER_COUNT(&rules, gt_gmap_rule)};
    if (!map->rules)
        return gt_buffer_check(&rules, task->error);
    qsort(map->rules, map->count, sizeof *map->rules, compare_rules);
    map->rules = gt_arena_adopt(task->arena, GT_STEAL(rules.data));
    return map->rules ? gt_buffer_check(&rules, task->error) : gt_fail_memory(task->error);
}

static bool is_of_earlier_pack(const void *rules, size_t position, const void *pack)
{
    return strcmp(((const gt_gmap_rule *)rules)[position].parts[0], gt_str_of(pack).data) < 0;
}

size_t gt_gmap_seek(const gt_gmap *map, const char *pack)
{
    return gt_count_before(map->rules, map->count, pack, is_of_earlier_pack);
}

static bool is_not_after(const void *rules, size_t position, const void *parts)
{
    return compare_parts(((const gt_gmap_rule *)rules)[position].parts, parts) <= 0;
}

/* Of several rules with one path, the last counts. */
static const gt_access_rule *find_last(const gt_gmap *map, const char *const *parts)
{
    const size_t count = gt_count_before(map->rules, map->count, parts, is_not_after);
    const gt_gmap_rule *last = count ? &map->rules[count - 1] : NULL;
    return last && compare_parts(last->parts, parts) == 0 ? &last->rule : NULL;
}

const gt_access_rule *gt_gmap_decide(const gt_gmap *map, const char *pack, const char *flow,
                                     const char *node)
{
    flow = gt_str_of(flow).data;
    const char *const by_rank[][GT_GMAP_DEPTH] = {
        {pack, flow, gt_str_of(node).data},
        {pack, flow, ""},
        {pack, "", ""},
        {pack, "_", ""},
        {"", "", ""},
    };
    const size_t first = node && *node ? 0 : 1;
    for (size_t i = first; i < GT_COUNT(by_rank); i++) {
        /* "pack/_" keeps its low rank even for a flow that is called "_". */
        const gt_access_rule *rule =
            i == 1 && gt_text_is(flow, "_") ? NULL : find_last(map, by_rank[i]);
        if (rule)
            return rule;
    }
    return NULL;
}

const char *gt_access_policy(const gt_access_rule *rule)
{
    if (!rule)
        return "unset";
    return rule->allows ? "public" : "forbidden";
}
