/* llhttp checks a request's syntax but has no limits, so it is given only as many bytes as our
 * limits allow. */
#include "serve/http/reader.h"

_Static_assert(LLHTTP_VERSION_MAJOR * 100 + LLHTTP_VERSION_MINOR >= 903,
               "llhttp 9.3 or later is needed: earlier versions let malformed requests through");

enum {
    CHUNK_FRAMING_SIZE = 16 + 2 + 2 /* the digits of the largest size, and two line ends */
};

static gt_request_reader *reader_of(llhttp_t *parser)
{
    return (gt_request_reader *)parser;
}

/* Returns what makes llhttp stop. The first refusal stands. */
static int refuse(gt_request_reader *self, gt_reply_code code)
{
    if (self->reading != GT_READING_REFUSED)
        self->refusal = code;
    self->reading = GT_READING_REFUSED;
    return -1;
}

static int keep(llhttp_t *parser, gt_buffer *buffer, const char *bytes, size_t size)
{
    gt_buffer_add(buffer, bytes, size);
    return buffer->failed ? refuse(reader_of(parser), GT_REPLY_FAILED) : 0;
}

static int on_method_complete(llhttp_t *parser)
{
    reader_of(parser)->request.method = llhttp_method_name((llhttp_method_t)parser->method);
    return 0;
}

static int on_target(llhttp_t *parser, const char *bytes, size_t size)
{
    return keep(parser, &reader_of(parser)->request.target, bytes, size);
}

static int on_target_complete(llhttp_t *parser)
{
    reader_of(parser)->reading = GT_READING_HEADERS;
    return 0;
}

/* llhttp also takes RTSP and ICE. The name may come in pieces, and some piece of either is no part
 * of "HTTP". */
static int on_protocol(llhttp_t *parser, const char *bytes, size_t size)
{
    const bool is_http = memmem("HTTP", 4, bytes, size) != NULL;
    return is_http ? 0 : refuse(reader_of(parser), GT_REPLY_BAD_REQUEST);
}

static int on_version_complete(llhttp_t *parser)
{
    return parser->http_major == 1 ? 0 : refuse(reader_of(parser), GT_REPLY_BAD_VERSION);
}

/* Trailers come this way too. They are dropped, so that none can pass for a header. */
static int on_header_text(llhttp_t *parser, const char *bytes, size_t size)
{
    gt_request_reader *self = reader_of(parser);
    return self->reading == GT_READING_HEADERS ? keep(parser, &self->request.headers, bytes, size)
                                               : 0;
}

static int on_header_text_complete(llhttp_t *parser)
{
    gt_buffer *headers = &reader_of(parser)->request.headers;
    while (headers->size &&
           (headers->data[headers->size - 1] == ' ' || headers->data[headers->size - 1] == '\t'))
        headers->size--;
    return on_header_text(parser, "", 1);
}

/* The length of the whole body, or of a chunk, has just been stated. */
static int check_length(llhttp_t *parser)
{
    gt_request_reader *self = reader_of(parser);
    const bool fits = parser->content_length <= self->limits->body_size - self->body_size;
    return fits ? 0 : refuse(self, GT_REPLY_BODY_TOO_LARGE);
}

/* llhttp lets "keep-alive" outweigh "close" in HTTP/1.0, and leaves a CONNECT's body unread. */
static bool keeps_alive(const llhttp_t *parser)
{
    return llhttp_should_keep_alive(parser) && !(parser->flags & F_CONNECTION_CLOSE) &&
           parser->method != HTTP_CONNECT;
}

/* This pauses llhttp, so that the body's allowance starts at the right byte. */
static int on_head_complete(llhttp_t *parser)
{
    gt_request_reader *self = reader_of(parser);
    if (parser->http_major != 1) /* the line named no version */
        return refuse(self, GT_REPLY_BAD_REQUEST);
    self->request.is_http_1_0 = parser->http_minor == 0;
    self->request.keeps_alive = keeps_alive(parser);
    const gt_reply_code verdict = gt_request_admit(&self->request, parser->flags & F_CHUNKED);
    if (verdict != GT_REPLY_OK)
        return refuse(self, verdict);
    return check_length(parser) == 0 ? HPE_PAUSED : -1;
}

/* Each chunk adds room for its own size line to the allowance, so that a body may come in chunks of
 * any size. */
static int on_chunk_line(llhttp_t *parser)
{
    gt_request_reader *self = reader_of(parser);
    self->allowance = gt_add_capped(self->allowance, CHUNK_FRAMING_SIZE);
    return check_length(parser);
}

