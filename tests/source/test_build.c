/* What only an embedder can ask of a build: the `describe` callback, and cancelling. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include <gtpack/build.h>

#include "base/io/file.h"
#include "base/io/output.h"

#define CASE GTPACK_TESTS_DIR "/cases/pack/component-describe"

typedef struct fixture {
    gt_task task;
    gt_error error;
    char directory[32];
    gt_build_options options;
    int calls;
} fixture;

static gt_str read_file(const fixture *self, const char *path)
{
    gt_str bytes = {0};
    assert_int_equal(gt_file_read(&self->task, path, GT_LIMIT_DOCUMENT_SIZE, &bytes), GT_OK);
    return bytes;
}

/* The case's component only returns its data segment, so no engine is needed to find that. */
static gt_status describe(void *user, const char *path, const char *digest, gt_arena *arena,
                          const void **description, size_t *size, gt_error *error)
{
    (void)arena, (void)error;
    fixture *self = user;
    self->calls++;
    assert_true(gt_ends_with(path, "live/component.wasm") && gt_starts_with(digest, "sha256:"));
    const gt_str wasm = read_file(self, path), start = GT_STR("\246dinfo");
    *description = memmem(wasm.data, wasm.size, start.data, start.size);
    *size = 0x21f;
    return GT_OK;
}

static gt_status trap(void *user, const char *path, const char *digest, gt_arena *arena,
                      const void **description, size_t *size, gt_error *error)
{
    (void)user, (void)path, (void)digest, (void)arena, (void)description, (void)size;
    return gt_fail(error, GT_ERR_RUNTIME, "it trapped");
}

static int set_up(void **state)
{
    static fixture self;
    self = (fixture){.directory = "/tmp/gtpack-build-XXXXXX"};
    gt_arena *arena = gt_arena_new();
    if (!arena || !mkdtemp(self.directory))
        return -1;
    self.task = gt_task_default(arena, &self.error);
    self.options = (gt_build_options){
        .size = sizeof self.options,
        .output_path = gt_format(arena, "%s/new/out.gtpack", self.directory),
        .manifest_path = gt_format(arena, "%s/new/manifest.cbor", self.directory),
        .user = &self,
        .compat = true,
    };
    *state = &self;
    return 0;
}

static int tear_down(void **state)
{
    fixture *self = *state;
    gt_arena_free(self->task.arena);
    return gt_remove_tree(self->directory) ? 0 : -1;
}

static gt_status build(fixture *self)
{
    return gt_pack_build(CASE "/src", &self->options, NULL, NULL, &self->error);
}

static void only_a_component_that_exports_describe_is_asked(void **state)
{
    fixture *self = *state;
    self->options.describe = describe;
    assert_int_equal(build(self), GT_OK);
    assert_int_equal(self->calls, 1);
    assert_true(gt_str_equal(read_file(self, self->options.output_path),
                             read_file(self, CASE "/expected.gtpack")));
}

static void a_description_that_cannot_be_had_is_an_error(void **state)
{
    fixture *self = *state;
    assert_int_equal(build(self), GT_ERR_UNSUPPORTED);
    assert_true(gt_ends_with(self->error.file, "live/component.wasm"));
    self->options.describe = trap;
    assert_int_equal(build(self), GT_ERR_RUNTIME);
    assert_string_equal(self->error.message, "it trapped");
}

static bool count_down(void *polls_left)
{
    return --*(int *)polls_left < 0;
}

static void cancelling_at_any_moment_leaves_nothing(void **state)
{
    fixture *self = *state;
    int polls_left = 0;
    const gt_context context = {sizeof context, .cancelled = count_down, .user = &polls_left};
    self->options.context = &context;
    self->options.describe = describe;
    const char *folder = gt_format(self->task.arena, "%s/new", self->directory);
    gt_status status = GT_ERR_CANCELLED;
    for (int polls = 0; status == GT_ERR_CANCELLED; polls++) {
        assert_false(gt_is_directory(folder));
        polls_left = polls;
        status = build(self);
        assert_true(polls > 0 || status == GT_ERR_CANCELLED);
    }
    assert_int_equal(status, GT_OK);
    assert_true(gt_is_file(self->options.manifest_path));
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(only_a_component_that_exports_describe_is_asked),
        TEST(a_description_that_cannot_be_had_is_an_error),
        TEST(cancelling_at_any_moment_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
