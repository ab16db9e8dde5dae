/* bundle.yaml: its schema, and its text after an edit or for shipping. */
#include "base/io/slips.h"
#include "value/codec/codec.h"
#include "value/schema/editor.h"
#include "value/yaml/yaml_edit.h"
#include "workspace/authoring.h"

static gt_status check_segment(const gt_place *place, const gt_value **value)
{
    const char *text = gt_value_text(*value), *fault = gt_segment_fault(text);
    return fault ? gt_schema_fail(place, *value, "\"%s\" cannot name a file: it %s", text, fault)
                 : GT_OK;
}

/* A blank tenant or team counts as absent. */
static gt_status check_target(const gt_place *place, const gt_value **value)
{
    return gt_is_blank(gt_value_text(*value)) ? GT_OK : check_segment(place, value);
}

static gt_status check_reference(const gt_place *place, const gt_value **value)
{
    if (!gt_reference_has_password(gt_value_text(*value)))
        return GT_OK;
    return gt_schema_fail(place, *value,
                          "the URL holds a password or a token, which the bundle would ship");
}

/* Warns of a tenant or team that the scope ignores, because the pack would then reach more users
 * than its author means. */
static gt_status check_scope(const gt_place *place, const gt_value **mapping)
{
    const char *scope = gt_get_text(*mapping, "scope");
    const bool has_tenant = !gt_is_blank(gt_get_text(*mapping, "tenant"));
    const bool has_team = !gt_is_blank(gt_get_text(*mapping, "team"));
    const char *idle = has_tenant && gt_text_is(scope, "global") ? "tenant"
                       : has_team && !gt_text_is(scope, "team")  ? "team"
                                                                 : NULL;
    if (idle && place->options->unknown != GT_UNKNOWN_IGNORE)
        gt_warn(place->task, "BUNDLE_SCOPE_WIDER", place->options->file,
                gt_value_line(gt_get(*mapping, idle)),
                "the scope \"%s\" ignores \"%s\"; did you mean the scope \"%s\"?", scope, idle,
                idle);
    return GT_OK;
}

const gt_schema gt_schema_of_reference = {GT_SCHEMA_TEXT, .check = check_reference};
static const gt_schema references = {GT_SCHEMA_LIST, .item = &gt_schema_of_reference};
const gt_schema gt_schema_of_target_name = {GT_SCHEMA_TEXT, .check = check_target};

/* clang-format off */
static const gt_schema mapping = {GT_FIELDS(
    GT_REQUIRED("reference", &gt_schema_of_reference),
    GT_REQUIRED("scope", GT_AS_ENUM("global", "tenant", "team")),
    GT_OPTIONAL("tenant", &gt_schema_of_target_name),
    GT_OPTIONAL("team", &gt_schema_of_target_name)), .check = check_scope};

const gt_schema gt_schema_of_bundle_yaml = {GT_FIELDS(
    GT_DEFAULT("schema_version", GT_AS_UINT, "1"),
    GT_REQUIRED("bundle_id", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_segment)),
    GT_REQUIRED("bundle_name", GT_AS_TEXT),
    GT_DEFAULT("locale", GT_AS_TEXT, "en"),
    GT_DEFAULT("mode", GT_AS_TEXT, "create"),
    GT_FILLED("advanced_setup", GT_AS_BOOL),
    GT_FILLED("agent_packs", GT_AS_MAP(&gt_schema_of_reference)),
    GT_FILLED("app_packs", &references),
    GT_FILLED("app_pack_mappings", GT_AS_LIST(&mapping)),
    GT_FILLED("extension_providers", &references),
    GT_FILLED("remote_catalogs", &references),
    GT_FILLED("hooks", GT_AS_TEXTS),
    GT_FILLED("subscriptions", GT_AS_TEXTS),
    GT_FILLED("capabilities", GT_AS_TEXTS),
    GT_FILLED("setup_execution_intent", GT_AS_BOOL),
    GT_FILLED("export_intent", GT_AS_BOOL))};
/* clang-format on */

static gt_status take(gt_workspace *workspace, const gt_value *typed, gt_unknown_keys unknown)
{
    gt_kept_document *source = &workspace->source;
    const gt_schema_options options = {source->path, .unknown = unknown};
    source->typed = typed;
    GT_TRY(gt_schema_check(&workspace->task, &gt_schema_of_bundle_yaml, typed, &options,
                           &source->checked));
    return gt_declare_packs(workspace);
}

