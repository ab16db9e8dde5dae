/* The library on a thread with a small stack. tests/base/test_small_stack.py tries whole commands.
 */
#include <pthread.h>

#include "base/stack.h"
#include "documents.h"
#include "skips.h"

typedef struct attempt {
    const gt_value *value;
    gt_status status;
} attempt;

static void *write_and_read(void *user)
{
    attempt *self = user;
    const char *text;
    size_t size;
    self->status = gt_json_write(test_task.arena, self->value, 0, &text, &size, &test_error);
    if (self->status == GT_OK)
        self->status =
            gt_json_read(test_task.arena, text, size, "a", NULL, &self->value, &test_error);
    return NULL;
}

/* The stack is our own, since the C library may hand out a larger one that it has kept. */
static gt_status on_a_stack_of(size_t size, unsigned depth)
{
    attempt self = {gt_new_null(test_task.arena)};
    while (depth--) {
        gt_value *list = gt_new_list(test_task.arena);
        gt_push(list, self.value);
        self.value = list;
    }
    GT_AUTO_FREE void *stack = aligned_alloc(4096, size);
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    assert_int_equal(pthread_attr_setstack(&attributes, stack, size), 0);
    assert_int_equal(pthread_create(&thread, &attributes, write_and_read, &self), 0);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    return self.status;
}

TEST(a_small_stack_serves_or_is_refused)
{
    if (GT_STACK_SCALE > 1)
        skip_because("the sizes of stack are those of a build with no sanitizer");
    assert_ok(on_a_stack_of(128 << 10, GT_USUAL_NESTING));
    assert_fails(on_a_stack_of(128 << 10, GT_DEEPEST_NESTING), GT_ERR_MEMORY, 0,
                 "nesting this deep");
    if (PTHREAD_STACK_MIN <= 64 << 10) /* On AArch64 no thread can have so little. */
        assert_fails(on_a_stack_of(64 << 10, 1), GT_ERR_MEMORY, 0, "needs 80 KiB of stack");
}

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(a_small_stack_serves_or_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
