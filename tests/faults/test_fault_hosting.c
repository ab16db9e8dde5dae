/* Opening a bundle for a tenant, and starting it, while memory, the disk or the caller fails. */
#include <gtpack/start.h>

#include "faults/operations.h"

#define TENANTS GTPACK_TESTS_DIR "/cases/bundle/tenants-teams/expected.gtbundle"

GT_DEFINE_OWNED(gt_bundle, gt_bundle_close)
GT_DEFINE_OWNED(gt_hosting, gt_hosting_close)
GT_DEFINE_OWNED(gt_router, gt_router_free)

static gt_status mount_default_tenant(attempt *self)
{
    const gt_bundle_options how = {sizeof how, &self->context};
    const gt_hosting_options whose = {sizeof whose, &self->context};
    GT_OWNED(gt_bundle) bundle = NULL;
    GT_OWNED(gt_hosting) hosting = NULL;
    GT_TRY(gt_bundle_open(self->subject, &how, &bundle, &self->error));
    GT_TRY(gt_hosting_open(bundle, &whose, &hosting, &self->error));
    GT_OWNED(gt_router) router = gt_router_new();
    if (!router)
        return gt_fail_memory(&self->error);
    return gt_hosting_mount(hosting, router, &self->context, &self->error);
}

SWEEP(mounting, NULL, mount_default_tenant, TENANTS)

static gt_status start_server(attempt *self)
{
    const gt_server_options http = {sizeof http, .listen = "0"};
    const gt_start_options how = {sizeof how, &self->context, .http = &http};
    gt_bundle_server *server;
    GT_TRY(gt_bundle_server_new(self->subject, &how, &server, &self->error));
    gt_bundle_server_free(server);
    return GT_OK;
}

SWEEP(starting, NULL, start_server, TENANTS)

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(mounting), TASK_TEST(starting)};
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
