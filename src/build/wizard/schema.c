/* The JSON Schema of the pack wizard's documents. The build compiles in that of the answers, and
 * the other programs tell those of their own. */
#include <gtpack/pack_wizard.h>

#include "answers/document.h"
#include "base/io/file.h"
#include "build/wizard/programs.h"
#include "value/codec/codec.h"

static const unsigned char answers_schema[] = {
#include <pack-answers.schema.inc>
};

static gt_status ask(const gt_task *task, const char *program, const char *mode,
                     const gt_value **schema)
{
    GT_AUTO_FD int output = gt_os_open_in_memory("schema");
    if (output < 0)
        return gt_fail_errno(task->error, "run", program);
    GT_TRY(gt_program_run(
        task, GT_COMMAND(task->arena, program, "wizard", "--schema", mode ? "--mode" : NULL, mode),
        ".", output));
    gt_str json = {0};
    GT_TRY(gt_file_read(task, gt_format(task->arena, "/proc/self/fd/%d", output),
                        GT_LIMIT_DOCUMENT_SIZE, &json));
    return gt_json_parse(task, json, program, schema);
}

/* A program that is missing, or tells nothing, gets a schema that allows any object. */
static gt_status define(const gt_task *task, gt_value *definitions, const char *key,
                        const char *name, const char *mode)
{
    const char *program = gt_delegate_find(task, name);
    const gt_value *told = NULL;
    gt_task asking = *task;
    asking.error = NULL;
    if (program && ask(&asking, program, mode, &told) != GT_OK)
        gt_warn(task, "WIZARD_SCHEMA_OPEN", program, 0, "this program printed no schema");
    gt_value *schema = gt_put_map(definitions, key);
    gt_put_text(schema, "$id", key); /* so that its references start at its own root */
    if (gt_value_type(told) != GT_MAP)
        gt_put_text(schema, "type", "object");
    GT_EACH_MEMBER (member, told)
        if (!gt_str_is(member->key, "$id"))
            gt_put_shared(schema, member->key, member->value);
    return gt_task_end(task, gt_check_cancelled(task));
}

gt_status gt_pack_wizard_schema(const char *version, const gt_context *context, gt_arena *arena,
                                const gt_value **schema, gt_error *error)
{
    static const char *const modes[] = {"create", "add_operation", "update_operation", "build_test",
                                        "doctor"};
    if (!arena || !schema)
        return gt_fail(error, GT_ERR_USAGE, "an arena and a result are required");
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    const gt_value *answers = NULL;
    GT_TRY(gt_json_read(arena, answers_schema, sizeof answers_schema, NULL, NULL, &answers, error));
    gt_value *whole = gt_answers_schema(arena, GT_PACK_WIZARD, version,
                                        gt_value_without(arena, answers, "$schema"));
    gt_value *definitions = gt_put_map(whole, "$defs");
    GT_TRY(
        define(&task, definitions, "greentic_flow_wizard_runtime_schema", "greentic-flow", NULL));
    for (size_t i = 0; i < GT_COUNT(modes); i++)
        GT_TRY(define(&task, definitions,
                      gt_format(arena, "greentic_component_wizard_%s", modes[i]),
                      "greentic-component", modes[i]));
    *schema = whole;
    return GT_OK;
}
