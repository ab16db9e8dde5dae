/* The first part of a pack's entries: the manifest, flows and components. */
#include "build/contents/plan.h"
#include "pack/format/description.h"
#include "source/resolve/remote.h"

static gt_status add_flow_sources(gt_contents *contents)
{
    const size_t first = gt_plan_count(contents);
    gt_str json;
    GT_EACH_FLOW (flow, contents->source)
        GT_TRY(gt_plan_add_flow(contents, flow, &json));
    gt_plan_sort(contents, first);
    return GT_OK;
}

static gt_status add_wasm(gt_contents *contents, const char *name, const gt_source_file *wasm)
{
    gt_arena *arena = contents->task->arena;
    gt_plan_add(contents, gt_item_of_file(name, GT_MEDIA_TYPE_WASM, wasm->path, &wasm->info));

    gt_source_file saved = {.path = gt_format(arena, "%s" GT_DESCRIPTION_ENDING, wasm->path)};
    saved.info = gt_file_lstat(saved.path);
    saved.name = wasm->name ? gt_format(arena, "%s" GT_DESCRIPTION_ENDING, wasm->name) : NULL;
    if (saved.name && gt_folder_leaves_out(&contents->source->folder, &saved))
        return GT_OK;
    if (saved.name && saved.info.kind == GT_FILE_SYMLINK)
        GT_TRY(gt_folder_find(&contents->source->folder, saved.name, wasm->path, 0, &saved));
    if (saved.info.kind == GT_FILE_REGULAR)
        gt_plan_add(contents, gt_item_of_file(gt_format(arena, "%s" GT_DESCRIPTION_ENDING, name),
                                              GT_MEDIA_TYPE_CBOR, saved.path, &saved.info));
    return GT_OK;
}

/* Runners look in components/ID.wasm, so a component that only a flow names goes there too. */
static gt_status add_one_locked(gt_contents *contents, const gt_locked_component *locked)
{
    const char *name = gt_locked_entry(contents->source, locked);
    const char *usual = gt_format(contents->task->arena, GT_WASM_ENTRY, locked->id);
    const gt_source_component *listed =
        gt_table_find(&contents->source->components, gt_str_of(locked->id));
    const bool is_elsewhere = !gt_text_is(name, usual);
    if (is_elsewhere || contents->options->no_bundle || !listed || !listed->entry)
        GT_TRY(add_wasm(contents, name, &locked->wasm->file));
    if (is_elsewhere && listed && !listed->entry)
        GT_TRY(add_wasm(contents, usual, &locked->wasm->file));
    return GT_OK;
}

/* Adds the components that flows use, except those that add_components will add. */
static gt_status add_locked(gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    gt_value *positions = gt_new_map(arena); /* the key has the id too, as ids can share a blob */
    for (size_t i = 0; i < contents->resolver->locked.count; i++) {
        const gt_locked_component *locked = contents->resolver->locked.items[i];
        const char *name = gt_locked_entry(contents->source, locked);
        if (name)
            gt_put_uint(positions, gt_format(arena, "%s\1%s", name, locked->id), i);
    }
    GT_EACH_MEMBER (entry, gt_value_sorted(arena, positions)) {
        uint64_t position = 0;
        gt_value_uint(entry->value, &position);
        GT_TRY(add_one_locked(contents, contents->resolver->locked.items[position]));
    }
    return GT_OK;
}

static void add_manifest(gt_contents *contents, const gt_source_component *component)
{
    const char *name = gt_format(contents->task->arena, GT_COMPONENT_MANIFEST_ENTRY, component->id);
    gt_plan_add(contents, gt_item_of_bytes(name, GT_MEDIA_TYPE_CBOR, component->encoded));
}

static gt_status add_components(gt_contents *contents)
{
    gt_source_component **sorted = gt_components_sorted(contents->source);
    const size_t first = gt_plan_count(contents);
    for (gt_source_component **next = sorted; next && *next; next++)
        if (!(*next)->entry)
            add_manifest(contents, *next);
    gt_plan_sort(contents, first);

    for (gt_source_component **next = sorted; next && *next; next++) {
        if (!(*next)->entry || contents->options->no_bundle)
            continue;
        GT_TRY(add_wasm(contents, gt_format(contents->task->arena, GT_WASM_ENTRY, (*next)->id),
                        &(*next)->wasm->file));
        add_manifest(contents, *next);
    }
    return GT_OK;
}

gt_status gt_step_plan_code(gt_contents *contents)
{
    gt_plan_add(contents,
                gt_item_of_bytes(GT_MANIFEST_ENTRY, GT_MEDIA_TYPE_CBOR, contents->manifest));
    if (contents->options->dev)
        GT_TRY(add_flow_sources(contents));
    if (contents->options->versioned)
        return GT_OK; /* gt_step_extensions has placed the components */
    GT_TRY(add_locked(contents));
    return add_components(contents);
}
