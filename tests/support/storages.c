/* Opens and closes the storage of a test, and records its notices. */
#include "storages.h"

#include <pthread.h>

#include "base/io/environment.h"
#include "base/os/folder.h"

const char *scratch;
redis_server redis;
gt_storage_options storage_options;
gt_storage *storage;

static pthread_mutex_t notices_lock = PTHREAD_MUTEX_INITIALIZER;
static char notices[64][32];
static size_t notice_count;

static const char *label_of(const char *topic)
{
    return topic ? topic : "(missed)";
}

static void record(void *user, const char *topic)
{
    pthread_mutex_lock(user);
    if (notice_count < GT_COUNT(notices))
        strncpy(notices[notice_count++], label_of(topic), sizeof notices[0] - 1);
    pthread_mutex_unlock(user);
}

size_t times_heard(const char *topic)
{
    size_t times = 0;
    pthread_mutex_lock(&notices_lock);
    for (size_t i = 0; i < notice_count; i++)
        times += gt_text_is(notices[i], label_of(topic));
    pthread_mutex_unlock(&notices_lock);
    return times;
}

gt_status reopen(void)
{
    gt_storage_close(storage);
    return gt_storage_open(&test_task, &storage_options, &storage);
}

int begin_unopened(void **state)
{
    begin_test_task(state);
    scratch =
        mkdtemp((char *)gt_format(test_task.arena, "%s/gtpack-XXXXXX", gt_temporary_folder()));
    assert_non_null(scratch);
    unsetenv("GTPACK_REDIS_PASSWORD");
    notice_count = 0;
    redis = (redis_server){.folder = scratch};
    storage_options = (gt_storage_options){NULL, "shop", record, &notices_lock};
    return 0;
}

int begin_in_memory(void **state)
{
    begin_unopened(state);
    assert_ok(reopen());
    return 0;
}

int begin_in_folder(void **state)
{
    begin_unopened(state);
    storage_options.place = gt_format(test_task.arena, "%s/state", scratch);
    assert_ok(reopen());
    return 0;
}

int begin_in_redis(void **state)
{
    begin_unopened(state);
    redis.settings = "appendonly yes\nappendfsync no"; /* Only a power cut would need a sync. */
    redis_start(&redis);
    storage_options.place = redis.url;
    assert_ok(reopen());
    return 0;
}

int end_storage_test(void **state)
{
    redis_kill(&redis);
    gt_storage_close(GT_STEAL(storage));
    gt_remove_tree(scratch);
    return end_test_task(state);
}

gt_stored stored(const char *key)
{
    gt_stored value;
    assert_ok(gt_storage_read(&test_task, storage, key, &value));
    return value;
}

gt_lease leased(gt_storage *from, const char *queue)
{
    gt_lease lease;
    assert_ok(gt_storage_lease(&test_task, from, queue, &lease));
    return lease;
}

const char *drained(const char *queue)
{
    GT_AUTO(gt_buffer) items = {0};
    for (gt_lease lease = leased(storage, queue); lease.token; lease = leased(storage, queue)) {
        gt_buffer_format(&items, "%s ", lease.item.data);
        assert_ok(COMMIT({GT_CHANGE_ADVANCE, queue, .expected = lease.token}));
        gt_storage_release(storage, &lease);
    }
    return gt_buffer_keep(&items, test_task.arena).data;
}
