/* Fails each allocation and each write of the host's storage in turn, SQLite's included. A commit
 * must be made whole or not at all, and the storage must work again afterwards. */
#include <dlfcn.h>
#include <sqlite3.h>

#include "faults/inject.h"
#include "faults/redirect.h"
#include "storages.h"

/* In this program the names of the C library's functions lead to the injector. */
static int reach_sqlite(void **state)
{
    (void)state;
    static const char library[] = "libsqlite3.so.0";
    assert_true(redirect_calls(library, "malloc", (void (*)(void))malloc) &&
                redirect_calls(library, "realloc", (void (*)(void))realloc));
    __typeof__(sqlite3_vfs_find) *find;
    *(void **)&find = dlsym(dlopen(library, RTLD_LAZY), "sqlite3_vfs_find");
    sqlite3_vfs *files = find(NULL);
    return files->xSetSystemCall(files, "pwrite64", (sqlite3_syscall_ptr)pwrite64);
}

/* Each attempt has queues and values of its own, because a lease on Redis may outlive a failure. */
static gt_status take_a_turn(const gt_task *task, const char *name, gt_lease *lease)
{
    gt_stored value;
    const gt_value *idle;
    GT_TRY(gt_storage_list_idle(task, storage, 2, &idle));
    GT_TRY(gt_storage_lease(task, storage, name, lease));
    GT_TRY(gt_storage_read(task, storage, name, &value));
    return COMMIT_TO(
        task, storage,
        {GT_CHANGE_SET, name, lease->item, .is_conditional = true, .expected = value.version},
        {GT_CHANGE_ENROL, name, GT_STR("member"), .most = 1},
        {GT_CHANGE_ADVANCE, name, .expected = lease->token},
        {GT_CHANGE_APPEND, name + 1, GT_STR("reply"), .most = 1});
}

static void assert_names_its_cause(gt_status status, fault_kind kind)
{
    if (status != GT_OK && kind == FAULT_MEMORY)
        assert_fails(status, GT_ERR_MEMORY, 0, "memory");
    else if (status != GT_OK && !strstr(test_error.message, "No space left"))
        assert_fails(status, GT_ERR_IO, 0, "the disk is full");
}

static void sweep_turns(fault_kind kind)
{
    static unsigned attempts;
    long failures = 0;
    for (long number = 0, struck = true; struck; number++) {
        const char *name = gt_format(test_task.arena, "q%u", attempts++);
        const gt_str item = gt_str_of(repeated("item", 3000));
        assert_ok(COMMIT({GT_CHANGE_APPEND, name, item}, {GT_CHANGE_SET, name, GT_STR("old")}));
        GT_OWNED(gt_arena) arena = gt_arena_new();
        const gt_task task = gt_task_default(arena, &test_error);
        gt_lease lease = {0};
        fault_arm(kind, number);
        const gt_status status = take_a_turn(&task, name, &lease);
        gt_storage_release(storage, &lease);
        struck = fault_disarm();
        assert_names_its_cause(status, kind);
        failures += status != GT_OK;

        const bool is_made = gt_str_equal(stored(name).bytes, item);
        assert_true(is_made || (status != GT_OK && gt_str_is(stored(name).bytes, "old")));
        assert_string_equal(drained(name + 1), is_made ? "reply " : "");
        if (!redis.process)
            assert_int_equal(strlen(drained(name)), is_made ? 0 : item.size + 1);
    }
    assert_true(failures > 3);
}

static void sweep_opening(fault_kind kind)
{
    gt_storage_close(GT_STEAL(storage));
    storage_options.on_notice = NULL; /* A subscriber would make each attempt slow to close. */
    long failures = 0;
    /* SQLite allocates thousands of times while it reads the schema, so later ones are sampled. */
    for (long number = 0, struck = true; struck; number += 1 + number / 6) {
        if (storage_options.place && !redis.process)
            storage_options.place = gt_format(test_task.arena, "%s/%d-%ld", scratch, kind, number);
        GT_OWNED(gt_arena) arena = gt_arena_new();
        const gt_task task = gt_task_default(arena, &test_error);
        fault_arm(kind, number);
        const gt_status status = gt_storage_open(&task, &storage_options, &storage);
        struck = fault_disarm();
        assert_names_its_cause(status, kind);
        failures += status != GT_OK;
        if (status != GT_OK)
            assert_ok(reopen());
        assert_ok(gt_storage_ping(&test_task, storage));
        gt_storage_close(GT_STEAL(storage));
    }
    assert_true(failures > 3);
}

TEST(each_allocation_may_fail)
{
    sweep_turns(FAULT_MEMORY);
    sweep_opening(FAULT_MEMORY);
}

TEST(the_disk_may_fill_up_at_each_write)
{
    sweep_turns(FAULT_FULL_DISK);
    sweep_opening(FAULT_FULL_DISK);
}

TEST(a_commit_that_cannot_be_synced_is_not_acknowledged)
{
    gt_status status = GT_ERR_IO;
    bool has_failed_to_sync = false;
    for (long number = 0; status != GT_OK; number++) {
        fault_arm(FAULT_WRITE, number);
        status = gt_storage_ping(&test_task, storage);
        assert_int_equal(fault_disarm(), status != GT_OK);
        has_failed_to_sync |= status != GT_OK && strstr(test_error.message, "No space left");
    }
    assert_true(has_failed_to_sync);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_EACH_STORAGE(each_allocation_may_fail),
        STORAGE_TEST(the_disk_may_fill_up_at_each_write, in_folder),
        STORAGE_TEST(a_commit_that_cannot_be_synced_is_not_acknowledged, in_folder),
    };
    return cmocka_run_group_tests(tests, reach_sqlite, NULL);
}
