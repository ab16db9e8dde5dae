/* Follows the path flows[].flow through the manifest's bytes, and hops over all the rest. */
#include "pack/read/outline.h"

#include "value/codec/cbor_stream.h"
#include "value/codec/codec.h"

enum {
    DEPTH_OF_A_RECORD = 4 /* the manifest, its list of flows, one of those, and then the record */
};

typedef struct cutter {
    gt_cbor_reader reader;
    const uint8_t *copied; /* all before this is in the outline */
    gt_outline *outline;
} cutter;

void gt_outline_release(gt_outline *outline)
{
    gt_buffer_release(&outline->rest);
    gt_buffer_release(&outline->records);
}

static void copy_up_to(const cutter *self, const uint8_t *end)
{
    gt_buffer_add(&self->outline->rest, self->copied, (size_t)(end - self->copied));
}

static gt_status cut_record(cutter *self)
{
    gt_outline *outline = self->outline;
    const uint8_t *start = self->reader.at;
    GT_TRY(gt_cbor_hop(&self->reader));
    copy_up_to(self, start);
    self->copied = self->reader.at;
    gt_cbor_add_uint(&outline->rest, GT_BUFFER_COUNT(&outline->records, gt_str));
    const gt_str record = {(const char *)start, (size_t)(self->reader.at - start)};
    gt_buffer_add(&outline->records, &record, sizeof record);
    return GT_OK;
}

/* Reads a map, and calls `cut` to read the value of its member `name`. */
static gt_status cut_member(cutter *self, const char *name, gt_status (*cut)(cutter *self))
{
    gt_cbor_item map, key;
    GT_TRY(gt_cbor_expect(&self->reader, GT_CBOR_MAP, &map));
    while (gt_cbor_more(&self->reader, &map)) {
        GT_TRY(gt_cbor_expect(&self->reader, GT_CBOR_TEXT, &key));
        GT_TRY(gt_str_is(key.str, name) ? cut(self) : gt_cbor_hop(&self->reader));
    }
    return GT_OK;
}

static gt_status cut_flows(cutter *self)
{
    gt_cbor_item flows;
    GT_TRY(gt_cbor_expect(&self->reader, GT_CBOR_LIST, &flows));
    while (gt_cbor_more(&self->reader, &flows))
        GT_TRY(cut_member(self, "flow", cut_record));
    return GT_OK;
}

gt_status gt_outline_make(const gt_task *task, gt_str manifest, gt_outline *outline)
{
    cutter self = {gt_cbor_begin(task, manifest, NULL), .outline = outline};
    /* Nothing will count the values of all parts together. Each takes a byte at least, so only a
     * manifest of more bytes than the limit needs to be counted here. */
    if (manifest.size > gt_budget_begin(task, NULL).values_left) {
        gt_cbor_reader counter = self.reader;
        GT_TRY(gt_cbor_skip(&counter));
    }
    self.copied = self.reader.start;
    GT_TRY(cut_member(&self, "flows", cut_flows));
    copy_up_to(&self, self.reader.end);
    GT_TRY(gt_buffer_check(&outline->records, task->error));
    return gt_buffer_check(&outline->rest, task->error);
}

gt_status gt_outline_record(const gt_task *task, const gt_outline *outline,
                            const gt_value *stand_in, const gt_value **record)
{
    uint64_t position = 0;
    gt_value_uint(stand_in, &position);
    return gt_cbor_parse_part(task, GT_BUFFER_ITEMS(&outline->records, gt_str)[position], NULL,
                              DEPTH_OF_A_RECORD, record);
}
