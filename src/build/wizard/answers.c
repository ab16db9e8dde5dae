/* What the pack wizard's answers may be, and the checks on the paths that they write. */
#include "base/text/path.h"
#include "build/wizard/wizard.h"
#include "fetch/ext.h"

gt_status gt_wizard_name(const gt_task *task, const char *path, const char **name)
{
    *name = gt_path_normalize(task->arena, path);
    const char *fault = !*name   ? "leads out of the pack's folder"
                        : **name ? gt_entry_name_fault(gt_str_of(*name))
                                 : NULL;
    if (fault)
        return gt_fail(task->error, GT_ERR_INVALID, "the path \"%s\" %s", path, fault);
    return gt_limit_check(task, GT_LIMIT_NAME_LENGTH, strlen(*name), NULL);
}

void gt_wizard_warn_of_losses(const gt_draft *draft)
{
    GT_EACH_DRAFT_FILE (file, draft)
        if (file->changed && file->found == GT_FILE_REGULAR)
            gt_warn(draft->task, "WIZARD_FILE_REPLACED", gt_draft_path(draft, file->item.name), 0,
                    "the answers replace this file with a new one");
}

static gt_status check_staged(const gt_place *place, const gt_value **item)
{
    const char *destination = gt_get_text(*item, "destination");
    if (strstr(gt_format(place->task->arena, "/%s/", destination), "/../") || *destination == '/')
        return gt_schema_fail(place, *item, "the destination \"%s\" must stay in pack_dir",
                              destination);
    if (gt_text_is(gt_get_text(*item, "kind"), "directory") &&
        !gt_value_is_true(gt_get(*item, "recursive")))
        return gt_schema_fail(place, *item, "a directory needs \"recursive\": true");
    return GT_OK;
}

/* greentic-component would drop these names in silence. */
static gt_status check_component_answers(const gt_place *place, const gt_value **answers)
{
    const gt_value *places[] = {*answers, gt_get(*answers, "fields"),
                                gt_get(gt_get(*answers, "answers"), "fields")};
    for (size_t i = 0; i < GT_COUNT(places); i++) {
        const gt_value *names = gt_get(places[i], "operation_names");
        if (names && (gt_value_type(names) != GT_LIST || gt_value_count(names) > 0))
            return gt_schema_fail(place, names,
                                  "operation_names cannot be given; add the operations afterwards");
    }
    return GT_OK;
}

static const gt_schema staged = {
    GT_FIELDS(GT_REQUIRED("source", GT_AS_NONBLANK), GT_REQUIRED("destination", GT_AS_NONBLANK),
              GT_REQUIRED("kind", GT_AS_ENUM("file", "directory")),
              GT_FILLED("recursive", GT_AS_BOOL), GT_DEFAULT("overwrite", GT_AS_BOOL, "true")),
    .check = check_staged};

static const gt_schema answers_schema = {GT_FIELDS(
    GT_REQUIRED("pack_dir", GT_AS_NONBLANK), GT_FILLED("create_pack_scaffold", GT_AS_BOOL),
    GT_OPTIONAL("create_pack_id", GT_AS_TEXT), GT_OPTIONAL("selected_actions", GT_AS_ANY),
    GT_OPTIONAL("extension_operation",
                GT_AS_ENUM("create_extension_pack", "update_extension_pack", "add_extension")),
    GT_OPTIONAL("extension_catalog_ref", GT_AS_TEXT), GT_OPTIONAL("extension_type_id", GT_AS_TEXT),
    GT_OPTIONAL("extension_template_id", GT_AS_TEXT),
    GT_FILLED("extension_template_qa_answers", GT_AS_MAP(GT_AS_TEXT)),
    GT_FILLED("extension_edit_answers", GT_AS_MAP(GT_AS_TEXT)),
    GT_FILLED("extension_dependencies", GT_AS_LIST(&gt_schema_of_ext_item)),
    GT_FILLED("asset_staging", GT_AS_LIST(&staged)), GT_FILLED("run_delegate_flow", GT_AS_BOOL),
    GT_OPTIONAL("flow_wizard_answers", GT_AS_JSON), GT_FILLED("run_delegate_component", GT_AS_BOOL),
    GT_OPTIONAL("component_wizard_answers", GT_AS_CHECKED(GT_SCHEMA_JSON, check_component_answers)),
    GT_FILLED("langs", GT_AS_LIST(GT_AS_ID)), GT_DEFAULT("run_doctor", GT_AS_BOOL, "true"),
    GT_DEFAULT("run_build", GT_AS_BOOL, "true"), GT_FILLED("sign", GT_AS_BOOL),
    GT_OPTIONAL("sign_key_path", GT_AS_TEXT))};

