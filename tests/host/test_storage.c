/* Holds every kind of storage to the contract in storage.h. */
#include <pthread.h>
#include <stdatomic.h>

#include "storages.h"

static gt_change set_if(const char *key, const char *text, uint64_t version)
{
    return (gt_change){GT_CHANGE_SET, key, gt_str_of(text), .is_conditional = true,
                       .expected = version};
}

static gt_change append(const char *queue, const char *text, uint64_t most)
{
    return (gt_change){GT_CHANGE_APPEND, queue, gt_str_of(text), .most = most};
}

static gt_change enrol(const char *member, uint64_t most, uint64_t seconds)
{
    return (gt_change){GT_CHANGE_ENROL, "set", gt_str_of(member), seconds, most};
}

static const char *idle(size_t most)
{
    const gt_value *names;
    assert_ok(gt_storage_list_idle(&test_task, storage, most, &names));
    const char *joined = "";
    GT_EACH_ITEM (name, names)
        joined = gt_format(test_task.arena, "%s%s", joined, gt_value_text(name));
    return joined;
}

TEST(any_bytes_come_back_as_they_were)
{
    const gt_str samples[] = {GT_STR(""), GT_STR("a\0\r\n\xff'"),
                              gt_str_of(repeated("large", 400000))};
    const char *key = "a key: with * and '";
    assert_ok(gt_storage_ping(&test_task, storage));
    for (size_t i = 0; i < GT_COUNT(samples); i++) {
        assert_ok(COMMIT({GT_CHANGE_SET, key, samples[i], .seconds = UINT64_MAX},
                         {GT_CHANGE_APPEND, key, samples[i]}, {GT_CHANGE_ENROL, key, samples[i]}));
        gt_lease lease = leased(storage, key);
        assert_true(stored(key).bytes.data && gt_str_equal(stored(key).bytes, samples[i]));
        assert_true(lease.item.data && gt_str_equal(lease.item, samples[i]));
        assert_ok(COMMIT({GT_CHANGE_ADVANCE, key, .expected = lease.token}, {GT_CHANGE_SET, key}));
        assert_false(gt_storage_release(storage, &lease));
        assert_true(!stored(key).bytes.data && stored(key).version == 0);
    }
}

TEST(a_conditional_write_needs_the_present_version)
{
    assert_int_equal(COMMIT(set_if("k", "no", 1)), GT_ERR_EXISTS);
    assert_ok(COMMIT(set_if("k", "first", 0)));
    const uint64_t first = stored("k").version;
    assert_fails(COMMIT(set_if("k", "no", 0)), GT_ERR_EXISTS, 0, "has changed");
    assert_ok(COMMIT(set_if("k", "first", first)));
    assert_int_equal(COMMIT(set_if("k", "no", first)), GT_ERR_EXISTS);

    const uint64_t second = stored("k").version;
    assert_ok(COMMIT({GT_CHANGE_SET, "k"}));
    assert_ok(COMMIT(set_if("k", "again", 0), set_if("k", "last", 0)));
    assert_string_equal(stored("k").bytes.data, "last");
    assert_true(stored("k").version != first && stored("k").version != second);
}

TEST(a_refused_commit_changes_nothing)
{
    assert_ok(COMMIT(append("q", "1", 0), set_if("k", "old", 0)));
    gt_lease lease = leased(storage, "q");
    const gt_change refused[] = {set_if("k", "no", 0),
                                 append("q", "3", 2),
                                 enrol("b", 1, 0),
                                 {GT_CHANGE_ADVANCE, "q", .expected = lease.token + 1},
                                 {GT_CHANGE_ADVANCE, "unleased"}};
    for (size_t i = 0; i < GT_COUNT(refused); i++)
        assert_int_equal(COMMIT({GT_CHANGE_SET, "k", GT_STR("new")}, append("q", "2", 2),
                                enrol("a", 1, 0), {GT_CHANGE_ANNOUNCE, "refused"},
                                {GT_CHANGE_ADVANCE, "q", GT_STR("x"), .expected = lease.token},
                                refused[i]),
                         refused[i].most ? GT_ERR_LIMIT : GT_ERR_EXISTS);
    assert_true(gt_storage_release(storage, &lease));
    assert_string_equal(stored("k").bytes.data, "old");
    assert_string_equal(drained("q"), "1 ");
    assert_ok(COMMIT(enrol("c", 1, 0), {GT_CHANGE_ANNOUNCE, "made"}));
    assert_eventually(times_heard("made") == 1);
    assert_int_equal(times_heard("refused") + times_heard(""), 0);
}

