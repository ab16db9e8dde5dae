/* Speaks Direct Line 3.0 through a web chat provider, and adds what the provider lacks. */
#ifndef GT_HOST_WEB_DIRECT_LINE_H
#define GT_HOST_WEB_DIRECT_LINE_H

#include "host/turn/ingest.h"

#define GT_DIRECT_LINE "/v3/directline"

/* Answers a request whose path starts with GT_DIRECT_LINE. */
gt_outbound gt_direct_line_answer(const gt_task *task, const gt_channel *channel,
                                  const gt_inbound *request);

/* Says how far a client has read a conversation. */
typedef struct gt_reading_place {
    const char *conversation_id;
    const char *token;
    uint64_t watermark; /* the number of activities that it has seen */
} gt_reading_place;

/* Reads a place from a request for ".../conversations/ID/stream". Returns false for another path.
 */
bool gt_direct_line_stream_place(gt_arena *arena, const gt_inbound *request,
                                 gt_reading_place *place);

/* Answers with {activities, watermark} for what follows the place, and moves the place on. */
gt_outbound gt_direct_line_read(const gt_task *task, const gt_channel *channel,
                                gt_reading_place *place);

#endif
