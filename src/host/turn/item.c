/* Encodes and decodes the items of a queue. They outlast an upgrade, so they carry a version. */
#include "host/turn/item.h"

#include "value/codec/codec.h"

enum {
    VERSION = 1
};

gt_status gt_turn_item_encode(const gt_task *task, const gt_turn_item *item, gt_str *bytes)
{
    gt_value *record = gt_new_map(task->arena);
    gt_put_uint(record, "version", VERSION);
    gt_put_text(record, "id", item->id);
    gt_put_text(record, "tenant", item->tenant);
    gt_put_text(record, "team", item->team);
    gt_put_text(record, "provider", item->provider);
    gt_put_bool(record, "direct_line", item->is_direct_line);
    gt_put(record, item->is_event ? "event" : "message", item->message);
    gt_put(record, "replies", item->replies);
    return gt_json_encode(task, record, GT_JSON_COMPACT, bytes);
}

gt_status gt_turn_item_decode(const gt_task *task, gt_str bytes, gt_turn_item *item)
{
    uint64_t version = 0;
    const gt_value *record = gt_json_parse_quietly(task, bytes);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (gt_value_uint(gt_get(record, "version"), &version) && version > VERSION)
        return gt_fail(task->error, GT_ERR_UNSUPPORTED, "a newer release has queued this turn");
    const gt_value *event = gt_get(record, "event");
    *item = (gt_turn_item){gt_get_text(record, "id"),
                           gt_get_text(record, "tenant"),
                           gt_get_text(record, "team"),
                           gt_get_text(record, "provider"),
                           gt_value_is_true(gt_get(record, "direct_line")),
                           event != NULL,
                           event ? event : gt_get(record, "message"),
                           gt_get(record, "replies")};
    if (!version || !item->id || !item->tenant || !item->provider ||
        gt_value_type(item->message) != GT_MAP)
        return gt_fail(task->error, GT_ERR_INVALID, "a queued turn cannot be read");
    return GT_OK;
}
