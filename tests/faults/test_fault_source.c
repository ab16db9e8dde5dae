/* Starting and editing a source while memory, the disk or the caller fails. */
#include <gtpack/add_extension.h>
#include <gtpack/ext.h>
#include <gtpack/pack_wizard.h>

#include "draft/draft.h"
#include "faults/operations.h"

static void write_source_to_update(size_t asset_size)
{
    write_yaml_source(asset_size);
    write_file("src/flows/more.ygtc", GT_STR("id: more\ntype: messaging\nnodes:\n"
                                             "  say:\n    emit.response: {}\n    routing: out\n"));
}

static void write_source_to_resolve(size_t asset_size)
{
    write_yaml_source(asset_size);
    write_file("src/flows/main.ygtc.resolve.json",
               GT_STR("{\"nodes\": {\"call\": {\"source\": "
                      "{\"kind\": \"local\", \"path\": \"../components/echo.wasm\"}}}}"));
    write_file("src/pack.lock.cbor", GT_STR("the old lock"));
}

static void write_extensions(size_t asset_size)
{
    (void)asset_size;
    copy_file(ZIP_PACK, "src/a.gtxpack");
    write_file("src/pack.extensions.json",
               GT_STR("{\"version\": 1, \"extensions\": [{\"id\": \"a\", \"role\": \"tool\", "
                      "\"source\": {\"kind\": \"file\", \"ref\": \"a.gtxpack\"}}]}"));
}

static gt_status start_source(attempt *self)
{
    return gt_source_new("new/src", &(gt_new_options){.context = &self->context}, &self->error);
}

static gt_status update_source(attempt *self)
{
    const gt_update_result *result;
    GT_TRY(gt_source_update("src", &(gt_update_options){.context = &self->context}, self->arena,
                            &result, &self->error));
    tell(self, "%d", result->changed);
    return GT_OK;
}

static gt_status resolve_source(attempt *self)
{
    const gt_build_options options = {.context = &self->context, .lock_path = self->subject};
    const gt_resolve_result *result;
    return gt_source_resolve("src", &options, self->arena, &result, &self->error);
}

static gt_status lock_extensions(attempt *self)
{
    const gt_ext_lock_result *result;
    GT_TRY(gt_ext_lock("src", &(gt_ext_lock_options){.context = &self->context}, self->arena,
                       &result, &self->error));
    self->answer = result->extensions;
    return GT_OK;
}

/* The subject is the fields, as JSON. */
static gt_status add_extension(attempt *self, gt_extension_kind kind)
{
    gt_add_extension_options options = {.context = &self->context, .kind = kind};
    GT_TRY(gt_json_read(self->arena, self->subject, strlen(self->subject), NULL, NULL,
                        &options.fields, &self->error));
    const gt_added_extension *added;
    return gt_source_add_extension("src", &options, self->arena, &added, &self->error);
}

static gt_status add_deployer(attempt *self)
{
    return add_extension(self, GT_EXTENSION_DEPLOYER);
}

static gt_status add_dependency(attempt *self)
{
    return add_extension(self, GT_EXTENSION_DEPENDENCY);
}

/* The answers replace pack.yaml, edit it twice more, stage a file and build. */
static void write_answers(size_t asset_size)
{
    write_file("src/pack.yaml", GT_STR("the old source"));
    write_file("logo", noise(asset_size, 1));
    write_file("catalog.json", GT_STR("{\"extension_types\": [{\"id\": \"a\"}]}"));
    write_file(
        "answers.json",
        GT_STR("{\"answers\": {\"pack_dir\": \"src\", \"run_doctor\": false, "
               "\"extension_operation\": \"create_extension_pack\", "
               "\"extension_catalog_ref\": \"file://catalog.json\", "
               "\"extension_type_id\": \"a\", \"extension_template_id\": \"default\", "
               "\"extension_template_qa_answers\": {\"pack_id\": \"a\", \"display_name\": \"A\"}, "
               "\"asset_staging\": [{\"source\": \"logo\", "
               "\"destination\": \"assets/logo\", \"kind\": \"file\"}]}}"));
}

static gt_status run_wizard(attempt *self)
{
    const gt_pack_wizard_options options = {
        .answers = &(
            gt_answers_options){.path = "answers.json", .emit_path = "used.json", .migrate = true},
        .build = &(gt_build_options){.context = &self->context}};
    const gt_pack_wizard_result *result;
    return gt_pack_wizard_run(&options, self->arena, &result, &self->error);
}

SWEEP(following_answers, write_answers, run_wizard)
SWEEP(adding_a_deployer, write_yaml_source, add_deployer, "{\"contract_id\": \"a\"}")
SWEEP(adding_a_dependency, write_extensions, add_dependency,
      "{\"id\": \"b\", \"role\": \"tool\", \"ref\": \"b.gtxpack\"}")
SWEEP(starting_a_source, NULL, start_source)
SWEEP(updating, write_source_to_update, update_source)
SWEEP(resolving, write_source_to_resolve, resolve_source)
SWEEP(resolving_with_a_lock_elsewhere, write_source_to_resolve, resolve_source, "locks/a.cbor")
SWEEP(locking_extensions, write_extensions, lock_extensions)

static void append(gt_draft *draft, const char *name, const char *more)
{
    gt_str text = {0};
    assert_ok(gt_draft_read(draft, name, &text));
    const char *longer = gt_format(test_task.arena, "%s%s", text.data ? text.data : "", more);
    assert_ok(gt_draft_edit_path(draft, gt_draft_path(draft, name), gt_str_of(longer)));
}

TEST(edits_in_one_draft_build_on_each_other)
{
    scene_clear();
    write_file("src/old", GT_STR("a"));
    GT_AUTO(gt_draft) draft = {0};
    assert_ok(gt_draft_begin(&test_task, "src", &draft));
    append(&draft, "old", "b");
    append(&draft, "flows/new", "1");
    append(&draft, "old", "c");
    append(&draft, "flows/new", "2");
    assert_string_equal(read_file("src/old").data, "a");
    assert_false(gt_is_directory("src/flows"));
    assert_ok(gt_draft_commit(&draft));
    assert_string_equal(read_file("src/old").data, "abc");
    assert_string_equal(read_file("src/flows/new").data, "12");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(starting_a_source),
        TASK_TEST(updating),
        TASK_TEST(adding_a_deployer),
        TASK_TEST(following_answers),
        TASK_TEST(adding_a_dependency),
        TASK_TEST(resolving),
        TASK_TEST(resolving_with_a_lock_elsewhere),
        TASK_TEST(locking_extensions),
        TASK_TEST(edits_in_one_draft_build_on_each_other),
    };
    return cmocka_run_group_tests(tests, scene_begin, scene_end);
}
