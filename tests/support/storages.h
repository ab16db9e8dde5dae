/* A storage of each kind for a test, and short ways to use it. */
#ifndef TESTS_STORAGES_H
#define TESTS_STORAGES_H

#include "base/io/clock.h"
#include "host/storage/storage.h"
#include "redis_server.h"
#include "value/value.h"

/* These are fresh for each test. `scratch` is an empty folder. */
extern const char *scratch;
extern redis_server redis;
extern gt_storage_options storage_options;
extern gt_storage *storage;

/* The first opens no storage. The Redis of the last keeps an append-only file. */
int begin_unopened(void **state);
int begin_in_memory(void **state);
int begin_in_folder(void **state);
int begin_in_redis(void **state);
int end_storage_test(void **state);

#define STORAGE_TEST(name, kind)                                                                   \
    {                                                                                              \
#name " " #kind, name, begin_##kind, end_storage_test                                      \
    }
#define IN_EACH_STORAGE(name)                                                                      \
    STORAGE_TEST(name, in_memory), STORAGE_TEST(name, in_folder), STORAGE_TEST(name, in_redis)

/* Closes `storage`, and opens it with `storage_options`. */
gt_status reopen(void);

#define COMMIT_TO(task, target, ...)                                                               \
    gt_storage_commit(task, target, (gt_change[]){__VA_ARGS__},                                    \
                      GT_COUNT(((gt_change[]){__VA_ARGS__})))
#define COMMIT(...) COMMIT_TO(&test_task, storage, __VA_ARGS__)

gt_stored stored(const char *key);
gt_lease leased(gt_storage *from, const char *queue);
/* Empties a queue, and returns its items with a space after each. */
const char *drained(const char *queue);

/* Counts the notices of a topic that any storage has heard. The topic may be NULL. */
size_t times_heard(const char *topic);

#define assert_eventually(condition)                                                               \
    for (const uint64_t deadline = gt_monotonic_millis() + 60000; !(condition); usleep(10000))     \
    assert_true(gt_monotonic_millis() < deadline)

#endif
