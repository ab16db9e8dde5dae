/* Reports a broken rule at its place, and looks names up for the checks. */
#include "check/rules/rule.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text/path.h"

void gt_rule_report(const gt_subject *subject, const gt_rule *rule, gt_spot spot,
                    const char *format, ...)
{
    if (subject->building && rule->weight <= GT_RULE_ADVISES)
        return;
    char message[sizeof subject->task->error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    const bool is_error = rule->weight >= (subject->building ? GT_RULE_STOPS_BUILD : GT_RULE_FAILS);
    const gt_severity milder =
        rule->weight == GT_RULE_NOTES ? GT_SEVERITY_INFO : GT_SEVERITY_WARNING;
    const char *fix = spot.nearest
                          ? gt_format(subject->task->arena, "did you mean \"%s\"?", spot.nearest)
                          : rule->fix;
    gt_diagnose(subject->task, &(gt_diagnostic){is_error ? GT_SEVERITY_ERROR : milder, rule->code,
                                                message, spot.file, spot.line, fix, spot.data});
}

void gt_site_report(const gt_site *site, const gt_rule *rule, const gt_value *value,
                    const char *nearest, const char *format, ...)
{
    const gt_subject *subject = site->checker->subject;
    char rest[sizeof subject->task->error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(rest, sizeof rest, format, arguments);
    va_end(arguments);
    gt_spot spot = gt_spot_in_flow(subject, site->flow, site->node, value);
    spot.nearest = nearest;
    gt_rule_report(subject, rule, spot, "the node \"%s\" %s", site->node->name, rest);
}

gt_spot gt_spot_of(const gt_subject *subject, const gt_value *value)
{
    return (gt_spot){subject->document, gt_value_line(value)};
}

gt_spot gt_spot_in_flow(const gt_subject *subject, const gt_checked_flow *flow, const gt_node *node,
                        const gt_value *value)
{
    if (!flow->file)
        return (gt_spot){gt_format(subject->task->arena, "flows/%s%s%s", flow->graph.id,
                                   node ? "#" : "", node ? node->name : "")};
    const unsigned line = gt_value_line(value);
    return (gt_spot){flow->file, line || !node ? line : gt_value_line(node->document)};
}

bool gt_subject_has_asset(const gt_subject *subject, const char *path)
{
    gt_arena *arena = subject->task->arena;
    const gt_entry_names *entries = &subject->entries;
    const char *name = gt_path_normalize(arena, path);
    return name && (entries->has(entries->owner, name) ||
                    entries->has(entries->owner, gt_path_join(arena, "assets", name)));
}

const gt_graph *gt_checker_graph(const gt_checker *checker, const char *id)
{
    uint64_t at;
    return gt_value_uint(gt_get(checker->flows, id), &at) ? &checker->subject->flows[at].graph
                                                          : NULL;
}

const char *gt_checker_nearest(const gt_checker *checker, const gt_value *map, const char *name)
{
    if (*checker->suggestions_left == 0)
        return NULL;
    --*checker->suggestions_left;
    return gt_nearest_key(map, name);
}

const char *gt_nearest_word(const char *const *words, const char *name)
{
    const char *nearest = NULL;
    for (; *words; words++)
        if (gt_is_better_suggestion(name, *words, nearest))
            nearest = *words;
    return nearest;
}
