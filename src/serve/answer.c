/* Chooses a reply's status and headers. No text from a pack goes into them. */
#include "serve/answer.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text/ascii.h"
#include "serve/media_type.h"
#include "serve/transfer.h"

static void state_caching(gt_reply *reply, const gt_route *route, const char *tag)
{
    char age[48];
    const char *policy = route->cache == GT_CACHE_NONE ? "no-store" : "no-cache";
    if (route->cache == GT_CACHE_PUBLIC_MAX_AGE) {
        (void)snprintf(age, sizeof age, "public, max-age=%" PRIu64, route->max_age_seconds);
        policy = age;
    }
    gt_reply_header(reply, "Cache-Control", policy);
    gt_reply_header(reply, "ETag", tag);
}

static void state_range(gt_reply *reply, gt_reply_code code, gt_span span, uint64_t size)
{
    char range[80];
    if (code == GT_REPLY_PARTIAL)
        (void)snprintf(range, sizeof range, "bytes %" PRIu64 "-%" PRIu64 "/%" PRIu64, span.start,
                       span.end - 1, size);
    else if (code == GT_REPLY_BAD_RANGE)
        (void)snprintf(range, sizeof range, "bytes */%" PRIu64, size);
    else
        return;
    gt_reply_header(reply, "Content-Range", range);
}

static void answer_with_entry(gt_block_cache *cache, const gt_request *request, gt_reply *reply,
                              const gt_match *match)
{
    const gt_entry *entry = match->entry;
    char tag[GT_HASH_HEX_SIZE + 2] = "\"";
    gt_hex_encode(entry->digest, sizeof entry->digest, tag + 1);
    tag[sizeof tag - 2] = '"';

    gt_span span = {0};
    const gt_reply_code code = gt_conditions_weigh(request, tag, entry->size, &span);
    state_range(reply, code, span, entry->size);
    if (code >= GT_REPLY_BAD_REQUEST) {
        gt_reply_send_status(reply, code);
        return;
    }
    state_caching(reply, match->mount->route, tag);
    if (code == GT_REPLY_NOT_MODIFIED) {
        gt_reply_send(reply, code, GT_STR(""));
        return;
    }
    gt_reply_header(reply, "Content-Type", gt_web_media_type(entry->name));
    gt_reply_header(reply, "Accept-Ranges", "bytes");
    if (entry->size == 0 || gt_text_is(request->method, "HEAD"))
        gt_reply_start(reply, code, entry->size);
    else
        gt_transfer_begin(reply, code, cache, match->mount->pack, entry, span);
}

/* The path has matched a route, so it starts with one slash and cannot name another host. */
static void redirect_to_folder(gt_reply *reply, const char *path, const char *query)
{
    static const char delimiters[] = "%/?:@!$&'()*+,;=[]";
    GT_AUTO(gt_buffer) location = {0};
    gt_percent_encode(&location, path, delimiters);
    gt_buffer_add_text(&location, query ? "/?" : "/");
    gt_percent_encode(&location, query ? query : "", delimiters);
    gt_reply_header(reply, "Location", gt_buffer_str(&location).data);
    gt_reply_send_status(reply, location.failed ? GT_REPLY_FAILED : GT_REPLY_REDIRECT);
}

void gt_answer(const gt_router *router, gt_block_cache *cache, const gt_request *request,
               gt_reply *reply)
{
    if (!gt_text_is(request->method, "GET") && !gt_text_is(request->method, "HEAD")) {
        gt_reply_header(reply, "Allow", "GET, HEAD");
        gt_reply_make_last(reply);
        gt_reply_send_status(reply, GT_REPLY_BAD_METHOD);
        return;
    }
    gt_match match = {.size = sizeof match};
    const gt_match_kind kind = gt_router_match(router, request->path, &match);
    if (match.entry)
        answer_with_entry(cache, request, reply, &match);
    else if (kind == GT_MATCH_FOLDER)
        redirect_to_folder(reply, request->path, request->query);
    else
        gt_reply_send_status(reply, kind == GT_MATCH_MALFORMED ? GT_REPLY_BAD_REQUEST
                                                               : GT_REPLY_NOT_FOUND);
}
