/* SBOMs, in CBOR or JSON, beside two fixed files. No SBOM vouches for both a pack and its altered
 * copy. */
#include "pack/format/sbom.h"

#include "support/packs.h"

static bool vouches_for(const gt_task *task, gt_str sbom, const char *asset)
{
    const gt_value *manifest;
    REQUIRE_OK(task, gt_yaml_parse(task, GT_STR("meta: {pack_id: a, version: 1.0.0, name: a}"),
                                   NULL, &manifest));
    const char *name = gt_str_starts_with(sbom, "{") ? GT_SBOM_JSON_ENTRY : GT_SBOM_CBOR_ENTRY;
    fuzz_files files = {0};
    fuzz_add_file(task, &files, GT_MANIFEST_ENTRY, manifest);
    fuzz_add_file(task, &files, "assets/a.txt", gt_new_text(task->arena, asset));
    fuzz_add_file(task, &files, name, gt_new_bytes(task->arena, sbom.data, sbom.size));
    GT_OWNED(gt_pack) pack = fuzz_open_pack(task, fuzz_tar_of(task, &files), false);
    return pack != NULL;
}

void fuzz_one(const gt_task *task, gt_str input)
{
    if (vouches_for(task, input, "right"))
        REQUIRE(!vouches_for(task, input, "wrong"));
}
