/* libcurl's callbacks: bytes in and out, progress, and the limits that we keep ourselves. */
#include "fetch/http/transfer.h"

#include <inttypes.h>
#include <sys/socket.h>

#include "base/os/socket.h"

enum {
    MOST_HEADERS = 1000,
    STALLS_IN_A_COMMIT = 10,
    COMMITTED_PER_MILLI = 4 << 10, /* bytes, by a slow server */
    MOST_IN_AN_ERROR = 1 << 20     /* of a body that was not the one that the sink waits for */
};

static bool goes_on(gt_transfer *transfer, gt_status status)
{
    if (transfer->stopped == GT_OK)
        transfer->stopped = status;
    return transfer->stopped == GT_OK;
}

unsigned gt_transfer_status(const gt_transfer *transfer)
{
    long status = 0;
    gt_curl()->curl_easy_getinfo(transfer->handle, CURLINFO_RESPONSE_CODE, &status);
    return (unsigned)status;
}

static gt_status take_header(gt_transfer *transfer, gt_str line)
{
    const gt_task *task = transfer->exchange->task;
    if (gt_str_starts_with(line, "HTTP/")) { /* what came before was an interim answer */
        transfer->headers.size = 0;
        return GT_OK;
    }
    gt_str name;
    if (!memchr(line.data, ':', line.size) || !gt_str_split(&line, ':', &name))
        return GT_OK;
    if (GT_BUFFER_COUNT(&transfer->headers, gt_http_header) == MOST_HEADERS)
        return gt_fail(task->error, GT_ERR_LIMIT, "%s: the answer has more than %d headers",
                       transfer->exchange->url.shown, MOST_HEADERS);
    const gt_http_header header = {gt_ascii_lower(task->arena, gt_str_trim(name)),
                                   gt_arena_str(task->arena, gt_str_trim(line))};
    gt_buffer_add(&transfer->headers, &header, sizeof header);
    return gt_buffer_check(&transfer->headers, task->error);
}

static size_t on_header(char *bytes, size_t size, size_t count, void *user)
{
    return goes_on(user, take_header(user, (gt_str){bytes, size * count})) ? size * count : 0;
}

/* What the server announces counts too, so that a download that must fail fails at once. */
static gt_status check_size(const gt_transfer *transfer)
{
    const gt_exchange *exchange = transfer->exchange;
    const uint64_t most = exchange->request->limits.body_size;
    curl_off_t announced = -1;
    gt_curl()->curl_easy_getinfo(transfer->handle, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &announced);
    if (most && (transfer->received > most || (announced > 0 && (uint64_t)announced > most)))
        return gt_fail(exchange->task->error, GT_ERR_LIMIT,
                       "%s: the answer is past the limit of %" PRIu64 " bytes", exchange->url.shown,
                       most);
    return GT_OK;
}

static gt_status take_body(gt_transfer *transfer, const char *bytes, size_t size)
{
    gt_exchange *exchange = transfer->exchange;
    const gt_http_request *request = exchange->request;
    const gt_task *task = exchange->task;
    transfer->received += size;
    if (request->sink && gt_transfer_status(transfer) / 100 != 2) {
        if (transfer->received > MOST_IN_AN_ERROR)
            return gt_fail(task->error, GT_ERR_NETWORK, "%s: HTTP %u, with an overlong body",
                           exchange->url.shown, gt_transfer_status(transfer));
        return gt_buffer_sink(&transfer->body, bytes, size, task->error);
    }
    GT_TRY(check_size(transfer));
    if (request->sink) {
        exchange->sink_used = true;
        return request->sink(request->user, bytes, size, task->error);
    }
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, transfer->received, exchange->url.shown));
    return gt_buffer_sink(&transfer->body, bytes, size, task->error);
}

static size_t on_body(char *bytes, size_t size, size_t count, void *user)
{
    gt_transfer *transfer = user;
    const bool taken = goes_on(transfer, take_body(transfer, bytes, size * count));
    transfer->last_traffic = gt_monotonic_millis();
    return taken ? size * count : 0;
}

static size_t on_read(char *bytes, size_t size, size_t count, void *user)
{
    gt_transfer *transfer = user;
    const gt_input *body = transfer->exchange->body;
    const size_t piece = body ? GT_MIN(size * count, body->size - transfer->sent) : 0;
    if (piece && !goes_on(transfer, gt_input_read(body, bytes, piece, transfer->sent,
                                                  transfer->exchange->task->error)))
        return CURL_READFUNC_ABORT;
    transfer->sent += piece;
    transfer->last_traffic = gt_monotonic_millis();
    return piece;
}

