/* Checking the bundle wizard's answers, in their long and their short form. */
#include "workspace/wizard/request.h"

#include "workspace/authoring.h"
#include "workspace/wizard/entries.h"

static gt_status trim(const gt_place *place, const gt_value **text)
{
    *text = gt_new_str(place->task->arena, gt_str_trim(gt_value_str(*text)));
    return GT_OK;
}

static gt_status make_id(const gt_place *place, const gt_value **text)
{
    const char *id = gt_slug(place->task->arena, gt_value_str(*text), true);
    if (!*id)
        return gt_schema_fail(place, *text, "an id needs an ASCII letter or a digit");
    *text = gt_new_text(place->task->arena, id);
    return GT_OK;
}

static gt_status make_set(const gt_place *place, const gt_value **list)
{
    gt_arena *arena = place->task->arena;
    *list = gt_text_set(arena, gt_distinct_references(arena, *list, NULL));
    return GT_OK;
}

#define TEXT(name) GT_REQUIRED(name, GT_AS_TEXT)
#define AS_WORD(...) GT_AS(GT_WORDS(__VA_ARGS__), .any_case = true)
#define AS_SET(schema) GT_AS(.kind = GT_SCHEMA_LIST, .item = (schema), .check = make_set)
#define AS_REFERENCE (&gt_schema_of_reference)
#define AS_TARGET (&gt_schema_of_target_name)

/* clang-format off */
static const gt_schema app_entry = {GT_FIELDS(
    GT_REQUIRED("reference", AS_REFERENCE),
    TEXT("detected_kind"),
    TEXT("pack_id"),
    TEXT("display_name"),
    GT_OPTIONAL("version", GT_AS_TEXT),
    GT_REQUIRED("mapping", GT_AS_RECORD(
        GT_REQUIRED("scope", AS_WORD("global", "tenant", "tenant_team|team")),
        GT_OPTIONAL("tenant", AS_TARGET),
        GT_OPTIONAL("team", AS_TARGET))))};

static const gt_schema provider_entry = {GT_FIELDS(
    GT_REQUIRED("reference", AS_REFERENCE),
    TEXT("detected_kind"),
    TEXT("provider_id"),
    TEXT("display_name"),
    GT_OPTIONAL("version", GT_AS_TEXT),
    GT_OPTIONAL("source_catalog", AS_REFERENCE),
    GT_OPTIONAL("group", GT_AS_TEXT))};

static const gt_schema rule = {GT_FIELDS(
    TEXT("rule_path"),
    GT_REQUIRED("policy", AS_WORD("public|allow", "forbidden|forbid")),
    GT_REQUIRED("tenant", AS_TARGET),
    GT_OPTIONAL("team", AS_TARGET))};

static const gt_schema modes = {GT_WORDS("create", "update", "doctor"), .any_case = true};

const gt_schema gt_schema_of_bundle_answers = {GT_FIELDS(
    GT_DEFAULT("mode", &modes, "create"),
    GT_REQUIRED("bundle_name", GT_AS_CHECKED(GT_SCHEMA_NONBLANK, trim)),
    GT_REQUIRED("bundle_id", GT_AS_CHECKED(GT_SCHEMA_TEXT, make_id)),
    GT_FILLED("output_dir", GT_AS_CHECKED(GT_SCHEMA_TEXT, trim)),
    GT_FILLED("app_pack_entries", GT_AS_LIST(&app_entry)),
    GT_FILLED("app_packs", AS_SET(AS_REFERENCE)),
    GT_FILLED("extension_provider_entries", GT_AS_LIST(&provider_entry)),
    GT_FILLED("extension_providers", AS_SET(AS_REFERENCE)),
    GT_FILLED("access_rules", GT_AS_LIST(&rule)),
    GT_FILLED("capabilities", AS_SET(GT_AS_TEXT)),
    GT_FILLED("remote_catalogs", AS_SET(AS_REFERENCE)),
    GT_FILLED("setup_execution_intent", GT_AS_BOOL),
    GT_FILLED("setup_specs", GT_AS_MAP(GT_AS_JSON)),
    GT_FILLED("setup_answers", GT_AS_MAP(GT_AS_JSON)),
    GT_FILLED("advanced_setup", GT_AS_BOOL),
    GT_FILLED("export_intent", GT_AS_BOOL),
    GT_OPTIONAL("cloud_deployer_target", GT_AS_CHECKED(GT_SCHEMA_TEXT, trim)))};