static gt_status fail_missing(const gt_workspace *workspace)
{
    gt_error *error = workspace->task.error;
    const gt_draft *draft = &workspace->draft;
    const char *other = gt_is_file(gt_draft_path(draft, "bundle.yml"))
                            ? "bundle.yml"
                            : gt_find_misnamed(draft->task, draft->root, GT_BUNDLE_SOURCE_FILE);
    const char *hint = other
                           ? gt_format(draft->task->arena, "rename %s", other)
                           : "pass --root, or start one with `greentic-bundle init DIR --execute`";
    return gt_hint(gt_fail_at(error, GT_ERR_NOT_FOUND, draft->root, 0, "%s",
                              draft->real_root ? "this folder has no bundle.yaml"
                                               : "there is no such workspace"),
                   error, "%s", hint);
}

gt_status gt_bundle_yaml_load(gt_workspace *workspace)
{
    gt_kept_document *source = &workspace->source;
    source->name = GT_BUNDLE_SOURCE_FILE;
    source->path = gt_draft_path(&workspace->draft, source->name);
    GT_TRY(gt_draft_read_text(&workspace->draft, source->name, &source->text));
    if (!source->text.data)
        return fail_missing(workspace);
    const gt_value *typed = NULL;
    GT_TRY(gt_yaml_parse(&workspace->task, source->text, source->path, &typed));
    return take(workspace, typed, GT_UNKNOWN_WARN);
}

gt_status gt_bundle_yaml_create(gt_workspace *workspace, const gt_value *fields)
{
    const gt_task *task = &workspace->task;
    const gt_value *complete = NULL;
    gt_str text = {0};
    GT_TRY(gt_schema_check(task, &gt_schema_of_bundle_yaml, fields, NULL, &complete));
    GT_TRY(gt_yaml_encode(task, complete, &text));

    const gt_editor_schema *schema = &gt_editor_bundle_yaml;
    gt_draft_file *copy = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, schema->name, &copy));
    if (copy->kind == GT_FILE_MISSING)
        GT_TRY(gt_draft_write(&workspace->draft, schema->name, schema->json));
    return gt_draft_edit(&workspace->draft, GT_BUNDLE_SOURCE_FILE,
                         gt_str_of(gt_format(task->arena, "%s%s", schema->line, text.data)));
}

gt_status gt_bundle_yaml_change(gt_workspace *workspace, const gt_value *wanted)
{
    gt_kept_document *source = &workspace->source;
    if (gt_value_equal(source->typed, wanted))
        return GT_OK;
    GT_TRY(gt_yaml_edit(&workspace->task, source->path, source->typed, wanted, &source->text));
    GT_TRY(gt_draft_edit(&workspace->draft, source->name, source->text));
    return take(workspace, wanted, GT_UNKNOWN_IGNORE);
}

static const gt_value *placed(const gt_value *destinations, const gt_value *value)
{
    const gt_value *destination = gt_get_str(destinations, gt_value_str(value));
    return destination ? destination : value;
}

gt_status gt_bundle_yaml_shipped(gt_workspace *workspace, gt_str *text)
{
    gt_arena *arena = workspace->task.arena;
    const gt_kept_document *source = &workspace->source;
    gt_value *destinations = gt_new_map(arena);
    for (size_t i = 0; i < workspace->declared.count; i++) {
        const gt_declared *pack = &workspace->declared.packs[i];
        if (!pack->is_provider)
            gt_put(destinations, pack->reference, gt_value_at(pack->destinations, 0));
    }

    gt_value *wanted = gt_value_clone(arena, source->typed);
    gt_value *packs = gt_new_list(arena), *mappings = gt_new_list(arena);
    GT_EACH_ITEM (item, gt_get(wanted, "app_packs"))
        gt_push(packs, placed(destinations, item));
    GT_EACH_ITEM (item, gt_get(wanted, "app_pack_mappings")) {
        gt_value *changed = gt_value_clone(arena, item);
        gt_put(changed, "reference", placed(destinations, gt_get(item, "reference")));
        gt_push(mappings, changed);
    }
    gt_put(wanted, "app_packs", gt_value_count(packs) ? packs : NULL);
    gt_put(wanted, "app_pack_mappings", gt_value_count(mappings) ? mappings : NULL);
    *text = gt_editor_line_drop(&gt_editor_bundle_yaml, source->text);
    return gt_yaml_edit(&workspace->task, NULL, source->typed, wanted, text);
}
