/* The public calls on extensions, one step at a time. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include <gtpack/ext.h>

#include "base/io/file.h"
#include "fetch/ext.h"

#define WITH_COMPONENT GTPACK_TESTS_DIR "/cases/pack/bundle-none/src"
#define WITH_TOOLS GTPACK_TESTS_DIR "/cases/pack/agents/src"
#define DIGEST "sha256:d2b1cf382dd6e83cd5e6ce90b3894f1f2a398610e583ddba7a77f1a7ababe995"

static int begin(void **state)
{
    *state = gt_arena_new();
    return *state ? 0 : -1;
}

static int end(void **state)
{
    gt_arena_free(*state);
    return 0;
}

static gt_str read_file(gt_arena *arena, const char *path)
{
    const gt_task task = gt_task_default(arena, NULL);
    gt_str bytes = {0};
    assert_int_equal(gt_file_read(&task, path, GT_LIMIT_DOCUMENT_SIZE, &bytes), GT_OK);
    return bytes;
}

static void parses_ext_references(void **state)
{
    const char *id = NULL;
    assert_int_equal(gt_ext_parse_ref("ext://a/b.c#component", *state, &id, NULL), GT_OK);
    assert_string_equal(id, "a/b.c");
    assert_int_equal(gt_ext_parse_ref("ext://a#b#component", *state, &id, NULL), GT_ERR_INVALID);
    assert_int_equal(gt_ext_parse_ref(NULL, *state, &id, NULL), GT_ERR_USAGE);
}

static void parses_store_references(void **state)
{
    const gt_store_ref *ref = NULL;
    assert_int_equal(gt_store_parse_ref("store://mail@1@2", *state, &ref, NULL), GT_OK);
    assert_string_equal(ref->name, "mail");
    assert_string_equal(ref->version, "1@2");
    assert_null(ref->digest);
    assert_int_equal(gt_store_parse_ref("store://mail@1.0@" DIGEST, *state, &ref, NULL), GT_OK);
    assert_string_equal(ref->version, "1.0");
    assert_string_equal(ref->digest, DIGEST);

    static const char *const bad[] = {"mail@1",         "store://mail",    "store://@1",
                                      "store://mail@ ", "store://mail@..", "store://a@1@sha256:12"};
    for (size_t i = 0; i < GT_COUNT(bad); i++)
        assert_int_equal(gt_store_parse_ref(bad[i], *state, &ref, NULL), GT_ERR_INVALID);
}

static void keeps_a_name_to_its_segment_of_the_url(void **state)
{
    const char *url = NULL;
    assert_int_equal(
        gt_store_artifact_url("https://store.example/x//", "../a b?#", "1.0+7", *state, &url, NULL),
        GT_OK);
    assert_string_equal(
        url, "https://store.example/x/api/v1/extensions/..%2Fa%20b%3F%23/1.0+7/artifact");
    assert_int_equal(gt_store_artifact_url("", "a", "1", *state, &url, NULL), GT_ERR_INVALID);
}

static void assert_is_the_component(gt_status status, const gt_ext_component *const *component)
{
    assert_int_equal(status, GT_OK);
    assert_string_equal((*component)->id, "demo.http");
    assert_string_equal((*component)->asset, "assets/component-http.wasm");
    assert_string_equal((*component)->digest, DIGEST);
    assert_int_equal((*component)->size, 98);
    assert_memory_equal((*component)->bytes, "\0asm", 4);
}

static void gets_a_component_in_three_ways(void **state)
{
    const char *path = WITH_COMPONENT "/.vendor/tool.gtxpack";
    const gt_str zip = read_file(*state, path);
    const gt_ext_component *a = NULL, *b = NULL, *c = NULL;
    assert_is_the_component(gt_ext_extract_component(path, NULL, *state, &a, NULL), &a);
    assert_is_the_component(
        gt_ext_extract_component_bytes(zip.data, zip.size, NULL, *state, &b, NULL), &b);
    assert_is_the_component(gt_ext_resolve_component(WITH_COMPONENT, "ext://demo.http#component",
                                                     NULL, *state, &c, NULL),
                            &c);
    for (size_t size = 0; size < zip.size; size++)
        assert_int_not_equal(gt_ext_extract_component_bytes(zip.data, size, NULL, *state, &a, NULL),
                             GT_OK);
}

static void reads_describe(void **state)
{
    const char *path = WITH_TOOLS "/.vendor/search.gtxpack";
    const gt_str zip = read_file(*state, path);
    const gt_value *a = NULL, *b = NULL;
    assert_int_equal(gt_ext_read_describe(path, NULL, *state, &a, NULL), GT_OK);
    assert_int_equal(gt_ext_read_describe_bytes(zip.data, zip.size, NULL, *state, &b, NULL), GT_OK);
    assert_int_equal(gt_value_count(gt_get(gt_get(a, "contributions"), "tools")), 2);
    assert_int_equal(gt_value_count(gt_get(gt_get(b, "contributions"), "tools")), 2);
    assert_int_equal(gt_ext_read_describe(WITH_TOOLS "/gone", NULL, *state, &a, NULL),
                     GT_ERR_NOT_FOUND);
}

static void resolves_the_tools_in_use(void **state)
{
    gt_value *agents = gt_new_map(*state);
    gt_value *tool = gt_push_map(gt_put_list(gt_put_map(agents, "desk"), "tools"));
    gt_put_text(tool, "extension_id", "demo.search");
    gt_put_text(tool, "tool_name", "crawl");
    const gt_value *found = NULL;
    const char *json = NULL;
    assert_int_equal(
        gt_ext_resolve_tool_requirements(WITH_TOOLS, agents, NULL, *state, &found, NULL), GT_OK);
    assert_int_equal(gt_json_write(*state, found, GT_JSON_COMPACT, &json, NULL, NULL), GT_OK);
    assert_string_equal(json, "{\"demo.search\":[{\"key\":\"search/unused\",\"required\":true}]}");
}

static void finds_a_download_when_offline(void **state)
{
    const gt_fetch_options fetch = {sizeof fetch, WITH_TOOLS "/.packc", .offline = true};
    const gt_ext_options options = {sizeof options, .fetch = &fetch};
    const gt_ext_file *file = NULL;
    assert_int_equal(gt_store_download("store://demo-mail@1.0.0", &options, *state, &file, NULL),
                     GT_OK);
    assert_int_equal(read_file(*state, file->path).size, file->size);
    assert_int_equal(gt_store_download("store://demo-mail@2.0.0", &options, *state, &file, NULL),
                     GT_ERR_NETWORK);
}

static void opens_only_the_bytes_that_were_hashed(void **state)
{
    const gt_fetch_options fetch = {sizeof fetch, WITH_TOOLS "/.packc", .offline = true};
    const gt_ext_options options = {sizeof options, .fetch = &fetch};
    const gt_ext_file *file = NULL;
    assert_int_equal(gt_store_download("store://demo-mail@1.0.0", &options, *state, &file, NULL),
                     GT_OK);
    const gt_task task = gt_task_default(*state, NULL);
    const gt_extension replaced = {"mail", "store://demo-mail@1.0.0", .file = {file->path, DIGEST}};
    GT_AUTO(gt_archive) archive = {0};
    assert_int_equal(gt_ext_open(&task, &replaced, &archive), GT_ERR_DAMAGED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parses_ext_references),
        cmocka_unit_test(parses_store_references),
        cmocka_unit_test(keeps_a_name_to_its_segment_of_the_url),
        cmocka_unit_test(gets_a_component_in_three_ways),
        cmocka_unit_test(reads_describe),
        cmocka_unit_test(resolves_the_tools_in_use),
        cmocka_unit_test(finds_a_download_when_offline),
        cmocka_unit_test(opens_only_the_bytes_that_were_hashed),
    };
    return cmocka_run_group_tests(tests, begin, end);
}
