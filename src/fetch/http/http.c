/* A request as a series of exchanges: redirects within an attempt, and pauses between attempts. */
#include <sys/socket.h>
#include <time.h>

#include "fetch/http/exchange.h"
#include "fetch/http/libcurl.h"

enum {
    FIRST_PAUSE_MILLIS = 200,
    LONGEST_PAUSE_MILLIS = 60000 /* a server that asks for more is not waited for */
};

void gt_http_forget_failure(const gt_task *task)
{
    if (task->error)
        *task->error = (gt_error){0};
}

static bool is_token(const char *text)
{
    static const char allowed[] =
        "!#$%&'*+-.^_`|~0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    return *text && !text[strspn(text, allowed)];
}

static gt_status check_request(const gt_http_request *request, gt_error *error)
{
    if (request->method && !is_token(request->method))
        return gt_fail(error, GT_ERR_INVALID, "\"%.40s\" is not an HTTP method", request->method);
    for (size_t i = 0; i < request->header_count; i++) {
        const gt_http_header *header = &request->headers[i];
        if (!is_token(header->name))
            return gt_fail(error, GT_ERR_INVALID, "header %zu has no valid name", i + 1);
        if (strpbrk(header->value, "\r\n"))
            return gt_fail(error, GT_ERR_INVALID, "the header \"%s\" holds a line break",
                           header->name);
    }
    return GT_OK;
}

gt_status gt_http_check_tls(const gt_task *task, const gt_url *from, const gt_url *to)
{
    if (to->secure || (gt_host_is_loopback(from->host) && gt_host_is_loopback(to->host)))
        return GT_OK;
    return gt_hint(gt_fail(task->error, GT_ERR_NETWORK, "%s: plain HTTP is refused beyond loopback",
                           to->shown),
                   task->error, "use https, or pass --plain-http if you trust the network");
}

static gt_status check_hop(const gt_exchange *exchange, const gt_url *first)
{
    const gt_http_request *request = exchange->request;
    gt_error *error = exchange->task->error;
    if (request->tls_only)
        GT_TRY(gt_http_check_tls(exchange->task, first, &exchange->url));
    if (request->check_url)
        GT_TRY(request->check_url(request->user, &exchange->url, error));
    struct sockaddr_storage address;
    if (request->check_address && gt_host_address(exchange->url.host, &address))
        GT_TRY(request->check_address(request->user, (struct sockaddr *)&address, error));
    return gt_check_cancelled(exchange->task);
}

static const char *redirect_target(const gt_http_response *response)
{
    const unsigned status = response->status;
    const bool redirects = (status >= 301 && status <= 303) || status == 307 || status == 308;
    return redirects ? gt_http_header_value(response, "location") : NULL;
}

static gt_status follow(gt_exchange *exchange, const gt_http_response *response)
{
    const gt_task *task = exchange->task;
    const gt_status status =
        gt_url_parse(task, redirect_target(response), &response->url, &exchange->url);
    if (status == GT_ERR_INVALID) {
        gt_error_prefix(task->error, "%s: cannot follow its redirect", response->url.shown);
        return gt_error_rekind(task->error, GT_ERR_NETWORK);
    }
    GT_TRY(status);
    exchange->left_origin |= !gt_url_same_origin(&response->url, &exchange->url) ||
                             gt_url_leaves_scope(&exchange->url, exchange->request->login_scope);
    if (response->status == 303 ? !gt_text_is(exchange->method, "HEAD")
                                : response->status < 303 && gt_text_is(exchange->method, "POST")) {
        exchange->method = "GET";
        exchange->body = NULL;
    }
    return GT_OK;
}

static gt_status attempt(gt_exchange *exchange, gt_http_client *client, gt_http_response *response)
{
    const gt_url first = exchange->url;
    const unsigned most = exchange->request->max_redirects;
    for (unsigned redirects = 0;; redirects++) {
        GT_TRY(check_hop(exchange, &first));
        GT_TRY(gt_exchange_run(exchange, client, response));
        if (most == 0 || !redirect_target(response))
            return GT_OK;
        if (redirects == most)
            return gt_fail(exchange->task->error, GT_ERR_NETWORK, "%s: more than %u redirects",
                           first.shown, most);
        GT_TRY(follow(exchange, response));
    }
}

/* Retry-After holds seconds or a date. Without it the pause doubles each time. */
static uint64_t pause_after(const gt_http_response *response, unsigned attempts)
{
    const char *asked = gt_http_header_value(response, "retry-after");
    if (asked && *asked && !asked[strspn(asked, "0123456789")])
        return gt_multiply_capped(strtoull(asked, NULL, 10), 1000);
    const time_t date = asked ? gt_curl()->curl_getdate(asked, NULL) : -1;
    if (date >= 0) {
        const time_t now = time(NULL);
        return date > now ? gt_multiply_capped((uint64_t)(date - now), 1000) : 0;
    }
    return (uint64_t)FIRST_PAUSE_MILLIS << GT_MIN(attempts - 1, 6U);
}

static bool is_worth_repeating(const gt_exchange *exchange, gt_status status, unsigned answer)
{
    if (status == GT_OK)
        return answer == 408 || answer == 429 || answer / 100 == 5;
    return exchange->may_pass && (!exchange->sink_used || exchange->request->rewind);
}

gt_status gt_http_send(const gt_task *task, const gt_http_request *request,
                       gt_http_response *response)
{
    *response = (gt_http_response){.body = GT_STR("")};
    gt_exchange start = {.task = task,
                         .request = request,
                         .method = request->method ? request->method : "GET",
                         .body = request->body};
    GT_TRY(check_request(request, task->error));
    GT_TRY(gt_url_parse(task, request->url, NULL, &start.url));

    GT_AUTO(gt_http_client) own = {0};
    for (unsigned attempts = 1;; attempts++) {
        gt_exchange exchange = start;
        if (request->limits.total_millis)
            exchange.deadline = gt_add_capped(gt_monotonic_millis(), request->limits.total_millis);
        const gt_status status =
            attempt(&exchange, request->client ? request->client : &own, response);
        response->attempts = attempts;

        const uint64_t pause = pause_after(response, attempts);
        if (attempts >= request->attempts || pause > LONGEST_PAUSE_MILLIS ||
            !is_worth_repeating(&exchange, status, response->status))
            return status;
        gt_http_forget_failure(task);
        if (exchange.sink_used)
            GT_TRY(request->rewind(request->user, task->error));
        GT_TRY(gt_pause(task, pause));
    }
}
