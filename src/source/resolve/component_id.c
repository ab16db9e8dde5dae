/* Which component a Wasm file is, when a resolve file gives only its path. */
#include "base/text/path.h"
#include "build/builder.h"
#include "source/schemas.h"

static const gt_schema manifest_head = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_ID), GT_OPTIONAL("world", GT_AS_TEXT),
              GT_OPTIONAL("version", GT_AS_TEXT),
              GT_FILLED("artifacts", GT_AS_RECORD(GT_OPTIONAL("component_wasm", GT_AS_TEXT))))};

static bool is_above_source(const gt_builder *builder, const char *directory)
{
    const char *source = builder->folder.real_path;
    return gt_text_is(directory, "/") ||
           (gt_starts_with(source, directory) && source[strlen(directory)] == '/');
}

/* Walks up to the manifest that claims the file; failing that, takes the nearest. */
static gt_status search_manifests(const gt_builder *builder, gt_wasm_file *wasm)
{
    const gt_task *task = &builder->task;
    const char *real_wasm = gt_real_path(task, wasm->file.path);
    for (const char *directory = gt_real_path(task, gt_path_parent(task->arena, wasm->file.path));
         gt_starts_with(directory, "/") && !is_above_source(builder, directory);
         directory = gt_path_parent(task->arena, directory)) {
        const char *path = gt_path_join(task->arena, directory, "component.manifest.json");
        if (!gt_is_file(path))
            continue;
        const gt_value *manifest = NULL;
        GT_TRY(gt_document_read(task, path, &manifest_head, &manifest));
        const char *claimed = gt_get_text(gt_get(manifest, "artifacts"), "component_wasm");
        const bool is_its_own =
            claimed && gt_text_is(gt_real_path(task, gt_path_join(task->arena, directory, claimed)),
                                  real_wasm);
        if (is_its_own || !wasm->identity)
            wasm->identity = manifest;
        if (is_its_own)
            break;
    }
    return GT_OK;
}

gt_status gt_wasm_find_id(gt_builder *builder, gt_wasm_file *wasm)
{
    if (!wasm->identity)
        GT_TRY(search_manifests(builder, wasm));
    if (!wasm->identity)
        wasm->identity = wasm->entry;
    if (wasm->identity)
        return GT_OK;
    gt_error *error = builder->task.error;
    return gt_hint(gt_fail_at(error, GT_ERR_INVALID, wasm->file.path, 0,
                              "a flow uses this file, but nothing gives it a component id"),
                   error, "put a component.manifest.json beside it, or list it in %s",
                   builder->folder.document.name);
}
