/* A ZIP's directory leads straight to the manifest, where a tar must be read from its start. */
#include "pack/read/peek.h"

#include "archive/zip/zip.h"
#include "pack/format/symbols.h"
#include "pack/format/vocabulary.h"
#include "value/codec/codec.h"

/* A pack-v1 may give its id as a position in a table, and a classic manifest has it under `meta`.
 */
static const char *id_in(const gt_value *manifest)
{
    const gt_value *id = gt_get(manifest, "pack_id");
    if (id && !gt_value_text(id) &&
        gt_symbol_at(gt_get(manifest, "symbols"), GT_SYMBOL_PACK, id, &id, NULL) != GT_OK)
        return NULL;
    return gt_value_text(id ? id : gt_get(gt_get(manifest, "meta"), "pack_id"));
}

static gt_status read_manifest(const gt_task *task, const char *path, const gt_value **manifest)
{
    GT_AUTO(gt_archive) archive = {0};
    gt_str bytes = {0};
    GT_TRY(gt_input_of_file(path, &archive.input, task->error));
    GT_TRY(gt_zip_peek(task, &archive, GT_MANIFEST_ENTRY, &bytes));
    return bytes.data ? gt_cbor_parse(task, bytes, path, manifest) : GT_OK;
}

gt_status gt_pack_peek_id(const gt_task *task, const char *path, const char **id)
{
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    GT_TRY(gt_arena_check(scratch, task->error));
    const gt_task quiet = {gt_context_settings(&task->context), scratch, task->error};
    const gt_value *manifest = NULL;
    const gt_status status = gt_task_end(&quiet, read_manifest(&quiet, path, &manifest));
    *id = status == GT_OK ? gt_arena_text(task->arena, id_in(manifest)) : NULL;
    return status == GT_ERR_MEMORY || status == GT_ERR_IO ? status : GT_OK;
}
