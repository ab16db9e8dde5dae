/* A component's HTTP request, held to the allowed hosts at every redirect. */
#include "fetch/http/http.h"

#include "runtime/services/services.h"

enum {
    MOST_REDIRECTS = 10,
    MOST_BODY_SIZE = 64 << 20
};

typedef struct exchange {
    const gt_task *task;
    gt_guest *guest;
} exchange;

static gt_status check_url(void *user, const gt_url *url, gt_error *error)
{
    const exchange *self = user;
    gt_guest *guest = self->guest;
    if (gt_host_is_allowed(guest->grant->allowed_hosts, url->host, url->port))
        return GT_OK;
    if (!guest->warned_of_host)
        gt_warn(self->task, "HOST_DENIED", guest->caller.component_id, 0,
                "a request was denied; --allow-host %s:%u would allow it", url->host, url->port);
    guest->warned_of_host = true;
    return gt_fail(error, GT_ERR_UNTRUSTED, "%s:%u is not an allowed host", url->host, url->port);
}

static gt_status check_address(void *user, const struct sockaddr *address, gt_error *error)
{
    (void)user;
    if (gt_address_is_off_limits(address))
        return gt_fail(error, GT_ERR_UNTRUSTED,
                       "link-local and cloud metadata addresses are never allowed");
    return GT_OK;
}

static gt_status send_with_curl(const gt_task *task, gt_guest *guest, const gt_host_request *given,
                                gt_host_response *response)
{
    const size_t count = gt_value_count(given->headers);
    gt_http_header *headers = GT_NEW_ARRAY(task->arena, gt_http_header, count + 1);
    if (!headers)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < count; i++) {
        const gt_value *pair = gt_value_at(given->headers, i);
        headers[i] = (gt_http_header){gt_value_str(gt_value_at(pair, 0)).data,
                                      gt_value_str(gt_value_at(pair, 1)).data};
    }
    const gt_input body = gt_input_of_bytes("body", (gt_str){given->body.data, given->body.size});
    const gt_http_request request = {
        .method = given->method,
        .url = given->url,
        .headers = headers,
        .header_count = count,
        .body = given->body.data ? &body : NULL,
        .check_url = check_url,
        .check_address = check_address,
        .user = &(exchange){task, guest},
        .limits = {.total_millis = given->timeout_millis,
                   .body_size = GT_MIN(gt_wit_most_bytes(task), (uint64_t)MOST_BODY_SIZE)},
        .max_redirects = MOST_REDIRECTS,
    };
    gt_http_response answer;
    GT_TRY(gt_http_send(task, &request, &answer));

    gt_value *pairs = gt_new_list(task->arena);
    for (size_t i = 0; i < answer.header_count; i++) {
        gt_value *pair = gt_new_list(task->arena);
        gt_push_text(pair, answer.headers[i].name);
        gt_push_text(pair, answer.headers[i].value);
        gt_push(pairs, pair);
    }
    *response = (gt_host_response){answer.status, pairs, {answer.body.data, answer.body.size}};
    return GT_OK;
}

gt_status gt_guest_send(const gt_task *task, gt_guest *guest, const gt_host_request *request,
                        gt_host_response *response)
{
    const gt_host *host = &guest->services->host;
    if (host->http)
        return host->http(host->user, &guest->caller, request, task->arena, response, task->error);
    if (guest->services->offline)
        return gt_fail(task->error, GT_ERR_UNTRUSTED, "the host is offline");
    return send_with_curl(task, guest, request, response);
}
