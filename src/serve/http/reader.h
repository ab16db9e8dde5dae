/* Turns the bytes of a connection into requests, one at a time. It knows no socket and no clock. */
#ifndef GT_SERVE_HTTP_READER_H
#define GT_SERVE_HTTP_READER_H

#include <llhttp.h>

#include "serve/http/request.h"

typedef struct gt_request_limits {
    uint64_t head_size; /* also bounds a body's chunk extensions and trailers together */
    uint64_t body_size;
    bool keeps_bodies; /* otherwise a body is checked and dropped, and takes no memory */
} gt_request_limits;

/* Says which part of a request comes next. */
typedef enum gt_reading {
    GT_READING_TARGET, /* the method and the target */
    GT_READING_HEADERS,
    GT_READING_BODY,
    GT_READING_DONE,
    GT_READING_REFUSED /* where this request ends is unknown, so no other can follow */
} gt_reading;

/* A reader starts as {0}, and must not move. */
typedef struct gt_request_reader {
    llhttp_t parser; /* must be first, so that callbacks can find the reader */
    const gt_request_limits *limits;
    gt_request request;
    gt_reading reading;
    gt_reply_code refusal;
    uint64_t allowance; /* how many more bytes may come, apart from the body's content */
    uint64_t body_size;
} gt_request_reader;

/* Forgets the last request, and expects the next. */
void gt_request_reader_begin(gt_request_reader *reader, const gt_request_limits *limits);
void gt_request_reader_release(gt_request_reader *reader);

/* Takes bytes off `*input` until it is empty or the request is done or refused. What follows the
 * request stays there. */
gt_reading gt_request_reader_feed(gt_request_reader *reader, gt_str *input);

#endif
