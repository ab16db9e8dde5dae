/* What only an embedder sees of hosting: several tenants on one bundle, and who owns what. */
#include <gtpack/hosting.h>

#include "base/io/output.h"
#include "documents.h"

#define TENANTS GTPACK_TESTS_DIR "/cases/bundle/tenants-teams/expected.gtbundle"

GT_DEFINE_OWNED(gt_bundle, gt_bundle_close)
GT_DEFINE_OWNED(gt_hosting, gt_hosting_close)
GT_DEFINE_OWNED(gt_runtime, gt_runtime_free)

static gt_status open_for(gt_bundle *bundle, const char *tenant, const char *team,
                          gt_hosting **hosting)
{
    const gt_hosting_options options = {sizeof options, .tenant = tenant, .team = team};
    return gt_hosting_open(bundle, &options, hosting, &test_error);
}

static gt_status load(gt_hosting *hosting, const char *other)
{
    GT_OWNED(gt_runtime) runtime = NULL;
    assert_ok(gt_runtime_new(NULL, &runtime, &test_error));
    return gt_hosting_load(hosting, runtime, &other, other != NULL, NULL, &test_error);
}

static gt_status allow(const gt_hosting *hosting, const char *pack_id, const char *flow)
{
    const gt_caller caller = {.pack_id = pack_id, .flow_id = flow, .node_id = "start"};
    return gt_hosting_allow(hosting, &caller, &test_error);
}

TEST(tenants_share_a_bundle_that_its_opener_has_closed)
{
    gt_bundle *bundle = NULL;
    GT_OWNED(gt_hosting) acme = NULL;
    GT_OWNED(gt_hosting) ops = NULL;
    assert_ok(gt_bundle_open(TENANTS, NULL, &bundle, &test_error));
    assert_ok(open_for(bundle, "acme", NULL, &acme));
    assert_ok(open_for(bundle, "acme", "ops", &ops));
    gt_bundle_close(bundle);
    assert_ok(load(acme, NULL));
    assert_ok(load(ops, NULL));

    const gt_manifest *manifest;
    assert_ok(gt_hosting_choose(acme, "billing", NULL, &manifest, &test_error));
    assert_string_equal(manifest->id, "sample.billing");
    assert_fails(gt_hosting_choose(ops, "billing", NULL, &manifest, &test_error), GT_ERR_UNTRUSTED,
                 0, "teams/ops/team.gmap:1");
    assert_fails(gt_hosting_choose(acme, "reports", NULL, &manifest, &test_error), GT_ERR_NOT_FOUND,
                 0, "no pack \"reports\"");
    assert_ok(allow(acme, "sample.billing", "main"));
    assert_ok(allow(ops, "brought.by.no.bundle", "main"));
    assert_string_equal(gt_hosting_pack_at(ops, 0)->origin->name, "reports");
    assert_null(gt_hosting_pack_at(ops, 1));
}

TEST(a_load_can_be_repeated_only_after_a_failure)
{
    GT_OWNED(gt_bundle) bundle = NULL;
    GT_OWNED(gt_hosting) hosting = NULL;
    assert_ok(gt_bundle_open(TENANTS, NULL, &bundle, &test_error));
    assert_fails(open_for(bundle, "acne", NULL, &hosting), GT_ERR_NOT_FOUND, 0, "no tenant");
    assert_ok(gt_hosting_open(bundle, NULL, &hosting, &test_error));
    assert_int_equal(load(hosting, "missing.gtpack"), GT_ERR_NOT_FOUND);
    assert_null(gt_hosting_pack_at(hosting, 0));
    assert_ok(load(hosting, NULL));
    assert_string_equal(gt_hosting_pack_at(hosting, 0)->path, TENANTS ":packs/hello.gtpack");
    assert_fails(load(hosting, NULL), GT_ERR_USAGE, 0, "loaded already");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(tenants_share_a_bundle_that_its_opener_has_closed),
        TASK_TEST(a_load_can_be_repeated_only_after_a_failure),
    };
    char cache[] = "/tmp/gtpack-hosting-XXXXXX";
    if (!mkdtemp(cache) || setenv("XDG_CACHE_HOME", cache, 1) != 0)
        return 1;
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return gt_remove_tree(cache) ? failures : 1;
}
