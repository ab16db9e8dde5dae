/* Formats the lines of a host's log, and keeps messages and secrets out of them. */
#include "host/log.h"

#include <time.h>

#include "base/buffer.h"
#include "base/io/clock.h"

enum {
    SHORTEST_HIDDEN = 3,   /* A shorter text would match by chance. */
    QUOTATION_SIZE = 8,    /* So many bytes in a row count as a quotation of a longer text. */
    MOST_OF_ONE = 4 << 10, /* An error has no room to quote more of one text. */
    MOST_OF_ALL = 256 << 10
};

static const char *level_name(gt_severity severity)
{
    return severity == GT_SEVERITY_ERROR     ? "error"
           : severity == GT_SEVERITY_WARNING ? "warning"
                                             : "info";
}

static const char *json_of(gt_arena *arena, const gt_value *value)
{
    const char *json;
    return gt_json_write(arena, value, GT_JSON_TERMINAL, &json, NULL, NULL) == GT_OK ? json : "";
}

/* A value that is more than one plain word is quoted, so that it cannot forge a field or a line. */
static const char *as_text(gt_arena *arena, const gt_value *head, const gt_value *fields)
{
    GT_AUTO(gt_buffer) line = {0};
    GT_EACH_MEMBER (part, head)
        gt_buffer_format(&line, "%s%s", line.size ? " " : "", gt_value_text(part->value));
    GT_EACH_MEMBER (field, fields) {
        const char *text = gt_value_text(field->value);
        if (!gt_value_is_none(field->value))
            gt_buffer_format(&line, " %s=%s", field->key.data,
                             gt_is_id(text) ? text : json_of(arena, field->value));
    }
    return gt_buffer_keep(&line, arena).data;
}

static const char *as_json(gt_arena *arena, gt_value *head, const gt_value *fields)
{
    GT_EACH_MEMBER (field, fields)
        gt_put_shared(head, field->key, field->value);
    return json_of(arena, head);
}

void gt_log_event(gt_log *log, gt_severity severity, const char *event, const gt_value *fields)
{
    if (!log->write)
        return;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_value *head = gt_new_map(arena);
    gt_put_text(head, "time", gt_time_text(arena, time(NULL)));
    gt_put_text(head, "level", level_name(severity));
    gt_put_text(head, "event", event);
    const char *line = log->is_json ? as_json(arena, head, fields) : as_text(arena, head, fields);
    if (gt_arena_check(arena, NULL) != GT_OK)
        return;
    pthread_mutex_lock(&log->lock);
    log->write(log->user, severity, line);
    pthread_mutex_unlock(&log->lock);
}

void gt_log_text(gt_log *log, gt_severity severity, const char *event, const char *key,
                 const char *text)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_log_event(log, severity, event,
                 gt_new_pair(arena, gt_str_of(key), gt_new_text(arena, text)));
}

typedef struct redaction {
    gt_str original;
    char *copy;
    gt_buffer long_texts; /* with a NUL between them, which no quotation can span */
} redaction;

static void redaction_release(redaction *self)
{
    if (self->long_texts.size)
        explicit_bzero(self->long_texts.data, self->long_texts.size);
    gt_buffer_release(&self->long_texts);
}

/* A short text inside a longer word is there by chance. */
static void cover_whole(redaction *self, gt_str part)
{
    const char *at = self->original.data, *end = at + self->original.size;
    for (; (at = memmem(at, (size_t)(end - at), part.data, part.size)); at++)
        if ((at == self->original.data || !gt_is_letter(at[-1])) && !gt_is_letter(at[part.size]))
            memset(self->copy + (at - self->original.data), '*', part.size);
}

static void gather(redaction *self, const gt_value *value)
{
    const gt_str text = gt_str_trim(gt_value_str(value));
    if (text.size >= SHORTEST_HIDDEN)
        cover_whole(self, text);
    if (text.size >= QUOTATION_SIZE && self->long_texts.size < MOST_OF_ALL) {
        gt_buffer_add(&self->long_texts, text.data, GT_MIN(text.size, (size_t)MOST_OF_ONE));
        gt_buffer_add_byte(&self->long_texts, '\0');
    }
    for (size_t i = 0; i < gt_value_count(value); i++)
        gather(self, gt_value_at(value, i));
}

const char *gt_log_redact(gt_arena *arena, const char *text, const gt_value *hidden)
{
    const gt_str original = gt_str_of(text);
    GT_AUTO(redaction) self = {original, gt_arena_bytes(arena, original.size)};
    if (gt_arena_check(arena, NULL) != GT_OK) /* `hidden` may then be incomplete. */
        return GT_HIDDEN;
    memcpy(self.copy, original.data, original.size);
    gather(&self, hidden);
    /* A quotation may be cut short or escaped, so its parts are looked for as well. */
    const gt_str known = gt_buffer_str(&self.long_texts);
    for (size_t at = 0; at + QUOTATION_SIZE <= original.size; at++)
        if (memmem(known.data, known.size, original.data + at, QUOTATION_SIZE))
            memset(self.copy + at, '*', QUOTATION_SIZE);
    return self.long_texts.failed ? GT_HIDDEN : self.copy;
}
