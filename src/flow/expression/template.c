/* Renders a parsed template. Every tag, expression and byte of output is paid for. */
#include "flow/expression/template.h"

#include "base/buffer.h"
#include "flow/expression/lookup.h"
#include "flow/expression/syntax.h"

/* The context that `each`, `with`, a section or a partial sets. */
typedef struct scope {
    const struct scope *outer;
    const gt_value *value;
    const gt_tag *block;   /* NULL for the roots and for a partial */
    const gt_value *group; /* that is being walked, or NULL */
    size_t index;
} scope;

/* The partials that the template has defined so far. */
typedef struct partials {
    gt_str name;
    const gt_tag *body;
    const struct partials *earlier;
} partials;

typedef struct renderer {
    gt_meter *meter;
    gt_arena *arena;
    const gt_value *roots;
    gt_buffer *output;
    const partials **defined;
    gt_buffer *partial_block; /* what the tag that uses this partial encloses, or NULL */
    unsigned depth;           /* of the lists of tags that are being rendered */
} renderer;

static const gt_value *key_of(const renderer *render, const scope *at)
{
    if (gt_value_type(at->group) != GT_MAP)
        return at->group ? gt_new_uint(render->arena, at->index) : NULL;
    /* A view: copying a long key at each use would be work that nobody pays for. */
    gt_value *key = GT_NEW(render->arena, gt_value);
    if (key)
        *key = (gt_value){.type = GT_TEXT, .as.str = at->group->as.group.members[at->index].key};
    return key;
}

static const gt_value *data_named(const renderer *render, const scope *at, gt_str name)
{
    if (gt_str_is(name, "root"))
        return render->roots;
    while (at && !at->group)
        at = at->outer;
    if (!at)
        return NULL;
    if (gt_str_is(name, "index"))
        return gt_new_uint(render->arena, at->index);
    if (gt_str_is(name, "first"))
        return gt_new_bool(render->arena, at->index == 0);
    if (gt_str_is(name, "last"))
        return gt_new_bool(render->arena, at->index + 1 == gt_value_count(at->group));
    return gt_str_is(name, "key") ? key_of(render, at) : NULL;
}

static bool is_section(const gt_tag *block)
{
    return block && !gt_helper_is_block(block->expression->helper);
}

/* Looks among the names that the blocks around give with `as |item key|`. */
static bool find_block_name(const renderer *render, const scope *at, gt_str name,
                            const gt_value **value)
{
    for (; name.size && at->outer; at = at->outer) {
        if (!at->block)
            continue;
        const bool is_item = gt_str_equal(name, at->block->names[0]);
        if (is_item || gt_str_equal(name, at->block->names[1])) {
            *value = is_item ? at->value : key_of(render, at);
            return true;
        }
    }
    return false;
}

/* Only a section, as in Mustache, falls back on its outside. */
static const gt_value *value_named(const scope *at, gt_str name)
{
    while (at->outer && is_section(at->block) && !gt_lookup_child(at->value, name))
        at = at->outer;
    return gt_lookup_child(at->value, name);
}

/* As in Rust's Handlebars, a block's names come first, also after "../" and "this.". */
static const gt_value *follow(const renderer *render, const scope *at, const gt_expression *path)
{
    gt_str rest = path->path, name;
    const gt_value *start;
    const bool has_name = gt_lookup_take(&rest, &name);
    if (has_name && !path->is_data && find_block_name(render, at, name, &start))
        return gt_lookup(start, rest, GT_LOOKUP_HANDLEBARS);
    const scope *above = at;
    for (unsigned up = 0; above && up < path->up; up++)
        above = above->outer;
    if (!above && path->is_data)
        return NULL;
    at = above ? above : at; /* A path that climbs past the roots stays where it was. */
    if (!has_name || (path->anchored && !path->is_data))
        return gt_lookup(at->value, path->path, GT_LOOKUP_HANDLEBARS);
    start = path->is_data ? data_named(render, at, name) : value_named(at, name);
    return gt_lookup(start, rest, GT_LOOKUP_HANDLEBARS);
}

