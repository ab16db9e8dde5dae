/* One resolved file for each tenant and team, and none for those that are gone. */
#include <fnmatch.h>

#include "base/io/slips.h"
#include "base/text/path.h"
#include "workspace/authoring.h"
#include "workspace/resolved.h"

typedef struct resolver {
    gt_workspace *workspace;
    gt_resolved_parts parts;
    gt_value *made; /* map from a resolved file's name to its access map's */
    gt_rule_review review;
    /* Only the latest tenant's rules are kept, for the teams that follow it. */
    const char *tenant;
    gt_gmap tenant_map;
    gt_arena *tenant_arena;
} resolver;

static void resolver_release(resolver *self)
{
    gt_arena_free(self->tenant_arena);
}

static gt_status add_map(gt_workspace *workspace, const char *tenant, const char *team)
{
    const char *name = gt_gmap_name(workspace->task.arena, tenant, team);
    gt_draft_file *file = NULL;
    GT_TRY(gt_draft_find(&workspace->draft, name, &file));
    if (file->kind != GT_FILE_MISSING)
        return GT_OK;
    return gt_draft_edit(&workspace->draft, name, GT_STR("_ = forbidden\n"));
}

gt_status gt_add_target(gt_workspace *workspace, const char *tenant, const char *team)
{
    GT_TRY(add_map(workspace, tenant, NULL));
    GT_TRY(gt_draft_make_folder(&workspace->draft,
                                gt_format(workspace->task.arena, "tenants/%s/teams", tenant)));
    return team ? add_map(workspace, tenant, team) : GT_OK;
}

/* The rules go to `arena`. */
static gt_status read_map(gt_workspace *workspace, const char *name, gt_arena *arena, gt_gmap *map)
{
    const gt_task task = {workspace->task.context, arena, workspace->task.error};
    gt_str text = {0};
    GT_TRY(gt_draft_read_text(&workspace->draft, name, &text));
    const char *path = gt_draft_path(&workspace->draft, name);
    return gt_task_end(&task, gt_gmap_parse(&task, text, name, path, map));
}

static gt_status switch_tenant(resolver *self, const char *tenant)
{
    if (gt_text_is(self->tenant, tenant))
        return GT_OK;
    gt_arena_free(self->tenant_arena);
    self->tenant_arena = gt_arena_new();
    self->tenant = tenant;
    return read_map(self->workspace, gt_gmap_name(self->workspace->task.arena, tenant, NULL),
                    self->tenant_arena, &self->tenant_map);
}

static void review_map(const resolver *self, const char *name, const gt_gmap *map)
{
    const char *path = gt_draft_path(&self->workspace->draft, name);
    for (size_t i = 0; i < map->count; i++)
        gt_review_rule(&self->review, &map->rules[i], path);
}

static gt_status resolve(resolver *self, const char *tenant, const char *team)
{
    gt_workspace *workspace = self->workspace;
    const gt_task *task = &workspace->task;
    const char *map = gt_gmap_name(task->arena, tenant, team);
    GT_TRY(switch_tenant(self, tenant));
    GT_OWNED(gt_arena) team_arena = gt_arena_new();
    gt_access access = {self->tenant_map};
    if (team)
        GT_TRY(read_map(workspace, map, team_arena, &access.team));
    review_map(self, map, team ? &access.team : &access.tenant);

    const char *name = gt_resolved_name(task->arena, tenant, team);
    const char *rival = gt_get_text(self->made, name);
    if (rival)
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, workspace->draft.root, 0,
                                  "%s and %s would both be resolved to %s", rival, map, name),
                       task->error, "rename the tenant or the team");
    gt_put_text(self->made, name, map);
    const gt_str text = gt_resolved_text(task->arena, &self->parts, tenant, team, &access);
    GT_TRY(gt_draft_write(&workspace->draft, name, text));
    return gt_draft_write(&workspace->draft, gt_format(task->arena, "state/%s", name), text);
}

/* A map that is passed over would leave open what it forbids. */
static gt_status check_map_name(gt_draft *draft, const char *name)
{
    gt_arena *arena = draft->task->arena;
    const char *base = gt_path_name(name);
    const char *meant = gt_is_misnamed(base, "team.gmap")     ? "team.gmap"
                        : gt_is_misnamed(base, "tenant.gmap") ? "tenant.gmap"
                                                              : NULL;
    const char *map = meant ? gt_path_join(arena, gt_path_parent(arena, name), meant) : NULL;
    if (!map || !gt_is_gmap_name(map) || gt_is_file(gt_draft_path(draft, map)))
        return GT_OK;
    return gt_hint(gt_fail_at(draft->task->error, GT_ERR_INVALID, gt_draft_path(draft, name), 0,
                              "no host reads an access map under this name"),
                   draft->task->error, "rename it to %s", meant);
}

static gt_status resolve_if_target(resolver *self, const gt_draft_file *file)
{
    gt_arena *arena = self->workspace->task.arena;
    const char *name = file->item.name;
    if (file->kind == GT_FILE_SYMLINK && gt_starts_with(name, "tenants/"))
        return gt_draft_refuse_link(&self->workspace->draft, name);
    if (file->kind != GT_FILE_DIRECTORY)
        return check_map_name(&self->workspace->draft, name);
    if (fnmatch("tenants/*", name, FNM_PATHNAME) == 0)
        return resolve(self, gt_path_name(name), NULL);
    if (fnmatch("tenants/*/teams/*", name, FNM_PATHNAME) != 0)
        return GT_OK;
    const char *tenant = name + strlen("tenants/");
    return resolve(self, gt_arena_str(arena, (gt_str){tenant, strcspn(tenant, "/")}),
                   gt_path_name(name));
}

/* What a person put there stays. */
static gt_status remove_if_outdated(resolver *self, const gt_draft_file *file)
{
    gt_draft *draft = &self->workspace->draft;
    const char *name = file->item.name;
    const char *shipped = name + (gt_starts_with(name, "state/") ? strlen("state/") : 0);
    if (file->kind != GT_FILE_REGULAR || !gt_starts_with(shipped, "resolved/") ||
        gt_get(self->made, shipped))
        return GT_OK;
    gt_str text = {0};
    bool generated = false;
    GT_TRY(gt_draft_read(draft, name, &text));
    GT_TRY(gt_resolved_is_generated(draft->task, shipped, text, &generated));
    return generated ? gt_draft_remove(draft, name) : GT_OK;
}

gt_status gt_resolve_access(gt_workspace *workspace)
{
    const gt_task *task = &workspace->task;
    gt_draft *draft = &workspace->draft;
    GT_TRY(gt_draft_scan(draft, "tenants"));
    GT_TRY(gt_draft_scan(draft, "resolved"));
    GT_TRY(gt_draft_scan(draft, "state/resolved"));
    GT_TRY(gt_add_target(workspace, GT_DEFAULT_TENANT, NULL));

    GT_AUTO(resolver)
    self = {workspace, gt_resolved_prepare(workspace), gt_new_map(task->arena),
            gt_rule_review_begin(workspace)};
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_EACH_DRAFT_FILE (file, draft)
        GT_TRY(resolve_if_target(&self, file));
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_EACH_DRAFT_FILE (file, draft)
        GT_TRY(remove_if_outdated(&self, file));
    return GT_OK;
}
