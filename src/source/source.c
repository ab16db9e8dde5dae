/* pack.yaml: its schema, and the rules that span its fields. */
#include "build/contents/classic.h"
#include "build/pipeline.h"
#include "source/schemas.h"
#include "value/codec/codec.h"

static const gt_schema bootstrap = {GT_FIELDS(GT_OPTIONAL("install_flow", GT_AS_TEXT),
                                              GT_OPTIONAL("upgrade_flow", GT_AS_TEXT),
                                              GT_OPTIONAL("installer_component", GT_AS_TEXT))};

static const gt_schema capability = {
    GT_FIELDS(GT_REQUIRED("name", GT_AS_TEXT), GT_OPTIONAL("description", GT_AS_TEXT))};

static const gt_schema dependency = {GT_FIELDS(GT_REQUIRED("alias", GT_AS_TEXT),
                                               GT_REQUIRED("pack_id", GT_AS_ID),
                                               GT_REQUIRED("version_req", GT_AS_REQUIREMENT),
                                               GT_FILLED("required_capabilities", GT_AS_TEXTS))};

static const gt_schema flow = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_TEXT), GT_REQUIRED("file", GT_AS_PATH),
              GT_FILLED("tags", GT_AS_TEXTS), GT_FILLED("entrypoints", GT_AS_TEXTS))};

const gt_schema gt_schema_of_pack_yaml = {GT_FIELDS(
    GT_REQUIRED("pack_id", GT_AS_ID), GT_REQUIRED("version", GT_AS_SEMVER),
    GT_REQUIRED("kind", &gt_schema_of_kind), GT_REQUIRED("publisher", GT_AS_TEXT),
    GT_OPTIONAL("name", GT_AS_TEXT), GT_OPTIONAL("display_name", GT_AS_TEXT),
    GT_OPTIONAL("bootstrap", &bootstrap), GT_FILLED("capabilities", GT_AS_LIST(&capability)),
    GT_FILLED("components", GT_AS_LIST(&gt_schema_of_component_entry)),
    GT_FILLED("dependencies", GT_AS_LIST(&dependency)), GT_FILLED("flows", GT_AS_LIST(&flow)),
    GT_FILLED("assets", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("path", GT_AS_PATH)))),
    GT_OPTIONAL("extensions", GT_AS_MAP(&gt_schema_of_extension)),
    GT_UNLESS_EMPTY("agents", GT_AS_MAP(GT_AS_JSON)),
    GT_OPTIONAL("distribution", &gt_schema_of_distribution))};

gt_status gt_step_read_source(gt_builder *builder)
{
    const gt_task *task = &builder->task;
    const char *path = builder->folder.document.path;
    if (builder->folder.form != GT_FORM_YAML)
        return gt_hint(gt_fail_at(task->error, GT_ERR_USAGE, path, 0,
                                  "this command is for a pack.yaml; a pack.toml has no lock, and "
                                  "lists its files itself"),
                       task->error, "edit the file, then run `greentic-pack build`");
    GT_TRY(gt_source_load(builder, &gt_schema_of_pack_yaml));
    builder->unresolved = builder->examining && gt_get(builder->source, "agents");
    return GT_OK;
}

gt_status gt_source_replace(gt_builder *builder, const char *key, const gt_value *list)
{
    if (gt_value_count(list) == 0 && gt_value_count(gt_get(builder->typed, key)) == 0)
        return GT_OK;
    gt_value *typed = gt_value_clone(builder->task.arena, builder->typed);
    gt_put(typed, key, list);
    builder->typed = typed;
    if (builder->salvaged)
        return gt_source_salvage(builder, &gt_schema_of_pack_yaml);
    return gt_reshape(&builder->task, builder->folder.document.path, &gt_schema_of_pack_yaml, typed,
                      &builder->source);
}

gt_status gt_source_find(const gt_builder *builder, const gt_value *item, const char *key,
                         gt_source_file *file)
{
    const gt_value *name = gt_get(item, key);
    return gt_folder_find(&builder->folder, gt_value_text(name), builder->folder.document.path,
                          gt_value_line(name), file);
}

const gt_value *gt_source_name(const gt_builder *builder)
{
    const gt_value *name = gt_get(builder->source, "display_name");
    return name ? name : gt_get(builder->source, "name");
}

static gt_status check_aliases(const gt_builder *builder)
{
    gt_value *seen = gt_new_map(builder->task.arena);
    GT_EACH_ITEM (item, gt_get(builder->source, "dependencies")) {
        const gt_value *alias = gt_get(item, "alias");
        if (!gt_put_shared(seen, gt_value_str(alias), item))
            GT_TRY(
                gt_recover(&builder->task,
                           gt_source_fail(builder, alias, "two dependencies have the alias \"%s\"",
                                          gt_value_text(alias)),
                           GT_SOURCE_INVALID));
    }
    return GT_OK;
}

static gt_status check_named(const gt_builder *builder, const char *key, const gt_value *known,
                             const char *what)
{
    const gt_value *name = gt_get(gt_get(builder->source, "bootstrap"), key);
    if (!name || !known || gt_get(known, gt_value_text(name)))
        return GT_OK;
    return gt_recover(&builder->task,
                      gt_source_fail(builder, name, "bootstrap.%s: the pack has no %s \"%s\"", key,
                                     what, gt_value_text(name)),
                      GT_SOURCE_INVALID);
}

gt_status gt_step_check_source(gt_builder *builder)
{
    gt_arena *arena = builder->task.arena;
    GT_TRY(check_aliases(builder));
    gt_value *flows = gt_builder_knows_flows(builder) ? gt_new_map(arena) : NULL;
    for (size_t i = 0; flows && i < builder->flow_count; i++)
        gt_put_bool(flows, builder->flows[i].compiled.id, true);
    GT_TRY(check_named(builder, "install_flow", flows, "flow"));
    GT_TRY(check_named(builder, "upgrade_flow", flows, "flow"));
    if (builder->lost & GT_OF_COMPONENTS)
        return GT_OK;
    return check_named(builder, "installer_component",
                       gt_positions_by(arena, gt_get(builder->source, "components"), "id"),
                       "component");
}