TEST(a_lease_gives_one_worker_the_first_item)
{
    assert_int_equal(leased(storage, "q").token, 0);
    assert_ok(COMMIT(append("q", "1", 2), append("q", "2", 2)));
    assert_fails(COMMIT(append("q", "3", 2)), GT_ERR_LIMIT, 0, "queue is full");
    gt_lease first = leased(storage, "q");
    const uint64_t ended = first.token;
    assert_string_equal(first.item.data, "1");
    assert_int_equal(leased(storage, "q").token, 0);
    assert_ok(COMMIT({GT_CHANGE_ADVANCE, "q", GT_STR("half"), .expected = first.token}));
    assert_true(gt_storage_release(storage, &first));
    assert_int_equal(first.token, 0);

    gt_lease second = leased(storage, "q");
    assert_string_equal(second.item.data, "half");
    assert_fails(COMMIT({GT_CHANGE_ADVANCE, "q", .expected = ended}), GT_ERR_EXISTS, 0, "lease");
    assert_ok(COMMIT({GT_CHANGE_ADVANCE, "q", .expected = second.token}, append("q", "3", 2)));
    assert_true(gt_storage_release(storage, &second));
    assert_string_equal(drained("q"), "2 3 ");
}

TEST(a_lease_outlasts_the_last_item)
{
    assert_ok(COMMIT(append("q", "1", 1)));
    gt_lease lease = leased(storage, "q");
    const gt_change removal = {GT_CHANGE_ADVANCE, "q", .expected = lease.token};
    assert_ok(
        COMMIT(removal, removal, {GT_CHANGE_ADVANCE, "q", GT_STR("x"), .expected = lease.token}));
    assert_ok(COMMIT(append("q", "2", 1)));
    assert_int_equal(leased(storage, "q").token, 0);
    assert_true(gt_storage_release(storage, &lease));
    assert_string_equal(drained("q"), "2 ");
}

TEST(listings_go_round_the_idle_queues)
{
    assert_string_equal(idle(9), "");
    for (const char *name = "abcdef"; *name; name++)
        assert_ok(COMMIT(append(gt_format(test_task.arena, "%c", *name), "x", 0)));
    gt_lease lease = leased(storage, "b");
    assert_string_equal(idle(0), "");
    assert_string_equal(idle(2), "ac");
    assert_string_equal(idle(2), "de");
    assert_string_equal(idle(2), "fa");
    assert_string_equal(idle(SIZE_MAX), "cdefa");
    gt_storage_release(storage, &lease);
    drained("d");
    assert_string_equal(idle(9), "bcefa");
}

TEST(a_full_set_still_renews_its_members)
{
    assert_ok(COMMIT(enrol("a", 2, 0), enrol("a", 2, 0), enrol("b", 2, 1000)));
    assert_fails(COMMIT(enrol("c", 2, 0)), GT_ERR_LIMIT, 0, "set is full");
    assert_ok(COMMIT(enrol("a", 1, 1000), enrol("b", 2, 0), enrol("c", 3, 0)));
}

