/* Holds what a host must not forget: values that expire, and a queue of work for each conversation.
 * Memory, a folder and Redis all stand behind this one interface, and any thread may call it.
 *
 * Keys and the names of queues are short printable text, and never empty. A value, a queue and a
 * set may have the same name. While the storage cannot be reached, each
 * call fails quickly with GT_ERR_NETWORK or GT_ERR_IO, and it recovers by itself. */
#ifndef GT_HOST_STORAGE_STORAGE_H
#define GT_HOST_STORAGE_STORAGE_H

#include <gtpack/value.h>

#include "base/task.h"

typedef struct gt_storage gt_storage;

typedef struct gt_storage_options {
    /* NULL for memory, a folder, or "redis[s]://[USER:PASSWORD@]HOST[:PORT][/DATABASE]". If the
     * URL has no password, $GTPACK_REDIS_PASSWORD may give one. */
    const char *place;
    const char *name; /* Hosts on one Redis share their data only if they give the same name. */
    /* Hears each topic that any host announces, on any thread, and must not block. A NULL topic
     * means that some notices may have been missed. */
    void (*on_notice)(void *user, const char *topic);
    void *user;
    uint64_t most_memory; /* The state in memory may take so many bytes; 0 means 1 GiB. */
} gt_storage_options;

/* Opens the storage, and copies the options. No error holds a password. */
gt_status gt_storage_open(const gt_task *task, const gt_storage_options *options,
                          gt_storage **storage);
/* Takes NULL. */
void gt_storage_close(gt_storage *storage);

/* Checks that the storage answers and takes writes now. */
gt_status gt_storage_ping(const gt_task *task, gt_storage *storage);

typedef struct gt_stored {
    gt_str bytes;     /* lives in the task's arena; `data` is NULL if there is no value */
    uint64_t version; /* is different after each write, and 0 if there is no value */
} gt_stored;

gt_status gt_storage_read(const gt_task *task, gt_storage *storage, const char *key,
                          gt_stored *value);

/* A lease gives one worker, among all hosts, the right to work on the first item of a queue. The
 * storage keeps it alive, and it lapses within a few seconds if its host dies. */
typedef struct gt_lease {
    const char *queue;
    uint64_t token; /* 0 unless it is held */
    gt_str item;    /* lives in the task's arena */
} gt_lease;

/* Leases the queue. If the queue is empty or already leased, that is no error and `token` is 0. */
gt_status gt_storage_lease(const gt_task *task, gt_storage *storage, const char *queue,
                           gt_lease *lease);
/* Ends a lease, and returns whether the queue still has items. It cannot fail, because a lease
 * that is no longer kept alive lapses. If the storage is away, it returns false. */
bool gt_storage_release(gt_storage *storage, gt_lease *lease);
/* Lists the names of at most `most` queues that have items and no lease, as text in the task's
 * arena. Repeated calls reach every such queue, even if the caller leaves some alone. */
gt_status gt_storage_list_idle(const gt_task *task, gt_storage *storage, size_t most,
                               const gt_value **queues);

typedef enum gt_change_kind {
    GT_CHANGE_SET,     /* gives `key` the value `bytes`, or deletes it if `bytes.data` is NULL */
    GT_CHANGE_APPEND,  /* adds `bytes` to the queue `key`, which may hold `most` items */
    GT_CHANGE_ADVANCE, /* replaces the first item of the queue `key` with `bytes`, or removes it if
                          `bytes.data` is NULL; `expected` is the token of the queue's lease */
    GT_CHANGE_ENROL, /* adds or renews the member `bytes` of the set `key`, which may hold `most` */
    GT_CHANGE_ANNOUNCE /* tells every host of the topic `key` */
} gt_change_kind;

typedef struct gt_change {
    gt_change_kind kind;
    const char *key;
    gt_str bytes;
    uint64_t seconds;    /* A value or a member expires after so long; 0 means never. */
    uint64_t most;       /* 0 means no bound. */
    bool is_conditional; /* The value must have had the version `expected` before this commit. */
    uint64_t expected;
} gt_change;

/* Makes all the changes or none. With a folder or Redis they outlast a crash of the host once this
 * returns. Fails with GT_ERR_EXISTS if a version or a lease is no longer the one expected, and with
 * GT_ERR_LIMIT if a queue, a set or the memory is full. After another failure they may or may not
 * be made. */
gt_status gt_storage_commit(const gt_task *task, gt_storage *storage, const gt_change *changes,
                            size_t count);

#endif
