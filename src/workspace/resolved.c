/* Writing resolved files in the layout that hosts know, and reading them back. */
#include "workspace/resolved.h"

#include "value/codec/codec.h"
#include "value/yaml/yaml_text.h"

static void add_line(gt_buffer *out, const char *lead, const char *text)
{
    gt_buffer_add_text(out, lead);
    gt_yaml_add_inline(out, gt_str_of(text), false);
    gt_buffer_add_byte(out, '\n');
}

static void add_list(gt_buffer *out, const gt_workspace *workspace, const char *key,
                     const char *field)
{
    const gt_value *items =
        gt_text_set(workspace->task.arena, gt_bundle_yaml_list(workspace, field));
    gt_buffer_format(out, "%s:\n%s", key, gt_value_count(items) ? "" : "  []\n");
    GT_EACH_ITEM (item, items)
        add_line(out, "  - ", gt_value_text(item));
}

gt_resolved_parts gt_resolved_prepare(const gt_workspace *workspace)
{
    static const char *const texts[] = {"bundle_id", "bundle_name", "locale", "mode"};
    static const char *const flags[] = {"advanced_setup", "setup_execution_intent",
                                        "export_intent"};
    static const char *const lists[] = {"extension_providers", "hooks", "subscriptions",
                                        "capabilities"};
    gt_arena *arena = workspace->task.arena;
    const gt_value *source = workspace->source.checked;
    gt_resolved_parts parts = {.declared = &workspace->declared};
    GT_AUTO(gt_buffer) out = {0};

    gt_buffer_add_text(&out, "project_root: .\nbundle:\n");
    for (size_t i = 0; i < GT_COUNT(texts); i++)
        add_line(&out, gt_format(arena, "  %s: ", texts[i]), gt_get_text(source, texts[i]));
    for (size_t i = 0; i < GT_COUNT(flags); i++)
        gt_buffer_format(&out, "  %s: %s\n", flags[i],
                         gt_value_is_true(gt_get(source, flags[i])) ? "true" : "false");
    parts.bundle = gt_buffer_keep(&out, arena);

    add_list(&out, workspace, "catalogs", "remote_catalogs");
    parts.catalogs = gt_buffer_keep(&out, arena);
    for (size_t i = 0; i < GT_COUNT(lists); i++)
        add_list(&out, workspace, lists[i], lists[i]);
    parts.lists = gt_buffer_keep(&out, arena);
    return parts;
}

const char *gt_resolved_name(gt_arena *arena, const char *tenant, const char *team)
{
    return gt_format(arena, "resolved/%s%s%s.yaml", tenant, team ? "." : "", team ? team : "");
}

static void add_decisions(gt_buffer *out, const gt_declarations *declared, const gt_access *access)
{
    size_t count = 0;
    gt_buffer_add_text(out, "app_packs:\n");
    for (; count < declared->count && !declared->packs[count].is_provider; count++) {
        const gt_declared *pack = &declared->packs[count];
        add_line(out, "  - reference: ", gt_first_destination(pack));
        add_line(out,
                 "    policy: ", gt_access_policy(gt_access_decide(access, pack->id, NULL, NULL)));
    }
    gt_buffer_add_text(out, count ? "" : "  []\n");
}

gt_str gt_resolved_text(gt_arena *arena, const gt_resolved_parts *parts, const char *tenant,
                        const char *team, const gt_access *access)
{
    GT_AUTO(gt_buffer) out = {0};
    add_line(&out, "version: 1\ntenant: ", tenant);
    if (team)
        add_line(&out, "team: ", team);
    gt_buffer_add(&out, parts->bundle.data, parts->bundle.size);
    add_line(&out, "policy:\n  source:\n    tenant_gmap: ", gt_gmap_name(arena, tenant, NULL));
    if (team)
        add_line(&out, "    team_gmap: ", gt_gmap_name(arena, tenant, team));
    gt_buffer_add_text(&out, "  default: forbidden\n");
    gt_buffer_add(&out, parts->catalogs.data, parts->catalogs.size);
    add_decisions(&out, parts->declared, access);
    gt_buffer_add(&out, parts->lists.data, parts->lists.size);
    if (out.failed)
        gt_arena_mark_failed(arena);
    /* A copy leaves out the buffer's spare room, which would add up over all tenants. */
    return gt_str_of(gt_arena_str(arena, gt_buffer_str(&out)));
}

/* A file that is not YAML gives NULL. */
static gt_status parse_leniently(const gt_task *task, const char *name, gt_str text,
                                 const gt_value **document)
{
    const gt_status status = gt_yaml_parse(task, text, name, document);
    if (status != GT_ERR_INVALID)
        return status;
    *document = NULL;
    return GT_OK;
}

static const gt_value *text_at(const gt_value *map, const char *key)
{
    return gt_get_text(map, key) ? gt_get(map, key) : NULL;
}

static void put_text_or(gt_value *map, const char *key, const gt_value *text, const char *fallback)
{
    if (text)
        gt_put(map, key, text);
    else
        gt_put_text(map, key, fallback);
}

gt_status gt_resolved_target(const gt_task *task, const char *name, gt_str text,
                             const gt_value **target)
{
    const gt_value *document = NULL;
    GT_TRY(parse_leniently(task, name, text, &document));
    const gt_value *policy = gt_get(document, "policy"), *maps = gt_get(policy, "source");
    *target = NULL;
    if (!text_at(document, "tenant") || !text_at(maps, "tenant_gmap"))
        return GT_OK;

    gt_value *fields = gt_new_map(task->arena);
    gt_put_text(fields, "path", name);
    gt_put(fields, "tenant", text_at(document, "tenant"));
    gt_put(fields, "team", text_at(document, "team"));
    put_text_or(fields, "default_policy", text_at(policy, "default"), "forbidden");
    gt_put(fields, "tenant_gmap", text_at(maps, "tenant_gmap"));
    gt_put(fields, "team_gmap", text_at(maps, "team_gmap"));
    gt_value *decisions = gt_put_list(fields, "app_pack_policies");
    GT_EACH_ITEM (pack, gt_get(document, "app_packs")) {
        if (!text_at(pack, "reference"))
            continue;
        gt_value *item = gt_push_map(decisions);
        gt_put(item, "reference", text_at(pack, "reference"));
        put_text_or(item, "policy", text_at(pack, "policy"), "unset");
    }
    *target = fields;
    return GT_OK;
}

gt_status gt_resolved_is_generated(const gt_task *task, const char *name, gt_str text,
                                   bool *generated)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task scratch = {task->context, arena, task->error};
    const gt_value *document = NULL;
    GT_TRY(gt_task_end(&scratch, parse_leniently(&scratch, name, text, &document)));
    const char *tenant = gt_get_text(document, "tenant"), *team = gt_get_text(document, "team");
    const gt_value *maps = gt_get(gt_get(document, "policy"), "source");
    *generated =
        tenant && gt_get(document, "project_root") && gt_get(document, "bundle") &&
        gt_text_is(name, gt_resolved_name(task->arena, tenant, team)) &&
        gt_text_is(gt_get_text(maps, "tenant_gmap"), gt_gmap_name(task->arena, tenant, NULL));
    return GT_OK;
}
