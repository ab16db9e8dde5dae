/* Writes the bytes of a reply. Its connection sends them. */
#include "serve/http/reply.h"

#include <inttypes.h>
#include <stdio.h>

#define NAME_CASE(name, number, reason)                                                            \
    case GT_REPLY_##name:                                                                          \
        return reason;

static const char *reason_of(gt_reply_code code)
{
    switch (code) {
        GT_REPLY_CODES(NAME_CASE)
    }
    return "";
}

static void add_line(gt_buffer *text, const char *start, const char *separator, const char *end)
{
    gt_buffer_add_text(text, start);
    gt_buffer_add_text(text, separator);
    gt_buffer_add_text(text, end);
    gt_buffer_add(text, "\r\n", 2);
}

void gt_reply_header(gt_reply *reply, const char *name, const char *value)
{
    if (strpbrk(name, "\r\n") || strpbrk(value, "\r\n"))
        reply->headers.failed = true;
    add_line(&reply->headers, name, ": ", value);
}

void gt_reply_make_last(gt_reply *reply)
{
    reply->is_last = true;
}

static bool has_content(gt_reply_code code)
{
    return code >= GT_REPLY_OK && code != GT_REPLY_NO_CONTENT && code != GT_REPLY_NOT_MODIFIED;
}

static void add_common_headers(gt_reply *reply, gt_reply_code code, uint64_t size)
{
    char digits[24];
    (void)snprintf(digits, sizeof digits, "%" PRIu64, size);
    if (has_content(code))
        gt_reply_header(reply, "Content-Length", digits);
    gt_reply_header(reply, "Date", reply->date);
    gt_reply_header(reply, "X-Content-Type-Options", "nosniff");
    if (reply->is_last || reply->request->is_http_1_0)
        gt_reply_header(reply, "Connection", reply->is_last ? "close" : "keep-alive");
}

void gt_reply_start(gt_reply *reply, gt_reply_code code, uint64_t size)
{
    char start[24];
    (void)snprintf(start, sizeof start, "HTTP/1.1 %u", (unsigned)code);
    reply->started = true;
    reply->owed = has_content(code) && !gt_text_is(reply->request->method, "HEAD") ? size : 0;
    reply->is_last |= !reply->request->keeps_alive;
    add_common_headers(reply, code, size);
    add_line(&reply->output, start, " ", reason_of(code));
    gt_buffer_add(&reply->output, reply->headers.data, reply->headers.size);
    gt_buffer_add(&reply->output, "\r\n", 2);
    reply->output.failed |= reply->headers.failed;
}

void gt_reply_lend(gt_reply *reply, gt_body_part part)
{
    reply->lent = part;
    reply->lent.size = GT_MIN(part.size, reply->owed);
    reply->owed -= reply->lent.size;
}

void gt_reply_send(gt_reply *reply, gt_reply_code code, gt_str body)
{
    gt_reply_start(reply, code, body.size);
    gt_buffer_add(&reply->output, body.data, reply->owed);
    reply->owed = 0;
}

void gt_reply_send_status(gt_reply *reply, gt_reply_code code)
{
    char line[64];
    (void)snprintf(line, sizeof line, "%u %s\n", (unsigned)code, reason_of(code));
    gt_reply_header(reply, "Content-Type", "text/plain; charset=utf-8");
    gt_reply_header(reply, "Cache-Control", "no-store");
    gt_reply_send(reply, code, gt_str_of(line));
}

void gt_reply_defer(gt_reply *reply, gt_producer *producer)
{
    reply->producer = producer;
}

static void keep_waiting(gt_producer *producer, gt_reply *reply)
{
    (void)producer, (void)reply;
}

static void lose_client(gt_producer *producer)
{
    ((gt_held_reply *)producer)->reply = NULL;
}

void gt_reply_hold(gt_reply *reply, gt_held_reply *held)
{
    *held = (gt_held_reply){{keep_waiting, lose_client}, reply};
    gt_reply_defer(reply, &held->producer);
}

gt_reply *gt_reply_take_back(gt_held_reply *held)
{
    if (held->reply)
        gt_reply_defer(held->reply, NULL);
    return held->reply;
}

void gt_reply_switch(gt_reply *reply, const char *protocol, gt_producer *producer)
{
    reply->is_last = false; /* the connection lives on, even if the server drains */
    gt_reply_header(reply, "Connection", "Upgrade");
    gt_reply_header(reply, "Upgrade", protocol);
    gt_reply_start(reply, GT_REPLY_SWITCHING, 0);
    gt_reply_defer(reply, producer);
    reply->switches = true;
}

void gt_reply_fail(gt_reply *reply)
{
    if (reply->started) {
        reply->owed = 0;
        reply->is_last = true;
    } else {
        gt_buffer_release(&reply->headers);
        gt_reply_send_status(reply, GT_REPLY_FAILED);
    }
}

void gt_reply_release(gt_reply *reply)
{
    if (reply->producer)
        reply->producer->release(reply->producer);
    gt_buffer_release(&reply->headers);
    gt_buffer_release(&reply->output);
    *reply = (gt_reply){reply->request, reply->date};
}