static int on_body(llhttp_t *parser, const char *bytes, size_t size)
{
    gt_request_reader *self = reader_of(parser);
    self->body_size += size;
    self->allowance = gt_add_capped(self->allowance, size);
    return self->limits->keeps_bodies ? keep(parser, &self->request.body, bytes, size) : 0;
}

static int on_request_complete(llhttp_t *parser)
{
    reader_of(parser)->reading = GT_READING_DONE;
    return HPE_PAUSED;
}

void gt_request_reader_begin(gt_request_reader *reader, const gt_request_limits *limits)
{
    static const llhttp_settings_t callbacks = {
        .on_method_complete = on_method_complete,
        .on_url = on_target,
        .on_url_complete = on_target_complete,
        .on_protocol = on_protocol,
        .on_version_complete = on_version_complete,
        .on_header_field = on_header_text,
        .on_header_field_complete = on_header_text_complete,
        .on_header_value = on_header_text,
        .on_header_value_complete = on_header_text_complete,
        .on_headers_complete = on_head_complete,
        .on_chunk_header = on_chunk_line,
        .on_body = on_body,
        .on_message_complete = on_request_complete,
    };
    gt_request_reader_release(reader);
    *reader = (gt_request_reader){.limits = limits, .allowance = limits->head_size};
    llhttp_init(&reader->parser, HTTP_REQUEST, &callbacks);
    llhttp_set_lenient_version(&reader->parser, true); /* on_version_complete judges it */
}

void gt_request_reader_release(gt_request_reader *reader)
{
    gt_request_release(&reader->request);
}

/* Returns how many of the bytes belong to the part that is being read. */
static size_t parse(gt_request_reader *self, gt_str bytes)
{
    const llhttp_errno_t outcome = llhttp_execute(&self->parser, bytes.data, bytes.size);
    if (outcome == HPE_PAUSED)
        return (size_t)(llhttp_get_error_pos(&self->parser) - bytes.data);
    const bool is_unknown_method =
        outcome == HPE_INVALID_METHOD && gt_str_contains(bytes, " HTTP/1.");
    if (outcome != HPE_OK)
        refuse(self, is_unknown_method ? GT_REPLY_NOT_IMPLEMENTED : GT_REPLY_BAD_REQUEST);
    return bytes.size;
}

/* Some clients send a target as raw UTF-8, which llhttp refuses. It gets such bytes escaped. */
static size_t parse_request_line(gt_request_reader *self, gt_str bytes)
{
    size_t plain = 0;
    while (plain < bytes.size && (unsigned char)bytes.data[plain] < 0x80)
        if (bytes.data[plain++] == '\n')
            break;
    if (plain)
        return parse(self, (gt_str){bytes.data, plain});

    static const char digits[] = "0123456789ABCDEF";
    const unsigned char byte = (unsigned char)bytes.data[0];
    const char escaped[] = {'%', digits[byte >> 4], digits[byte & 15]};
    parse(self, (gt_str){escaped, sizeof escaped});
    return 1;
}

static void begin_body(gt_request_reader *self)
{
    self->reading = GT_READING_BODY;
    self->allowance = self->limits->head_size;
    llhttp_resume(&self->parser);
    parse(self, GT_STR("")); /* a request without a body ends here */
}

static void take_some(gt_request_reader *self, gt_str *input)
{
    const gt_str allowed = {input->data, GT_MIN(input->size, self->allowance)};
    const size_t taken = self->reading == GT_READING_TARGET ? parse_request_line(self, allowed)
                                                            : parse(self, allowed);
    *input = gt_str_skip(*input, taken);
    self->allowance -= taken;
    if (self->reading == GT_READING_HEADERS && llhttp_get_errno(&self->parser) == HPE_PAUSED)
        begin_body(self);
}

gt_reading gt_request_reader_feed(gt_request_reader *reader, gt_str *input)
{
    static const gt_reply_code too_large[] = {
        [GT_READING_TARGET] = GT_REPLY_TARGET_TOO_LONG,
        [GT_READING_HEADERS] = GT_REPLY_HEAD_TOO_LARGE,
        [GT_READING_BODY] = GT_REPLY_BODY_TOO_LARGE,
    };
    while (input->size && reader->reading < GT_READING_DONE) {
        if (reader->allowance == 0)
            refuse(reader, too_large[reader->reading]);
        else
            take_some(reader, input);
    }
    return reader->reading;
}
