/* Documents from files, and JSON for embedders. */
#include "base/io/file.h"
#include "base/io/slips.h"
#include "base/text/text.h"
#include "value/codec/codec.h"

gt_status gt_document_load(const gt_task *task, const char *path, const gt_value **value)
{
    gt_str content;
    if (gt_has_extension(path, ".cbor")) {
        GT_TRY(gt_file_read(task, path, GT_LIMIT_DOCUMENT_SIZE, &content));
        return gt_cbor_parse(task, content, path, value);
    }
    GT_TRY(gt_text_load(task, path, &content));
    if (gt_has_extension(path, ".toml"))
        return gt_toml_parse(task, content, path, value);
    return gt_has_extension(path, ".json") ? gt_json_parse(task, content, path, value)
                                           : gt_yaml_parse(task, content, path, value);
}

const gt_value *gt_json_parse_quietly(const gt_task *task, gt_str text)
{
    const gt_value *value = NULL;
    const gt_status status =
        gt_json_parse(&(gt_task){task->context, task->arena}, text, NULL, &value);
    if (status == GT_ERR_MEMORY)
        gt_arena_mark_failed(task->arena);
    return status == GT_OK ? value : NULL;
}

gt_status gt_json_write(gt_arena *arena, const gt_value *value, unsigned style, const char **text,
                        size_t *size, gt_error *error)
{
    const gt_context unlimited = {
        .size = sizeof unlimited,
        .threads = 1,
        .limits = {[GT_LIMIT_DOCUMENT_SIZE] = UINT64_MAX},
    };
    gt_task task;
    GT_TRY(gt_task_begin(&task, &unlimited, arena, error));
    /* Lifted only now, so that stack for deep nesting is asked of a value that has it. */
    task.context.limits[GT_LIMIT_DEPTH] = UINT64_MAX;
    gt_str json;
    GT_TRY(gt_json_encode(&task, value, style, &json));
    *text = json.data;
    if (size)
        *size = json.size;
    return GT_OK;
}

gt_status gt_json_read(gt_arena *arena, const void *bytes, size_t size, const char *name,
                       const gt_context *context, const gt_value **value, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    gt_str text;
    GT_TRY(gt_limit_check(&task, GT_LIMIT_DOCUMENT_SIZE, size, name));
    GT_TRY(gt_text_decode(&task, (gt_str){bytes, size}, name, &text));
    return gt_task_end(&task, gt_json_parse(&task, text, name, value));
}
