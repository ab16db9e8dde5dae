/* Writes a ZIP pack in one pass. The SBOM and the signature depend on the payloads' digests but
 * their sizes do not, so a draft of each holds its place until the payloads are written. */
#include "pack/write/write.h"

#include "archive/zip/zip.h"
#include "pack/format/envelope.h"
#include "pack/format/sbom.h"
#include "pack/read/pack.h"

enum {
    SBOM,
    CHAIN,
    ENVELOPE,
    MOST_ADDED
};

typedef struct sealing {
    const gt_pack_plan *plan;
    gt_item **payloads; /* sorted */
    const gt_item *manifest;
    gt_item added[MOST_ADDED];
    size_t added_count;
} sealing;

static gt_status set_content(const gt_task *task, gt_item *item, gt_str bytes)
{
    if (item->size && item->size != bytes.size)
        return gt_fail(task->error, GT_ERR_INVALID, "%s changed its size after its draft",
                       item->name);
    item->size = bytes.size;
    item->from.bytes = bytes.data;
    return GT_OK;
}

static gt_status signed_digest(const gt_task *task, const sealing *self, gt_str sbom,
                               gt_hash *digest)
{
    gt_hasher hasher;
    GT_TRY(gt_item_hash(self->manifest, &hasher, task->error));
    gt_hasher_add(&hasher, sbom.data, sbom.size);
    for (size_t i = 0; i < self->plan->item_count; i++) {
        const gt_item *item = self->payloads[i];
        gt_sbom_digest_line(&hasher, item->name, gt_hash_hex(&item->digest).text);
    }
    *digest = gt_hasher_end(&hasher);
    return GT_OK;
}

static gt_status fill_added(const gt_task *task, sealing *self, bool is_draft)
{
    gt_str sbom;
    GT_TRY(gt_sbom_write(task, self->payloads, self->plan->item_count, &sbom));
    GT_TRY(set_content(task, &self->added[SBOM], sbom));
    if (!self->plan->identity)
        return GT_OK;

    gt_hash digest = {0};
    gt_envelope envelope;
    if (!is_draft)
        GT_TRY(signed_digest(task, self, sbom, &digest));
    GT_TRY(gt_envelope_write(task, self->plan->identity, &digest, &envelope));
    GT_TRY(set_content(task, &self->added[CHAIN], envelope.chain));
    return set_content(task, &self->added[ENVELOPE], envelope.signature);
}

static gt_status seal(const gt_task *task, void *user)
{
    return fill_added(task, user, false);
}

/* Only the sizes outlive this. */
static gt_status draft(const gt_task *task, sealing *self)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task drafting = {task->context, arena, task->error};
    return gt_task_end(&drafting, fill_added(&drafting, self, true));
}

static bool is_reserved(const char *name)
{
    static const char *const reserved[] = {GT_SBOM_CBOR_ENTRY, GT_CHAIN_ENTRY, GT_ENVELOPE_ENTRY,
                                           "signatures", NULL};
    return gt_text_in(name, reserved) || gt_starts_with(name, GT_SBOM_CBOR_ENTRY "/") ||
           gt_starts_with(name, GT_SBOM_JSON_ENTRY "/") ||
           gt_starts_with(name, GT_CHAIN_ENTRY "/") || gt_starts_with(name, GT_ENVELOPE_ENTRY "/");
}

static gt_status check_payloads(const gt_task *task, sealing *self, const char *path)
{
    const gt_pack_plan *plan = self->plan;
    GT_TRY(gt_items_sort(task, path, plan->items, plan->item_count, &self->payloads));
    for (const gt_item *item = plan->items; item < plan->items + plan->item_count; item++) {
        if (is_reserved(item->name))
            return gt_hint(gt_fail(task->error, GT_ERR_INVALID,
                                   "the name \"%s\" is reserved for the SBOM and the signature",
                                   item->name),
                           task->error, "move or rename that file");
        if (gt_text_is(item->name, GT_MANIFEST_ENTRY))
            self->manifest = item;
    }
    if (!self->manifest)
        return gt_fail(task->error, GT_ERR_USAGE, "a pack needs a " GT_MANIFEST_ENTRY);
    return gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, self->manifest->size, GT_MANIFEST_ENTRY);
}

/* The added items are sorted among themselves, so lexical order is a merge. */
static gt_item **arrange(gt_arena *arena, sealing *self)
{
    const gt_pack_plan *plan = self->plan;
    gt_item **order = GT_NEW_ARRAY(arena, gt_item *, plan->item_count + self->added_count);
    size_t count = 0, added = 0;
    for (size_t i = 0; order && i < plan->item_count; i++) {
        gt_item *next = plan->keep_order ? &plan->items[i] : self->payloads[i];
        while (!plan->keep_order && added < self->added_count &&
               strcmp(self->added[added].name, next->name) < 0)
            order[count++] = &self->added[added++];
        order[count++] = next;
    }
    while (order && added < self->added_count)
        order[count++] = &self->added[added++];
    return order;
}

static gt_status check_totals(const gt_task *task, gt_item *const *order, size_t count,
                              const char *path)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        GT_TRY(gt_limit_check(task, GT_LIMIT_NAME_LENGTH, strlen(order[i]->name), path));
        total += order[i]->size;
    }
    GT_TRY(gt_limit_check(task, GT_LIMIT_ENTRIES, count, path));
    return gt_limit_check(task, GT_LIMIT_UNPACKED_SIZE, total, path);
}

gt_status gt_pack_write(const gt_task *task, const gt_pack_plan *plan, gt_output *output)
{
    const char *path = output ? output->path : NULL;
    sealing self = {
        .plan = plan,
        .added = {[SBOM] = {.name = GT_SBOM_CBOR_ENTRY, .origin = GT_ITEM_LATER},
                  [CHAIN] = {.name = GT_CHAIN_ENTRY, .origin = GT_ITEM_LATER},
                  [ENVELOPE] = {.name = GT_ENVELOPE_ENTRY, .origin = GT_ITEM_LATER}},
        .added_count = plan->identity ? MOST_ADDED : 1,
    };
    GT_TRY(check_payloads(task, &self, path));
    GT_TRY(draft(task, &self));
    gt_item **order = arrange(task->arena, &self);
    if (!order)
        return gt_fail_memory(task->error);
    const size_t count = plan->item_count + self.added_count;
    GT_TRY(check_totals(task, order, count, path));
    return output ? gt_zip_write(task, order, count, &(gt_completion){seal, &self}, output) : GT_OK;
}
