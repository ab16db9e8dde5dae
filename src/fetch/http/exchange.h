/* Sends one request and receives its answer, without redirects or retries. */
#ifndef GT_FETCH_HTTP_EXCHANGE_H
#define GT_FETCH_HTTP_EXCHANGE_H

#include "base/io/clock.h"
#include "fetch/http/http.h"

typedef struct gt_exchange {
    const gt_task *task;
    const gt_http_request *request;
    gt_url url;
    const char *method;
    const gt_input *body;
    bool left_origin;  /* a redirect has led elsewhere, so the credentials stay behind */
    uint64_t deadline; /* by gt_monotonic_millis; 0 for none */

    bool sink_used;
    bool may_pass; /* it failed in a way that another attempt may not */
} gt_exchange;

gt_status gt_exchange_run(gt_exchange *exchange, gt_http_client *client,
                          gt_http_response *response);

/* Names a failure that libcurl reported, and sets `may_pass`. `detail` is libcurl's own text. */
gt_status gt_exchange_fail(gt_exchange *exchange, int curl_code, int os_error, const char *detail);
/* Does the same for a proxy that has answered CONNECT with this status. */
gt_status gt_exchange_fail_tunnel(gt_exchange *exchange, unsigned status);

#endif
