/* The typed reader, packs that are open in place, and the golden sidecar. */
#include "base/pool.h"
#include "bundle/reader.h"
#include "crypto/sha256.h"
#include "documents.h"
#include "trust/detached.h"

#define CASE(path) GTPACK_TESTS_DIR "/cases/bundle/" path

TEST(the_lock_is_typed)
{
    GT_OWNED(gt_bundle) bundle = NULL;
    assert_ok(gt_bundle_open(CASE("catalogs/expected.gtbundle"), NULL, &bundle, &test_error));
    const gt_bundle_lock *lock = gt_bundle_runtime_surface(bundle)->lock;
    assert_string_equal(gt_bundle_compression(bundle), "xz");
    assert_string_equal(lock->tool_version, "1.2.1");
    assert_non_null(lock->env_id);
    assert_int_equal(lock->catalog_count, 2);
    assert_string_equal(lock->catalogs[0]->resolved_ref, "./catalogs/flat.json");
    assert_int_equal(lock->catalogs[0]->item_count, 2);
    assert_string_equal(lock->catalogs[1]->source, "workspace_cache");
    assert_int_equal(lock->app_pack_count, 0);
    assert_int_equal(lock->extension_provider_count, 1);
    assert_null(lock->extension_providers[0]->digest);
}

TEST(the_manifest_is_typed)
{
    GT_OWNED(gt_bundle) bundle = NULL;
    assert_ok(gt_bundle_open(CASE("tenants-teams/expected.gtbundle"), NULL, &bundle, &test_error));
    const gt_bundle_manifest *manifest = gt_bundle_runtime_surface(bundle)->manifest;
    assert_string_equal(manifest->bundle_name, "Tenants and teams");
    assert_int_equal(manifest->target_count, 5);
    assert_null(manifest->targets[0]->team);
    const gt_bundle_target *ops = manifest->targets[1];
    assert_string_equal(ops->team, "ops");
    assert_string_equal(ops->team_gmap, "tenants/acme/teams/ops/team.gmap");
    assert_int_equal(ops->policy_count, 3);
    assert_string_equal(ops->policies[1]->reference, "packs/hello.gtpack");
}

static gt_status open_and_read(gt_worker *worker, size_t job, void *shared)
{
    const gt_bundle *bundle = shared;
    const gt_bundle_file *file = gt_bundle_file_at(bundle, job % gt_bundle_file_count(bundle));
    if (!gt_bundle_file_is_pack(file))
        return GT_OK;
    gt_pack *pack;
    GT_TRY(gt_bundle_open_pack(bundle, file, NULL, &pack, worker->task.error));
    const void *bytes;
    const gt_status status = gt_pack_read(pack, gt_pack_entry_at(pack, 0), worker->task.arena,
                                          &bytes, worker->task.error);
    gt_pack_close(pack);
    return status;
}

TEST(threads_open_packs_which_outlive_the_bundle)
{
    gt_bundle *bundle = NULL;
    assert_ok(
        gt_bundle_open(CASE("packs-providers/expected.gtbundle"), NULL, &bundle, &test_error));
    test_task.context.threads = 6;
    assert_ok(gt_run_parallel(&test_task, &(gt_work){200, open_and_read, bundle}));

    gt_pack *pack = NULL;
    const gt_bundle_file *file = gt_bundle_find(bundle, "packs/atlas.gtpack");
    assert_ok(gt_bundle_open_pack(bundle, file, NULL, &pack, &test_error));
    gt_bundle_close(bundle);
    const void *bytes;
    for (size_t i = 0; i < gt_pack_entry_count(pack); i++)
        assert_ok(
            gt_pack_read(pack, gt_pack_entry_at(pack, i), test_task.arena, &bytes, &test_error));
    assert_string_equal(gt_pack_manifest(pack)->version, "0.1.0");
    gt_pack_close(pack);
}

TEST(the_golden_sidecar_is_reproduced)
{
    gt_identity identity = {0};
    for (size_t i = 0; i < GT_KEY_SIZE; i++)
        identity.private_key.seed[i] = (unsigned char)i;
    assert_ok(gt_ed25519_public_key(&identity.private_key, &identity.public_key, &test_error));
    gt_hash digest;
    assert_ok(gt_sha256_file(&test_task, CASE("empty/expected.gtbundle"), &digest, NULL));
    gt_str ours = {0}, golden = {0};
    const gt_statement statement = {GT_EVIDENCE_BUNDLE, "out.gtbundle", &digest,
                                    "greentic-bundle:1.2.1"};
    gt_value *envelopes;
    assert_ok(gt_envelopes_sign(&test_task, &identity, &statement, NULL, &envelopes));
    assert_ok(gt_envelopes_encode(&test_task, envelopes, &ours));
    assert_ok(gt_file_read(&test_task, CASE("empty/expected.gtbundle.sig"), GT_LIMIT_SOURCE_SIZE,
                           &golden));
    assert_string_equal(ours.data, golden.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(the_lock_is_typed),
        TASK_TEST(the_manifest_is_typed),
        TASK_TEST(threads_open_packs_which_outlive_the_bundle),
        TASK_TEST(the_golden_sidecar_is_reproduced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
