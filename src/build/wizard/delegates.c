/* Handing the source over to another program. */
#include "base/io/output.h"
#include "build/wizard/programs.h"
#include "build/wizard/wizard.h"
#include "value/codec/codec.h"

/* The program may well run `greentic-pack update`, which would wait for our lock for ever. */
gt_status gt_wizard_run_program(gt_wizard_run *run, const gt_value *command, const char *folder,
                                bool optional)
{
    gt_task task = *run->task;
    if (optional)
        task.error = NULL;
    GT_TRY(gt_rounds_next(&run->rounds));
    gt_rounds_unlock(&run->rounds);
    const gt_status status = gt_program_run(&task, command, folder, run->program_output);
    GT_TRY(gt_rounds_next(&run->rounds));
    return optional ? gt_check_cancelled(run->task) : status;
}

/* With answers, the path of a file that holds them follows `arguments`. */
static gt_status delegate(gt_wizard_run *run, const char *name, const gt_value *arguments,
                          const gt_value *answers)
{
    const gt_task *task = run->task;
    const char *program = gt_delegate_find(task, name);
    if (!program)
        return gt_hint(
            gt_fail(task->error, GT_ERR_IO, "the answers need %s, which is not installed", name),
            task->error, "put it on the PATH");
    gt_value *command = GT_COMMAND(task->arena, program);
    GT_EACH_ITEM (argument, arguments)
        gt_push(command, argument);
    if (answers) {
        const char *path = gt_format(task->arena, "%s/%s.answers.json", run->scratch, name);
        gt_str json = {0};
        GT_TRY(gt_json_encode(task, answers, GT_JSON_PRETTY | GT_JSON_SORTED, &json));
        GT_TRY(gt_file_write(task, path, json, GT_OUTPUT_PRIVATE));
        gt_push_text(command, path);
    }
    return gt_wizard_run_program(run, command, run->directory, false);
}

gt_status gt_wizard_run_flow(gt_wizard_run *run, const gt_value *answers)
{
    return delegate(run, "greentic-flow",
                    GT_COMMAND(run->task->arena, "wizard", ".", answers ? "--answers" : NULL),
                    answers);
}

gt_status gt_wizard_run_component(gt_wizard_run *run, const gt_value *answers)
{
    gt_arena *arena = run->task->arena;
    if (gt_get(answers, "component_name") && !gt_get(answers, "schema") &&
        !gt_get(answers, "wizard_id") && !gt_get(answers, "answers")) {
        gt_value *wrapped = gt_new_pair(arena, GT_STR("fields"), answers);
        gt_put_text(wrapped, "mode", "create");
        gt_put_text(wrapped, "schema", "component-wizard-run/v1");
        answers = wrapped;
    }
    return delegate(run, "greentic-component",
                    answers ? GT_COMMAND(arena, "wizard", "--project-root", ".", "--execution",
                                         "execute", "--qa-answers")
                            : GT_COMMAND(arena, "wizard"),
                    answers);
}
