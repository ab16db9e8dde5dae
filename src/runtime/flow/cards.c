/* The card component reads no files, so the engine finds the card and its translations for it. */
#include "base/text/ascii.h"
#include "base/text/path.h"
#include "runtime/flow/arguments.h"
#include "runtime/flow/message.h"

bool gt_is_card_call(const gt_value *input)
{
    return gt_get_either(input, "card_source", "card_spec") != NULL;
}

const gt_value *gt_card_follow_message(gt_arena *arena, const gt_value *mapping,
                                       const char *component_id, const gt_value *metadata)
{
    const char *card = gt_message_target(metadata);
    if (gt_value_type(mapping) != GT_MAP || !metadata)
        return mapping;
    gt_value *changed = gt_value_clone(arena, mapping);
    if (gt_is_card_call(mapping)) {
        if (!gt_get(mapping, "locale"))
            gt_put(changed, "locale", gt_get(metadata, "locale"));
    } else if (card && strstr(component_id, "adaptive-card")) {
        gt_put_text(changed, "card_source", "asset");
        gt_put_text(gt_put_map(changed, "card_spec"), "asset_path",
                    gt_format(arena, "assets/cards/%s.json", card));
    }
    return changed;
}

static const gt_value *setting(const gt_value *config, const char *key)
{
    const gt_value *value = gt_get(config, key);
    const bool blank = gt_value_type(value) == GT_TEXT && gt_is_blank(gt_value_text(value));
    return blank || gt_value_is_none(value) ? NULL : value;
}

const gt_value *gt_card_apply_defaults(gt_arena *arena, const gt_value *input,
                                       const gt_value *config)
{
    config = config ? config : gt_get(input, "config");
    const char *source = gt_value_text(setting(config, "default_source"));
    const gt_value *asset = setting(config, "default_card_asset");
    const gt_value *card = setting(config, "default_card_inline");
    if (gt_is_card_call(input) || (!source && !asset && !card))
        return input;
    source = source ? source : card ? "inline" : "asset";
    source = gt_ascii_lower(arena, gt_str_trim(gt_str_of(source)));
    gt_value *call = gt_map_edit(arena, input);
    gt_put_text(call, "card_source", source);
    if (gt_text_is(source, "inline"))
        gt_put(gt_put_map(call, "card_spec"), "inline_json", card);
    else
        gt_put(gt_put_map(call, "card_spec"), "asset_path", asset);
    return call;
}

gt_status gt_card_read_asset(gt_meter *meter, const gt_pack *pack, const char *path,
                             const gt_value **value)
{
    const gt_task *task = meter->task;
    *value = NULL;
    GT_TRY(gt_meter_spend(meter, GT_METER_UNIT + strlen(path)));
    const char *name = gt_path_normalize(task->arena, path + strspn(path, "/"));
    if (name && !gt_starts_with(name, "assets/"))
        name = gt_format(task->arena, "assets/%s", name);
    const gt_entry *entry = name && pack ? gt_pack_find(pack, name) : NULL;
    if (!entry)
        return GT_OK;

    const void *bytes;
    GT_TRY(gt_meter_spend(meter, entry->size));
    GT_TRY(gt_pack_read(pack, entry, task->arena, &bytes, task->error));
    const gt_status status =
        gt_json_read(task->arena, bytes, entry->size, name, &task->context, value, task->error);
    if (status != GT_ERR_INVALID)
        return status;
    *value = NULL;
    gt_warn(task, "ASSET_NOT_JSON", name, task->error->line, "%s", task->error->message);
    return GT_OK;
}

static gt_status add_locale(gt_meter *meter, const gt_pack *pack, gt_value *locales,
                            const char *folder, const char *locale)
{
    if (!locale || gt_get(locales, locale))
        return GT_OK;
    const gt_value *texts;
    GT_TRY(gt_card_read_asset(meter, pack,
                              gt_format(meter->task->arena, "%s/%s.json", folder, locale), &texts));
    gt_put(locales, locale, texts);
    return GT_OK;
}

static gt_status add_translations(gt_meter *meter, const gt_pack *pack, gt_value *spec)
{
    gt_arena *arena = meter->task->arena;
    const char *path = gt_value_text(setting(spec, "i18n_bundle_path"));
    gt_value *locales = gt_new_map(arena);
    const gt_value *read;
    path = path ? path : "assets/i18n";
    if (gt_ends_with(path, ".json")) {
        GT_TRY(gt_card_read_asset(meter, pack, path, &read));
        gt_put(locales, "en", read);
    } else {
        GT_TRY(gt_card_read_asset(meter, pack, gt_format(arena, "%s/_manifest.json", path), &read));
        GT_EACH_ITEM (locale, gt_value_type(read) == GT_LIST ? read : gt_get(read, "locales"))
            GT_TRY(add_locale(meter, pack, locales, path, gt_value_text(locale)));
        GT_TRY(add_locale(meter, pack, locales, path, "en"));
    }
    if (gt_value_count(locales))
        gt_put(spec, "i18n_inline", locales);
    return GT_OK;
}

static gt_status inline_card(gt_meter *meter, const gt_pack *pack, const gt_value **call)
{
    gt_arena *arena = meter->task->arena;
    const char *path = gt_get_text(gt_get(*call, "card_spec"), "asset_path");
    if (!path || !gt_text_is(gt_get_text(*call, "card_source"), "asset"))
        return GT_OK;
    const gt_value *card;
    GT_TRY(gt_card_read_asset(meter, pack, path, &card));
    gt_value *changed = gt_value_clone(arena, *call);
    gt_value *spec = gt_value_clone(arena, gt_get(*call, "card_spec"));
    if (card) {
        spec = gt_value_without(arena, spec, "asset_path");
        gt_put(spec, "inline_json", card);
        gt_put_text(changed, "card_source", "inline");
    }
    gt_put(changed, "card_spec", spec);
    *call = changed;
    return add_translations(meter, pack, spec);
}

gt_status gt_card_inline_assets(gt_meter *meter, const gt_pack *pack, const gt_value **input)
{
    GT_TRY(inline_card(meter, pack, input));
    const gt_value *payload = gt_get(gt_get(*input, "call"), "payload");
    if (!gt_is_card_call(payload))
        return GT_OK;
    GT_TRY(inline_card(meter, pack, &payload));
    gt_value *changed = gt_value_clone(meter->task->arena, *input);
    gt_value *call = gt_value_clone(meter->task->arena, gt_get(*input, "call"));
    gt_put(call, "payload", payload);
    gt_put(changed, "call", call);
    *input = changed;
    return GT_OK;
}
