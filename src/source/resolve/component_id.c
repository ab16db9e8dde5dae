/* Finding a component's id, when a resolve file gives only its path or its reference. */
#include "base/text/path.h"
#include "source/resolve/remote.h"
#include "source/schemas.h"

static const gt_schema manifest_head = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_ID), GT_OPTIONAL("world", GT_AS_TEXT),
              GT_OPTIONAL("version", GT_AS_TEXT),
              GT_FILLED("artifacts", GT_AS_RECORD(GT_OPTIONAL("component_wasm", GT_AS_TEXT))))};

static bool is_above_source(const gt_source *source, const char *directory)
{
    const char *root = source->folder.real_path;
    return gt_text_is(directory, "/") ||
           (gt_starts_with(root, directory) && root[strlen(directory)] == '/');
}

/* Searches upward for the manifest that names the file. If none does, takes the nearest. */
static gt_status search_manifests(const gt_source *source, gt_wasm_file *wasm)
{
    const gt_task *task = source->task;
    const char *real_wasm = gt_real_path(task, wasm->file.path);
    for (const char *directory = gt_real_path(task, gt_path_parent(task->arena, wasm->file.path));
         gt_starts_with(directory, "/") && !is_above_source(source, directory);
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
        if (is_its_own || !wasm->id_record)
            wasm->id_record = manifest;
        if (is_its_own)
            break;
    }
    return GT_OK;
}

gt_status gt_wasm_find_id(gt_source *source, gt_wasm_file *wasm)
{
    if (!wasm->id_record)
        GT_TRY(search_manifests(source, wasm));
    if (!wasm->id_record)
        wasm->id_record = wasm->entry;
    if (wasm->id_record)
        return GT_OK;
    gt_error *error = source->task->error;
    return gt_hint(gt_fail_at(error, GT_ERR_INVALID, wasm->file.path, 0,
                              "a flow uses this file, but nothing gives it a component id"),
                   error, "put a component.manifest.json beside it, or list it in %s",
                   source->folder.document.name);
}

const gt_value *gt_remote_id_record(gt_arena *arena, const gt_remote *remote, const char *node)
{
    if (gt_is_id(gt_get_text(remote->manifest, "id")))
        return remote->manifest;
    const char *last = gt_path_name(remote->reference);
    const char *name = gt_arena_str(arena, (gt_str){last, strcspn(last, ":@")});
    const bool has_name = !gt_remote_is_in_extension(remote) && gt_is_id(name);
    return gt_new_pair(arena, GT_STR("id"), gt_new_text(arena, has_name ? name : node));
}
