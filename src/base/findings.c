/* Errors as diagnostics, and the keeping of diagnostics. */
#include "base/findings.h"

gt_status gt_recover(const gt_task *task, gt_status status, const char *code)
{
    gt_error *error = task->error;
    if (status != GT_ERR_INVALID || !task->keep_going || !error)
        return status;
    GT_TRY(gt_arena_check(task->arena, error));
    if (error->message[0])
        gt_diagnose(task, &(gt_diagnostic){GT_SEVERITY_ERROR, code, error->message,
                                           error->file[0] ? error->file : NULL, error->line,
                                           error->hint[0] ? error->hint : NULL});
    error->message[0] = '\0';
    return GT_OK;
}

/* Several nodes in a row may run into one broken file. */
static bool repeats(const gt_held *last, const gt_diagnostic *next)
{
    return last && last->diagnostic.severity == next->severity &&
           last->diagnostic.line == next->line && gt_text_is(last->diagnostic.file, next->file) &&
           gt_text_is(last->diagnostic.message, next->message);
}

static void hold(void *user, const gt_diagnostic *diagnostic)
{
    gt_findings *self = user;
    const bool is_error = diagnostic->severity == GT_SEVERITY_ERROR;
    if (self->errors_only && !is_error) {
        gt_context_diagnose(&self->caller, diagnostic);
        return;
    }
    if (is_error && repeats(self->last, diagnostic))
        return;
    gt_held *held = GT_NEW(self->arena, gt_held);
    if (!held)
        return;
    held->diagnostic = gt_diagnostic_copy(self->arena, diagnostic);
    *(self->last ? &self->last->next : &self->first) = held;
    self->last = held;
    self->count++;
    self->error_count += is_error;
}

void gt_findings_attach(gt_findings *findings, gt_task *task)
{
    findings->arena = task->arena;
    findings->caller = task->context;
    task->context = gt_context_intercept(&findings->caller, hold);
}

static void forget(gt_findings *findings)
{
    findings->first = findings->last = NULL;
    findings->count = findings->error_count = 0;
}

void gt_findings_flush(gt_findings *findings)
{
    for (const gt_held *held = findings->first; held; held = held->next)
        gt_context_diagnose(&findings->caller, &held->diagnostic);
    forget(findings);
}

gt_status gt_findings_verdict(gt_findings *findings, gt_error *error)
{
    if (!findings->first)
        return GT_OK;
    const gt_diagnostic *first = &findings->first->diagnostic;
    gt_error_set(error, GT_ERR_INVALID, first->file, first->line, "%s", first->message);
    if (findings->count > 1) {
        gt_error_prefix(error, "the first of %zu errors", findings->count);
        gt_findings_flush(findings);
    } else if (first->hint) {
        gt_error_hint(error, "%s", first->hint);
    }
    forget(findings);
    return GT_ERR_INVALID;
}