static gt_status evaluate(const renderer *render, const scope *at, const gt_expression *expression,
                          const gt_value **value)
{
    GT_TRY(gt_meter_spend(render->meter, GT_METER_UNIT + expression->word.size));
    if (!expression->helper) {
        *value = expression->literal ? expression->literal : follow(render, at, expression);
        return GT_OK;
    }
    *value = NULL;
    const gt_expression *argument = expression->arguments;
    if (!argument)
        return GT_OK;
    GT_TRY(evaluate(render, at, argument, value));
    if (gt_helper_is_block(expression->helper))
        return GT_OK;
    do {
        const gt_value *second = *value; /* `and` and `or` pair a lone argument with itself. */
        argument = argument->next;
        if (argument)
            GT_TRY(evaluate(render, at, argument, &second));
        GT_TRY(gt_helper_apply(render->meter, expression->helper, *value, second, value));
    } while (argument && argument->next);
    return GT_OK;
}

static gt_status add_text(const renderer *render, gt_str text)
{
    GT_TRY(gt_meter_spend(render->meter, text.size));
    if (text.size)
        gt_buffer_add(render->output, text.data, text.size);
    return GT_OK;
}

/* The value has been weighed. */
static void print(const renderer *render, const gt_value *value)
{
    gt_str text;
    if (gt_scalar_text(render->arena, value, &text)) {
        gt_buffer_add(render->output, text.data, text.size);
    } else if (gt_value_type(value) == GT_MAP) {
        gt_buffer_add_text(render->output, "[object]");
    } else if (gt_value_type(value) == GT_LIST) {
        gt_buffer_add_byte(render->output, '[');
        for (size_t i = 0; i < gt_value_count(value); i++) {
            gt_buffer_add_text(render->output, i ? ", " : "");
            print(render, gt_value_at(value, i));
        }
        gt_buffer_add_byte(render->output, ']');
    }
}

static gt_status render_list(const renderer *outer, const scope *at, const gt_tag *tag);

static gt_status render_each(const renderer *render, const scope *at, const gt_tag *block,
                             const gt_value *group)
{
    for (size_t i = 0; i < gt_value_count(group); i++) {
        const scope inner = {at, gt_value_at(group, i), block, group, i};
        GT_TRY(render_list(render, &inner, block->body));
    }
    return GT_OK;
}

static gt_status render_block(const renderer *render, const scope *at, const gt_tag *block,
                              const gt_value *value)
{
    const gt_helper helper = block->expression->helper;
    if (gt_str_is(block->expression->word, "raw"))
        return render_list(render, at, block->body);
    const bool truthy = helper == GT_HELPER_EACH
                            ? gt_value_count(value) > 0
                            : gt_is_truthy(value, block->expression->zero_is_true);
    const bool inverted = block->inverted != (helper == GT_HELPER_UNLESS);
    if (truthy == inverted)
        return render_list(render, at, block->otherwise);
    if (inverted || helper == GT_HELPER_IF || helper == GT_HELPER_UNLESS ||
        (is_section(block) && gt_value_type(value) == GT_BOOL))
        return render_list(render, at, block->body);
    if (helper == GT_HELPER_EACH || (is_section(block) && gt_value_type(value) == GT_LIST))
        return render_each(render, at, block, value);
    return render_list(render, &(scope){at, value, block}, block->body);
}

static gt_status define_partial(const renderer *render, const scope *at, const gt_tag *tag)
{
    const gt_value *name;
    GT_TRY(evaluate(render, at, tag->arguments, &name));
    if (gt_value_type(name) != GT_TEXT)
        return gt_fail(render->meter->task->error, GT_ERR_INVALID,
                       "bad template: \"inline\" needs a name in quotes, or a path to a text");
    partials *latest = GT_NEW(render->arena, partials);
    if (!latest)
        return gt_fail_memory(render->meter->task->error);
    *latest = (partials){gt_value_str(name), tag->body, *render->defined};
    *render->defined = latest;
    return GT_OK;
}

/* A partial's context is its argument, or else the context around it, with each key=value added. */
static gt_status context_of_partial(const renderer *render, const scope *at, const gt_tag *use,
                                    const gt_value **context)
{
    *context = at->value;
    for (const gt_expression *given = use->arguments; given; given = given->next) {
        const gt_value *value;
        GT_TRY(evaluate(render, at, given, &value));
        if (given->key.size) {
            GT_TRY(gt_meter_spend(render->meter, GT_METER_UNIT * gt_value_count(*context)));
            gt_value *wider = gt_value_type(*context) == GT_MAP
                                  ? gt_value_clone(render->arena, *context)
                                  : gt_new_map(render->arena);
            gt_put_str(wider, given->key, value ? value : gt_new_null(render->arena));
            value = wider;
        }
        *context = value;
    }
    return GT_OK;
}

