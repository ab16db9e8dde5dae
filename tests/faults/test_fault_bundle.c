/* Building and reading a bundle while memory, the disk or the caller fails. */
#include "faults/operations.h"

#include <gtpack/bundle_wizard.h>
#include <gtpack/inspect.h>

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

static void write_doubtful_workspace(size_t asset_size)
{
    write_workspace(asset_size);
    copy_file(ZIP_PACK, "ws/packs/copy.gtpack");
    write_file("ws/tenants/default/tenant.gmap",
               GT_STR("_ = public\nshop = public\ndemo/mian = forbidden\n"));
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

static void write_answers(size_t asset_size)
{
    write_workspace(asset_size);
    write_file(
        "ws/catalog.json",
        GT_STR(
            "[{\"id\": \"p\", \"ref\": \"in/demo.gtpack\", \"setup\": {\"type\": "
            "\"legacy\", \"spec\": \"questions: [{name: a_token}, {name: b, kind: number}]\"}}]"));
    write_file(
        "a.json",
        GT_STR("{\"bundle_name\": \"Demo\", \"bundle_id\": \"demo\", \"output_dir\": \"ws\","
               "\"app_packs\": [\"in/demo.gtpack\"], \"remote_catalogs\": [\"catalog.json\"],"
               "\"extension_providers\": [\"in/demo.gtpack\"],"
               "\"capabilities\": [\"" GT_BUNDLE_ASSETS_CAPABILITY "\"],"
               "\"setup_execution_intent\": true,"
               "\"setup_answers\": {\"p\": {\"a_token\": \"x\", \"b\": \"1\"}},"
               "\"locks\": {\"execution\": \"execute\"}}"));
}

static gt_status apply_answers(attempt *self)
{
    const gt_bundle_wizard_options options = {
        .answers =
            &(gt_answers_options){.path = "a.json", .emit_path = "log/b.json", .migrate = true},
        .workspace = &(gt_workspace_options){.context = &self->context},
    };
    return gt_bundle_wizard_run(&options, self->arena, &self->answer, &self->error);
}

static gt_status recall_answers(attempt *self)
{
    return gt_bundle_wizard_recall("ws", &self->context, self->arena, &self->answer, &self->error);
}

static gt_status audit(attempt *self)
{
    const gt_sbom_options how = {sizeof how, &self->context, GT_SBOM_SPDX, "sbom.json"};
    gt_bundle *bundle = NULL;
    GT_TRY(gt_bundle_open(self->subject, &(gt_bundle_options){.context = &self->context}, &bundle,
                          &self->error));
    gt_status status =
        gt_bundle_diff(bundle, bundle, &self->context, self->arena, &self->answer, &self->error);
    if (status == GT_OK)
        status = gt_bundle_sbom(bundle, &how, self->arena, &self->answer, &self->error);
    gt_bundle_close(bundle);
    return status;
}

SWEEP(auditing, NULL, audit, BUNDLE)
SWEEP(starting_a_workspace, NULL, init_workspace)
SWEEP(removing_a_pack, write_synced_workspace, remove_pack)
SWEEP(applying_answers, write_answers, apply_answers)
SWEEP(recalling_answers, write_workspace, recall_answers)
SWEEP(exporting, write_unbundled, export_tree)
SWEEP(dropping_an_old_signature, write_signed_workspace, build_unsigned)
SWEEP(another_publisher_never_passes, NULL, ask_for_other_publisher, NULL, GT_ERR_UNTRUSTED)
SWEEP(building_over_an_old_bundle, write_built_workspace, build_bundle)
SWEEP(building_with_warnings, write_doubtful_workspace, build_unsigned)
SWEEP(verifying, NULL, verify_bundle, BUNDLE)
SWEEP(unpacking, NULL, unpack_bundle, BUNDLE)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(auditing),
        TASK_TEST(starting_a_workspace),
        TASK_TEST(removing_a_pack),
        TASK_TEST(applying_answers),
        TASK_TEST(recalling_answers),
        TASK_TEST(exporting),
        TASK_TEST(dropping_an_old_signature),
        TASK_TEST(another_publisher_never_passes),
        TASK_TEST(building_over_an_old_bundle),
        TASK_TEST(building_with_warnings),
        TASK_TEST(verifying),
        TASK_TEST(unpacking),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
