/* Replaces placeholders in one pass over a text. */
#include "build/wizard/render.h"

#include "value/codec/codec.h"
#include "value/yaml/yaml_text.h"

/* Returns what stands between the braces with which `text` starts; it is empty if there are none.
 */
static gt_str placeholder_at(gt_str text)
{
    if (!gt_str_starts_with(text, "{{"))
        return (gt_str){0};
    size_t end = 2;
    while (end < text.size && text.data[end] != '{' && text.data[end] != '}')
        end++;
    return gt_str_starts_with(gt_str_skip(text, end), "}}") ? (gt_str){text.data + 2, end - 2}
                                                            : (gt_str){0};
}

static gt_status add_value(gt_placeholders *self, gt_str placeholder, gt_buffer *out)
{
    gt_str filter = placeholder, name = placeholder;
    gt_str_split(&filter, '|', &name);
    const gt_value *value = gt_get_str(self->values, name);
    gt_str text = gt_value_str(value);
    if (!value) {
        gt_buffer_format(out, "{{%.*s}}", GT_STR_ARGS(placeholder));
        if (!self->unanswered &&
            (gt_str_starts_with(name, "qa.") || gt_str_starts_with(name, "edit.")))
            self->unanswered = gt_arena_str(self->task->arena, name);
    } else if (gt_str_is(filter, "yaml")) {
        gt_yaml_add_inline(out, text, true);
    } else {
        if (gt_str_is(filter, "json"))
            GT_TRY(gt_json_encode(self->task, value, GT_JSON_COMPACT, &text));
        gt_buffer_add(out, text.data, text.size);
    }
    return GT_OK;
}

gt_status gt_placeholders_fill(gt_placeholders *self, gt_str text, gt_str *filled)
{
    const gt_task *task = self->task;
    GT_AUTO(gt_buffer) out = {0};
    self->unanswered = NULL;
    while (text.size) {
        const gt_str placeholder = placeholder_at(text);
        if (placeholder.size)
            GT_TRY(add_value(self, placeholder, &out));
        else
            gt_buffer_add_byte(&out, text.data[0]);
        text = gt_str_skip(text, placeholder.size ? placeholder.size + strlen("{{}}") : 1);
        GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, self->written + out.size, NULL));
    }
    self->written += out.size;
    *filled = gt_buffer_keep(&out, task->arena);
    return gt_arena_check(task->arena, task->error);
}
