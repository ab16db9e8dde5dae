/* Reads outputs as Greentic's host does, except that an output which is no message gives no reply.
 * A reply has content only, so no flow can address another user. */
#include "host/replies.h"

#include "base/buffer.h"
#include "value/codec/codec.h"
#include "value/value.h"

#define APOLOGY "Sorry, something went wrong. Please try again."

enum {
    MOST_REPLIES = 100
};

static const gt_value *if_text(const gt_value *value)
{
    return gt_is_blank(gt_value_text(value)) ? NULL : value;
}

static const gt_value *if_map(const gt_value *value)
{
    return gt_value_type(value) == GT_MAP ? value : NULL;
}

/* A whole message holds its card as JSON text in its metadata, or as a map in its extensions. */
static const gt_value *card_of_message(gt_arena *arena, const gt_value *message)
{
    const gt_value *json = if_text(gt_get(gt_get(message, "metadata"), "adaptive_card"));
    const gt_task task = gt_task_default(arena, NULL);
    return if_map(json ? gt_json_parse_quietly(&task, gt_value_str(json))
                       : gt_get(gt_get(message, "extensions"), "adaptive_card"));
}

static const gt_value *card_of(gt_arena *arena, const gt_value *output)
{
    if (gt_text_is(gt_get_text(output, "type"), "adaptive_card"))
        return if_map(gt_get(output, "card"));
    const gt_value *rendered = if_map(gt_get(output, "renderedCard"));
    return rendered ? rendered : card_of_message(arena, output);
}

static const gt_value *text_of_tool_result(gt_arena *arena, const gt_value *result)
{
    GT_AUTO(gt_buffer) lines = {0};
    GT_EACH_ITEM (part, gt_get(result, "content"))
        if (if_text(gt_get(part, "text")))
            gt_buffer_format(&lines, "%s%s", lines.size ? "\n" : "", gt_get_text(part, "text"));
    if (lines.size)
        return gt_new_str(arena, gt_buffer_keep(&lines, arena));
    const gt_value *structured = gt_get(result, "structured_content");
    const char *json;
    if (gt_value_is_none(structured) ||
        gt_json_write(arena, structured, GT_JSON_PRETTY, &json, NULL, NULL) != GT_OK)
        return NULL;
    return structured->type == GT_TEXT ? structured : gt_new_text(arena, json);
}

static const gt_value *text_of(gt_arena *arena, const gt_value *output)
{
    const gt_value *const places[] = {
        gt_get(output, "reply"), text_of_tool_result(arena, gt_get(output, "result")),
        gt_get(gt_get(output, "payload"), "text"), gt_get(output, "text"), output};
    for (size_t i = 0; i < GT_COUNT(places); i++)
        if (if_text(places[i]))
            return places[i];
    return NULL;
}

static const gt_value *extensions_of(gt_arena *arena, const gt_value *output)
{
    static const char *const keys[][2] = {
        {"attachments", "attachments"}, {"channelData", "channel_data"}, {"entities", "entities"}};
    gt_value *extensions = gt_new_map(arena);
    for (size_t i = 0; i < GT_COUNT(keys); i++) {
        const gt_value *own = gt_get(output, keys[i][0]);
        gt_put_unless_empty(extensions, keys[i][1],
                            own ? own : gt_get(gt_get(output, "extensions"), keys[i][1]));
    }
    return extensions;
}

static bool reports_failure(const gt_value *output)
{
    const gt_value *metadata = gt_get(output, "metadata");
    return gt_get(metadata, "error_kind") && gt_get(metadata, "error_message");
}

static void add_unless_repeated(gt_value *replies, const gt_value *reply)
{
    GT_EACH_ITEM (earlier, replies)
        if (gt_value_equal(earlier, reply))
            return;
    if (gt_value_count(reply))
        gt_push(replies, reply);
}

static const gt_value *parts_of(const gt_value *output)
{
    const gt_value *const places[] = {output, gt_get(output, "messages"), gt_get(output, "events")};
    for (size_t i = 0; i < GT_COUNT(places); i++)
        if (gt_value_type(places[i]) == GT_LIST && gt_value_count(places[i]))
            return places[i];
    return NULL;
}

static void collect(gt_arena *arena, const gt_value *output, gt_value *replies)
{
    const size_t earlier = gt_value_count(replies);
    if (!output || earlier == MOST_REPLIES)
        return;
    GT_EACH_ITEM (part, parts_of(output))
        collect(arena, part, replies);
    if (gt_value_count(replies) == earlier)
        collect(arena, if_map(gt_get(output, "message")), replies);
    if (gt_value_count(replies) > earlier)
        return;
    gt_value *reply = gt_new_map(arena);
    gt_put(reply, "card", card_of(arena, output));
    if (!gt_value_count(reply))
        gt_put(reply, "text", text_of(arena, output));
    gt_put_unless_empty(reply, "extensions", extensions_of(arena, output));
    if (!gt_value_count(reply) && reports_failure(output))
        gt_put_text(reply, "text", APOLOGY);
    add_unless_repeated(replies, reply);
}

const gt_value *gt_replies_in(gt_arena *arena, const gt_value *output)
{
    gt_value *replies = gt_new_list(arena);
    collect(arena, output, replies);
    return replies;
}

const gt_value *gt_replies_apology(gt_arena *arena)
{
    return gt_replies_in(arena, gt_new_text(arena, APOLOGY));
}

void gt_listener_release(gt_listener *listener)
{
    gt_arena_free(listener->arena);
}

void gt_listener_hear(gt_listener *listener, const gt_run_event *event)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_value *replies = gt_replies_in(arena, event->output);
    if (!gt_value_count(replies))
        return;
    gt_arena_free(listener->arena);
    listener->last = gt_value_copy(arena, replies);
    listener->arena = GT_STEAL(arena);
}

const gt_value *gt_listener_replies(const gt_listener *listener, gt_arena *arena,
                                    const gt_run_result *result)
{
    const gt_value *output = result->snapshot ? gt_get(result->output, "response") : result->output;
    const gt_value *replies = gt_replies_in(arena, output);
    return gt_value_count(replies) || !listener->last ? replies
                                                      : gt_value_copy(arena, listener->last);
}
