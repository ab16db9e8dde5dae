/* A message may come bare, or wrapped under the key `input`. */
#include "runtime/flow/message.h"

static const gt_value *map_or_null(const gt_value *value)
{
    return gt_value_type(value) == GT_MAP ? value : NULL;
}

const gt_value *gt_message_metadata(const gt_value *input)
{
    const gt_value *inner = map_or_null(gt_get(gt_get(input, "input"), "metadata"));
    return inner ? inner : map_or_null(gt_get(input, "metadata"));
}

static void put_all_but(gt_value *map, const gt_value *from, const char *one, const char *other)
{
    GT_EACH_MEMBER (member, from)
        if (!gt_str_is(member->key, one) && !gt_str_is(member->key, other))
            gt_put_shared(map, member->key, member->value);
}

gt_value *gt_message_fields(gt_arena *arena, const gt_value *input)
{
    gt_value *fields = gt_new_map(arena);
    const gt_value *inner = map_or_null(gt_get(input, "input"));
    put_all_but(fields, gt_message_metadata(input), "action", "greentic_submit");
    put_all_but(fields, inner ? inner : input, "metadata", "text");
    return fields;
}

const gt_value *gt_message_entry(gt_arena *arena, const gt_value *input, const gt_value *fields)
{
    if (gt_value_is_none(input))
        return gt_new_map(arena);
    if (input->type != GT_MAP)
        return input;
    gt_value *entry = gt_value_clone(arena, input);
    if (!gt_get(entry, "input"))
        gt_put(entry, "input", input);
    GT_EACH_MEMBER (field, fields)
        if (!gt_get_str(entry, field->key))
            gt_put_shared(entry, field->key, field->value);
    return entry;
}

const gt_value *gt_message_response(gt_arena *arena, const gt_value *input)
{
    gt_value *response = gt_map_edit(arena, gt_message_metadata(input));
    const gt_value *text = gt_get(gt_get(input, "input"), "text");
    gt_put(response, "text", text ? text : gt_get(input, "text"));
    return response;
}

static const gt_value *drop_metadata(gt_arena *arena, const gt_value *message, const char *key)
{
    const gt_value *metadata = gt_get(message, "metadata");
    if (!gt_get(metadata, key))
        return message;
    gt_value *changed = gt_value_clone(arena, message);
    gt_put(changed, "metadata", gt_value_without(arena, metadata, key));
    return changed;
}

static const gt_value *without(gt_arena *arena, const gt_value *input, const char *key)
{
    if (!map_or_null(gt_get(input, "input")))
        return drop_metadata(arena, input, key);
    gt_value *changed = gt_value_clone(arena, drop_metadata(arena, input, key));
    gt_put(changed, "input", drop_metadata(arena, gt_get(input, "input"), key));
    return changed;
}

const gt_value *gt_message_without_action(gt_arena *arena, const gt_value *input)
{
    return without(arena, input, "action");
}

static const char *const target_keys[] = {GT_CARD_TARGET_KEYS};

const char *gt_message_target(const gt_value *metadata)
{
    for (size_t i = 0; i < GT_COUNT(target_keys); i++)
        if (!gt_is_blank(gt_get_text(metadata, target_keys[i])))
            return gt_get_text(metadata, target_keys[i]);
    return NULL;
}

const gt_value *gt_message_without_target(gt_arena *arena, const gt_value *input)
{
    for (size_t i = 0; i < GT_COUNT(target_keys); i++)
        input = without(arena, input, target_keys[i]);
    return input;
}
