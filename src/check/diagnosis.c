/* Findings in the order of their places, each with a fix. */
#include "check/diagnosis.h"

/* The findings are one array, so their addresses keep the order in which they came. */
static int compare_places(const void *a, const void *b)
{
    const gt_diagnostic *first = *(const gt_diagnostic *const *)a,
                        *second = *(const gt_diagnostic *const *)b;
    const int by_file = gt_str_compare(gt_str_of(first->file), gt_str_of(second->file));
    if (by_file)
        return by_file;
    if (first->line != second->line)
        return first->line < second->line ? -1 : 1;
    return (first > second) - (first < second);
}

gt_diagnosis *gt_diagnosis_new(gt_arena *arena, const gt_subject *subject,
                               const gt_findings *findings, const gt_value *routes, gt_runs runs)
{
    gt_diagnosis *diagnosis = GT_NEW(arena, gt_diagnosis);
    gt_diagnostic *copies = GT_NEW_ARRAY(arena, gt_diagnostic, findings->count);
    const gt_diagnostic **sorted = GT_NEW_ARRAY(arena, const gt_diagnostic *, findings->count);
    if (!diagnosis || !copies || !sorted)
        return NULL;
    const gt_manifest *manifest = subject->manifest;
    *diagnosis = (gt_diagnosis){
        .findings = sorted,
        .error_count = findings->error_count,
        .pack_id = gt_is_blank(manifest->id) ? NULL : gt_arena_text(arena, manifest->id),
        .version = gt_is_blank(manifest->version) ? NULL : gt_arena_text(arena, manifest->version),
        .flow_count = subject->flow_count,
        .component_count = manifest->component_count,
        .dependency_count = gt_value_count(manifest->dependencies),
        .extensions =
            manifest->extensions ? gt_value_copy(arena, manifest->extensions) : gt_new_map(arena),
        .static_routes = routes ? gt_value_copy(arena, routes) : gt_new_list(arena),
        .validators = gt_value_copy(arena, runs.validators),
    };
    for (const gt_held *held = findings->first; held; held = held->next, copies++) {
        *copies = gt_diagnostic_copy(arena, &held->diagnostic);
        copies->data = copies->data ? gt_value_copy(arena, copies->data) : NULL;
        if (gt_is_blank(copies->hint))
            copies->hint = gt_usual_fix(copies->code);
        sorted[diagnosis->finding_count++] = copies;
        diagnosis->warning_count += copies->severity == GT_SEVERITY_WARNING;
    }
    qsort(sorted, runs.first_finding, sizeof *sorted, compare_places);
    return gt_arena_check(arena, NULL) == GT_OK ? diagnosis : NULL;
}
