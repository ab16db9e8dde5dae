/* The bytes of an HTTP connection. Each request that is taken must end where a strict reader of our
 * own says that it does, however the bytes arrive. */
#include <strings.h>

#include "serve/http/conditions.h"
#include "serve/http/reader.h"
#include "serve/http/websocket.h"
#include "support/fuzz.h"

static const gt_request_limits limits = {.head_size = 512, .body_size = 256, .keeps_bodies = true};

/* A line ends in CR LF, and holds neither of them alone. */
static gt_str take_line(gt_str *bytes)
{
    gt_str line = {bytes->data, 0};
    while (line.size < bytes->size && line.data[line.size] != '\r' && line.data[line.size] != '\n')
        line.size++;
    REQUIRE(gt_str_starts_with(gt_str_skip(*bytes, line.size), "\r\n"));
    *bytes = gt_str_skip(*bytes, line.size + 2);
    return line;
}

static bool is_header(gt_str line, const char *start)
{
    return line.size >= strlen(start) && strncasecmp(line.data, start, strlen(start)) == 0;
}

static void take_content(gt_str *bytes, size_t size, gt_buffer *body)
{
    REQUIRE(size <= bytes->size);
    gt_buffer_add(body, bytes->data, size);
    *bytes = gt_str_skip(*bytes, size);
}

static void take_chunks(gt_str *bytes, gt_buffer *body)
{
    for (size_t size; (size = strtoull(take_line(bytes).data, NULL, 16)) > 0;) {
        take_content(bytes, size, body);
        REQUIRE(take_line(bytes).size == 0);
    }
    while (take_line(bytes).size) /* the trailers */
        continue;
}

/* `bytes` are one whole request, with one way to find its end, and this body. */
static void require_framing(gt_str bytes, gt_str body)
{
    while (gt_str_starts_with(bytes, "\r") || gt_str_starts_with(bytes, "\n"))
        bytes = gt_str_skip(bytes, 1);
    take_line(&bytes);
    size_t lengths = 0, codings = 0, size = 0;
    for (gt_str line; (line = take_line(&bytes)).size;) {
        REQUIRE(line.data[0] != ' ' && line.data[0] != '\t');
        codings += is_header(line, "Transfer-Encoding:");
        if (is_header(line, "Content-Length:")) {
            lengths++;
            size = strtoull(line.data + strlen("Content-Length:"), NULL, 10);
        }
    }
    REQUIRE(lengths + codings <= 1);
    GT_AUTO(gt_buffer) content = {0};
    if (codings)
        take_chunks(&bytes, &content);
    else
        take_content(&bytes, size, &content);
    REQUIRE(bytes.size == 0 && gt_str_equal(gt_buffer_str(&content), body));
}

static void require_sound_span(const gt_request *request)
{
    const uint64_t size = 100;
    gt_span span;
    const gt_reply_code code = gt_conditions_weigh(request, "\"tag\"", size, &span);
    REQUIRE(code != GT_REPLY_OK || (span.start == 0 && span.end == size));
    REQUIRE(code != GT_REPLY_PARTIAL || (span.start < span.end && span.end <= size));
}

static gt_reading read_request(gt_request_reader *reader, gt_str *input, size_t piece_size)
{
    gt_request_reader_begin(reader, &limits);
    while (input->size && reader->reading < GT_READING_DONE) {
        gt_str piece = {input->data, GT_MIN(input->size, piece_size)};
        gt_request_reader_feed(reader, &piece);
        *input = gt_str_skip(*input, (size_t)(piece.data - input->data));
    }
    const gt_request *request = &reader->request;
    REQUIRE(request->target.size + request->headers.size <= 3 * limits.head_size); /* as %XX */
    REQUIRE(request->body.size <= limits.body_size);
    return reader->reading;
}

/* Writes down what a handler would see of each request, and how the reading ends. */
static void transcribe(gt_str input, size_t piece_size, gt_buffer *transcript)
{
    GT_AUTO(gt_request_reader) reader = {0};
    gt_request *request = &reader.request;
    for (gt_str start = input; read_request(&reader, &input, piece_size) == GT_READING_DONE;
         start = input) {
        gt_buffer_format(transcript, "%s %s %s %zu\n", request->method, request->path,
                         request->query ? request->query : "", input.size);
        gt_buffer_add(transcript, request->headers.data, request->headers.size);
        if (gt_text_is(request->method, "CONNECT")) { /* what follows its head is never read */
            REQUIRE(!request->keeps_alive);
            break;
        }
        REQUIRE(request->path[0] == '/' || gt_text_is(request->method, "OPTIONS"));
        require_framing((gt_str){start.data, start.size - input.size},
                        gt_buffer_str(&request->body));
        require_sound_span(request);
        REQUIRE(!gt_websocket_is_asked(request) || gt_request_header(request, "Upgrade", NULL));
    }
    gt_buffer_add_byte(transcript, reader.reading == GT_READING_REFUSED);
}

void fuzz_one(const gt_task *task, gt_str input)
{
    (void)task;
    GT_AUTO(gt_buffer) at_once = {0};
    GT_AUTO(gt_buffer) bytewise = {0};
    transcribe(input, SIZE_MAX, &at_once);
    transcribe(input, 1, &bytewise);
    REQUIRE(gt_str_equal(gt_buffer_str(&at_once), gt_buffer_str(&bytewise)));
}
