/* Building a pack while memory, the disk or the caller fails at every possible moment. */
#include <gtpack/deployment.h>
#include <gtpack/doctor.h>
#include <gtpack/gui.h>

#include "faults/operations.h"

static void write_built_source(size_t asset_size)
{
    write_yaml_source(asset_size);
    write_file("src/dist/src.gtpack", GT_STR("the old pack"));
    write_file("src/dist/manifest.cbor", GT_STR("the old manifest"));
}

static void write_site(size_t asset_size)
{
    (void)asset_size;
    write_file("site/index.html", GT_STR("<div data-greentic-worker=\"a.b\">"));
}

static gt_status convert_site(attempt *self)
{
    const gt_gui_options options = {.context = &self->context,
                                    .output_path = "ui.gtpack",
                                    .gui_kind = "feature",
                                    .pack_id = "ui",
                                    .version = "1.0.0",
                                    .assets_path = "site"};
    const gt_value *summary;
    return gt_gui_convert(&options, self->arena, &summary, &self->error);
}

static gt_status plan_deployment(attempt *self)
{
    const gt_value *plan;
    GT_TRY(gt_deployment_plan("src", &(gt_deployment_options){.context = &self->context},
                              self->arena, &plan, &self->error));
    self->answer = plan;
    return GT_OK;
}

static gt_status build_in_memory(attempt *self)
{
    const gt_build_options options = {.context = &self->context};
    const gt_diagnosis *diagnosis;
    gt_pack *pack;
    GT_TRY(gt_pack_build_in_memory("src", &options, &pack, self->arena, &diagnosis, &self->error));
    gt_pack_close(pack);
    return GT_OK;
}

SWEEP(a_build_in_memory, write_yaml_source, build_in_memory)
SWEEP(converting_a_site, write_site, convert_site)
SWEEP(planning_a_source, write_yaml_source, plan_deployment)
SWEEP(a_dev_build_with_its_sbom, write_yaml_source, build_dev_pack, "out/sbom.json")
SWEEP(a_classic_build_over_an_old_one, write_built_source, build_classic_pack)
SWEEP(a_signed_build_of_the_zstd_form, write_toml_source, build_pack)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(a_dev_build_with_its_sbom),
        TASK_TEST(a_build_in_memory),
        TASK_TEST(converting_a_site),
        TASK_TEST(planning_a_source),
        TASK_TEST(a_classic_build_over_an_old_one),
        TASK_TEST(a_signed_build_of_the_zstd_form),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
