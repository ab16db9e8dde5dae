/* Says what a kind of storage must provide. storage.h describes each call. */
#ifndef GT_HOST_STORAGE_BACKEND_H
#define GT_HOST_STORAGE_BACKEND_H

#include "base/buffer.h"
#include "host/storage/storage.h"

typedef struct gt_backend {
    void (*dispose)(gt_storage *storage);
    gt_status (*get)(const gt_task *task, gt_storage *storage, const char *key, gt_stored *value);
    gt_status (*lease)(const gt_task *task, gt_storage *storage, gt_lease *lease);
    bool (*release)(gt_storage *storage, uint64_t token);
    gt_status (*list_idle)(const gt_task *task, gt_storage *storage, size_t most, gt_value *queues);
    gt_status (*commit)(const gt_task *task, gt_storage *storage, const gt_change *changes,
                        size_t count);
} gt_backend;

/* Each back end's own struct starts with this one. */
struct gt_storage {
    const gt_backend *backend;
    void (*on_notice)(void *user, const char *topic); /* may be NULL */
    void *user;
};

/* Opens the storage in memory or in a folder. */
gt_status gt_local_storage_open(const gt_task *task, const gt_storage_options *options,
                                gt_storage **storage);
/* Opens the storage on the Redis whose URL is `options->place`. */
gt_status gt_redis_storage_open(const gt_task *task, const gt_storage_options *options,
                                gt_storage **storage);

static inline void gt_storage_notify(const gt_storage *storage, const char *topic)
{
    if (storage->on_notice)
        storage->on_notice(storage->user, topic);
}

/* Remembers the last name of a listing, so that the next listing can start after it. */
static inline void gt_listing_note_end(gt_buffer *last_listed, const gt_value *queues)
{
    const size_t count = gt_value_count(queues);
    if (count == 0)
        return;
    gt_buffer_release(last_listed);
    gt_buffer_add_text(last_listed, gt_value_text(gt_value_at(queues, count - 1)));
}

/* Returns the milliseconds for which a value or a member lives. "Never" is a thousand years, which
 * is small enough for the floating-point numbers of Redis to hold exactly. */
static inline int64_t gt_change_lifetime(const gt_change *change)
{
    const uint64_t longest = UINT64_C(1000) * 365 * 24 * 60 * 60;
    return (int64_t)(change->seconds ? GT_MIN(change->seconds, longest) : longest) * 1000;
}

/* These say why a change stops its commit. A key may name a user, so they do not quote it. */
static inline gt_status gt_fail_outdated(const gt_change *change, gt_error *error)
{
    return gt_fail(error, GT_ERR_EXISTS, "%s",
                   change->kind == GT_CHANGE_ADVANCE ? "the lease on a queue has ended"
                                                     : "a stored value has changed meanwhile");
}

static inline gt_status gt_fail_full(const gt_change *change, gt_error *error)
{
    return gt_fail(error, GT_ERR_LIMIT, "a %s is full: it may hold %llu",
                   change->kind == GT_CHANGE_APPEND ? "queue" : "set",
                   (unsigned long long)change->most);
}

#endif
