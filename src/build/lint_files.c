/* A build meets the rules for names only as it writes, which an examination never does. */
#include "build/lint_files.h"

#include "archive/entry/names.h"
#include "base/text/ascii.h"
#include "base/text/path.h"
#include "build/contents/plan.h"
#include "check/rules/rule.h"

static const gt_rule refused_name = {"SOURCE_NAME_INVALID", GT_RULE_FAILS,
                                     "rename the file, or leave it out"};
static const gt_rule unportable_name = {"SOURCE_NAME_UNPORTABLE", GT_RULE_ADVISES, "rename it"};
static const gt_rule packed_twice = {
    "SOURCE_FILE_TWICE", GT_RULE_ADVISES,
    "take it off the list of assets; a file in assets/ is packed without that"};

static const char *path_of(const gt_item *item)
{
    return item->origin == GT_ITEM_FILE ? item->from.file.path : NULL;
}

static gt_status report_refusal(const gt_builder *builder, gt_status status, const char *file)
{
    if (status != GT_ERR_INVALID && status != GT_ERR_LIMIT)
        return status;
    gt_rule_report(&builder->subject, &refused_name, (gt_spot){file}, "%s",
                   builder->task.error->message);
    return GT_OK;
}

/* The writer's own check stops at the first fault, so it is asked only about what is left. */
static gt_status check_as_writer(const gt_builder *builder)
{
    const gt_task *task = &builder->task;
    const char *folder = builder->source.folder.path;
    gt_item *items = gt_plan_items(&builder->contents), **sorted;
    const size_t count = gt_plan_count(&builder->contents);
    bool is_sound = true;
    for (size_t i = 0; i < count; i++) {
        const gt_status status = gt_name_check(task, NULL, gt_str_of(items[i].name));
        is_sound &= status == GT_OK;
        GT_TRY(report_refusal(builder, status, path_of(&items[i]) ? path_of(&items[i]) : folder));
    }
    if (!is_sound)
        return GT_OK;
    const gt_status status = gt_items_sort(task, folder, items, count, &sorted);
    return status == GT_ERR_INVALID ? report_refusal(builder, status, folder) : status;
}

/* Windows keeps these names for devices, whatever their case and their ending. */
static bool is_device(gt_arena *arena, gt_str part)
{
    static const char *const devices[] = {"con", "prn", "aux", "nul", NULL};
    gt_str stem;
    if (!gt_str_split(&part, '.', &stem) || stem.size > strlen("com1"))
        return false;
    const char *name = gt_ascii_lower(arena, stem);
    return gt_text_in(name, devices) ||
           ((gt_starts_with(name, "com") || gt_starts_with(name, "lpt")) && name[3] >= '1' &&
            name[3] <= '9');
}

static const char *windows_fault(gt_arena *arena, gt_str part)
{
    for (size_t i = 0; i < part.size; i++) {
        if ((unsigned char)part.data[i] < ' ')
            return "holds a control character";
        if (strchr("<>:\"|?*", part.data[i]))
            return gt_format(arena, "holds the character %c", part.data[i]);
    }
    if (part.size && strchr(". ", part.data[part.size - 1]))
        return "ends in a dot or a space";
    return is_device(arena, part) ? "is the name of a device" : NULL;
}

/* `told` keeps a folder from being reported for each of its files. */
static void check_for_windows(const gt_builder *builder, const gt_item *item, gt_value *told)
{
    gt_arena *arena = builder->task.arena;
    for (gt_str rest = gt_str_of(item->name), part; gt_str_split(&rest, '/', &part);) {
        const char *fault = windows_fault(arena, part);
        const gt_str so_far = {item->name, (size_t)(part.data - item->name) + part.size};
        if (fault && gt_put_str(told, so_far, gt_new_null(arena)))
            gt_rule_report(&builder->subject, &unportable_name, (gt_spot){path_of(item)},
                           "Windows cannot unpack \"%.*s\", which %s", GT_STR_ARGS(so_far), fault);
    }
}

