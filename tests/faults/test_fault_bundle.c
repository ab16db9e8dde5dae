/* Building and reading a bundle while memory, the disk or the caller fails. */
#include "faults/operations.h"

static void write_built_workspace(size_t asset_size)
{
    write_workspace(asset_size);
    write_file("ws/resolved/default.yaml", GT_STR("old: true\n"));
    write_file("ws/dist/demo.gtbundle", GT_STR("the old image"));
    write_file("ws/dist/demo.gtbundle.sig", GT_STR("the old signature"));
}

static void write_signed_workspace(size_t asset_size)
{
    write_workspace(asset_size + 1);
    copy_file(BUNDLE, "ws/dist/demo.gtbundle");
    copy_file(BUNDLE ".sig", "ws/dist/demo.gtbundle.sig");
}

static gt_status build_unsigned(attempt *self)
{
    return gt_workspace_build("ws", NULL, NULL, &(gt_workspace_options){.context = &self->context},
                              self->arena, &self->answer, &self->error);
}

static gt_status ask_for_other_publisher(attempt *self)
{
    const gt_bundle_options options = {.context = &self->context,
                                       .pack_public_key_path = OTHER_PUBLIC_KEY};
    const gt_bundle_report *report;
    return gt_bundle_verify(BUNDLE, &options, self->arena, &report, &self->error);
}

static void write_synced_workspace(size_t asset_size)
{
    write_workspace(asset_size);
    const gt_value *report;
    assert_ok(gt_workspace_sync("ws", &(gt_workspace_options){.pin = true}, test_task.arena,
                                &report, &test_error));
}

static void write_unbundled(size_t asset_size)
{
    (void)asset_size;
    assert_ok(gt_bundle_unpack(BUNDLE, "tree", NULL, NULL, &test_error));
}

static gt_status init_workspace(attempt *self)
{
    return gt_workspace_init("new/ws", NULL, &(gt_workspace_options){.context = &self->context},
                             self->arena, &self->answer, &self->error);
}

static gt_status remove_pack(attempt *self)
{
    return gt_workspace_remove("ws", GT_WORKSPACE_APP_PACKS, "in/demo.gtpack",
                               &(gt_workspace_options){.context = &self->context}, self->arena,
                               &self->answer, &self->error);
}

static gt_status export_tree(attempt *self)
{
    return gt_bundle_export("tree", "out/demo.gtbundle", NULL,
                            &(gt_workspace_options){.context = &self->context}, self->arena,
                            &self->answer, &self->error);
}

SWEEP(starting_a_workspace, NULL, init_workspace)
SWEEP(removing_a_pack, write_synced_workspace, remove_pack)
SWEEP(exporting, write_unbundled, export_tree)
SWEEP(dropping_an_old_signature, write_signed_workspace, build_unsigned)
SWEEP(another_publisher_never_passes, NULL, ask_for_other_publisher, NULL, GT_ERR_UNTRUSTED)
SWEEP(building_over_an_old_bundle, write_built_workspace, build_bundle)
SWEEP(verifying, NULL, verify_bundle, BUNDLE)
SWEEP(unpacking, NULL, unpack_bundle, BUNDLE)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(starting_a_workspace),
        TASK_TEST(removing_a_pack),
        TASK_TEST(exporting),
        TASK_TEST(dropping_an_old_signature),
        TASK_TEST(another_publisher_never_passes),
        TASK_TEST(building_over_an_old_bundle),
        TASK_TEST(verifying),
        TASK_TEST(unpacking),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
