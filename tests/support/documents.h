/* A task for each test, and short ways to make and compare documents in it. */
#ifndef TESTS_DOCUMENTS_H
#define TESTS_DOCUMENTS_H

#include <setjmp.h>
#include <stdarg.h>
#include <unistd.h>

#include "base/buffer.h"
#include "value/codec/codec.h"

#include <cmocka.h>

/* Fresh for each TASK_TEST. Warnings gather in `test_warnings` as "line: message\n". */
extern gt_task test_task;
extern gt_error test_error;
extern gt_buffer test_warnings;

int begin_test_task(void **state);
int end_test_task(void **state);

#define TASK_TEST(name) cmocka_unit_test_setup_teardown(name, begin_test_task, end_test_task)
#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if ((call) != GT_OK)                                                                       \
            fail_msg("line %u: %s", test_error.line, test_error.message);                          \
    } while (0)

/* The call must fail so, at that line, with `words` in its message. */
#define assert_fails(call, status, at_line, words)                                                 \
    do {                                                                                           \
        assert_int_equal(call, status);                                                            \
        if (test_error.line != (at_line) || !strstr(test_error.message, words))                    \
            fail_msg("line %u: %s; wanted: %s", test_error.line, test_error.message, words);       \
    } while (0)

const gt_value *from_yaml(const char *text);
const char *to_json(const gt_value *value);
const char *repeated(const char *text, size_t count);

/* The same sequence in every test. */
uint64_t random_bits(void);
#define RANDOM_OF(array) ((array)[random_bits() % GT_COUNT(array)])
/* A tree that JSON can hold, with awkward text and numbers. */
const gt_value *random_document(unsigned depth);

#endif