/* Returns a map from each path that pack.yaml lists under `assets` to that item. */
static const gt_value *index_listed(const gt_builder *builder)
{
    gt_arena *arena = builder->task.arena;
    gt_value *listed = gt_new_map(arena);
    GT_EACH_ITEM (asset, builder->source.pack.assets)
        gt_put(listed, gt_path_normalize(arena, gt_value_str(gt_get(asset, "path")).data), asset);
    return listed;
}

/* Returns the item that lists the file, or a folder around it, or NULL. */
static const gt_value *listing_of(const gt_value *listed, gt_str name)
{
    for (size_t end = 1; end <= name.size; end++) {
        const gt_value *asset = end == name.size || name.data[end] == '/'
                                    ? gt_get_str(listed, (gt_str){name.data, end})
                                    : NULL;
        if (asset)
            return asset;
    }
    return NULL;
}

/* `repeats` is a list of {path, names}. */
static void report_repeats(const gt_builder *builder, const gt_value *listed,
                           const gt_value *repeats)
{
    const char *path = gt_get_text(gt_value_at(repeats, 0), "path");
    const char *names = gt_get_text(gt_value_at(repeats, 0), "names");
    if (!path || !names)
        return;
    const size_t others = gt_value_count(repeats) - 1;
    const gt_value *asset =
        listing_of(listed, gt_str_of(gt_folder_name_of(&builder->source.folder, path)));
    gt_rule_report(&builder->subject, &packed_twice,
                   asset ? gt_spot_of(&builder->subject, asset) : (gt_spot){path},
                   "one file would be packed twice, as %s%s", names,
                   others ? gt_format(builder->task.arena, "; so would %zu beside it", others)
                          : "");
}

/* Returns the name under which the item's file is packed already, or NULL. Two components may share
 * a Wasm file on purpose, so only assets count. */
static const char *earlier_name(const gt_builder *builder, gt_index *paths, size_t position)
{
    const gt_item *items = gt_plan_items(&builder->contents), *item = &items[position];
    if (!path_of(item))
        return NULL;
    const gt_item *first =
        &items[gt_index_add(paths, builder->task.arena, gt_str_of(path_of(item)), position)];
    const bool is_asset =
        gt_starts_with(first->name, "assets/") || gt_starts_with(item->name, "assets/");
    return first != item && is_asset ? first->name : NULL;
}

/* A folder gets one finding for all its files. */
static void check_repeats(const gt_builder *builder)
{
    gt_arena *arena = builder->task.arena;
    gt_value *by_folder = gt_new_map(arena);
    gt_index paths = {0};
    for (size_t i = 0; i < gt_plan_count(&builder->contents); i++) {
        const gt_item *item = &gt_plan_items(&builder->contents)[i];
        const char *first = earlier_name(builder, &paths, i);
        const char *folder = first ? gt_path_parent(arena, path_of(item)) : NULL;
        if (!folder)
            continue;
        gt_value *repeats = (gt_value *)gt_get(by_folder, folder);
        gt_value *repeat = gt_push_map(repeats ? repeats : gt_put_list(by_folder, folder));
        gt_put_text(repeat, "path", path_of(item));
        gt_put_text(repeat, "names", gt_format(arena, "\"%s\" and as \"%s\"", first, item->name));
    }
    const gt_value *listed = index_listed(builder);
    GT_EACH_MEMBER (folder, by_folder)
        report_repeats(builder, listed, folder->value);
}

gt_status gt_source_check_files(const gt_builder *builder)
{
    gt_value *told = gt_new_map(builder->task.arena);
    for (size_t i = 0; i < gt_plan_count(&builder->contents); i++)
        check_for_windows(builder, &gt_plan_items(&builder->contents)[i], told);
    check_repeats(builder);
    return check_as_writer(builder);
}
