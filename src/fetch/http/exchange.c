/* Sets libcurl up for one exchange, and runs it. */
#include <limits.h>

#include "base/io/clock.h"
#include "base/io/environment.h"
#include "base/os/folder.h"
#include "fetch/http/transfer.h"

enum {
    BUFFER_SIZE = 256 << 10,
    WORTH_ASKING_FIRST = 1 << 20 /* a body of this size waits for "100 Continue" */
};

void gt_http_client_release(gt_http_client *client)
{
    if (client->handle)
        gt_curl()->curl_easy_cleanup(client->handle);
    client->handle = NULL;
}

static void gt_transfer_release(gt_transfer *transfer)
{
    gt_curl()->curl_easy_reset(transfer->handle); /* it keeps its connections, not our pointers */
    gt_curl()->curl_slist_free_all(transfer->sent_headers);
    gt_buffer_release(&transfer->headers);
    gt_buffer_release(&transfer->body);
}

static bool is_sent(const gt_exchange *exchange, const char *name)
{
    static const char *const ours[] = {"host", "content-length", "transfer-encoding", "expect",
                                       NULL};
    static const char *const harmless[] = {"content-type", "range", "user-agent", NULL};
    name = gt_ascii_lower(exchange->task->arena, gt_str_of(name));
    if (exchange->left_origin)
        return gt_starts_with(name, "accept") || gt_text_in(name, harmless);
    return !gt_text_in(name, ours);
}

static void add_header_line(gt_transfer *transfer, const char *line)
{
    struct curl_slist *longer = gt_curl()->curl_slist_append(transfer->sent_headers, line);
    if (longer)
        transfer->sent_headers = longer;
    else
        transfer->setup = CURLE_OUT_OF_MEMORY;
}

