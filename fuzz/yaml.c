/* YAML. The short cut agrees with libyaml, and what we write or edit reads back. */
#include "base/text/text.h"
#include "support/fuzz.h"
#include "value/yaml/yaml_edit.h"
#include "value/yaml/yaml_quick.h"

static void require_identical(const gt_value *a, const gt_value *b)
{
    REQUIRE(a->type == b->type && a->line == b->line && gt_value_count(a) == gt_value_count(b));
    if (a->type == GT_INT || a->type == GT_FLOAT)
        REQUIRE(gt_str_is(gt_str_of(a->as.number.spelling), b->as.number.spelling));
    for (size_t i = 0; i < gt_value_count(a); i++) {
        REQUIRE(gt_str_is(gt_str_of(gt_value_key(a, i)), gt_value_key(b, i)));
        require_identical(gt_value_at(a, i), gt_value_at(b, i));
    }
}

/* Changes the first member, and adds an item to the second if that is a list. */
static void check_edit(const gt_task *task, gt_str text, const gt_value *old)
{
    gt_value *wanted = gt_value_clone(task->arena, old);
    gt_put_text(wanted, gt_value_key(old, 0), "new: text");
    if (gt_value_type(gt_value_at(old, 1)) == GT_LIST) {
        gt_value *longer = gt_value_clone(task->arena, gt_value_at(old, 1));
        gt_push_text(longer, "added");
        gt_put(wanted, gt_value_key(old, 1), longer);
    }
    if (fuzz_accepted(task, gt_yaml_edit(task, "input", old, wanted, &text)))
        REQUIRE(gt_yaml_holds(task, text, wanted));
}

void fuzz_one(const gt_task *task, gt_str input)
{
    gt_str text, written;
    if (!fuzz_accepted(task, gt_text_decode(task, input, NULL, &text)))
        return;
    const gt_value *quick = gt_yaml_parse_quickly(task, text), *value, *again;
    if (!fuzz_accepted(task, gt_yaml_parse_fully(task, text, NULL, &value))) {
        REQUIRE(!quick);
        return;
    }
    if (quick) {
        REQUIRE(gt_value_equal(quick, value));
        require_identical(quick, value);
    }
    if (!fuzz_accepted(task, gt_yaml_encode(task, value, &written)))
        return;
    REQUIRE_OK(task, gt_yaml_parse_fully(task, written, NULL, &again));
    REQUIRE(gt_value_equal(value, again));
    if (gt_value_key(value, 0))
        check_edit(task, text, value);
}
