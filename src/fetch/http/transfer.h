/* Holds the state that libcurl's callbacks share during one exchange. */
#ifndef GT_FETCH_HTTP_TRANSFER_H
#define GT_FETCH_HTTP_TRANSFER_H

#include "base/buffer.h"
#include "fetch/http/exchange.h"
#include "fetch/http/libcurl.h"

typedef struct gt_transfer {
    gt_exchange *exchange;
    CURL *handle;
    struct curl_slist *sent_headers;
    gt_buffer headers; /* each element is a gt_http_header */
    gt_buffer body;
    uint64_t sent, received;
    uint64_t last_traffic; /* by gt_monotonic_millis */
    gt_status stopped;     /* why a callback ended the transfer; the error is filled */
    gt_status refused; /* why an address was refused; the host's other addresses are still tried */
    CURLcode setup;    /* the first option that libcurl would not take */
    char detail[CURL_ERROR_SIZE];
} gt_transfer;

#define GT_TRANSFER_SET(transfer, option, value)                                                   \
    ((transfer)->setup = (transfer)->setup                                                         \
                             ? (transfer)->setup                                                   \
                             : gt_curl()->curl_easy_setopt((transfer)->handle, option, value))

void gt_transfer_set_callbacks(gt_transfer *transfer);
/* Returns the status of the answer so far, or 0 before its first line has come. */
unsigned gt_transfer_status(const gt_transfer *transfer);

#endif
