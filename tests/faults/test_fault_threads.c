/* Faults that strike one of several threads, and one pack read by many. */
#include "base/pool.h"
#include "faults/operations.h"

static void build_to_pack(void (*write_source)(size_t), size_t asset_size)
{
    write_source(asset_size);
    assert_ok(
        gt_pack_build("src", &(gt_build_options){.output_path = "pack"}, NULL, NULL, &test_error));
}

static void write_zip(size_t asset_size)
{
    build_to_pack(write_yaml_source, asset_size);
}

static void write_zstd(size_t asset_size)
{
    build_to_pack(write_toml_source, asset_size);
}

SWEEP(building_a_zip, write_yaml_source, build_pack, .threaded = true)
SWEEP(building_the_zstd_form, write_toml_source, build_pack, .threaded = true)
SWEEP(building_a_bundle, write_workspace, build_bundle, .threaded = true)
SWEEP(signing_a_zip, write_zip, sign_pack, "pack", .threaded = true)
SWEEP(extracting_the_zstd_form, write_zstd, extract_pack, "pack", .threaded = true)

typedef struct reading {
    const gt_pack *pack;
    gt_str asset;
} reading;

static gt_status read_asset_and_flow(gt_worker *worker, size_t job, void *shared)
{
    (void)job;
    const reading *self = shared;
    const gt_task *task = &worker->task;
    const gt_entry *entry = gt_pack_find(self->pack, ASSET);
    const void *bytes;
    GT_TRY(gt_pack_read(self->pack, entry, task->arena, &bytes, task->error));
    const gt_value *graph;
    GT_TRY(gt_pack_flow_graph(self->pack, gt_pack_manifest(self->pack)->flows[0], task->arena,
                              &graph, task->error));
    if (!gt_str_equal((gt_str){bytes, entry->size}, self->asset) ||
        !gt_get(gt_get(graph, "nodes"), "call"))
        return gt_fail(task->error, GT_ERR_INVALID, "a thread read something else");
    return GT_OK;
}

TEST(many_threads_read_one_pack)
{
    const char *paths[] = {ZIP_PACK, ZSTD_PACK, TAR_PACK};
    test_task.context.threads = 8;
    for (size_t i = 0; i < GT_COUNT(paths); i++) {
        gt_pack *pack = NULL;
        assert_ok(gt_pack_open(paths[i], NULL, &pack, &test_error));
        reading shared = {pack, noise(SMALL, 1)};
        assert_ok(gt_run_parallel(&test_task, &(gt_work){200, read_asset_and_flow, &shared}));
        gt_pack_close(pack);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(building_a_zip),           TASK_TEST(building_the_zstd_form),
        TASK_TEST(building_a_bundle),        TASK_TEST(signing_a_zip),
        TASK_TEST(extracting_the_zstd_form), TASK_TEST(many_threads_read_one_pack),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
