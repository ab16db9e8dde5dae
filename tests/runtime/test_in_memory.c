/* Packs and bundles that are no named file: in memory, behind a descriptor, or still a source. */
#include <fcntl.h>

#include <gtpack/bundle.h>
#include <gtpack/doctor.h>
#include <gtpack/run.h>

#include "base/io/file.h"
#include "documents.h"
#include "pack/read/pack.h"

#define HELLO GTPACK_TESTS_DIR "/../examples/hello"
#define BUNDLE GTPACK_TESTS_DIR "/cases/bundle/tenants-teams/expected.gtbundle"

GT_DEFINE_OWNED(gt_bundle, gt_bundle_close)
GT_DEFINE_OWNED(gt_runtime, gt_runtime_free)

/* Takes over the pack. */
static const char *greet(gt_pack *pack, const gt_run_options *options)
{
    GT_OWNED(gt_runtime) runtime = NULL;
    const gt_run_result *result;
    assert_ok(gt_runtime_new(NULL, &runtime, &test_error));
    assert_ok(gt_runtime_adopt(runtime, &pack, 1, NULL, NULL, &test_error));
    assert_ok(gt_runtime_run(runtime, "example.hello", from_yaml("name: Ada"), options,
                             test_task.arena, &result, &test_error));
    return gt_get_text(gt_value_at(result->output, 0), "text");
}

static gt_pack *build_hello(void)
{
    gt_pack *pack;
    const gt_diagnosis *diagnosis;
    assert_ok(
        gt_pack_build_in_memory(HELLO, NULL, &pack, test_task.arena, &diagnosis, &test_error));
    assert_string_equal(diagnosis->pack_id, "example.hello");
    return pack;
}

TEST(a_pack_outlives_the_bytes_that_it_was_opened_from)
{
    GT_OWNED(gt_pack) built = build_hello();
    const size_t size = gt_pack_size(built);
    char *bytes = gt_arena_bytes(test_task.arena, size);
    assert_ok(gt_input_read(&built->archive.input, bytes, size, 0, &test_error));
    gt_pack *pack, *refused;
    assert_ok(gt_pack_open_memory(bytes, size, NULL, NULL, &pack, &test_error));

    const gt_open_options strict = {sizeof strict, .trust = &(gt_trust){.strict = true}};
    assert_int_equal(gt_pack_open_memory(bytes, size, NULL, &strict, &refused, NULL),
                     GT_ERR_UNTRUSTED);
    *(char *)memmem(bytes, size, "example.hello", 13) = 'E';
    assert_int_equal(gt_pack_open_memory(bytes, size, "upload", NULL, &refused, &test_error),
                     GT_ERR_DAMAGED);
    assert_string_equal(test_error.file, "upload");
    assert_null(refused);
    memset(bytes, 0, size);
    assert_string_equal(greet(pack, NULL), "Hello, Ada!");
}

TEST(a_pack_outlives_the_descriptor_that_it_was_opened_from)
{
    gt_pack *built = build_hello(), *pack;
    const int fd = built->archive.input.of.fd;
    assert_int_equal(lseek(fd, 7, SEEK_SET), 7);
    assert_ok(gt_pack_open_fd(fd, NULL, NULL, &pack, &test_error));
    assert_int_equal(lseek(fd, 0, SEEK_CUR), 7);
    gt_pack_close(built);
    assert_string_equal(greet(pack, NULL), "Hello, Ada!");
}

TEST(what_is_no_pack_is_refused)
{
    gt_pack *pack;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_fails(gt_pack_open_fd(ends[0], NULL, NULL, &pack, &test_error), GT_ERR_WRONG_KIND, 0,
                 "regular file");
    close(ends[0]);
    close(ends[1]);
    assert_fails(gt_pack_open_fd(-1, NULL, NULL, &pack, &test_error), GT_ERR_IO, 0, "descriptor");
    assert_int_equal(gt_pack_open_memory(NULL, 0, NULL, NULL, &pack, NULL), GT_ERR_WRONG_KIND);
    assert_int_equal(gt_pack_open_memory(NULL, 1, NULL, NULL, &pack, NULL), GT_ERR_USAGE);
}

static void assert_holds_hello(const gt_bundle *bundle)
{
    GT_OWNED(gt_pack) pack = NULL;
    assert_ok(gt_bundle_open_pack(bundle, gt_bundle_find(bundle, "packs/hello.gtpack"), NULL, &pack,
                                  &test_error));
    assert_true(gt_pack_report(pack)->sbom_ok);
}

TEST(a_bundle_opens_from_memory_and_from_a_descriptor)
{
    GT_OWNED(gt_bundle) in_memory = NULL;
    GT_OWNED(gt_bundle) in_file = NULL;
    gt_str bytes;
    assert_ok(gt_file_read(&test_task, BUNDLE, GT_LIMIT_DOCUMENT_SIZE, &bytes));
    const gt_bundle_options strict = {sizeof strict, .trust = &(gt_trust){.strict = true}};
    assert_int_equal(gt_bundle_open_memory(bytes.data, bytes.size, &strict, &in_memory, NULL),
                     GT_ERR_UNTRUSTED);
    assert_int_equal(gt_bundle_open_memory("PK", 2, NULL, &in_memory, NULL), GT_ERR_WRONG_KIND);
    assert_ok(gt_bundle_open_memory(bytes.data, bytes.size, NULL, &in_memory, &test_error));
    assert_holds_hello(in_memory);

    const int fd = open(BUNDLE, O_RDONLY | O_CLOEXEC);
    assert_ok(gt_bundle_open_fd(fd, NULL, &in_file, &test_error));
    close(fd);
    assert_holds_hello(in_file);
}

static const gt_value *mock_greeter(void *user, const gt_caller *caller)
{
    return gt_text_is(caller->node_id, "greet") ? user : NULL;
}

TEST(a_mock_takes_the_place_of_a_call)
{
    const gt_run_options options = {sizeof options, .mock = mock_greeter,
                                    .user = gt_new_text(test_task.arena, "Hi")};
    assert_string_equal(greet(build_hello(), &options), "Hi");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(a_pack_outlives_the_bytes_that_it_was_opened_from),
        TASK_TEST(a_pack_outlives_the_descriptor_that_it_was_opened_from),
        TASK_TEST(what_is_no_pack_is_refused),
        TASK_TEST(a_bundle_opens_from_memory_and_from_a_descriptor),
        TASK_TEST(a_mock_takes_the_place_of_a_call),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