/* A null would pass for the default, and some of those are true. */
static gt_status refuse_null_switches(const gt_wizard_run *run, const gt_value *given)
{
    for (const gt_field *field = answers_schema.fields; field->name; field++) {
        const gt_value *value = gt_get(given, field->name);
        if (field->schema == GT_AS_BOOL && gt_value_type(value) == GT_NULL)
            return gt_fail_at(run->task->error, GT_ERR_INVALID, run->file, gt_value_line(value),
                              "answers.%s: expected true or false, not null", field->name);
    }
    return GT_OK;
}

/* Older documents record only the choices that were made in the menu. */
static const char *operation_of(const gt_value *answers)
{
    static const char *const actions[][2] = {
        {"main.update_extension_pack", "update_extension_pack"},
        {"update_extension_pack.edit_entries", "update_extension_pack"},
        {"main.create_extension_pack", "create_extension_pack"},
        {"create_extension_pack.start", "create_extension_pack"},
        {"main.add_extension", "add_extension"}};
    const char *operation = gt_get_text(answers, "extension_operation");
    for (size_t i = 0; !operation && i < GT_COUNT(actions); i++)
        if (gt_list_has_text(gt_get(answers, "selected_actions"), actions[i][0]))
            operation = actions[i][1];
    return operation;
}

static gt_status require(const gt_wizard_run *run, bool needed, const char *by, const char *key)
{
    if (!needed || !gt_is_blank(gt_get_text(run->answers, key)))
        return GT_OK;
    return gt_fail_at(run->task->error, GT_ERR_INVALID, run->file, 0, "%s needs answers.%s", by,
                      key);
}

gt_status gt_wizard_check_answers(gt_wizard_run *run, const gt_value *given)
{
    const gt_task *task = run->task;
    const gt_schema_options where = {run->file, "answers", GT_UNKNOWN_SUSPECT};
    GT_TRY(refuse_null_switches(run, given));
    GT_TRY(gt_schema_check(task, &answers_schema, given, &where, &given));
    gt_value *answers = gt_value_clone(task->arena, given);
    const char *operation = operation_of(given);
    gt_put_text(answers, "extension_operation", operation);
    GT_TRY(gt_arena_check(task->arena, task->error));
    run->answers = answers;
    run->directory = gt_get_text(answers, "pack_dir");

    const bool scaffolds = gt_wizard_wants(run, "create_pack_scaffold");
    const bool expands = gt_text_is(operation, "create_extension_pack");
    GT_TRY(require(run, scaffolds, "create_pack_scaffold", "create_pack_id"));
    GT_TRY(require(run, operation != NULL, operation, "extension_catalog_ref"));
    GT_TRY(require(run, operation != NULL, operation, "extension_type_id"));
    GT_TRY(require(run, expands, operation, "extension_template_id"));
    GT_TRY(require(run, gt_wizard_wants(run, "sign"), "sign", "sign_key_path"));
    if (gt_is_directory(run->directory) || ((scaffolds || expands) && !gt_is_file(run->directory)))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, run->file,
                      gt_value_line(gt_get(answers, "pack_dir")),
                      "answers.pack_dir: \"%s\" is not a folder", run->directory);
}
