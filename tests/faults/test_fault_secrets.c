/* Replacing a component's secret in a state folder while memory or the disk fails. */
#include "faults/operations.h"
#include "runtime/services/services.h"

/* Reads the secret, if there is one, and stores another. */
static gt_status swap_secret(const gt_task *task, const char *value, gt_str *old)
{
    GT_AUTO(gt_services) services = {0};
    GT_TRY(gt_services_open(task, &(gt_runtime_options){.state_path = "state"}, &services));
    gt_caller caller = services.grant.caller;
    caller.pack_id = "shop";
    const gt_str name = GT_STR("key");
    const gt_status status = gt_secret_get(task, &services, &services.grant, &caller, name, old);
    if (status != GT_ERR_NOT_FOUND)
        GT_TRY(status);
    return gt_secret_put(task, &services, &services.grant, &caller, name, gt_str_of(value));
}

static void store_old_secret(size_t asset_size)
{
    (void)asset_size;
    gt_str none;
    assert_ok(swap_secret(&test_task, "the old secret", &none));
}

static gt_status replace_secret(attempt *self)
{
    gt_task task;
    gt_str old = {0};
    GT_TRY(gt_task_begin(&task, &self->context, self->arena, &self->error));
    GT_TRY(gt_task_end(&task, swap_secret(&task, "the new secret", &old)));
    assert_true(gt_str_is(old, "the old secret"));
    return GT_OK;
}

SWEEP(replacing_a_secret, store_old_secret, replace_secret)

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(replacing_a_secret)};
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
