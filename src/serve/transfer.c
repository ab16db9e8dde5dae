/* Produces a reply from the cache's blocks, and waits for those that are not in memory. */
#include "serve/transfer.h"

typedef struct transfer {
    gt_producer producer; /* first, so that it leads back here */
    gt_waiter waiter;
    gt_reply *reply;
    gt_reply_code code;
    gt_block_cache *cache;
    const gt_pack *pack;
    const gt_entry *entry;
    gt_span left;
    gt_block *block; /* the one that is being sent */
} transfer;

static void produce(gt_producer *producer, gt_reply *reply)
{
    transfer *self = (transfer *)producer;
    gt_block_let_go(self->block);
    self->block =
        gt_block_cache_get(self->cache, self->pack, self->entry, self->left.start, &self->waiter);
    if (!self->block) {
        if (!self->waiter.waiting)
            gt_reply_fail(reply);
        return;
    }
    const uint64_t size = self->left.end - self->left.start;
    const size_t offset = self->left.start - self->block->start;
    const gt_body_part part = {self->block->bytes, self->block->file, offset,
                               GT_MIN(self->block->size - offset, size)};
    if (!reply->started)
        gt_reply_start(reply, self->code, size);
    gt_reply_lend(reply, part);
    self->left.start += part.size;
}

static void release(gt_producer *producer)
{
    transfer *self = (transfer *)producer;
    gt_waiter_cancel(&self->waiter);
    gt_block_let_go(self->block);
    free(self);
}

static void wake(gt_waiter *waiter, bool failed)
{
    const transfer *self = (transfer *)(void *)((char *)waiter - offsetof(transfer, waiter));
    if (failed)
        gt_reply_fail(self->reply);
    gt_reply_resume(self->reply);
}

void gt_transfer_begin(gt_reply *reply, gt_reply_code code, gt_block_cache *cache,
                       const gt_pack *pack, const gt_entry *entry, gt_span span)
{
    transfer *self = malloc(sizeof *self);
    if (!self) {
        gt_reply_fail(reply);
        return;
    }
    *self = (transfer){{produce, release}, {wake}, reply, code, cache, pack, entry, span};
    gt_reply_defer(reply, &self->producer);
}
