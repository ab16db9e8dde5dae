/* Follows the scopes of a template as flow/expression/template.c does, but without any values. */
#include "check/rules/texts.h"

#include "flow/expression/lookup.h"
#include "flow/expression/template.h"

static const char *const roots[] = {"in",     "entry", "prev", "node", "vars",
                                    "config", "state", "now",  NULL};

bool gt_is_root(gt_text_role role, const char *name)
{
    if (gt_text_is(name, "result"))
        return role == GT_IN_OUTPUT_MAP || role == GT_IN_PROVIDER_MAP;
    return gt_text_is(name, "input") ? role == GT_IN_PROVIDER_MAP : gt_text_in(name, roots);
}

const char *gt_nearest_root(const char *name)
{
    return gt_nearest_word(roots, name);
}

const char *gt_pointer_root(const gt_text_visitor *visitor)
{
    const char *text = gt_value_text(visitor->text);
    if (visitor->role == GT_IN_INPUT || text[0] != '/' || strstr(text, "{{"))
        return NULL;
    return gt_arena_str(visitor->site.checker->arena, (gt_str){text + 1, strcspn(text + 1, "/")});
}

/* A block that changes where paths start. Outside all of them the scope is NULL. */
typedef struct scope {
    const struct scope *outer;
    const gt_tag *block;
} scope;

static bool is_out_of_sight(const scope *at, gt_str name)
{
    for (; at; at = at->outer)
        if (at->block->partial || gt_str_equal(name, at->block->names[0]) ||
            gt_str_equal(name, at->block->names[1]))
            return true;
    return false;
}

static gt_path_start start_of(const scope *at, const gt_expression *expression, gt_str *path)
{
    gt_str rest = *path, first;
    if (!gt_lookup_take(&rest, &first) || is_out_of_sight(at, first))
        return GT_FROM_ELSEWHERE;
    if (expression->is_data) {
        *path = rest;
        return gt_str_is(first, "root") ? GT_FROM_ROOTS : GT_FROM_ELSEWHERE;
    }
    for (unsigned up = 0; up < expression->up; up++) {
        if (!at)
            return GT_FROM_ELSEWHERE;
        at = at->outer;
    }
    if (!at)
        return GT_FROM_ROOTS;
    const bool is_section = !gt_helper_is_block(at->block->expression->helper);
    return is_section || expression->anchored ? GT_FROM_ELSEWHERE : GT_FROM_ITEM;
}

static void visit_expression(gt_text_visitor *self, const scope *at,
                             const gt_expression *expression)
{
    for (const gt_expression *given = expression->arguments; given; given = given->next)
        visit_expression(self, at, given);
    gt_str path = expression->path;
    if (expression->helper || expression->literal || !self->on_path)
        return;
    const gt_path_start start = start_of(at, expression, &path);
    self->on_path(self, path, start);
}

static bool opens_scope(const gt_tag *block)
{
    const gt_helper helper = block->expression->helper;
    return block->partial || (!block->inverted && helper != GT_HELPER_IF &&
                              helper != GT_HELPER_UNLESS && helper <= GT_HELPER_WITH);
}

static void visit_tags(gt_text_visitor *self, const scope *at, const gt_tag *tag)
{
    for (; tag; tag = tag->next) {
        if (tag->kind != GT_TAG_PRINT && tag->kind != GT_TAG_OPEN)
            continue;
        if (self->on_tag)
            self->on_tag(self, tag);
        if (!tag->partial)
            visit_expression(self, at, tag->expression);
        for (const gt_expression *given = tag->arguments; given; given = given->next)
            visit_expression(self, at, given);
        const scope inner = {at, tag};
        visit_tags(self, opens_scope(tag) ? &inner : at, tag->body);
        visit_tags(self, at, tag->otherwise);
    }
}

static void visit_template(gt_text_visitor *self, gt_str lone_path)
{
    gt_meter meter = {self->site.checker->subject->task};
    gt_str rest = lone_path, first;
    const gt_tag *tags;
    if (gt_lookup_take(&rest, &first) && gt_str_is(first, "this"))
        lone_path = rest;
    if (self->is_lone && self->on_path)
        self->on_path(self, lone_path, GT_FROM_ROOTS);
    else if (!self->is_lone && gt_template_parse(&meter, self->text->as.str, &tags) == GT_OK)
        visit_tags(self, NULL, tags);
}

static void visit(gt_text_visitor *self, const gt_value *value, gt_text_role role)
{
    for (size_t i = 0; i < gt_value_count(value); i++)
        visit(self, gt_value_at(value, i), role);
    if (gt_value_type(value) != GT_TEXT)
        return;
    gt_str path = GT_STR("");
    self->text = value;
    self->role = role;
    self->is_lone = gt_is_lone_path(value->as.str, &path);
    if (self->on_text)
        self->on_text(self);
    if ((self->on_tag || self->on_path) && gt_str_contains(value->as.str, "{{"))
        visit_template(self, path);
}

static gt_text_role role_of(gt_node_kind kind, gt_str key)
{
    if (gt_str_is(key, "vars_out"))
        return GT_IN_VARS_OUT;
    if (kind == GT_NODE_PROVIDER && (gt_str_is(key, "in_map") || gt_str_is(key, "out_map")))
        return GT_IN_PROVIDER_MAP;
    return kind == GT_NODE_VAR_SET ? GT_IN_VAR_SET : GT_IN_INPUT;
}

void gt_visit_texts(gt_text_visitor *visitor)
{
    const gt_node *node = visitor->site.node;
    const gt_node_kind kind = gt_node_kind_of(gt_node_builtin(node));
    if (gt_value_type(node->input) != GT_MAP)
        visit(visitor, node->input, GT_IN_INPUT);
    GT_EACH_MEMBER (field, node->input)
        visit(visitor, field->value, role_of(kind, field->key));
    visit(visitor, node->output_mapping, GT_IN_OUTPUT_MAP);
    visit(visitor, node->error_mapping, GT_IN_OUTPUT_MAP);
}
