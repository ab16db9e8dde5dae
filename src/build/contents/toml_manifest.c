/* The manifest of a pack.toml, and the writing of its pack. */
#include "base/io/clock.h"
#include "build/contents/contents.h"
#include "pack/format/content.h"

static const gt_value *or_empty(gt_arena *arena, const gt_value *map)
{
    return gt_value_is_none(map) ? gt_new_map(arena) : map;
}

gt_status gt_step_toml_manifest(gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    const gt_pack_source *pack = &contents->source->pack;
    int64_t created = 0;
    GT_TRY(gt_source_date(GT_EPOCH_1980, &created, contents->task->error));

    gt_value *manifest = gt_value_without(arena, pack->head, "readme");
    gt_put_uint(manifest, "pack_format_version", GT_PACK_FORMAT_VERSION);
    gt_put_uint(manifest, "created_at", (uint64_t)created);
    gt_put(manifest, "capabilities", pack->capabilities);
    gt_put(manifest, "dependencies", or_empty(arena, pack->dependencies));
    gt_put(manifest, "secrets", gt_get(pack->checked, "secrets"));
    gt_put(manifest, "config", gt_get(pack->checked, "config"));
    contents->toml_manifest = manifest;
    return GT_OK;
}
