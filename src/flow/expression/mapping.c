/* Walks a mapping, and decides what each text in it is: a path, a template, a pointer or itself. */
#include "flow/expression/lookup.h"
#include "flow/expression/syntax.h"
#include "flow/expression/template.h"

typedef struct mapper {
    gt_meter *meter;
    const gt_value *roots;
    gt_mapping_syntax syntax;
} mapper;

bool gt_is_lone_path(gt_str text, gt_str *path)
{
    text = gt_str_trim(text);
    if (text.size < 4 || !gt_str_starts_with(text, "{{") ||
        !gt_str_is(gt_str_skip(text, text.size - 2), "}}"))
        return false;
    *path = gt_str_trim((gt_str){text.data + 2, text.size - 4});
    return path->size && gt_lookup_length(*path, GT_LOOKUP_STRICT) == path->size;
}

static gt_status render_template(const mapper *map, gt_str text, const gt_value **rendered)
{
    gt_arena *arena = map->meter->task->arena;
    gt_str path, first;
    if (!gt_is_lone_path(text, &path)) {
        GT_TRY(gt_template_render(map->meter, text, map->roots, &text));
        *rendered = gt_new_str(arena, text);
        return GT_OK;
    }
    gt_str rest = path;
    if (gt_lookup_take(&rest, &first) && gt_str_is(first, "this"))
        path = rest;
    const gt_value *found = gt_lookup(map->roots, path, GT_LOOKUP_STRICT);
    *rendered = found ? found : gt_new_text(arena, "");
    return GT_OK;
}

/* Text such as "/help" is no pointer, since no root has that name. */
static gt_status follow_pointer(const mapper *map, gt_str pointer, const gt_value **rendered)
{
    const gt_task *task = map->meter->task;
    gt_str rest = gt_str_skip(pointer, 1), root;
    if (!gt_str_split(&rest, '/', &root) || !gt_get_str(map->roots, root))
        return GT_OK;
    *rendered = gt_lookup_pointer(task->arena, map->roots, pointer);
    if (!*rendered)
        return gt_fail(task->error, GT_ERR_RUNTIME, "the pointer \"%s\" leads to nothing",
                       pointer.data);
    return GT_OK;
}

static gt_status render_text(const mapper *map, gt_str text, const gt_value **rendered)
{
    GT_TRY(gt_meter_spend(map->meter, text.size));
    if (gt_str_contains(text, "{{"))
        return map->syntax & GT_MAPPING_TEMPLATES ? render_template(map, text, rendered) : GT_OK;
    if (map->syntax & GT_MAPPING_POINTERS && gt_str_starts_with(text, "/"))
        return follow_pointer(map, text, rendered);
    return GT_OK;
}

static gt_status render(const mapper *map, const gt_value *value, const gt_value **rendered)
{
    *rendered = value;
    if (gt_value_type(value) == GT_TEXT)
        return render_text(map, value->as.str, rendered);
    if (gt_value_count(value) == 0)
        return GT_OK;

    gt_value *group = gt_new_group(map->meter->task->arena, value->type, gt_value_count(value));
    const gt_value *child;
    GT_EACH_ITEM (item, value) {
        GT_TRY(render(map, item, &child));
        gt_push(group, child);
    }
    GT_EACH_MEMBER (member, value) {
        GT_TRY(render(map, member->value, &child));
        gt_put_shared(group, member->key, child);
    }
    *rendered = group;
    return GT_OK;
}

gt_status gt_mapping_render(gt_meter *meter, const gt_value *mapping, const gt_value *roots,
                            gt_mapping_syntax syntax, const gt_value **rendered)
{
    /* The mapping is weighed apart, so that what it holds is not paid for twice. */
    GT_TRY(gt_meter_weigh(&(gt_meter){meter->task}, mapping, 0));
    GT_TRY(render(&(mapper){meter, roots, syntax}, mapping, rendered));
    GT_TRY(gt_arena_check(meter->task->arena, meter->task->error));
    return gt_meter_weigh(meter, *rendered, 0);
}

gt_status gt_mapping_check_text(gt_meter *meter, gt_str text)
{
    gt_str path;
    const gt_tag *tags;
    return !gt_str_contains(text, "{{") || gt_is_lone_path(text, &path)
               ? GT_OK
               : gt_template_parse(meter, text, &tags);
}
