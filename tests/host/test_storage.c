/* Holds every kind of storage to the contract in storage.h. */
#include <stdio.h>

#include "base/io/environment.h"
#include "base/os/folder.h"
#include "documents.h"
#include "host/storage/storage.h"
#include "value/value.h"

static char scratch[4096];
static gt_storage *storage;

#define COMMIT(...)                                                                                \
    gt_storage_commit(&test_task, storage, (gt_change[]){__VA_ARGS__},                             \
                      GT_COUNT(((gt_change[]){__VA_ARGS__})))

TEST(a_queue_is_worked_off_in_order)
{
    assert_ok(COMMIT({GT_CHANGE_APPEND, "q", GT_STR("1"), .most = 2},
                     {GT_CHANGE_APPEND, "q", GT_STR("2"), .most = 2},
                     {GT_CHANGE_ENROL, "s", GT_STR("a"), .most = 1}));
    assert_int_equal(COMMIT({GT_CHANGE_APPEND, "q", GT_STR("3"), .most = 2}), GT_ERR_LIMIT);
    assert_int_equal(COMMIT({GT_CHANGE_ENROL, "s", GT_STR("b"), .most = 1}), GT_ERR_LIMIT);
    const gt_value *idle;
    for (int i = 0; i < 2; i++) {
        assert_ok(gt_storage_list_idle(&test_task, storage, 5, &idle));
        assert_int_equal(gt_value_count(idle), 1);
        gt_lease lease;
        assert_ok(gt_storage_lease(&test_task, storage, "q", &lease));
        assert_string_equal(lease.item.data, i ? "2" : "1");
        assert_ok(COMMIT({GT_CHANGE_ADVANCE, "q", .expected = lease.token},
                         {GT_CHANGE_SET, "k", lease.item, .seconds = 100}));
        assert_int_equal(gt_storage_release(storage, &lease), i == 0);
    }
    gt_stored value;
    assert_ok(gt_storage_read(&test_task, storage, "k", &value));
    assert_string_equal(value.bytes.data, "2");
    assert_ok(gt_storage_ping(&test_task, storage));
}

static int in_memory(void **state)
{
    begin_test_task(state);
    assert_ok(gt_storage_open(&test_task, &(gt_storage_options){0}, &storage));
    return 0;
}

static int in_folder(void **state)
{
    begin_test_task(state);
    assert_ok(gt_storage_open(&test_task, &(gt_storage_options){.place = scratch}, &storage));
    return 0;
}

static int finish(void **state)
{
    gt_storage_close(storage);
    gt_remove_tree(scratch);
    return end_test_task(state);
}

int main(void)
{
    snprintf(scratch, sizeof scratch, "%s/gtpack-storage-%d", gt_temporary_folder(), getpid());
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_queue_is_worked_off_in_order, in_memory, finish),
        cmocka_unit_test_setup_teardown(a_queue_is_worked_off_in_order, in_folder, finish),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