/* libcurl starts again by itself when a connection that it kept has been closed meanwhile. */
static int on_seek(void *user, curl_off_t offset, int origin)
{
    gt_transfer *transfer = user;
    if (offset != 0 || origin != SEEK_SET)
        return CURL_SEEKFUNC_CANTSEEK;
    transfer->sent = 0;
    return CURL_SEEKFUNC_OK;
}

static uint64_t longest_silence(const gt_transfer *transfer)
{
    const gt_exchange *exchange = transfer->exchange;
    const uint64_t stall = exchange->request->limits.stall_millis;
    const uint64_t commit_size = exchange->request->commit_size;
    if (!stall || !commit_size || (exchange->body && transfer->sent < exchange->body->size))
        return stall;
    return gt_add_capped(gt_multiply_capped(stall, STALLS_IN_A_COMMIT),
                         commit_size / COMMITTED_PER_MILLI);
}

static gt_status check_stall(gt_transfer *transfer)
{
    gt_exchange *exchange = transfer->exchange;
    const uint64_t most = longest_silence(transfer);
    if (!most || gt_monotonic_millis() - transfer->last_traffic <= most)
        return GT_OK;
    exchange->may_pass = true;
    return gt_fail(exchange->task->error, GT_ERR_NETWORK,
                   "%s: the transfer stalled, with no traffic for %g s", exchange->url.shown,
                   (double)most / 1000);
}

/* libcurl calls this at least once a second. */
static int on_progress(void *user, curl_off_t down_total, curl_off_t down, curl_off_t up_total,
                       curl_off_t up)
{
    gt_transfer *transfer = user;
    const gt_exchange *exchange = transfer->exchange;
    const char *stage = exchange->request->stage;
    gt_status status;
    if (stage && exchange->body)
        status = gt_progress(exchange->task, stage, (uint64_t)up, (uint64_t)up_total);
    else if (stage && gt_transfer_status(transfer) / 100 == 2)
        status = gt_progress(exchange->task, stage, (uint64_t)down, (uint64_t)down_total);
    else
        status = gt_check_cancelled(exchange->task);
    return !(goes_on(transfer, status) && goes_on(transfer, check_stall(transfer)));
}

static curl_socket_t on_socket(void *user, curlsocktype purpose, struct curl_sockaddr *address)
{
    (void)purpose;
    gt_transfer *transfer = user;
    const gt_http_request *request = transfer->exchange->request;
    const gt_status status =
        request->check_address
            ? request->check_address(request->user, &address->addr, transfer->exchange->task->error)
            : GT_OK;
    if (status != GT_OK) {
        transfer->refused = status;
        return CURL_SOCKET_BAD;
    }
    return gt_os_socket(address->family, address->socktype, address->protocol);
}

void gt_transfer_set_callbacks(gt_transfer *transfer)
{
    transfer->last_traffic = gt_monotonic_millis();
    GT_TRANSFER_SET(transfer, CURLOPT_HEADERFUNCTION, on_header);
    GT_TRANSFER_SET(transfer, CURLOPT_HEADERDATA, transfer);
    GT_TRANSFER_SET(transfer, CURLOPT_WRITEFUNCTION, on_body);
    GT_TRANSFER_SET(transfer, CURLOPT_WRITEDATA, transfer);
    GT_TRANSFER_SET(transfer, CURLOPT_READFUNCTION, on_read);
    GT_TRANSFER_SET(transfer, CURLOPT_READDATA, transfer);
    GT_TRANSFER_SET(transfer, CURLOPT_SEEKFUNCTION, on_seek);
    GT_TRANSFER_SET(transfer, CURLOPT_SEEKDATA, transfer);
    GT_TRANSFER_SET(transfer, CURLOPT_XFERINFOFUNCTION, on_progress);
    GT_TRANSFER_SET(transfer, CURLOPT_XFERINFODATA, transfer);
    GT_TRANSFER_SET(transfer, CURLOPT_NOPROGRESS, 0L);
    GT_TRANSFER_SET(transfer, CURLOPT_OPENSOCKETFUNCTION, on_socket);
    GT_TRANSFER_SET(transfer, CURLOPT_OPENSOCKETDATA, transfer);
}
