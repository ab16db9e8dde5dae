/* A flow's slot_schema: the values that a conversation is to collect. */
#include "flow/parts.h"

static gt_status check_slot(const gt_place *place, const gt_value **slot)
{
    const char *type = gt_get_text(*slot, "slot_type");
    if (gt_value_str(gt_get(*slot, "name")).size == 0)
        return gt_schema_fail(place, *slot, "a slot needs a \"name\"");
    if (gt_text_is(type, "string") && gt_value_str(gt_get(*slot, "pattern")).size == 0)
        return gt_schema_fail(place, *slot, "a string slot needs a \"pattern\"");
    if (gt_text_is(type, "enum") && gt_value_count(gt_get(*slot, "enum_values")) == 0)
        return gt_schema_fail(place, *slot, "an enum slot needs \"enum_values\"");
    return GT_OK;
}

const gt_schema gt_schema_of_slot = {
    GT_FIELDS(GT_REQUIRED("name", GT_AS_TEXT),
              GT_REQUIRED("slot_type", GT_AS_ENUM("string", "enum", "number", "date", "boolean")),
              GT_OPTIONAL("pattern", GT_AS_TEXT), GT_OPTIONAL("required", GT_AS_BOOL),
              GT_OPTIONAL("enum_values", GT_AS_TEXTS), GT_OPTIONAL("default_value", GT_AS_TEXT)),
    .unknown = GT_UNKNOWN_REFUSE, .check = check_slot};

static const gt_schema slots_shape = {.kind = GT_SCHEMA_LIST, .item = &gt_schema_of_slot};

/* Past the "[" at `at`, and a "^" and a "]" that stand first and so close nothing. */
static const char *skip_class_opening(const char *at)
{
    at += at[1] == '^' ? 2 : 1;
    return *at == ']' ? at + 1 : at;
}

static bool opens_look_around(const char *at)
{
    return gt_starts_with(at, "(?=") || gt_starts_with(at, "(?!") || gt_starts_with(at, "(?<=") ||
           gt_starts_with(at, "(?<!");
}

/* Patterns are in the dialect of Rust's regex, and are never run here. This finds the usual slips,
 * and passes whatever it is not sure of. */
static const char *pattern_fault(const char *at)
{
    size_t groups = 0, classes = 0;
    if (strstr(at, "(?") &&
        strchr(at, '#')) /* the x flag makes comments, which may hold anything */
        return NULL;
    if (*at && strchr("*+?", *at))
        return "it starts with a repetition";
    while (*at) {
        if (*at == '[') {
            classes++;
            at = skip_class_opening(at);
            continue;
        }
        if (*at == '\\') {
            if (!*++at)
                return "it ends in a backslash";
            if (*at >= '1' && *at <= '9')
                return "back-references are not supported";
        } else if (classes > 0) {
            classes -= *at == ']';
        } else if (*at == '(') {
            if (opens_look_around(at))
                return "look-ahead and look-behind are not supported";
            groups++;
        } else if (*at == ')' && groups-- == 0) {
            return "a \")\" closes no group";
        }
        at++;
    }
    if (classes > 0)
        return "a \"[\" is never closed";
    return groups > 0 ? "a \"(\" is never closed" : NULL;
}

gt_status gt_flow_check_slots(const gt_flow_compiler *compiler, const gt_place *place,
                              const gt_value *slots)
{
    const gt_value *checked;
    if (compiler->strict)
        GT_TRY(gt_schema_check_at(place, &slots_shape, slots, &checked));

    gt_index names = {0};
    size_t position = 0;
    GT_EACH_ITEM (slot, slots) {
        const gt_place item = gt_place_of_item(place, position++);
        const gt_value *name = gt_get(slot, "name"), *pattern = gt_get(slot, "pattern");
        if (gt_value_type(name) != GT_TEXT)
            continue;
        if (gt_index_add(&names, compiler->arena, name->as.str, position) != position)
            return gt_schema_fail(&item, name, "another slot is named \"%s\"", name->as.str.data);
        const char *fault = pattern_fault(gt_value_str(pattern).data);
        if (fault)
            return gt_schema_fail(&item, pattern, "\"%s\" is no regular expression: %s",
                                  gt_value_text(pattern), fault);
    }
    return GT_OK;
}
