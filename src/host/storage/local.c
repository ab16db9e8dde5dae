/* Implements the storage of a single host, in memory or in a folder. No other host can see it, so
 * its leases and notices never leave the process, and a restart frees every queue at once. */
#include <time.h>

#include "base/buffer.h"
#include "base/io/clock.h"
#include "host/storage/backend.h"
#include "host/storage/database.h"
#include "host/storage/leases.h"
#include "host/storage/locked.h"
#include "value/value.h"

enum {
    CHANGES_PER_SWEEP = 64
};

typedef struct local_storage {
    gt_storage base;
    pthread_mutex_t lock;  /* guards all that follows */
    gt_database *database; /* may be synced without the lock */
    gt_leases leases;
    uint64_t last_token;
    gt_buffer last_listed; /* the queue after which the next listing starts */
    size_t unswept;        /* changes since the last sweep */
} local_storage;

/* An expiry must outlast a restart of the machine, so it goes by the calendar. */
static int64_t now_in_millis(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / GT_NANOSECONDS_PER_MILLI;
}

/* Runs a statement that takes at most a key and the present time. */
static gt_status ask(const gt_task *task, local_storage *self, gt_statement statement,
                     const char *key, gt_sql_row *row)
{
    const gt_sql_input input = {.key = key, .time = now_in_millis()};
    return gt_database_run(task, self->database, statement, input, row);
}

static gt_status get_value(const gt_task *task, gt_storage *storage, const char *key,
                           gt_stored *value)
{
    local_storage *self = (local_storage *)storage;
    GT_LOCKED(&self->lock);
    gt_sql_row row;
    GT_TRY(ask(task, self, GT_SQL_GET_VALUE, key, &row));
    *value = (gt_stored){row.bytes, row.number};
    return GT_OK;
}

static gt_status lease_queue(const gt_task *task, gt_storage *storage, gt_lease *lease)
{
    local_storage *self = (local_storage *)storage;
    GT_LOCKED(&self->lock);
    if (gt_leases_find(&self->leases, lease->queue))
        return GT_OK;
    gt_sql_row first;
    GT_TRY(ask(task, self, GT_SQL_GET_FIRST_ITEM, lease->queue, &first));
    if (!first.bytes.data)
        return GT_OK;
    GT_TRY(gt_leases_add(&self->leases, lease->queue, ++self->last_token, task->error));
    lease->token = self->last_token;
    lease->item = first.bytes;
    return GT_OK;
}

static bool release_queue(gt_storage *storage, uint64_t token)
{
    local_storage *self = (local_storage *)storage;
    GT_LOCKED(&self->lock);
    GT_AUTO_FREE gt_held_lease *held = gt_leases_take(&self->leases, token);
    const gt_task task = gt_task_default(NULL, NULL);
    gt_sql_row size;
    return held && ask(&task, self, GT_SQL_COUNT_ITEMS, held->queue, &size) == GT_OK &&
           size.number > 0;
}

/* Lists the idle queues after the name `after`, up to the name `last` unless that is NULL. */
static gt_status list_between(const gt_task *task, local_storage *self, const char *after,
                              const char *last, size_t most, gt_value *queues)
{
    while (gt_value_count(queues) < most) {
        gt_sql_row next;
        GT_TRY(ask(task, self, GT_SQL_NEXT_QUEUE, after, &next));
        after = next.bytes.data;
        if (!after || (last && strcmp(after, last) > 0))
            break;
        if (!gt_leases_find(&self->leases, after))
            gt_push_text(queues, after);
    }
    return GT_OK;
}

static gt_status list_idle(const gt_task *task, gt_storage *storage, size_t most, gt_value *queues)
{
    local_storage *self = (local_storage *)storage;
    GT_LOCKED(&self->lock);
    const char *start = gt_buffer_str(&self->last_listed).data;
    GT_TRY(list_between(task, self, start, NULL, most, queues));
    GT_TRY(list_between(task, self, "", start, most, queues));
    gt_listing_note_end(&self->last_listed, queues);
    return GT_OK;
}

static gt_status check_expected(const gt_task *task, local_storage *self, const gt_change *change)
{
    bool holds = true;
    if (change->kind == GT_CHANGE_ADVANCE) {
        holds = change->expected && change->expected == gt_leases_find(&self->leases, change->key);
    } else if (change->kind == GT_CHANGE_SET && change->is_conditional) {
        gt_sql_row version;
        GT_TRY(ask(task, self, GT_SQL_GET_VERSION, change->key, &version));
        holds = version.number == change->expected;
    }
    return holds ? GT_OK : gt_fail_outdated(change, task->error);
}

static gt_status check_room_in_queue(const gt_task *task, local_storage *self,
                                     const gt_change *change)
{
    gt_sql_row size;
    GT_TRY(ask(task, self, GT_SQL_COUNT_ITEMS, change->key, &size));
    return size.number < change->most ? GT_OK : gt_fail_full(change, task->error);
}

