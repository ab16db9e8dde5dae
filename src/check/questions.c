/* A component offers its questions in one of two ways: as the `setup` in its node's descriptor, or
 * through an interface of their own. */
#include "check/questions.h"

#include "value/codec/codec.h"
#include "value/schema/schema.h"

#define NODE "greentic:component/node@0.6.0"
#define APPLY_OPERATION "setup.apply_answers"

const char *const gt_question_modes[] = {"default", "setup", "update", "remove", NULL};

static const gt_schema text = {
    GT_FIELDS(GT_REQUIRED("key", GT_AS_TEXT), GT_OPTIONAL("fallback", GT_AS_TEXT))};

static const gt_schema kind = {
    GT_FIELDS(GT_REQUIRED("type", GT_AS_TEXT),
              GT_FILLED("options", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("value", GT_AS_TEXT),
                                                           GT_REQUIRED("label", &text)))))};

static const gt_schema question = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_TEXT), GT_REQUIRED("label", &text),
              GT_OPTIONAL("help", &text), GT_REQUIRED("kind", &kind),
              GT_FILLED("required", GT_AS_BOOL), GT_OPTIONAL("default", GT_AS_ANY))};

static const gt_schema document = {GT_FIELDS(
    GT_REQUIRED("mode", GT_AS_ENUM("default", "setup", "update|upgrade", "remove")),
    GT_REQUIRED("title", &text), GT_OPTIONAL("description", &text),
    GT_FILLED("questions", GT_AS_LIST(&question)), GT_FILLED("defaults", GT_AS_MAP(GT_AS_ANY)))};

/* `*setup` is NULL unless the node describes a setup, and the operation that applies it. */
static gt_status find_node_setup(const gt_interview *interview, const gt_value **setup)
{
    const gt_value *descriptor = NULL;
    *setup = NULL;
    if (gt_list_has_text(interview->info.interfaces, NODE))
        GT_TRY(gt_interview_call(interview, NODE, "describe", NULL, &descriptor));
    GT_EACH_ITEM (operation, gt_get(descriptor, "ops"))
        if (gt_text_is(gt_get_text(operation, "name"), APPLY_OPERATION))
            *setup = gt_get(gt_get(descriptor, "setup"), "qa-spec");
    return GT_OK;
}

/* `arguments` starts with the mode. */
static gt_status call_own_interface(const gt_interview *interview, const char *function,
                                    const gt_value *arguments, gt_str *bytes)
{
    static const char *const names[] = {"component-qa", "greentic:component/component-qa",
                                        "greentic:component/component-qa@0.6.0", NULL};
    const char *interface = gt_wasm_interface(&interview->info, names);
    if (!interface)
        return gt_fail(interview->task->error, GT_ERR_INVALID,
                       "it exports neither %s nor a node that describes a setup", names[2]);
    return gt_interview_call_for_bytes(interview, interface, function, arguments, bytes);
}

gt_status gt_questions_get(const gt_interview *interview, const char *mode, gt_str *encoded)
{
    const gt_value *setup;
    GT_TRY(find_node_setup(interview, &setup));
    if (setup) {
        *encoded = gt_value_str(gt_get(setup, "inline-cbor"));
        return encoded->size ? GT_OK
                             : gt_fail(interview->task->error, GT_ERR_INVALID,
                                       "the qa-spec of its setup is not inline CBOR");
    }
    gt_value *arguments = gt_new_list(interview->task->arena);
    gt_push_text(arguments, mode);
    return call_own_interface(interview, "qa-spec", arguments, encoded);
}

gt_status gt_questions_read(const gt_task *task, gt_str encoded, const char *mode,
                            const gt_value **questions)
{
    const gt_value *value = NULL;
    const bool is_json = gt_str_starts_with(gt_str_trim(encoded), "{");
    GT_TRY((is_json ? gt_json_parse : gt_cbor_parse)(task, encoded, NULL, &value));
    const gt_schema_options options = {.unknown = GT_UNKNOWN_IGNORE};
    GT_TRY(gt_schema_check(task, &document, value, &options, questions));
    if (gt_text_is(gt_get_text(*questions, "mode"), mode))
        return GT_OK;
    return gt_fail(task->error, GT_ERR_INVALID, "they are for the mode \"%s\", not \"%s\"",
                   gt_get_text(*questions, "mode"), mode);
}

static gt_status encode(const gt_task *task, const gt_value *value, const gt_value **bytes)
{
    gt_str cbor = {0};
    GT_TRY(gt_cbor_encode(task, value, GT_CBOR_CANONICAL, &cbor));
    *bytes = gt_new_bytes(task->arena, cbor.data, cbor.size);
    return GT_OK;
}

static gt_status apply_by_node(const gt_interview *interview, const char *mode,
                               const gt_value *no_config, const gt_value *answers, gt_str *config)
{
    const gt_task *task = interview->task;
    const gt_value *null = gt_new_null(task->arena), *payload = NULL, *result = NULL;
    const bool removes = gt_text_is(mode, "remove"), updates = gt_text_is(mode, "update");
    gt_value *input = gt_new_map(task->arena), *arguments = gt_new_list(task->arena);
    gt_put_text(input, "mode", mode);
    gt_put(input, "current_config_cbor", removes || updates ? no_config : null);
    gt_put(input, "answers_cbor", removes ? null : answers);
    gt_put(input, "metadata_cbor", null);
    GT_TRY(encode(task, input, &payload));
    gt_push_text(arguments, APPLY_OPERATION);
    gt_put(gt_push_map(arguments), "payload-cbor", payload);
    GT_TRY(gt_interview_call(interview, NODE, "invoke", arguments, &result));

    const gt_value *done = gt_get(result, "ok");
    const char *message = gt_get_text(gt_get(result, "err"), "message");
    if (!gt_value_is_true(gt_get(done, "ok")))
        return gt_fail(task->error, GT_ERR_INVALID, "it refuses the answers: %s",
                       message ? message : "it gives no reason");
    *config = gt_value_str(gt_get(done, "output-cbor"));
    return GT_OK;
}

gt_status gt_questions_apply(const gt_interview *interview, const char *mode,
                             const gt_value *answers)
{
    const gt_task *task = interview->task;
    const gt_value *setup, *no_config = NULL, *encoded = NULL, *decoded = NULL;
    GT_TRY(find_node_setup(interview, &setup));
    GT_TRY(encode(task, gt_new_map(task->arena), &no_config));
    GT_TRY(encode(task, answers, &encoded));
    gt_value *arguments = gt_new_list(task->arena);
    gt_push_text(arguments, mode);
    gt_push(arguments, no_config);
    gt_push(arguments, encoded);
    gt_str config = {0};
    GT_TRY(setup ? apply_by_node(interview, mode, no_config, encoded, &config)
                 : call_own_interface(interview, "apply-answers", arguments, &config));
    const gt_status status = gt_cbor_parse(task, config, NULL, &decoded);
    if (status != GT_OK)
        gt_error_prefix(task->error, "the configuration that it makes is not CBOR");
    return status;
}
