/* A tree to block-style YAML: indented by two, dashes level with their key, lines never wrapped. */
#include "value/budget.h"
#include "value/number.h"
#include "value/yaml/yaml.h"
#include "value/yaml/yaml_text.h"

enum {
    STEP = 2
};

typedef struct encoder {
    gt_buffer *out;
    gt_budget budget;
    bool as_typed;
} encoder;

static void add_indent(gt_buffer *out, size_t indent)
{
    gt_buffer_format(out, "%*s", (int)indent, "");
}

static void add_number(gt_buffer *out, const gt_value *value)
{
    const gt_number_text number = gt_number_format(value);
    const char *exponent = strchr(number.text, 'e');
    if (exponent && !strchr(number.text, '.')) /* YAML 1.1 knows a float by its point */
        gt_buffer_format(out, "%.*s.0%s", (int)(exponent - number.text), number.text, exponent);
    else
        gt_buffer_add_text(out, number.text);
}

static void add_text_line(gt_buffer *out, gt_str text, size_t indent)
{
    if (!gt_yaml_add_text(out, text, GT_MAX(indent, (size_t)STEP)))
        gt_buffer_add_byte(out, '\n');
}

static void add_bytes(gt_buffer *out, gt_str bytes)
{
    gt_buffer_add_byte(out, '[');
    for (size_t i = 0; i < bytes.size; i++)
        gt_buffer_format(out, "%s%u", i ? ", " : "", (unsigned char)bytes.data[i]);
    gt_buffer_add_byte(out, ']');
}

static gt_status add_value(encoder *self, const gt_value *value, size_t indent, unsigned depth);

static gt_status add_member(encoder *self, const gt_member *member, size_t indent, unsigned depth)
{
    const gt_value *value = member->value;
    if (!gt_yaml_is_simple_key(member->key)) {
        gt_buffer_add_text(self->out, "? ");
        add_text_line(self->out, member->key, indent + STEP);
        add_indent(self->out, indent);
        gt_buffer_add_text(self->out, ": ");
        return add_value(self, value, indent + STEP, depth);
    }
    if (gt_str_is(member->key, "<<")) /* bare, it would merge */
        gt_buffer_add_text(self->out, "'<<'");
    else
        gt_yaml_add_text(self->out, member->key, indent);
    if (gt_value_count(value) == 0) {
        gt_buffer_add_text(self->out, ": ");
        return add_value(self, value, indent + STEP, depth);
    }
    indent += value->type == GT_MAP ? STEP : 0;
    gt_buffer_add_text(self->out, ":\n");
    add_indent(self->out, indent);
    return add_value(self, value, indent, depth);
}

static gt_status add_group(encoder *self, const gt_value *group, size_t indent, unsigned depth)
{
    const size_t count = group->as.group.count;
    GT_TRY(gt_budget_write(&self->budget, self->out, count, depth));
    if (count == 0)
        gt_buffer_add_text(self->out, group->type == GT_MAP ? "{}\n" : "[]\n");
    for (size_t i = 0; i < count; i++) {
        if (i)
            add_indent(self->out, indent);
        if (group->type == GT_MAP) {
            GT_TRY(add_member(self, &group->as.group.members[i], indent, depth + 1));
        } else {
            gt_buffer_add_text(self->out, "- ");
            GT_TRY(add_value(self, group->as.group.items[i], indent + STEP, depth + 1));
        }
    }
    return GT_OK;
}

/* Starts where the line has got to, indents later lines by `indent`, and ends its last line. */
static gt_status add_value(encoder *self, const gt_value *value, size_t indent, unsigned depth)
{
    switch (value ? value->type : GT_NULL) {
    case GT_LIST:
    case GT_MAP:
        return add_group(self, value, indent, depth);
    case GT_TEXT:
        add_text_line(self->out, value->as.str, indent);
        return GT_OK;
    case GT_BYTES:
        add_bytes(self->out, value->as.str);
        break;
    case GT_INT:
    case GT_FLOAT:
        if (self->as_typed && value->as.number.spelling)
            gt_buffer_add_text(self->out, value->as.number.spelling);
        else
            add_number(self->out, value);
        break;
    case GT_BOOL:
        gt_buffer_add_text(self->out, value->as.truth ? "true" : "false");
        break;
    default:
        gt_buffer_add_text(self->out, "null");
    }
    gt_buffer_add_byte(self->out, '\n');
    return GT_OK;
}

static gt_status encode(const gt_task *task, const gt_value *value, bool as_typed, gt_str *text)
{
    GT_AUTO(gt_buffer) out = {0};
    encoder self = {&out, gt_budget_begin_typed(task, NULL), as_typed};
    GT_TRY(add_value(&self, value, 0, 1));
    return gt_budget_finish(&self.budget, &out, text);
}

gt_status gt_yaml_encode(const gt_task *task, const gt_value *value, gt_str *text)
{
    return encode(task, value, false, text);
}

gt_status gt_yaml_encode_as_typed(const gt_task *task, const gt_value *value, gt_str *text)
{
    return encode(task, value, true, text);
}