static gt_status find_partial(const renderer *render, gt_str name, const partials **found)
{
    for (*found = *render->defined; *found; *found = (*found)->earlier) {
        GT_TRY(gt_meter_spend(render->meter, GT_METER_UNIT + name.size));
        if (gt_str_equal(name, (*found)->name))
            break;
    }
    return GT_OK;
}

/* What the tag encloses is rendered first, since it may define partials for this one to use. */
static gt_status render_partial(const renderer *render, const scope *at, const gt_tag *use,
                                const partials *partial)
{
    GT_AUTO(gt_buffer) enclosed = {0};
    renderer aside = *render, inside = *render;
    aside.output = &enclosed;
    GT_TRY(render_list(&aside, at, use->body));
    GT_TRY(gt_buffer_check(&enclosed, render->meter->task->error));
    inside.partial_block = use->body ? &enclosed : NULL;
    return render_list(&inside, at, partial->body);
}

static gt_status use_partial(const renderer *render, const scope *at, const gt_tag *use)
{
    gt_str name = use->expression->word;
    if (use->expression->helper) {
        const gt_value *computed;
        GT_TRY(evaluate(render, at, use->expression, &computed));
        name = gt_value_str(computed);
    }
    if (render->partial_block && gt_str_is(name, "@partial-block"))
        return add_text(render, gt_buffer_str(render->partial_block));
    const partials *found;
    GT_TRY(find_partial(render, name, &found));
    if (!found && !use->body)
        return gt_fail(render->meter->task->error, GT_ERR_INVALID,
                       "bad template: it defines no partial \"%.*s\"", GT_STR_ARGS(name));
    scope inner = {at};
    GT_TRY(context_of_partial(render, at, use, &inner.value));
    return found ? render_partial(render, &inner, use, found)
                 : render_list(render, &inner, use->body);
}

static gt_status render_list(const renderer *outer, const scope *at, const gt_tag *tag)
{
    renderer deeper = *outer;
    const renderer *render = &deeper;
    if (deeper.depth++ > GT_TEMPLATE_DEPTH) /* Only a partial can lead this far. */
        return gt_fail(outer->meter->task->error, GT_ERR_INVALID,
                       "bad template: its partials nest too deeply");
    for (; tag; tag = tag->next) {
        GT_TRY(gt_meter_spend(render->meter, GT_METER_UNIT));
        GT_TRY(add_text(render, tag->text));
        if (tag->partial)
            GT_TRY(tag->partial == GT_PARTIAL_USE ? use_partial(render, at, tag)
                                                  : define_partial(render, at, tag));
        if (tag->partial || (tag->kind != GT_TAG_PRINT && tag->kind != GT_TAG_OPEN))
            continue;
        const gt_value *value;
        GT_TRY(evaluate(render, at, tag->expression, &value));
        if (tag->kind == GT_TAG_OPEN) {
            GT_TRY(render_block(render, at, tag, value));
        } else {
            GT_TRY(gt_meter_weigh(render->meter, gt_value_type(value) == GT_MAP ? NULL : value, 0));
            print(render, value);
        }
    }
    return GT_OK;
}

gt_status gt_template_render(gt_meter *meter, gt_str source, const gt_value *roots, gt_str *text)
{
    const gt_tag *tags;
    GT_TRY(gt_template_parse(meter, source, &tags));
    GT_AUTO(gt_buffer) output = {0};
    const partials *defined = NULL;
    const renderer render = {meter, meter->task->arena, roots, &output, &defined};
    GT_TRY(render_list(&render, &(scope){.value = roots}, tags));
    const gt_str whole = gt_buffer_str(&output);
    GT_TRY(gt_buffer_check(&output, meter->task->error));
    const char *kept = gt_arena_str(render.arena, whole);
    *text = (gt_str){kept, whole.size};
    return gt_arena_check(render.arena, meter->task->error);
}