static void set_headers(gt_transfer *transfer)
{
    const gt_exchange *exchange = transfer->exchange;
    const gt_http_request *request = exchange->request;
    for (size_t i = 0; i < request->header_count; i++) {
        const gt_http_header *header = &request->headers[i];
        /* To libcurl "Name:" removes a header, and "Name;" sends an empty one. */
        const char *separator = gt_is_blank(header->value) ? ";" : ": ";
        if (is_sent(exchange, header->name))
            add_header_line(transfer,
                            gt_format(exchange->task->arena, "%s%s%s", header->name, separator,
                                      gt_is_blank(header->value) ? "" : header->value));
    }
    if (!exchange->body || exchange->body->size < WORTH_ASKING_FIRST)
        add_header_line(transfer, "Expect:");
    GT_TRANSFER_SET(transfer, CURLOPT_HTTPHEADER, transfer->sent_headers);
    GT_TRANSFER_SET(transfer, CURLOPT_USERAGENT, "gtpack/" GT_VERSION);
    GT_TRANSFER_SET(transfer, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
}

static void set_method(gt_transfer *transfer)
{
    static const char *const with_length[] = {"POST", "PUT", "PATCH", NULL};
    const gt_exchange *exchange = transfer->exchange;
    if (gt_text_is(exchange->method, "HEAD")) {
        GT_TRANSFER_SET(transfer, CURLOPT_NOBODY, 1L);
    } else if (exchange->body || gt_text_in(exchange->method, with_length)) {
        const curl_off_t size = exchange->body ? (curl_off_t)exchange->body->size : 0;
        GT_TRANSFER_SET(transfer, CURLOPT_UPLOAD, 1L);
        GT_TRANSFER_SET(transfer, CURLOPT_INFILESIZE_LARGE, size);
    }
    GT_TRANSFER_SET(transfer, CURLOPT_CUSTOMREQUEST, exchange->method);
}

/* A libcurl that came with gtpack expects the authorities where the system that built it had them.
 * If this system has none, libcurl is told so. It then trusts no server, but still finds out that
 * a registry on loopback speaks plain HTTP. */
static void find_system_authorities(gt_transfer *transfer)
{
    static const char *const usual[] = {"/etc/ssl/certs/ca-certificates.crt",
                                        "/etc/pki/tls/certs/ca-bundle.crt",
                                        "/etc/ssl/ca-bundle.pem", "/etc/ssl/cert.pem", NULL};
    const char *expected = gt_curl()->curl_version_info(CURLVERSION_NOW)->cainfo;
    if (!expected || gt_os_may_read(expected))
        return;
    const char *const *file = usual;
    while (*file && !gt_os_may_read(*file))
        file++;
    GT_TRANSFER_SET(transfer, CURLOPT_CAINFO, *file);
    GT_TRANSFER_SET(transfer, CURLOPT_PROXY_CAINFO, *file);
}

/* libcurl reads the proxy variables by itself, but these are the curl program's. */
static void set_authorities(gt_transfer *transfer)
{
    const char *bundle = gt_variable("CURL_CA_BUNDLE");
    const char *file = bundle ? bundle : gt_variable("SSL_CERT_FILE");
    const char *folder = bundle ? NULL : gt_variable("SSL_CERT_DIR");
    if (file) {
        GT_TRANSFER_SET(transfer, CURLOPT_CAINFO, file);
        GT_TRANSFER_SET(transfer, CURLOPT_PROXY_CAINFO, file);
    } else {
        find_system_authorities(transfer);
    }
    if (folder) {
        GT_TRANSFER_SET(transfer, CURLOPT_CAPATH, folder);
        GT_TRANSFER_SET(transfer, CURLOPT_PROXY_CAPATH, folder);
    }
}

static void set_times(gt_transfer *transfer)
{
    const gt_exchange *exchange = transfer->exchange;
    const uint64_t connect = exchange->request->limits.connect_millis;
    const uint64_t now = gt_monotonic_millis();
    GT_TRANSFER_SET(transfer, CURLOPT_CONNECTTIMEOUT_MS, (long)GT_MIN(connect, (uint64_t)INT_MAX));
    if (exchange->deadline) {
        const uint64_t left = exchange->deadline > now ? exchange->deadline - now : 1;
        GT_TRANSFER_SET(transfer, CURLOPT_TIMEOUT_MS, (long)GT_MIN(left, (uint64_t)INT_MAX));
    }
}

static void set_up(gt_transfer *transfer)
{
    GT_TRANSFER_SET(transfer, CURLOPT_URL, transfer->exchange->url.text);
    GT_TRANSFER_SET(transfer, CURLOPT_ERRORBUFFER, transfer->detail);
    GT_TRANSFER_SET(transfer, CURLOPT_NOSIGNAL, 1L);
    GT_TRANSFER_SET(transfer, CURLOPT_BUFFERSIZE, (long)BUFFER_SIZE);
    GT_TRANSFER_SET(transfer, CURLOPT_UPLOAD_BUFFERSIZE, (long)BUFFER_SIZE);
    /* We trust plain HTTP on loopback because it stays on this machine. Through a proxy it would
     * not, and it would reach the proxy's own loopback. */
    if (gt_host_is_loopback(transfer->exchange->url.host))
        GT_TRANSFER_SET(transfer, CURLOPT_PROXY, "");
    set_method(transfer);
    set_headers(transfer);
    set_authorities(transfer);
    set_times(transfer);
    gt_transfer_set_callbacks(transfer);
}

static gt_status keep_answer(gt_transfer *transfer, gt_http_response *response)
{
    const gt_task *task = transfer->exchange->task;
    response->status = gt_transfer_status(transfer);
    response->header_count = GT_BUFFER_COUNT(&transfer->headers, gt_http_header);
    gt_http_header *headers = GT_NEW_ARRAY(task->arena, gt_http_header, response->header_count);
    if (headers && response->header_count)
        memcpy(headers, transfer->headers.data, transfer->headers.size);
    response->headers = headers;
    response->body = gt_buffer_keep(&transfer->body, task->arena);
    return gt_arena_check(task->arena, task->error);
}

static gt_status fail(gt_transfer *transfer, CURLcode code, gt_http_response *response)
{
    gt_exchange *exchange = transfer->exchange;
    if (code == CURLE_COULDNT_CONNECT)
        GT_TRY(transfer->refused);
    long os_error = 0, tunnel = 0;
    gt_curl()->curl_easy_getinfo(transfer->handle, CURLINFO_OS_ERRNO, &os_error);
    gt_curl()->curl_easy_getinfo(transfer->handle, CURLINFO_HTTP_CONNECTCODE, &tunnel);
    const bool no_tunnel = tunnel >= 300;
    response->no_tls =
        no_tunnel || code == CURLE_SSL_CONNECT_ERROR || code == CURLE_COULDNT_CONNECT;
    if (no_tunnel)
        return gt_exchange_fail_tunnel(exchange, (unsigned)tunnel);
    return gt_exchange_fail(exchange, (int)code, (int)os_error, transfer->detail);
}

gt_status gt_exchange_run(gt_exchange *exchange, gt_http_client *client, gt_http_response *response)
{
    const gt_task *task = exchange->task;
    *response = (gt_http_response){.url = exchange->url, .body = GT_STR("")};
    if (!client->handle)
        client->handle = gt_curl()->curl_easy_init();
    if (!client->handle)
        return gt_fail_memory(task->error);

    GT_AUTO(gt_transfer) transfer = {.exchange = exchange, .handle = client->handle};
    set_up(&transfer);
    GT_TRY(gt_arena_check(task->arena, task->error));
    const CURLcode code =
        transfer.setup ? transfer.setup : gt_curl()->curl_easy_perform(transfer.handle);
    GT_TRY(transfer.stopped);
    return code == CURLE_OK ? keep_answer(&transfer, response) : fail(&transfer, code, response);
}
