/* Tests what only the storage in memory or in a folder has: its files, its lock and its ceiling. */
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "faults/scene.h"
#include "storages.h"

static const char *in_state(const char *name)
{
    return gt_format(test_task.arena, "%s/%s", storage_options.place, name);
}

static unsigned mode_of(const char *path)
{
    struct stat about;
    assert_int_equal(stat(path, &about), 0);
    return about.st_mode & 0777;
}

TEST(only_the_owner_can_read_the_folder)
{
    assert_ok(COMMIT({GT_CHANGE_SET, "k", GT_STR("secret")}));
    assert_int_equal(mode_of(storage_options.place), 0700);
    assert_int_equal(mode_of(in_state("host.sqlite")), 0600);
    assert_int_equal(mode_of(in_state("host.sqlite-wal")), 0600);
}

TEST(a_second_host_is_sent_to_redis)
{
    gt_storage *second;
    assert_fails(gt_storage_open(&test_task, &storage_options, &second), GT_ERR_EXISTS, 0,
                 "another host");
    assert_non_null(strstr(test_error.hint, "Redis"));
    assert_ok(gt_storage_ping(&test_task, storage));
}

TEST(a_killed_host_leaves_its_commits_and_no_lease)
{
    assert_ok(COMMIT({GT_CHANGE_SET, "k", GT_STR("deleted")}));
    const uint64_t version = stored("k").version;
    gt_storage_close(GT_STEAL(storage));
    const pid_t child = fork();
    if (child == 0) {
        gt_lease lease;
        if (reopen() == GT_OK &&
            COMMIT({GT_CHANGE_SET, "k"}, {GT_CHANGE_APPEND, "q", GT_STR("1")}) == GT_OK &&
            gt_storage_lease(&test_task, storage, "q", &lease) == GT_OK)
            (void)raise(SIGKILL);
        _exit(1);
    }
    int ending;
    assert_true(waitpid(child, &ending, 0) == child && WIFSIGNALED(ending));

    assert_ok(reopen());
    assert_string_equal(drained("q"), "1 ");
    assert_ok(COMMIT({GT_CHANGE_SET, "k", GT_STR("new"), .is_conditional = true}));
    assert_true(stored("k").version > version);
}

static gt_status open_with_file(gt_str bytes)
{
    gt_storage_close(GT_STEAL(storage));
    write_file(in_state("host.sqlite"), bytes);
    return reopen();
}

static gt_str stored_sample(void)
{
    return read_file(GTPACK_TESTS_DIR "/cases/promises/stored/host-state/host.sqlite");
}

TEST(the_first_format_is_still_read)
{
    assert_ok(open_with_file(stored_sample()));
    assert_string_equal(stored("greeting").bytes.data, "hello");
    assert_int_equal(COMMIT({GT_CHANGE_ENROL, "people", GT_STR("Bo"), .most = 1}), GT_ERR_LIMIT);
    assert_int_equal(COMMIT({GT_CHANGE_APPEND, "talk", GT_STR("3"), .most = 2}), GT_ERR_LIMIT);
    assert_string_equal(drained("talk"), "1 2 ");
}

TEST(a_newer_or_damaged_file_is_refused_and_left_alone)
{
    enum {
        LAST_BYTE_OF_USER_VERSION = 63
    };
    const gt_str newer = stored_sample();
    ((char *)newer.data)[LAST_BYTE_OF_USER_VERSION] = 2;
    assert_fails(open_with_file(newer), GT_ERR_UNSUPPORTED, 0, "has format 2");
    assert_true(gt_str_equal(read_file(in_state("host.sqlite")), newer));

    const gt_str damaged = noise(9000, 1);
    assert_fails(open_with_file(damaged), GT_ERR_DAMAGED, 0, "not a database");
    assert_true(gt_str_equal(read_file(in_state("host.sqlite")), damaged));

    storage_options.place = in_state("host.sqlite");
    assert_fails(reopen(), GT_ERR_IO, 0, "cannot make the folder");
}

/* Adds values and members that soon expire, until the memory is full. Returns how many fitted. */
static int fill_memory(void)
{
    const char *filling = repeated("x", 500);
    for (int count = 0; count < 100000; count++) {
        const char *key = gt_format(test_task.arena, "%d", count);
        const gt_status status = COMMIT({GT_CHANGE_SET, key, gt_str_of(filling), 1},
                                        {GT_CHANGE_ENROL, key, gt_str_of(filling), 1});
        if (status != GT_OK) {
            assert_fails(status, GT_ERR_LIMIT, 0, "memory for the host's state is full");
            return count;
        }
    }
    fail_msg("the memory has no ceiling");
    return 0;
}

TEST(memory_has_a_ceiling_and_expiry_makes_room_again)
{
    storage_options.most_memory = 256 << 10;
    assert_ok(reopen());
    assert_true(fill_memory() > 10);
    /* This fits only once both the values and the members have been swept out. */
    const gt_str large = gt_str_of(repeated("x", 180 << 10));
    assert_eventually(COMMIT({GT_CHANGE_SET, "large", large}) == GT_OK);
}

int main(void)
{
    umask(0);
    const struct CMUnitTest tests[] = {
        STORAGE_TEST(only_the_owner_can_read_the_folder, in_folder),
        STORAGE_TEST(a_second_host_is_sent_to_redis, in_folder),
        STORAGE_TEST(a_killed_host_leaves_its_commits_and_no_lease, in_folder),
        STORAGE_TEST(the_first_format_is_still_read, in_folder),
        STORAGE_TEST(a_newer_or_damaged_file_is_refused_and_left_alone, in_folder),
        STORAGE_TEST(memory_has_a_ceiling_and_expiry_makes_room_again, unopened),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
