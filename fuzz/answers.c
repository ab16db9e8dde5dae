/* Answer documents. The bundle wizard's request names nothing outside its workspace, and reading
 * it again, as its emitted answers are, changes nothing. */
#include "bundle/format/gmap.h"
#include "support/fuzz.h"
#include "workspace/wizard/request.h"
#include "workspace/wizard/setup.h"

static void check_names(const gt_task *task, const gt_answer_document *document,
                        const gt_value *request)
{
    fuzz_require_safe_name(gt_get_text(request, "bundle_id"));
    GT_EACH_ITEM (rule, gt_get(request, "access_rules"))
        fuzz_require_safe_name(
            gt_gmap_name(task->arena, gt_get_text(rule, "tenant"), gt_get_text(rule, "team")));
    const gt_value *states = NULL;
    if (fuzz_accepted(task, gt_setup_states_of(task, document, request, &states)))
        GT_EACH_MEMBER (state, states)
            fuzz_require_safe_name(state->key.data);
}

static void check_replay(const gt_task *task, gt_answer_document document, const gt_value *request)
{
    static const char *const lasting[] = {"bundle_id", "output_dir", "app_packs",
                                          "app_pack_entries", "extension_providers"};
    gt_value *again = NULL;
    document.answers = request;
    if (fuzz_accepted(task, gt_bundle_request_read(task, &document, NULL, &again)))
        for (size_t i = 0; i < GT_COUNT(lasting); i++)
            REQUIRE(gt_value_equal(gt_get(request, lasting[i]), gt_get(again, lasting[i])));
}

void fuzz_one(const gt_task *task, gt_str input)
{
    const gt_answers_options options = {.migrate = true};
    gt_answer_document document;
    (void)fuzz_accepted(task,
                        gt_answers_parse(task, GT_PACK_WIZARD, &options, input, "a", &document));
    gt_value *request = NULL;
    if (!fuzz_accepted(task,
                       gt_answers_parse(task, GT_BUNDLE_WIZARD, &options, input, "a", &document)) ||
        !fuzz_accepted(task, gt_bundle_request_read(task, &document, NULL, &request)))
        return;
    document.env_id = "local";
    check_names(task, &document, request);
    check_replay(task, document, request);
}
