/* Building a pack while memory, the disk or the caller fails at every possible moment. */
#include "faults/operations.h"

static void write_built_source(size_t asset_size)
{
    write_yaml_source(asset_size);
    write_file("src/dist/src.gtpack", GT_STR("the old pack"));
    write_file("src/dist/manifest.cbor", GT_STR("the old manifest"));
}

SWEEP(a_dev_build_with_its_sbom, write_yaml_source, build_dev_pack, "out/sbom.json")
SWEEP(a_classic_build_over_an_old_one, write_built_source, build_classic_pack)
SWEEP(a_signed_build_of_the_zstd_form, write_toml_source, build_pack)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(a_dev_build_with_its_sbom),
        TASK_TEST(a_classic_build_over_an_old_one),
        TASK_TEST(a_signed_build_of_the_zstd_form),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
