/* Builds the reply to one request, which a handler gives at once or through a producer. Only the
 * event loop's thread uses it. Every reply has a Date, its length and nosniff. A reply to HEAD has
 * no body. */
#ifndef GT_SERVE_HTTP_REPLY_H
#define GT_SERVE_HTTP_REPLY_H

#include "serve/http/request.h"

typedef struct gt_reply gt_reply;

/* A part is `size` bytes at `offset` in `memory` or, if that is NULL, in `file`. The kernel may
 * still hold a file's pages after the reply is over, so that file may be closed but never
 * changed. */
typedef struct gt_body_part {
    const char *memory;
    int file;
    size_t offset, size;
} gt_body_part;

/* A producer makes a reply that takes several turns of the loop. */
typedef struct gt_producer gt_producer;
struct gt_producer {
    /* Is called when all that the producer gave has been sent. It gives more, or gives nothing and
     * calls gt_reply_resume once it can. */
    void (*produce)(gt_producer *producer, gt_reply *reply);
    /* Is called once, when the reply is over or the connection is lost. The request and the reply
     * are then gone. */
    void (*release)(gt_producer *producer);
    /* Is called only after gt_reply_switch, and gives the producer the socket to close. `unread`
     * holds what the client sent after its request, and lasts for this call. `release` is called
     * next. */
    void (*take_over)(gt_producer *producer, int fd, gt_str unread);
};

/* A reply starts as {0}, except for its first two fields. Handlers use only the functions below. */
struct gt_reply {
    const gt_request *request;
    const char *date;
    gt_producer *producer;
    gt_buffer headers;
    gt_buffer output; /* goes out first, and then `lent` */
    size_t output_sent;
    gt_body_part lent;
    uint64_t owed; /* bytes of the body that are still to be given */
    bool started;
    bool is_last;  /* the connection closes after it */
    bool switches; /* the producer takes the connection over after it */
};

/* These come before the reply starts. A header that holds a line end could forge another, so
 * the connection is then closed with no reply. */
void gt_reply_header(gt_reply *reply, const char *name, const char *value);
void gt_reply_make_last(gt_reply *reply);

/* These send a whole reply, with a copy of `body` or with the code's name as plain text. */
void gt_reply_send(gt_reply *reply, gt_reply_code code, gt_str body);
void gt_reply_send_status(gt_reply *reply, gt_reply_code code);

/* Leaves the reply to `producer`, which is first called when the handler has returned. */
void gt_reply_defer(gt_reply *reply, gt_producer *producer);
/* Calls a producer that has been waiting, and may release it. Never call it from a producer's or a
 * handler's own callback. */
void gt_reply_resume(gt_reply *reply);

/* Keeps a reply open while its answer is found elsewhere. */
typedef struct gt_held_reply {
    gt_producer producer; /* comes first, so that it leads back here */
    gt_reply *reply;      /* NULL once the client is gone */
} gt_held_reply;

void gt_reply_hold(gt_reply *reply, gt_held_reply *held);
/* Returns the reply, for the caller to send and then resume, or NULL if the client is gone. */
gt_reply *gt_reply_take_back(gt_held_reply *held);

/* Sends a 101, and then gives the connection to `producer`, for a protocol such as "websocket". The
 * handler has checked that the request asks for that protocol. */
void gt_reply_switch(gt_reply *reply, const char *protocol, gt_producer *producer);

/* Starts a reply whose body of `size` bytes is given through gt_reply_lend. */
void gt_reply_start(gt_reply *reply, gt_reply_code code, uint64_t size);
/* Gives one part of the body, which must stay as it is until the producer is next called. */
void gt_reply_lend(gt_reply *reply, gt_body_part part);
/* Sends a 500 or, if the reply has started, cuts it short. */
void gt_reply_fail(gt_reply *reply);

/* Releases the producer, and leaves the reply as it was at the start. */
void gt_reply_release(gt_reply *reply);

#endif