/* A set's size counts the members that have expired but are not swept yet. */
static gt_status make_room_in_set(const gt_task *task, local_storage *self, const gt_change *change)
{
    gt_sql_row size, member;
    GT_TRY(ask(task, self, GT_SQL_COUNT_MEMBERS, change->key, &size));
    if (size.number < change->most)
        return GT_OK;
    const gt_sql_input input = {change->key, change->bytes, now_in_millis(),
                                .most = (int64_t)(size.number - change->most + 1)};
    GT_TRY(gt_database_run(task, self->database, GT_SQL_FIND_MEMBER, input, &member));
    if (member.number)
        return GT_OK;
    GT_TRY(gt_database_run(task, self->database, GT_SQL_SWEEP_SET, input, NULL));
    GT_TRY(ask(task, self, GT_SQL_COUNT_MEMBERS, change->key, &size));
    return size.number < change->most ? GT_OK : gt_fail_full(change, task->error);
}

static gt_status apply(const gt_task *task, local_storage *self, const gt_change *change)
{
    gt_statement statement;
    switch (change->kind) {
    case GT_CHANGE_SET:
        statement = change->bytes.data ? GT_SQL_SET_VALUE : GT_SQL_DELETE_VALUE;
        break;
    case GT_CHANGE_APPEND:
        if (change->most)
            GT_TRY(check_room_in_queue(task, self, change));
        statement = GT_SQL_APPEND_ITEM;
        break;
    case GT_CHANGE_ADVANCE:
        statement = change->bytes.data ? GT_SQL_SET_FIRST_ITEM : GT_SQL_DELETE_FIRST_ITEM;
        break;
    case GT_CHANGE_ENROL:
        if (change->most)
            GT_TRY(make_room_in_set(task, self, change));
        statement = GT_SQL_SET_MEMBER;
        break;
    default:
        return GT_OK;
    }
    const gt_sql_input input = {change->key, change->bytes,
                                .time = now_in_millis() + gt_change_lifetime(change)};
    return gt_database_run(task, self->database, statement, input, NULL);
}

static gt_status transact(const gt_task *task, local_storage *self, const gt_change *changes,
                          size_t count)
{
    GT_TRY(ask(task, self, GT_SQL_BEGIN, NULL, NULL));
    for (size_t i = 0; i < count; i++)
        GT_TRY(check_expected(task, self, &changes[i]));
    for (size_t i = 0; i < count; i++)
        GT_TRY(apply(task, self, &changes[i]));
    return ask(task, self, GT_SQL_COMMIT, NULL, NULL);
}

/* Deletes expired rows faster than changes can add them. It is no part of the caller's transaction,
 * because it must free room even when that fails for lack of room. */
static void sweep_if_due(const gt_task *quiet, local_storage *self, size_t changes)
{
    self->unswept += changes;
    if (self->unswept < CHANGES_PER_SWEEP)
        return;
    const gt_sql_input input = {.time = now_in_millis(), .most = 2 * (int64_t)self->unswept};
    (void)gt_database_run(quiet, self->database, GT_SQL_SWEEP_VALUES, input, NULL);
    (void)gt_database_run(quiet, self->database, GT_SQL_SWEEP_MEMBERS, input, NULL);
    self->unswept = 0;
}

static gt_status write_changes(const gt_task *task, local_storage *self, const gt_change *changes,
                               size_t count)
{
    GT_LOCKED(&self->lock);
    const gt_task quiet = gt_task_default(NULL, NULL);
    sweep_if_due(&quiet, self, count);
    const gt_status status = transact(task, self, changes, count);
    if (status != GT_OK) /* This fails only if SQLite has already rolled back by itself. */
        (void)ask(&quiet, self, GT_SQL_ROLL_BACK, NULL, NULL);
    return status;
}

static gt_status commit(const gt_task *task, gt_storage *storage, const gt_change *changes,
                        size_t count)
{
    local_storage *self = (local_storage *)storage;
    GT_TRY(write_changes(task, self, changes, count));
    GT_TRY(gt_database_sync(self->database, task->error));
    for (size_t i = 0; i < count; i++)
        if (changes[i].kind == GT_CHANGE_ANNOUNCE)
            gt_storage_notify(storage, changes[i].key);
    return GT_OK;
}

static void dispose(gt_storage *storage)
{
    local_storage *self = (local_storage *)storage;
    gt_database_close(self->database);
    gt_leases_release(&self->leases);
    gt_buffer_release(&self->last_listed);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

gt_status gt_local_storage_open(const gt_task *task, const gt_storage_options *options,
                                gt_storage **storage)
{
    static const gt_backend backend = {dispose,       get_value, lease_queue,
                                       release_queue, list_idle, commit};
    GT_AUTO_FREE local_storage *self = calloc(1, sizeof *self);
    if (!self)
        return gt_fail_memory(task->error);
    GT_TRY(gt_database_open(task, options, &self->database));
    self->base = (gt_storage){&backend, options->on_notice, options->user};
    pthread_mutex_init(&self->lock, NULL);
    *storage = &GT_STEAL(self)->base;
    return GT_OK;
}
