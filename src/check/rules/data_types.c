/* Finds the types that no value can have, and those that allow any value. */
#include "check/rules/data_types.h"

#include <stdio.h>

enum {
    PLACE_SIZE = 1024
};

/* Where the walk has got to. Its place is spelled out only for a finding. */
typedef struct walk {
    const gt_task *task;
    const struct walk *parent;
    const char *step, *name;
    bool in_variant;
} walk;

/* Appends to `place`, and cuts what does not fit. */
static void spell_place(const walk *at, char place[PLACE_SIZE])
{
    if (at->parent)
        spell_place(at->parent, place);
    const size_t used = strlen(place);
    (void)snprintf(place + used, PLACE_SIZE - used, "%s%s", at->step, at->name);
}

static void report(const walk *at, gt_severity severity, const char *code, const char *message,
                   const char *hint)
{
    char place[PLACE_SIZE] = "";
    spell_place(at, place);
    gt_diagnose(at->task, &(gt_diagnostic){severity, code, message, place, .hint = hint});
}

static bool is_above(const gt_value *low, const gt_value *high)
{
    int64_t low_integer, high_integer;
    double low_float, high_float;
    if (gt_value_int(low, &low_integer) && gt_value_int(high, &high_integer))
        return low_integer > high_integer;
    return gt_value_float(low, &low_float) && gt_value_float(high, &high_float) &&
           low_float > high_float;
}

static void check_bounds(const walk *at, const gt_value *type, const char *name)
{
    static const struct {
        const char *type, *low, *high, *code;
    } bounds[] = {
        {"string", "min_len", "max_len", "PACK_LOCK_SCHEMA_STRING_BOUNDS"},
        {"array", "min_items", "max_items", "PACK_LOCK_SCHEMA_ARRAY_BOUNDS"},
        {"int", "min", "max", "PACK_LOCK_SCHEMA_INT_BOUNDS"},
        {"float", "min", "max", "PACK_LOCK_SCHEMA_FLOAT_BOUNDS"},
    };
    for (size_t i = 0; i < GT_COUNT(bounds); i++)
        if (gt_text_is(name, bounds[i].type) &&
            is_above(gt_get(type, bounds[i].low), gt_get(type, bounds[i].high)))
            report(at, GT_SEVERITY_ERROR, bounds[i].code,
                   gt_format(at->task->arena, "%s is above %s", bounds[i].low, bounds[i].high),
                   "correct the bounds in the component");
}

static void check_object(const walk *at, const gt_value *type)
{
    const gt_value *properties = gt_get(type, "properties"), *required = gt_get(type, "required");
    if (!gt_value_count(properties) && !gt_value_count(required) &&
        gt_text_is(gt_get_text(gt_get(type, "additional"), "type"), "allow"))
        report(at, at->in_variant ? GT_SEVERITY_WARNING : GT_SEVERITY_ERROR,
               "PACK_LOCK_SCHEMA_UNCONSTRAINED_OBJECT", "this type allows any object",
               "name its properties, or forbid additional ones");
    GT_EACH_ITEM (name, required)
        if (!gt_get(properties, gt_value_text(name)))
            report(at, GT_SEVERITY_ERROR, "PACK_LOCK_SCHEMA_REQUIRED_MISSING",
                   gt_format(at->task->arena, "\"%s\" is required, but is not a property",
                             gt_value_text(name)),
                   "add the property, or do not require it");
}

static void check_one(const walk *at, const gt_value *type)
{
    const char *name = gt_get_text(type, "type");
    check_bounds(at, type, name);
    if (gt_text_is(name, "object"))
        check_object(at, type);
    if (gt_text_is(name, "enum") && !gt_value_count(gt_get(type, "values")))
        report(at, GT_SEVERITY_ERROR, "PACK_LOCK_SCHEMA_ENUM_EMPTY", "this enum has no values",
               "list its values");
    if (gt_text_is(name, "one_of") && !gt_value_count(gt_get(type, "variants")))
        report(at, GT_SEVERITY_ERROR, "PACK_LOCK_SCHEMA_ONEOF_EMPTY", "this one_of has no variants",
               "list its variants");
    if (gt_get_text(type, "regex") || gt_get_text(type, "format"))
        report(at, GT_SEVERITY_WARNING, "PACK_LOCK_SCHEMA_STRING_CONSTRAINT",
               "this text has a regex or a format, which is not checked",
               "have the component check the text itself");
}

static void check_all(const walk *at, const gt_value *type)
{
    if (!type)
        return;
    const gt_task *task = at->task;
    const gt_value *variants = gt_get(type, "variants");
    check_one(at, type);
    GT_EACH_MEMBER (property, gt_get(type, "properties"))
        check_all(&(walk){task, at, "/properties/", property->key.data, at->in_variant},
                  property->value);
    check_all(&(walk){task, at, "/additional", "", at->in_variant},
              gt_get(gt_get(type, "additional"), "schema"));
    check_all(&(walk){task, at, "/items", "", at->in_variant}, gt_get(type, "items"));
    for (size_t i = 0; i < gt_value_count(variants); i++)
        check_all(&(walk){task, at, "/variants/", gt_format(task->arena, "%zu", i), true},
                  gt_value_at(variants, i));
}

void gt_check_data_type(const gt_task *task, const gt_value *type, const char *place)
{
    check_all(&(walk){task, NULL, place, ""}, type);
}
