/* The components that the source declares, and their Wasm files. */
#include "build/builder.h"

/* A folder stands for its one *.component.wasm, or failing that its one *.wasm. */
static gt_status find_only_wasm(const gt_builder *builder, const gt_value *entry,
                                gt_source_file *file)
{
    static const char *const endings[] = {".component.wasm", ".wasm"};
    gt_source_file *files = NULL;
    const gt_source_file *only = NULL;
    size_t count = 0, matches = 0;
    GT_TRY(gt_folder_list(&builder->folder, file->name, &files, &count));
    for (size_t ending = 0; ending < GT_COUNT(endings) && matches == 0; ending++) {
        for (size_t i = 0; i < count; i++) {
            if (files[i].info.kind == GT_FILE_REGULAR &&
                gt_ends_with(files[i].name, endings[ending])) {
                only = &files[i];
                matches++;
            }
        }
    }
    if (matches != 1)
        return gt_source_fail(builder, gt_get(entry, "wasm"),
                              "the folder \"%s\" must hold one Wasm file, but holds %zu",
                              file->name, matches);
    *file = *only;
    return GT_OK;
}

static gt_status declare(gt_builder *builder, const gt_value *entry)
{
    const char *id = gt_get_text(entry, "id"), *document = builder->folder.document.path;
    if (gt_table_find(&builder->components, gt_str_of(id))) {
        gt_warn(&builder->task, "COMPONENT_REPEATED", document, entry->line,
                "the component \"%s\" is listed twice; the first counts", id);
        return GT_OK;
    }
    gt_source_file file;
    GT_TRY(gt_source_find(builder, entry, "wasm", &file));
    if (file.info.kind == GT_FILE_DIRECTORY)
        GT_TRY(find_only_wasm(builder, entry, &file));
    else if (file.info.kind != GT_FILE_REGULAR)
        return gt_folder_require(&builder->folder, file.name, document,
                                 gt_value_line(gt_get(entry, "wasm")), &file);

    gt_source_component *component =
        gt_table_add(&builder->components, builder->task.arena, id, sizeof *component);
    if (!component)
        return gt_fail_memory(builder->task.error);
    *component = (gt_source_component){.id = id, .entry = entry};
    GT_TRY(gt_builder_wasm(builder, &file, &component->wasm));
    if (!component->wasm->entry)
        component->wasm->entry = entry;
    return GT_OK;
}

gt_status gt_step_find_components(gt_builder *builder)
{
    bool failed = false;
    GT_EACH_ITEM (entry, gt_get(builder->source, "components"))
        GT_TRY(gt_recover_noting(&builder->task, declare(builder, entry), GT_CODE_FILE_MISSING,
                                 &failed));
    return failed ? gt_fail_reported(&builder->task) : GT_OK;
}

static int compare_ids(const void *a, const void *b)
{
    return strcmp((*(gt_source_component *const *)a)->id, (*(gt_source_component *const *)b)->id);
}

gt_source_component **gt_components_sorted(const gt_builder *builder)
{
    const size_t count = GT_TABLE_COUNT(&builder->components);
    gt_source_component **sorted =
        GT_NEW_ARRAY(builder->task.arena, gt_source_component *, count + 1);
    if (!sorted)
        return NULL;
    for (size_t i = 0; i < count; i++)
        sorted[i] = GT_TABLE_AT(&builder->components, i);
    qsort(sorted, count, sizeof *sorted, compare_ids);
    return sorted;
}
