/* The tests' task, and their random documents. */
#include "documents.h"

#include <math.h>

gt_task test_task;
gt_error test_error;
gt_buffer test_warnings;
static uint64_t random_state;

static void note_warning(void *user, const gt_diagnostic *diagnostic)
{
    gt_buffer_format(user, "%u: %s\n", diagnostic->line, diagnostic->message);
}

int begin_test_task(void **state)
{
    (void)state;
    const gt_context context = {sizeof context, .diagnose = note_warning, .user = &test_warnings};
    const gt_status status = gt_task_begin(&test_task, &context, gt_arena_new(), &test_error);
    random_state = 1;
    return status == GT_OK && test_task.arena ? 0 : -1;
}

int end_test_task(void **state)
{
    (void)state;
    gt_arena_free(test_task.arena);
    gt_buffer_release(&test_warnings);
    return 0;
}

const gt_value *from_yaml(const char *text)
{
    const gt_value *value = NULL;
    assert_ok(gt_yaml_parse(&test_task, gt_str_of(text), "test.yaml", &value));
    return value;
}

const char *to_json(const gt_value *value)
{
    gt_str text = {0};
    assert_ok(gt_json_encode(&test_task, value, GT_JSON_COMPACT, &text));
    return text.data;
}

const char *repeated(const char *text, size_t count)
{
    gt_buffer all = {0};
    while (count--)
        gt_buffer_add_text(&all, text);
    return gt_buffer_keep(&all, test_task.arena).data;
}

/* SplitMix64. */
uint64_t random_bits(void)
{
    uint64_t bits = random_state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

static const char *random_text(void)
{
    static const char *const pieces[] = {
        "a",    "word",   " ",      "\n",       "\t",  "\r",         ":",      "#", "-",
        "?",    "'",      "\"",     "\\",       "0",   "1",          ".",      "e", "null",
        "true", "~",      "<<",     "[",        "}",   ",",          "&",      "*", "\x1B",
        "\x7F", "\u00E9", "\u2028", "\xC2\x85", "---", "\U0001F600", "\uFEFF",
    };
    const char *text = random_bits() % 50 ? "" : repeated("long", 40);
    for (uint64_t count = random_bits() % 5; count; count--)
        text = gt_format(test_task.arena, "%s%s", text, RANDOM_OF(pieces));
    return text;
}

static double random_float(void)
{
    const uint64_t bits = random_bits();
    double any;
    memcpy(&any, &bits, sizeof any);
    return bits % 2 && isfinite(any) ? any : ldexp((int16_t)(bits >> 8), (int)(bits % 90) - 45);
}

const gt_value *random_document(unsigned depth)
{
    gt_arena *arena = test_task.arena;
    const uint64_t bits = random_bits(), size = bits >> random_bits() % 64;
    switch (random_bits() % (depth ? 12 : 7)) {
    case 0:
        return bits % 3 ? gt_new_bool(arena, bits % 2) : gt_new_null(arena);
    case 1:
        return bits % 2 ? gt_new_uint(arena, size) : gt_new_int(arena, (int64_t)~size);
    case 2:
        return gt_new_float(arena, random_float());
    case 3 ... 6:
        return gt_new_text(arena, random_text());
    default:
        break;
    }
    gt_value *group = gt_new_group(arena, bits % 2 ? GT_MAP : GT_LIST, 0);
    for (uint64_t count = random_bits() % 5; count; count--) {
        const gt_value *child = random_document(depth - 1);
        gt_push(group, child);
        gt_put(group, random_text(), child);
    }
    return group;
}
