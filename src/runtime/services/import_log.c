/* Serves the telemetry imports. Their lines join what the component prints, and nothing in them is
 * escaped, so that the secrets in them are found and blotted out in the same way. */
#include <inttypes.h>

#include "runtime/services/imports.h"

static void add_value(gt_buffer *line, const gt_value *value)
{
    const gt_str text = gt_value_str(value);
    gt_buffer_add(line, text.data, text.size);
}

/* Logs "label: message name=value ...". The message may be NULL. */
static void write_line(const gt_sandbox *sandbox, const char *label, const gt_value *message,
                       const gt_value *fields)
{
    GT_AUTO(gt_buffer) line = {0};
    gt_buffer_format(&line, "%s:%s", label ? label : "info", message ? " " : "");
    add_value(&line, message);
    GT_EACH_ITEM (field, fields) {
        gt_buffer_add_byte(&line, ' ');
        add_value(&line, gt_value_at(field, 0));
        gt_buffer_add_byte(&line, '=');
        add_value(&line, gt_value_at(field, 1));
    }
    gt_sandbox_log(sandbox, gt_buffer_str(&line));
}

const gt_value *gt_import_log_fields(const gt_task *task, const gt_sandbox *sandbox,
                                     const gt_value *arguments)
{
    write_line(sandbox, "info", gt_get(gt_value_at(arguments, 0), "provider"),
               gt_value_at(arguments, 1));
    return gt_answer_ok(task, gt_new_text(task->arena, "ok"));
}

gt_status gt_import_log_message(const gt_task *task, const gt_sandbox *sandbox,
                                const gt_value *arguments)
{
    (void)task;
    write_line(sandbox, gt_value_text(gt_value_at(arguments, 0)), gt_value_at(arguments, 1),
               gt_get(gt_value_at(arguments, 2), "entries"));
    return GT_OK;
}

const gt_value *gt_import_start_span(const gt_task *task, const gt_sandbox *sandbox,
                                     const gt_value *arguments)
{
    gt_guest *guest = sandbox->guest;
    const uint64_t id = guest ? ++guest->span_count : 0;
    write_line(sandbox, gt_format(task->arena, "span %" PRIu64 " starts", id),
               gt_value_at(arguments, 0), gt_get(gt_value_at(arguments, 1), "entries"));
    return gt_new_uint(task->arena, id);
}

gt_status gt_import_end_span(const gt_task *task, const gt_sandbox *sandbox,
                             const gt_value *arguments)
{
    uint64_t id;
    if (gt_value_uint(gt_value_at(arguments, 0), &id))
        gt_sandbox_log(sandbox, gt_str_of(gt_format(task->arena, "span %" PRIu64 " ends", id)));
    return GT_OK;
}
