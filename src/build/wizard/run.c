/* The pack wizard as a list of steps. Each finds on the disk what the steps before it wrote. */
#include <unistd.h>

#include "answers/document.h"
#include "build/wizard/wizard.h"
#include "source/edit/edit.h"
#include "source/edit/extension.h"

static gt_status scaffold(gt_wizard_run *run)
{
    if (!gt_wizard_wants(run, "create_pack_scaffold"))
        return GT_OK;
    const gt_new_options options = {.pack_id = gt_get_text(run->answers, "create_pack_id"),
                                    .blank = true};
    GT_TRY(gt_edit_new(run->rounds.draft, &options));
    gt_wizard_warn_of_losses(run->rounds.draft);
    return GT_OK;
}

static gt_status list_dependencies(gt_wizard_run *run)
{
    const gt_value *items = gt_get(run->answers, "extension_dependencies");
    return gt_value_count(items) ? gt_edit_dependencies(run->rounds.draft, items, false, NULL)
                                 : GT_OK;
}

static gt_status delegate(gt_wizard_run *run)
{
    if (gt_wizard_wants(run, "run_delegate_flow"))
        GT_TRY(gt_wizard_run_flow(run, gt_get(run->answers, "flow_wizard_answers")));
    if (gt_wizard_wants(run, "run_delegate_component"))
        GT_TRY(gt_wizard_run_component(run, gt_get(run->answers, "component_wizard_answers")));
    return GT_OK;
}

static const struct {
    gt_status (*take)(gt_wizard_run *run);
    bool in_dry_run; /* it needs only a draft */
} steps[] = {{scaffold, true},        {gt_wizard_extend}, {list_dependencies, true},
             {gt_wizard_stage, true}, {delegate},         {gt_wizard_translate},
             {gt_wizard_finish}};

static gt_status preview(gt_wizard_run *run)
{
    GT_AUTO(gt_draft) draft = {0};
    gt_wizard_run dry = *run;
    dry.rounds.draft = &draft;
    GT_TRY(gt_draft_open(run->task, run->directory, &draft));
    for (size_t i = 0; i < GT_COUNT(steps); i++)
        if (steps[i].in_dry_run)
            GT_TRY(steps[i].take(&dry));
    return GT_OK;
}

static gt_status carry_out(gt_wizard_run *run)
{
    const gt_task *task = run->task;
    GT_TRY(gt_rounds_begin(task, run->directory, &run->rounds));
    GT_AUTO(gt_stage) scratch = {0};
    GT_TRY(gt_stage_open_in(task, gt_future_path(task, run->directory), false, &scratch));
    run->scratch = scratch.tree;
    for (size_t i = 0; i < GT_COUNT(steps); i++) {
        GT_TRY(gt_task_end(task, steps[i].take(run)));
        GT_TRY(gt_rounds_next(&run->rounds));
    }
    return GT_OK;
}

static void gt_wizard_run_release(gt_wizard_run *run)
{
    gt_rounds_release(&run->rounds);
}

/* What is missing or misnamed here was named by the answers, not by the caller. */
static gt_status follow(gt_wizard_run *run, const gt_value *answers, bool dry_run)
{
    GT_TRY(gt_wizard_check_answers(run, answers));
    const gt_status status = dry_run ? preview(run) : carry_out(run);
    if (status == GT_ERR_NOT_FOUND || status == GT_ERR_USAGE || status == GT_ERR_WRONG_KIND)
        return gt_error_rekind(run->task->error, GT_ERR_INVALID);
    return status;
}

/* Several steps read the same files, and would each give the same warning. */
typedef struct listener {
    gt_context caller;
    gt_arena *arena;
    gt_value *heard;
} listener;

static void tell_once(void *user, const gt_diagnostic *diagnostic)
{
    listener *self = user;
    const char *key = gt_format(self->arena, "%s:%u:%s", diagnostic->file ? diagnostic->file : "",
                                diagnostic->line, diagnostic->message);
    if (!gt_get(self->heard, key))
        gt_context_diagnose(&self->caller, diagnostic);
    gt_put_bool(self->heard, key, true);
}

gt_status gt_pack_wizard_run(const gt_pack_wizard_options *options, gt_arena *arena,
                             const gt_pack_wizard_result **result, gt_error *error)
{
    gt_pack_wizard_options chosen;
    gt_answers_options answers;
    gt_build_options build;
    GT_TRY(GT_OPTIONS_READ(&chosen, options, error));
    GT_TRY(GT_OPTIONS_READ(&answers, chosen.answers, error));
    GT_TRY(GT_OPTIONS_READ(&build, chosen.build, error));
    if (!arena || !result)
        return gt_fail(error, GT_ERR_USAGE, "an arena and a result are required");
    gt_task task;
    GT_TRY(gt_task_begin(&task, build.context, arena, error));
    listener once = {task.context, arena, gt_new_map(arena)};
    task.context = gt_context_intercept(&once.caller, tell_once);
    build.context = &task.context;

    gt_pack_wizard_result *done = GT_NEW(arena, gt_pack_wizard_result);
    if (!done)
        return gt_fail_memory(error);
    gt_answer_document document;
    GT_TRY(gt_task_end(&task, gt_answers_load(&task, GT_PACK_WIZARD, &answers, &document)));
    GT_AUTO(gt_wizard_run)
    run = {&task, build, document.file,
           .program_output = chosen.spare_stdout ? STDERR_FILENO : STDOUT_FILENO};
    GT_TRY(gt_task_end(&task, follow(&run, document.answers, chosen.dry_run)));
    *done = (gt_pack_wizard_result){gt_arena_text(arena, run.directory), run.pack_path};
    GT_TRY(gt_task_end(&task, gt_answers_emit(&task, &document, answers.emit_path)));
    run.rounds.kept = true;
    *result = done;
    return GT_OK;
}
