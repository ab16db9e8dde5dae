/* The JSON Schema of the bundle wizard's documents. The build compiles in that of the answers. */
#include <gtpack/bundle_wizard.h>

#include "answers/document.h"

static const unsigned char answers_schema[] = {
#include <bundle-answers.schema.inc>
};

gt_status gt_bundle_wizard_schema(const char *version, gt_arena *arena, const gt_value **schema,
                                  gt_error *error)
{
    const gt_value *answers = NULL;
    GT_TRY(gt_json_read(arena, answers_schema, sizeof answers_schema, NULL, NULL, &answers, error));
    *schema = gt_answers_schema(arena, GT_BUNDLE_WIZARD, version, answers);
    return gt_arena_check(arena, error);
}
