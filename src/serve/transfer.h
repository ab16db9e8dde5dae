/* Sends an entry of a pack as the body of a reply. */
#ifndef GT_SERVE_TRANSFER_H
#define GT_SERVE_TRANSFER_H

#include "serve/block_cache.h"
#include "serve/http/conditions.h"
#include "serve/http/reply.h"

/* Sends a span that is not empty, a block at a time, as fast as the client takes it. If a block
 * fails its check, the reply is a 500 or, once it has begun, is cut short. */
void gt_transfer_begin(gt_reply *reply, gt_reply_code code, gt_block_cache *cache,
                       const gt_pack *pack, const gt_entry *entry, gt_span span);

#endif
