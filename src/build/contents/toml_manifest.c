/* The manifest of a pack.toml, and the writing of its pack. */
#include "base/io/clock.h"
#include "build/contents/plan.h"
#include "build/contents/toml.h"
#include "pack/write/write_content.h"

static const gt_value *or_empty(gt_arena *arena, const gt_value *map)
{
    return gt_value_is_none(map) ? gt_new_map(arena) : map;
}

gt_status gt_step_toml_manifest(gt_builder *builder)
{
    gt_arena *arena = builder->task.arena;
    const gt_value *source = builder->source;
    int64_t created = 0;
    GT_TRY(gt_source_date(GT_EPOCH_1980, &created, builder->task.error));

    gt_value *manifest = gt_value_without(arena, gt_get(source, "pack"), "readme");
    gt_put_uint(manifest, "pack_format_version", GT_PACK_FORMAT_VERSION);
    gt_put_uint(manifest, "created_at", (uint64_t)created);
    gt_put(manifest, "capabilities", gt_get(source, "capabilities"));
    gt_put(manifest, "dependencies", or_empty(arena, gt_get(source, "dependencies")));
    gt_put(manifest, "secrets", gt_get(source, "secrets"));
    gt_put(manifest, "config", gt_get(source, "config"));
    builder->content.manifest = manifest;
    return GT_OK;
}

gt_status gt_step_toml_write(gt_builder *builder)
{
    GT_TRY(gt_buffer_check(&builder->content.records, builder->task.error));
    const gt_content_plan plan = {
        .manifest = builder->content.manifest,
        .items = gt_plan_items(builder),
        .item_count = gt_plan_count(builder),
        .records = GT_BUFFER_ITEMS(&builder->content.records, gt_value *),
        .record_count = GT_BUFFER_COUNT(&builder->content.records, gt_value *),
        .identity = builder->options.identity,
    };
    if (plan.identity)
        builder->signer =
            gt_format(builder->task.arena, "key %.16s", gt_identity_fingerprint(plan.identity));
    return gt_content_write(&builder->task, &plan, builder->pack);
}
