/* pack.yaml: its schema, and the rules that span its fields. */
#include "source/discover.h"
#include "source/schemas.h"
#include "source/steps.h"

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

static const gt_schema runtime = {GT_FIELDS(GT_REQUIRED("component_ref", GT_AS_TEXT),
                                            GT_REQUIRED("export", GT_AS_TEXT),
                                            GT_REQUIRED("world", GT_AS_TEXT))};

static const gt_schema provider = {GT_FIELDS(
    GT_REQUIRED("provider_type", GT_AS_TEXT), GT_UNLESS_EMPTY("capabilities", GT_AS_TEXTS),
    GT_UNLESS_EMPTY("ops", GT_AS_TEXTS), GT_REQUIRED("config_schema_ref", GT_AS_TEXT),
    GT_OPTIONAL("state_schema_ref", GT_AS_TEXT), GT_REQUIRED("runtime", &runtime),
    GT_OPTIONAL("docs_ref", GT_AS_TEXT))};

static const gt_schema providers = {GT_FIELDS(GT_REQUIRED("providers", GT_AS_LIST(&provider))),
                                    .unknown = GT_UNKNOWN_KEEP};

/* Only a provider extension has a schema for its `inline`. Upstream writes that map to CBOR without
 * its length, so we do too. */
static gt_status lay_out_providers(const gt_place *place, const gt_value **extension)
{
    const gt_place inside = gt_place_of_key(place, "inline");
    const gt_value *checked = NULL;
    GT_TRY(gt_schema_check_at(&inside, &providers, gt_get(*extension, "inline"), &checked));
    gt_value *laid_out = gt_value_clone(place->task->arena, checked);
    gt_value *copy = gt_value_clone(place->task->arena, *extension);
    if (!laid_out || !copy)
        return gt_fail_memory(place->task->error);
    laid_out->indefinite = true;
    gt_put(copy, "inline", laid_out);
    *extension = copy;
    return GT_OK;
}

static gt_status check_extension(const gt_place *place, const gt_value **value)
{
    static const char *const provider_kinds[] = {GT_PROVIDER_EXTENSION, GT_OLD_PROVIDER_EXTENSION,
                                                 NULL};
    const char *kind = gt_get_text(*value, "kind");
    if (!gt_text_is(kind, place->key))
        return gt_schema_fail(place, gt_get(*value, "kind"), "its kind must be its key, not \"%s\"",
                              kind);
    if (gt_text_in(kind, provider_kinds) && gt_get(*value, "inline"))
        return lay_out_providers(place, value);
    return GT_OK;
}

static const gt_schema any_extension = {
    GT_FIELDS(GT_REQUIRED("kind", GT_AS_NONBLANK), GT_REQUIRED("version", GT_AS_NONBLANK),
              GT_OPTIONAL("digest", GT_AS_TEXT), GT_OPTIONAL("location", GT_AS_TEXT),
              GT_OPTIONAL("inline", GT_AS_JSON)),
    .check = check_extension};

static const gt_schema descriptor = {
    GT_FIELDS(GT_REQUIRED("component_id", GT_AS_NONBLANK), GT_REQUIRED("version", GT_AS_NONBLANK),
              GT_REQUIRED("digest", GT_AS_NONBLANK), GT_REQUIRED("artifact_path", GT_AS_PATH),
              GT_OPTIONAL("kind", GT_AS_NONBLANK), GT_OPTIONAL("artifact_type", GT_AS_NONBLANK),
              GT_UNLESS_EMPTY("tags", GT_AS_LIST(GT_AS_NONBLANK)),
              GT_OPTIONAL("platform", GT_AS_NONBLANK), GT_OPTIONAL("entrypoint", GT_AS_NONBLANK))};

