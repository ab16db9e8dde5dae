/* The words for each way in which a request fails. */
#include <errno.h>

#include "fetch/http/exchange.h"
#include "fetch/http/libcurl.h"

typedef struct failure {
    CURLcode code;
    bool may_pass;
    const char *what;
    const char *hint;
} failure;

#define CA_HINT "if you trust its issuer, name that certificate in CURL_CA_BUNDLE or SSL_CERT_FILE"
#define PROXY_HINT "check https_proxy, http_proxy, all_proxy and no_proxy"

static const failure failures[] = {
    {CURLE_COULDNT_RESOLVE_HOST, false, "the host's name is not known", "check its spelling"},
    {CURLE_COULDNT_RESOLVE_PROXY, false, "the proxy's name is not known", PROXY_HINT},
    {CURLE_COULDNT_CONNECT, false, "cannot connect", "check the host, the port and any proxy"},
    {CURLE_PEER_FAILED_VERIFICATION, false, "the TLS certificate is not trusted", CA_HINT},
    {CURLE_SSL_CACERT_BADFILE, false, "cannot read the TLS certificate authorities",
     "check CURL_CA_BUNDLE, SSL_CERT_FILE and SSL_CERT_DIR"},
    {CURLE_SSL_CONNECT_ERROR, false, "the TLS handshake failed"},
    {CURLE_OPERATION_TIMEDOUT, true, "timed out"},
    {CURLE_PARTIAL_FILE, true, "the answer was cut short"},
    {CURLE_GOT_NOTHING, true, "the server closed the connection without an answer"},
    {CURLE_RECV_ERROR, true, "the connection broke"},
    {CURLE_SEND_ERROR, true, "the connection broke"},
    {CURLE_HTTP2, true, "the connection broke"},
    {CURLE_HTTP2_STREAM, true, "the connection broke"},
};

/* libcurl has one code for a handshake that was refused and for one that was cut off. Only the TLS
 * library's words tell them apart. */
static bool is_cut_off(CURLcode code, int os_error, const char *detail)
{
    static const char *const signs[] = {"reset by peer",           "SSL_ERROR_SYSCALL",
                                        "SSL_ERROR_ZERO_RETURN",   "unexpected eof",
                                        "non-properly terminated", "alert internal error"};
    if (os_error == ECONNRESET || os_error == EPIPE || os_error == ETIMEDOUT)
        return true;
    for (size_t i = 0; code == CURLE_SSL_CONNECT_ERROR && i < GT_COUNT(signs); i++)
        if (strstr(detail, signs[i]))
            return true;
    return false;
}

gt_status gt_exchange_fail(gt_exchange *exchange, int curl_code, int os_error, const char *detail)
{
    const CURLcode code = (CURLcode)curl_code;
    gt_error *error = exchange->task->error;
    const char *url = exchange->url.shown;
    if (code == CURLE_OUT_OF_MEMORY)
        return gt_fail_memory(error);
    if (code == CURLE_COULDNT_CONNECT && os_error == ECONNREFUSED)
        detail = "connection refused";
    /* libcurl quotes a malformed proxy setting whole, password and all. */
    if (!*detail || strchr(detail, '@'))
        detail = gt_curl()->curl_easy_strerror(code);

    for (const failure *known = failures; known < failures + GT_COUNT(failures); known++) {
        if (known->code != code)
            continue;
        const bool time_is_up =
            exchange->deadline && gt_monotonic_millis() + 1 >= exchange->deadline;
        exchange->may_pass = (known->may_pass || is_cut_off(code, os_error, detail)) && !time_is_up;
        return gt_hint(gt_fail(error, GT_ERR_NETWORK, "%s: %s (%s)", url, known->what, detail),
                       error, "%s", known->hint ? known->hint : "");
    }
    return gt_fail(error, GT_ERR_NETWORK, "%s: the request failed (%s)", url, detail);
}

static const char *status_phrase(unsigned status)
{
    static const struct {
        unsigned status;
        const char *phrase;
    } phrases[] = {
        {400, "bad request"},     {401, "unauthorized"},        {403, "forbidden"},
        {404, "not found"},       {405, "method not allowed"},  {407, "the proxy wants a login"},
        {408, "request timeout"}, {413, "too large"},           {429, "too many requests"},
        {502, "bad gateway"},     {503, "service unavailable"}, {504, "gateway timeout"},
    };
    for (size_t i = 0; i < GT_COUNT(phrases); i++)
        if (phrases[i].status == status)
            return phrases[i].phrase;
    return status / 100 == 5 ? "server error" : "unexpected answer";
}

gt_status gt_exchange_fail_tunnel(gt_exchange *exchange, unsigned status)
{
    exchange->may_pass = status == 408 || status == 429 || (status >= 502 && status <= 504);
    gt_error *error = exchange->task->error;
    return gt_hint(gt_fail(error, GT_ERR_NETWORK, "%s: the proxy opens no tunnel: HTTP %u (%s)",
                           exchange->url.shown, status, status_phrase(status)),
                   error, PROXY_HINT);
}

gt_status gt_http_fail_status(const gt_task *task, const gt_http_response *response)
{
    const char *attempts = response->attempts > 1
                               ? gt_format(task->arena, ", after %u attempts", response->attempts)
                               : "";
    gt_error_set(task->error, GT_ERR_NETWORK, NULL, 0, "%s: HTTP %u (%s)%s", response->url.shown,
                 response->status, status_phrase(response->status), attempts);
    const char *pause = gt_http_header_value(response, "retry-after");
    if (pause)
        gt_error_hint(task->error, "try again later: the server says \"Retry-After: %.40s\"",
                      pause);
    return GT_ERR_NETWORK;
}