TEST(values_and_members_expire_unless_they_are_renewed)
{
    assert_ok(COMMIT({GT_CHANGE_SET, "kept", GT_STR("x"), 1}, enrol("kept", 2, 1),
                     {GT_CHANGE_SET, "kept", GT_STR("x")}, enrol("kept", 2, 1000),
                     enrol("brief", 2, 1), {GT_CHANGE_SET, "brief", GT_STR("x"), 1}));
    assert_eventually(!stored("brief").bytes.data);
    assert_string_equal(stored("kept").bytes.data, "x");
    assert_ok(COMMIT(set_if("brief", "y", 0), enrol("new", 2, 0)));
    assert_int_equal(COMMIT(enrol("brief", 2, 0)), GT_ERR_LIMIT);
}

enum {
    RACERS = 4,
    ROUNDS = 25
};

static atomic_int wrong_steps, holders, items_done;

/* Adds one to a counter, and queues the new count in the same commit. */
static bool count_up(const gt_task *task, gt_storage *shared)
{
    gt_stored count;
    wrong_steps += gt_storage_read(task, shared, "count", &count) != GT_OK;
    const long old = count.bytes.data ? strtol(count.bytes.data, NULL, 10) : 0;
    const char *next = gt_format(task->arena, "%ld", old + 1);
    const gt_status status =
        COMMIT_TO(task, shared, append("q", next, 0), set_if("count", next, count.version));
    wrong_steps += status != GT_OK && status != GT_ERR_EXISTS;
    return status == GT_OK;
}

/* Works as a host does: whoever appends tries for the lease, and whoever releases looks again. */
static void work_off(const gt_task *task, gt_storage *shared)
{
    gt_lease lease;
    do {
        wrong_steps += gt_storage_lease(task, shared, "q", &lease) != GT_OK;
        if (!lease.token)
            return;
        wrong_steps += ++holders != 1;
        wrong_steps += strtol(lease.item.data, NULL, 10) != ++items_done;
        wrong_steps +=
            COMMIT_TO(task, shared, {GT_CHANGE_ADVANCE, "q", .expected = lease.token}) != GT_OK;
        holders--;
    } while (gt_storage_release(shared, &lease));
}

static void *race(void *shared)
{
    for (int done = 0; done < ROUNDS && !wrong_steps;) {
        GT_OWNED(gt_arena) arena = gt_arena_new();
        const gt_task task = gt_task_default(arena, NULL);
        done += count_up(&task, shared);
        work_off(&task, shared);
    }
    return NULL;
}

TEST(racing_threads_lose_nothing_and_keep_the_order)
{
    gt_storage *second_host = NULL;
    if (redis.process)
        assert_ok(gt_storage_open(&test_task, &storage_options, &second_host));
    wrong_steps = holders = items_done = 0;
    pthread_t racers[RACERS];
    for (int i = 0; i < RACERS; i++)
        assert_int_equal(
            pthread_create(&racers[i], NULL, race, i % 2 && second_host ? second_host : storage),
            0);
    for (int i = 0; i < RACERS; i++)
        pthread_join(racers[i], NULL);
    gt_storage_close(second_host);
    assert_int_equal(wrong_steps, 0);
    assert_int_equal(items_done, RACERS * ROUNDS);
    assert_int_equal(strtol(stored("count").bytes.data, NULL, 10), RACERS * ROUNDS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_EACH_STORAGE(any_bytes_come_back_as_they_were),
        IN_EACH_STORAGE(a_conditional_write_needs_the_present_version),
        IN_EACH_STORAGE(a_refused_commit_changes_nothing),
        IN_EACH_STORAGE(a_lease_gives_one_worker_the_first_item),
        IN_EACH_STORAGE(a_lease_outlasts_the_last_item),
        IN_EACH_STORAGE(listings_go_round_the_idle_queues),
        IN_EACH_STORAGE(a_full_set_still_renews_its_members),
        IN_EACH_STORAGE(values_and_members_expire_unless_they_are_renewed),
        IN_EACH_STORAGE(racing_threads_lose_nothing_and_keep_the_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
