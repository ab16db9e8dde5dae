/* The components that the source declares, and their Wasm files. */
#include "base/text/path.h"
#include "source/steps.h"

/* A folder stands for its one *.component.wasm, or failing that its one *.wasm. */
static gt_status find_only_wasm(const gt_source *source, const gt_value *name, gt_source_file *file)
{
    static const char *const endings[] = {".component.wasm", ".wasm"};
    gt_source_file *files = NULL;
    const gt_source_file *only = NULL;
    size_t count = 0, matches = 0;
    GT_TRY(gt_folder_list(&source->folder, file->name, &files, &count));
    for (size_t ending = 0; ending < GT_COUNT(endings) && matches == 0; ending++) {
        for (size_t i = 0; i < count; i++) {
            if (files[i].info.kind == GT_FILE_REGULAR &&
                !gt_folder_leaves_out(&source->folder, &files[i]) &&
                gt_ends_with(files[i].name, endings[ending])) {
                only = &files[i];
                matches++;
            }
        }
    }
    if (matches != 1)
        return gt_source_fail(source, name,
                              "the folder \"%s\" must hold one Wasm file, but holds %zu",
                              file->name, matches);
    *file = *only;
    return GT_OK;
}

static gt_status declare(gt_source *source, const gt_value *entry)
{
    const char *id = gt_get_text(entry, "id"), *document = source->folder.document.path;
    if (gt_table_find(&source->components, gt_str_of(id))) {
        gt_warn(source->task, "COMPONENT_REPEATED", document, entry->line,
                "the component \"%s\" is listed twice; the first counts", id);
        return GT_OK;
    }
    gt_source_file file;
    const gt_value *name = gt_get(entry, "wasm");
    GT_TRY(gt_source_find(source, name, &file));
    if (file.info.kind == GT_FILE_DIRECTORY)
        GT_TRY(find_only_wasm(source, name, &file));
    else if (file.info.kind != GT_FILE_REGULAR)
        return gt_source_require(source, name, &file);

    gt_source_component *component =
        gt_table_add(&source->components, source->task->arena, id, sizeof *component);
    if (!component)
        return gt_fail_memory(source->task->error);
    *component = (gt_source_component){.id = id, .entry = entry};
    GT_TRY(gt_source_wasm(source, &file, &component->wasm));
    if (!component->wasm->entry)
        component->wasm->entry = entry;
    return GT_OK;
}

gt_status gt_step_find_components(gt_source *source)
{
    bool failed = false;
    GT_EACH_ITEM (entry, source->pack.components)
        GT_TRY(
            gt_recover_noting(source->task, declare(source, entry), GT_CODE_FILE_MISSING, &failed));
    return failed ? gt_fail_reported(source->task) : GT_OK;
}

const gt_value *gt_operation_names(gt_arena *arena, const gt_source_component *component)
{
    gt_value *names = gt_new_list(arena);
    GT_EACH_ITEM (operation, gt_get(component->manifest, "operations"))
        gt_push(names, gt_get(operation, "name"));
    return names;
}

static int compare_ids(const void *a, const void *b)
{
    return strcmp((*(gt_source_component *const *)a)->id, (*(gt_source_component *const *)b)->id);
}

gt_source_component **gt_components_sorted(const gt_source *source)
{
    const size_t count = source->components.count;
    gt_source_component **sorted =
        GT_NEW_ARRAY(source->task->arena, gt_source_component *, count + 1);
    if (!sorted)
        return NULL;
    for (size_t i = 0; i < count; i++)
        sorted[i] = source->components.items[i];
    qsort(sorted, count, sizeof *sorted, compare_ids);
    return sorted;
}

static const char *const manifest_endings[] = {".manifest.cbor", ".manifest.json", ".json"};

const char *gt_find_manifest_file(gt_arena *arena, const char *directory, const char *stem,
                                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const char *path =
            gt_path_join(arena, directory, gt_format(arena, "%s%s", stem, manifest_endings[i]));
        if (gt_is_file(path))
            return path;
    }
    return NULL;
}

static bool is_below_target(const char *name)
{
    for (gt_str rest = gt_str_of(name), part; gt_str_split(&rest, '/', &part);)
        if (gt_str_is(part, "target"))
            return true;
    return false;
}

const char *gt_find_component_manifest(const gt_source *source, const char *id, const char *name)
{
    gt_arena *arena = source->task->arena;
    const char *path = NULL;
    do {
        name = gt_path_parent(arena, name);
        const char *directory =
            gt_path_join(arena, source->folder.path, gt_text_is(name, ".") ? "" : name);
        path = gt_find_manifest_file(arena, directory, "component", GT_COUNT(manifest_endings));
        if (!path)
            path = gt_find_manifest_file(arena, directory, id, GT_COUNT(manifest_endings));
    } while (!path && is_below_target(name));
    return path;
}
