/* `qa`, and `doctor` with components to run, while memory, the disk or the caller fails. A stand-in
 * answers for the components, because Wasmtime does not survive a refused allocation. */
#include <gtpack/doctor.h>
#include <gtpack/qa.h>

#include "faults/operations.h"
#include "value/codec/codec.h"

/* A component's preamble, and an export section that names three instances. */
static const char wasm[] = "\0asm\x0d\0\1\0\x0b\x56\3"
                           "\0\x0c"
                           "component-qa\5\0\0"
                           "\0\x14"
                           "component-descriptor\5\0\0"
                           "\0\x26"
                           "greentic:pack-validate/validator@0.1.0\5\0\0";

static const struct {
    const char *function, *json;
    bool as_cbor;
} replies[] = {
    {"applies", "true"},
    {"validate", "[{\"severity\": \"error\", \"code\": \"NO\", \"message\": \"no\"}]"},
    {"apply-answers", "{}", true},
    {"qa-spec",
     "{\"mode\": \"default\", \"title\": {\"key\": \"t\"}, \"questions\": [{\"id\": \"a\", "
     "\"label\": {\"key\": \"a\"}, \"kind\": {\"type\": \"number\"}, \"required\": true}]}",
     true},
    {"describe",
     "{\"info\": {\"id\": \"echo\", \"version\": \"1\", \"role\": \"tool\"}, "
     "\"config_schema\": {\"type\": \"object\"}}",
     true},
};

static gt_status reply(void *user, const gt_component_call *call, gt_arena *arena,
                       const gt_value **result, gt_error *error)
{
    (void)user;
    const gt_task task = gt_task_default(arena, error);
    size_t i = 0;
    while (!gt_text_is(replies[i].function, call->function))
        i++;
    GT_TRY(gt_json_parse(&task, gt_str_of(replies[i].json), NULL, result));
    if (!replies[i].as_cbor)
        return GT_OK;
    gt_str cbor = {0};
    GT_TRY(gt_cbor_encode(&task, *result, GT_CBOR_AS_IS, &cbor));
    *result = gt_new_bytes(arena, cbor.data, cbor.size);
    return gt_arena_check(arena, error);
}

static gt_status type_answer(void *user, const gt_question *question, const char **answer,
                             gt_error *error)
{
    (void)user, (void)error;
    *answer = question->complaint ? "7" : "seven";
    return GT_OK;
}

static gt_status describe(void *user, const char *path, const char *digest, gt_arena *arena,
                          const void **description, size_t *size, gt_error *error)
{
    (void)path, (void)digest;
    const gt_value *bytes = NULL;
    GT_TRY(reply(user, &(gt_component_call){.function = "describe"}, arena, &bytes, error));
    *description = gt_value_data(bytes, size);
    return GT_OK;
}

static void write_asking_source(size_t asset_size)
{
    write_yaml_source(asset_size);
    write_file("src/components/echo.wasm", (gt_str){wasm, sizeof wasm - 1});
    const gt_build_options options = {.describe = describe, .output_path = "pack"};
    assert_ok(gt_source_resolve("src", &options, NULL, NULL, test_task.error));
    assert_ok(gt_pack_build("src", &options, NULL, NULL, test_task.error));
    write_file("src/answers/default.answers.json", GT_STR("{\"components\": {\"old\": {}}}"));
}

static void write_mistaken_source(size_t asset_size)
{
    write_asking_source(asset_size);
    write_file("src/flows/slips.ygtc",
               GT_STR("id: slips\ntype: messaging\nnodes:\n"
                      "  a:\n"
                      "    var.set: {name: n, vaule: /node/c, file: assets/gone.json}\n"
                      "    routing: [{condition: evnt == on_error, to: b}, {out: true}]\n"
                      "  b:\n"
                      "    emit.log: '{{#each in.l}}{{in.a[0]}}{{/each}}{{vars.m}}{{a.b}}'\n"
                      "    routing: [{to: b}]\n"));
    write_file("src/assets/cards/aux.json",
               GT_STR("{\"type\": \"AdaptiveCard\", \"actions\": [{\"type\": \"Action.Submit\", "
                      "\"title\": \"{{i18n:og}}\", \"data\": {\"nextCardId\": \"c\"}}]}"));
    write_file("src/assets/i18n/en.json", GT_STR("{\"go\": \"Go\"}"));
    write_file("src/assets/i18n/de.json", GT_STR("{}"));
    write_file("src/assets/i18n/fr.json", GT_STR("{"));
    write_file("src/assets/i18n/_manifest.json", GT_STR("[\"de\", \"es\"]"));
}

static gt_status ask(attempt *self)
{
    const gt_qa_options options = {.context = &self->context, .call = reply, .ask = type_answer};
    const gt_qa_result *result;
    return gt_source_qa("src", &options, self->arena, &result, &self->error);
}

static gt_status diagnose(attempt *self)
{
    const gt_doctor_options options = {
        .size = sizeof options,
        .context = &self->context,
        .call = reply,
        .validators = (const char *const[]){"src/components/echo.wasm", NULL},
    };
    const gt_diagnosis *diagnosis;
    GT_TRY((gt_text_is(self->subject, "src") ? gt_source_diagnose : gt_pack_diagnose)(
        self->subject, &options, self->arena, &diagnosis, &self->error));
    /* A validator's file that cannot be read is no failure of the call, but it must be told. */
    const char *unread = gt_get_text(gt_value_at(diagnosis->validators, 0), "message");
    if (unread)
        return gt_fail(&self->error, GT_ERR_IO, "%s", unread);
    for (size_t i = 0; i < diagnosis->finding_count; i++)
        tell(self, "%s ", diagnosis->findings[i]->code);
    return GT_OK;
}

SWEEP(asking, write_asking_source, ask)
SWEEP(diagnosing_a_source, write_asking_source, diagnose, "src")
SWEEP(advising_an_author, write_mistaken_source, diagnose, "src")
SWEEP(diagnosing_a_pack, write_asking_source, diagnose, "pack")

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(asking), TASK_TEST(diagnosing_a_source),
                                       TASK_TEST(advising_an_author), TASK_TEST(diagnosing_a_pack)};
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
