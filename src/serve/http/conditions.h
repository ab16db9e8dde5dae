/* Handles conditional requests and ranges (RFC 9110, sections 13 and 14). */
#ifndef GT_SERVE_HTTP_CONDITIONS_H
#define GT_SERVE_HTTP_CONDITIONS_H

#include "serve/http/request.h"

typedef struct gt_span {
    uint64_t start, end; /* `end` is past the last byte */
} gt_span;

/* Decides the answer to a GET or HEAD of content that has `size` bytes, the strong and quoted
 * `tag`, and no date. Returns 200 or 206 with the bytes to send in `*span`, or else 304, 412 or
 * 416. */
gt_reply_code gt_conditions_weigh(const gt_request *request, const char *tag, uint64_t size,
                                  gt_span *span);

#endif
