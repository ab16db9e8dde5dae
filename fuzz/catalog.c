/* Catalogs of extensions: each type has a template, and each text of one can be filled in. */
#include "build/wizard/catalog.h"

#include "build/wizard/render.h"
#include "build/wizard/wizard.h"
#include "support/fuzz.h"

static void check_file(const gt_task *task, const gt_member *file)
{
    gt_placeholders none = {task, gt_new_map(task->arena)};
    gt_str text = {0};
    if (fuzz_accepted(task, gt_placeholders_fill(&none, gt_value_str(file->value), &text)))
        REQUIRE(gt_str_equal(text, gt_value_str(file->value)));

    gt_placeholders one = {task, gt_new_pair(task->arena, GT_STR("qa.a"), file->value)};
    const char *name = NULL;
    if (fuzz_accepted(task, gt_placeholders_fill(&one, file->key, &text)) &&
        fuzz_accepted(task, gt_wizard_name(task, text.data, &name)) && *name)
        fuzz_require_safe_name(name);
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_value *types = NULL;
    if (!fuzz_accepted(task, gt_ext_catalog_parse(task, input, "catalog", &types)))
        return;
    GT_EACH_ITEM (type, types) {
        REQUIRE(gt_is_id(gt_get_text(type, "id")) && gt_get_text(type, "name"));
        REQUIRE(gt_value_count(gt_get(type, "templates")) > 0);
        GT_EACH_ITEM (template, gt_get(type, "templates"))
            GT_EACH_ITEM (step, gt_get(template, "plan"))
                GT_EACH_MEMBER (file, gt_get(step, "files"))
                    check_file(task, file);
    }
}
