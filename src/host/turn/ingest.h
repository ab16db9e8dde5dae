/* Gives an HTTP request to a provider, and queues the messages that the provider finds in it. */
#ifndef GT_HOST_TURN_INGEST_H
#define GT_HOST_TURN_INGEST_H

#include "host/turn/channel.h"

enum {
    /* Web chat keeps each conversation in one value, and a component can store about 2.6 MiB. The
     * rest is room for the replies. */
    GT_LARGEST_CONVERSATION = 2 << 20
};

typedef struct gt_inbound {
    const char *method, *path;
    const gt_value *query;   /* a list of [name, value] */
    const gt_value *headers; /* the same, with the names in lower case */
    gt_str body;
    /* The rest is optional. */
    const char *operation; /* NULL: "ingest_http" */
    const char *handler;   /* the last part of an ingress path */
    const char *locale;
    bool has_events;         /* It comes from the domain "events", and so holds no messages. */
    bool opens_conversation; /* The answer's `conversationId` counts as a new conversation. */
    uint64_t state_seconds;  /* What the provider stores lasts so long; 0: as long as a session. */
} gt_inbound;

typedef struct gt_outbound {
    unsigned status;
    const gt_value *headers; /* a list of [name, value] */
    gt_str body;
    const gt_value *queues; /* the names of those that have gained a turn */
} gt_outbound;

/* Returns the first value of that name in a list of [name, value], or NULL. */
const char *gt_pairs_find(const gt_value *pairs, const char *name);
void gt_pairs_add(gt_arena *arena, gt_value *pairs, const char *name, const char *value);

/* These make a JSON answer. The last two are refusals of the host's own. */
gt_outbound gt_outbound_json(gt_arena *arena, unsigned status, const gt_value *body);
gt_outbound gt_outbound_refusal(gt_arena *arena, unsigned status, const char *message);
gt_outbound gt_outbound_too_large(gt_arena *arena);

/* Counts a conversation against its tenant's bound, until it has been idle for too long. */
void gt_ingest_enrol(gt_ledger *ledger, const gt_scope *scope, const char *name);

/* Always gives an answer, and logs a failure. The provider's state and the new turns are stored
 * together before this returns, so an answer of success means that the messages are safe. */
gt_outbound gt_ingest(const gt_task *task, const gt_channel *channel, const gt_inbound *request);

#endif
