/* Lists what each tenant and team of a bundle may reach, and which rule says so. */
#include "bundle/bundle.h"
#include "bundle/format/gmap.h"

typedef struct listing {
    const gt_task *task;
    const gt_bundle *bundle;
    gt_value *decisions;
} listing;

static void add_decision(const listing *self, const char *tenant, const char *team,
                         const char *path, const gt_access_rule *rule)
{
    gt_value *decision = gt_push_map(self->decisions);
    gt_put_text(decision, "tenant", tenant);
    gt_put_text(decision, "team", team);
    gt_put_text(decision, "path", path);
    gt_put_bool(decision, "allowed", rule && rule->allows);
    gt_put_text(decision, "policy", gt_access_policy(rule));
    if (!rule) {
        gt_put_text(decision, "rule", NULL);
        return;
    }
    gt_value *fields = gt_put_map(decision, "rule");
    gt_put_text(fields, "path", rule->path);
    gt_put_text(fields, "file", rule->file);
    gt_put_uint(fields, "line", rule->line);
}

/* Every other path fares as the nearest of these above it does. */
static const gt_value *telling_paths(const listing *self, const gt_access *access)
{
    gt_arena *arena = self->task->arena;
    gt_value *paths = gt_new_list(arena);
    gt_push_text(paths, "_");
    GT_EACH_ITEM (reference, self->bundle->surface.manifest->app_packs)
        gt_push_text(paths, gt_access_pack_id(arena, gt_value_text(reference)));
    for (size_t i = 0; i < access->tenant.count; i++)
        gt_push_text(paths, access->tenant.rules[i].rule.path);
    for (size_t i = 0; i < access->team.count; i++)
        gt_push_text(paths, access->team.rules[i].rule.path);
    return gt_text_set(arena, paths);
}

static const char *part_or_null(const char *part)
{
    return part[0] ? part : NULL;
}

static gt_status list_target(const listing *self, const char *tenant, const char *team)
{
    const gt_task *task = self->task;
    const gt_access *access;
    GT_TRY(gt_access_read(self->bundle, tenant, team, &task->context, task->arena, &access,
                          task->error));
    GT_EACH_ITEM (path, telling_paths(self, access)) {
        gt_gmap_rule asked = {0};
        if (gt_gmap_parse_path(task->arena, gt_value_str(path), &asked))
            continue; /* a pack whose name has no letter or digit, which no rule can name */
        GT_TRY(gt_arena_check(task->arena, task->error));
        add_decision(self, tenant, team, gt_value_text(path),
                     gt_access_decide(access, asked.parts[0], part_or_null(asked.parts[1]),
                                      part_or_null(asked.parts[2])));
    }
    return gt_check_cancelled(task);
}

/* Maps each tenant to the list of its teams. */
static const gt_value *teams_by_tenant(const listing *self)
{
    gt_arena *arena = self->task->arena;
    gt_value *tenants = gt_new_map(arena), *teams = NULL;
    const gt_value *targets = gt_get(self->bundle->surface.manifest->document, "resolved_targets");
    GT_EACH_ITEM (target, gt_list_sorted_by(arena, targets, "tenant")) {
        if (!gt_get(tenants, gt_get_text(target, "tenant")))
            teams = gt_put_list(tenants, gt_get_text(target, "tenant"));
        if (gt_get_text(target, "team"))
            gt_push(teams, gt_get(target, "team"));
    }
    return tenants;
}

static gt_status list_tenant(const listing *self, const char *tenant, const gt_value *teams)
{
    GT_TRY(list_target(self, tenant, NULL));
    GT_EACH_ITEM (team, gt_text_set(self->task->arena, teams))
        GT_TRY(list_target(self, tenant, gt_value_text(team)));
    return GT_OK;
}

static gt_status list(const listing *self, const char *tenant, const char *team)
{
    if (team)
        return list_target(self, tenant ? tenant : GT_DEFAULT_TENANT, team);
    const gt_value *tenants = teams_by_tenant(self);
    if (tenant)
        return list_tenant(self, tenant, gt_get(tenants, tenant));
    GT_EACH_MEMBER (each, tenants)
        GT_TRY(list_tenant(self, each->key.data, each->value));
    return GT_OK;
}

gt_status gt_access_list(const gt_bundle *bundle, const char *tenant, const char *team,
                         const gt_context *context, gt_arena *arena, const gt_value **decisions,
                         gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    const listing self = {&task, bundle, gt_new_list(arena)};
    *decisions = self.decisions;
    return gt_task_end(&task, list(&self, tenant, team));
}
