/* Writes a host's log, as text or as JSON lines. Any thread may use it. */
#ifndef GT_HOST_LOG_H
#define GT_HOST_LOG_H

#include <pthread.h>

#include "value/value.h"

typedef struct gt_log {
    void (*write)(void *user, gt_severity severity, const char *line); /* NULL drops every line */
    void *user;
    bool is_json;
    pthread_mutex_t lock;
} gt_log;

/* Logs an event such as "turn_failed". `fields` is a map of text and numbers, and may be NULL. */
void gt_log_event(gt_log *log, gt_severity severity, const char *event, const gt_value *fields);
/* Logs an event that has one field of text. */
void gt_log_text(gt_log *log, gt_severity severity, const char *event, const char *key,
                 const char *text);

/* Returns a copy of `text` in which stars cover whatever it quotes of the texts and bytes in
 * `hidden`, at any depth. An error from a component or a template may quote its input. */
const char *gt_log_redact(gt_arena *arena, const char *text, const gt_value *hidden);

#endif
