/* Rewriting Docker's config file while memory, the disk or the caller fails. */
#include "faults/operations.h"

#include <gtpack/registry.h>
#include <stdlib.h>

static void write_logins(size_t asset_size)
{
    (void)asset_size;
    assert_int_equal(setenv("DOCKER_CONFIG", "docker", 1), 0);
    write_file("docker/config.json",
               GT_STR("{\"auths\": {\"a.test\": {\"auth\": \"YTpi\"}, \"b.test\": {}}, \"c\": 1}"));
}

/* A login is saved by the same code, after a request that this test does without. */
static gt_status log_out(attempt *self)
{
    return gt_registry_logout("a.test", &(gt_login_options){.context = &self->context}, self->arena,
                              &self->answer, &self->error);
}

SWEEP(logging_out, write_logins, log_out)

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(logging_out)};
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