static const gt_schema distribution = {
    GT_FIELDS(GT_OPTIONAL("bundle_id", GT_AS_NONBLANK), GT_FILLED("tenant", GT_AS_MAP(GT_AS_JSON)),
              GT_REQUIRED("environment_ref", GT_AS_NONBLANK),
              GT_REQUIRED("desired_state_version", GT_AS_NONBLANK),
              GT_FILLED("components", GT_AS_LIST(&descriptor)),
              GT_FILLED("platform_components", GT_AS_LIST(&descriptor)))};

const gt_schema gt_schema_of_pack_yaml = {GT_FIELDS(
    GT_REQUIRED("pack_id", GT_AS_ID), GT_REQUIRED("version", GT_AS_SEMVER),
    GT_REQUIRED("kind", &gt_schema_of_kind), GT_REQUIRED("publisher", GT_AS_TEXT),
    GT_OPTIONAL("name", GT_AS_TEXT), GT_OPTIONAL("display_name", GT_AS_TEXT),
    GT_OPTIONAL("bootstrap", &bootstrap), GT_FILLED("capabilities", GT_AS_LIST(&capability)),
    GT_FILLED("components", GT_AS_LIST(&gt_schema_of_component_entry)),
    GT_FILLED("dependencies", GT_AS_LIST(&dependency)), GT_FILLED("flows", GT_AS_LIST(&flow)),
    GT_FILLED("assets", GT_AS_LIST(GT_AS_RECORD(GT_REQUIRED("path", GT_AS_PATH)))),
    GT_OPTIONAL("extensions", GT_AS_MAP(&any_extension)),
    GT_UNLESS_EMPTY("agents", GT_AS_MAP(GT_AS_JSON)), GT_OPTIONAL("distribution", &distribution))};

gt_status gt_step_read_source(gt_source *source)
{
    const gt_task *task = source->task;
    const char *path = source->folder.document.path;
    if (source->folder.form != GT_FORM_YAML)
        return gt_hint(gt_fail_at(task->error, GT_ERR_USAGE, path, 0,
                                  "this command is for a pack.yaml; a pack.toml has no lock, and "
                                  "lists its files itself"),
                       task->error, "edit the file, then run `greentic-pack build`");
    GT_TRY(gt_source_load(source, &gt_schema_of_pack_yaml));
    source->unresolved = source->examining && source->pack.agents;
    return GT_OK;
}

static gt_status check_aliases(const gt_source *source)
{
    gt_value *seen = gt_new_map(source->task->arena);
    GT_EACH_ITEM (item, source->pack.dependencies) {
        const gt_value *alias = gt_get(item, "alias");
        if (!gt_put_shared(seen, gt_value_str(alias), item))
            GT_TRY(
                gt_recover(source->task,
                           gt_source_fail(source, alias, "two dependencies have the alias \"%s\"",
                                          gt_value_text(alias)),
                           GT_SOURCE_INVALID));
    }
    return GT_OK;
}

static gt_status check_named(const gt_source *source, const char *key, const gt_value *known,
                             const char *what)
{
    const gt_value *name = gt_get(source->pack.bootstrap, key);
    if (!name || !known || gt_get(known, gt_value_text(name)))
        return GT_OK;
    return gt_recover(source->task,
                      gt_source_fail(source, name, "bootstrap.%s: the pack has no %s \"%s\"", key,
                                     what, gt_value_text(name)),
                      GT_SOURCE_INVALID);
}

gt_status gt_step_check_source(gt_source *source)
{
    gt_arena *arena = source->task->arena;
    GT_TRY(check_aliases(source));
    gt_value *flows = gt_source_knows_flows(source) ? gt_new_map(arena) : NULL;
    for (size_t i = 0; flows && i < source->flow_count; i++)
        gt_put_bool(flows, source->flows[i].compiled.id, true);
    GT_TRY(check_named(source, "install_flow", flows, "flow"));
    GT_TRY(check_named(source, "upgrade_flow", flows, "flow"));
    if (source->lost & GT_OF_COMPONENTS)
        return GT_OK;
    return check_named(source, "installer_component",
                       gt_positions_by(arena, source->pack.components, "id"), "component");
}
