/* The way into a target, and the properties that several of them check. */
#include "support/fuzz.h"

#include <stdio.h>
#include <sys/mman.h>

#include "base/io/output.h"

void fuzz_touch(const char *text)
{
    const volatile size_t size = gt_str_of(text).size;
    (void)size;
}

static void touch_diagnostic(void *user, const gt_diagnostic *diagnostic)
{
    (void)user;
    REQUIRE(!gt_is_blank(diagnostic->code));
    fuzz_touch(diagnostic->message);
    fuzz_touch(diagnostic->file);
    fuzz_touch(diagnostic->hint);
}

gt_task fuzz_task(gt_arena *arena, gt_error *error)
{
    static const gt_context context = {
        .size = sizeof context,
        .threads = 1,
        .limits = {[GT_LIMIT_ENTRIES] = 256,
                   [GT_LIMIT_UNPACKED_SIZE] = 4 << 20,
                   [GT_LIMIT_DOCUMENT_SIZE] = 1 << 20,
                   [GT_LIMIT_SOURCE_SIZE] = 1 << 20,
                   [GT_LIMIT_DEPTH] = 32,
                   [GT_LIMIT_ALIAS_NODES] = 1000,
                   [GT_LIMIT_NAME_LENGTH] = 512,
                   [GT_LIMIT_FLOW_MEMORY] = 256 << 10},
        .diagnose = touch_diagnostic,
    };
    gt_task task;
    (void)gt_task_begin(&task, &context, arena, error);
    return task;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error error = {0};
    const gt_task task = fuzz_task(arena, &error);
    fuzz_one(&task, (gt_str){(const char *)data, size});
    REQUIRE_OK(&task, gt_arena_check(arena, &error));
    return 0;
}

void fuzz_fail(const char *file, int line, const char *claim, const char *cause)
{
    (void)fprintf(stderr, "%s:%d: %s: %s\n", file, line, claim, cause);
    abort();
}

bool fuzz_accepted(const gt_task *task, gt_status status)
{
    if (status == GT_OK)
        return true;
    REQUIRE(status != GT_ERR_MEMORY);
    REQUIRE(task->error->kind == status);
    REQUIRE(task->keep_going || task->error->message[0]);
    *task->error = (gt_error){0};
    return false;
}

const char *fuzz_take_line(const gt_task *task, gt_str *input)
{
    gt_str line = GT_STR("");
    gt_str_split(input, '\n', &line);
    if (!input->data)
        *input = GT_STR("");
    return gt_arena_str(task->arena, line);
}

const char *fuzz_path_of(const gt_task *task, gt_str bytes, int *fd)
{
    *fd = memfd_create("input", MFD_CLOEXEC);
    const char *path = gt_format(task->arena, "/proc/self/fd/%d", *fd);
    REQUIRE_OK(task, gt_write_at(*fd, bytes.data, bytes.size, 0, path, task->error));
    return path;
}

void fuzz_require_safe_name(const char *name)
{
    REQUIRE(!strchr(name, '\\'));
    for (const char *part = name;; part++) {
        const size_t size = strcspn(part, "/");
        REQUIRE(size > 2 || strspn(part, ".") < size); /* not "", "." or ".." */
        part += size;
        if (!*part)
            return;
    }
}

void fuzz_require_round_trips(const gt_task *outer, const gt_value *value)
{
    /* What is written may be larger than what was read, and in JSON bytes are one level deeper. */
    const gt_task roomy = gt_task_default(outer->arena, outer->error), *task = &roomy;
    const gt_value *again;
    gt_str first, second;
    REQUIRE_OK(task, gt_cbor_encode(task, value, GT_CBOR_CANONICAL, &first));
    REQUIRE_OK(task, gt_cbor_parse(task, first, NULL, &again));
    REQUIRE(gt_value_equal(value, again));
    REQUIRE_OK(task, gt_cbor_encode(task, again, GT_CBOR_AS_IS, &second));
    REQUIRE(gt_str_equal(first, second));

    REQUIRE_OK(task, gt_json_encode(task, value, GT_JSON_COMPACT, &first));
    REQUIRE_OK(task, gt_json_parse(task, first, NULL, &again));
    REQUIRE_OK(task, gt_json_encode(task, again, GT_JSON_COMPACT, &second));
    REQUIRE(gt_str_equal(first, second));
}