/* clang-format on */

static void put_if_absent(gt_value *answers, const char *key, const gt_value *value)
{
    if (!gt_get(answers, key))
        gt_put(answers, key, value);
}

/* The short form has `bundle`, `apps` and `providers`. Each serves where its long key is absent. */
static gt_value *lengthen(gt_arena *arena, const gt_value *typed)
{
    const bool has_folder = gt_get_text(typed, "output_dir") != NULL;
    gt_value *answers =
        has_folder ? gt_value_clone(arena, typed) : gt_value_without(arena, typed, "output_dir");
    const gt_value *bundle = gt_get(typed, "bundle");
    put_if_absent(answers, "bundle_name", gt_get(bundle, "name"));
    put_if_absent(answers, "bundle_id", gt_get(bundle, "id"));
    put_if_absent(answers, "output_dir", gt_get(bundle, "output_dir"));

    gt_value *apps = gt_new_list(arena), *providers = gt_new_list(arena);
    GT_EACH_ITEM (app, gt_get(typed, "apps"))
        gt_push(apps, gt_get(app, "source"));
    GT_EACH_ITEM (provider, gt_get(gt_get(typed, "providers"), "messaging"))
        gt_push(providers, provider);
    GT_EACH_ITEM (provider, gt_get(gt_get(typed, "providers"), "events"))
        gt_push(providers, provider);
    put_if_absent(answers, "app_packs", apps);
    put_if_absent(answers, "extension_providers", providers);
    return answers;
}

/* A null is no way to leave an answer out: for `access_rules` it would make every pack public. */
static gt_status refuse_nulls(const gt_place *place, const gt_value *answers)
{
    for (const gt_field *field = gt_schema_of_bundle_answers.fields; field->name; field++) {
        const gt_value *value = gt_get(answers, field->name);
        if (gt_value_type(value) == GT_NULL)
            return gt_schema_fail(place, value, "\"%s\" is null; give it a value or leave it out",
                                  field->name);
    }
    return GT_OK;
}

/* A launcher's answers say which wizard they are for. */
static gt_status check_action(const gt_place *place, const gt_value *answers)
{
    const gt_value *action = gt_get(answers, "selected_action");
    if (!action || gt_get(answers, "mode") || gt_text_is(gt_value_text(action), "bundle"))
        return GT_OK;
    return gt_schema_fail(place, action, "\"selected_action\" must be \"bundle\"");
}

gt_status gt_bundle_request_read(const gt_task *task, const gt_answer_document *document,
                                 const char *mode, gt_value **request)
{
    gt_arena *arena = task->arena;
    const gt_schema_options options = {document->file, "answers", GT_UNKNOWN_IGNORE};
    const gt_place place = {task, &options};
    gt_value *typed =
        gt_at_line(lengthen(arena, document->answers), gt_value_line(document->answers));
    GT_TRY(check_action(&place, typed));
    if (mode)
        gt_put_text(typed, "mode", mode);
    GT_TRY(gt_arena_check(arena, task->error));
    GT_TRY(refuse_nulls(&place, typed));
    const gt_value *checked = NULL;
    GT_TRY(gt_schema_check(task, &gt_schema_of_bundle_answers, typed, &options, &checked));

    *request = gt_value_without(arena, checked, "cloud_deployer_target");
    if (gt_is_blank(gt_get_text(checked, "output_dir")))
        gt_put_text(*request, "output_dir",
                    gt_format(arena, "./%s-bundle", gt_get_text(checked, "bundle_id")));
    gt_complete_apps(arena, *request);
    gt_complete_providers(arena, *request, gt_get_text(checked, "cloud_deployer_target"));
    GT_TRY(gt_complete_rules(&place, *request));
    return gt_arena_check(arena, task->error);
}
