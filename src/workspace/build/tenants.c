/* Opening a pack hashes all of it, so one is opened only where a warning could follow, and once. */
#include "workspace/build/tenants.h"

#include <gtpack/tenant.h>

#include "pack/read/pack.h"
#include "pack/read/peek.h"

enum {
    MOST_UNMATCHED = 100 /* Each such warning searches for a suggestion. */
};

typedef struct review {
    gt_workspace *workspace;
    const gt_bundle *bundle;
    gt_rule_review rules;
    gt_value *ids, *flows; /* maps from a pack's file; the value is null if the pack is faulty */
    gt_value *told;        /* set of the files that have been called a second of their id */
    size_t unmatched;
} review;

/* `*copy` is NULL unless the pack is a file on disk. */
static gt_status find_copy(review *self, const char *file, gt_draft_file **copy)
{
    GT_TRY(gt_draft_find(&self->workspace->draft, file, copy));
    if ((*copy)->kind != GT_FILE_REGULAR || (*copy)->item.origin != GT_ITEM_FILE)
        *copy = NULL;
    return GT_OK;
}

static gt_status find_id(review *self, const char *file, const char **id)
{
    const gt_value *known = gt_get(self->ids, file);
    gt_draft_file *copy = NULL;
    *id = gt_value_text(known);
    if (known)
        return GT_OK;
    GT_TRY(find_copy(self, file, &copy));
    if (copy)
        GT_TRY(gt_pack_peek_id(&self->workspace->task, copy->item.from.file.path, id));
    GT_OWNED(gt_pack) pack = NULL;
    const char *fault;
    if (copy && !*id)
        GT_TRY(gt_try_copy(self->workspace, copy, &pack, &fault));
    gt_put_text(self->ids, file, pack ? gt_pack_manifest(pack)->id : *id);
    *id = gt_get_text(self->ids, file);
    return GT_OK;
}

static gt_status find_flows(review *self, const char *file, const gt_value **flows)
{
    const gt_task *task = &self->workspace->task;
    if ((*flows = gt_get(self->flows, file)) != NULL)
        return GT_OK;
    gt_draft_file *copy = NULL;
    GT_TRY(find_copy(self, file, &copy));
    GT_OWNED(gt_pack) pack = NULL;
    const char *fault;
    if (copy)
        GT_TRY(gt_try_copy(self->workspace, copy, &pack, &fault));
    if (pack)
        GT_TRY(gt_outline_flows(task, pack, flows));
    gt_put(self->flows, file, pack ? *flows : gt_new_null(task->arena));
    return GT_OK;
}

static size_t count_loaded(const gt_tenant_view *view)
{
    size_t count = 0;
    for (size_t i = 0; i < view->pack_count; i++)
        count += view->packs[i]->may_load;
    return count;
}

static gt_status check_ids(review *self, const gt_tenant_view *view, gt_arena *scratch)
{
    const gt_task *task = &self->workspace->task;
    gt_value *files = gt_new_map(scratch);
    for (size_t i = 0; i < view->pack_count; i++) {
        const char *file = view->packs[i]->file->name;
        const char *id = NULL;
        if (view->packs[i]->may_load)
            GT_TRY(find_id(self, file, &id));
        const char *first = gt_get_text(files, id);
        if (id && !first)
            gt_put_text(files, id, file);
        else if (id && gt_put_str(self->told, gt_str_of(file), gt_get(self->ids, file)))
            gt_warn(task, "BUNDLE_PACK_ID_REPEATED", self->workspace->source.path, 0,
                    "%s and %s are both the pack \"%s\", so a host cannot load them for the %s",
                    first, file, id, view->who);
    }
    return GT_OK;
}

static gt_status check_rule(review *self, const gt_value *files, const gt_gmap_rule *rule,
                            const char *map)
{
    const gt_task *task = &self->workspace->task;
    const char *name = rule->parts[0], *file = gt_get_text(files, name);
    if (file && gt_rule_names_flow(rule)) {
        const gt_value *flows = NULL;
        GT_TRY(find_flows(self, file, &flows));
        self->unmatched += gt_warn_if_not_in_flows(task, flows, rule, map);
    } else if (*name && !gt_get(files, name)) {
        self->unmatched++;
        if (!gt_doubt_rule(&self->rules, rule)) /* Syncing has warned of a doubtful one. */
            gt_warn(task, GT_RULE_UNMATCHED, map, rule->rule.line,
                    "\"%s\" matches nothing, since no pack \"%s\" ships where this map applies",
                    rule->rule.path, name);
    }
    return GT_OK;
}

/* Returns a map from each name that the target's own rules can match to that pack's file. A
 * tenant's rules also hold for its teams' packs, which are there with null for a file. */
static const gt_value *files_by_name(const review *self, const gt_bundle_target *target,
                                     const gt_tenant_view *view, gt_arena *scratch)
{
    gt_value *files = gt_new_map(scratch);
    const char *teams = gt_format(scratch, "tenants/%s/teams/", target->tenant);
    GT_EACH_MEMBER (copy, target->team || !teams ? NULL : self->workspace->owners)
        if (gt_starts_with(copy->key.data, teams))
            gt_put(files, gt_access_pack_id(scratch, copy->key.data), gt_new_null(scratch));
    for (size_t i = 0; i < view->pack_count; i++)
        gt_put_text(files, view->packs[i]->name, view->packs[i]->file->name);
    return files;
}

static gt_status review_target(review *self, const gt_bundle_target *target)
{
    const gt_task *task = &self->workspace->task;
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    GT_TRY(gt_arena_check(scratch, task->error));
    const gt_context quiet = gt_context_settings(&task->context);
    const gt_tenant_options options = {sizeof options, &quiet, target->tenant, target->team};
    const gt_tenant_view *view = NULL;
    GT_TRY(gt_tenant_view_of(self->bundle, &options, scratch, &view, task->error));
    if (count_loaded(view) > 1)
        GT_TRY(check_ids(self, view, scratch));
    const gt_gmap *map = target->team ? &view->access->team : &view->access->tenant;
    const gt_value *files = files_by_name(self, target, view, scratch);
    const char *path = gt_draft_path(&self->workspace->draft,
                                     gt_gmap_name(task->arena, target->tenant, target->team));
    GT_TRY(gt_arena_check(scratch, task->error));
    for (size_t i = 0; i < map->count && self->unmatched < MOST_UNMATCHED; i++)
        GT_TRY(check_rule(self, files, &map->rules[i], path));
    return gt_check_cancelled(task);
}

gt_status gt_review_tenants(gt_workspace *workspace, const gt_bundle *bundle)
{
    gt_arena *arena = workspace->task.arena;
    const gt_bundle_manifest *manifest = gt_bundle_runtime_surface(bundle)->manifest;
    review self = {
        workspace,         bundle,           gt_rule_review_begin(workspace), gt_new_map(arena),
        gt_new_map(arena), gt_new_map(arena)};
    for (size_t i = 0; i < manifest->target_count; i++)
        GT_TRY(review_target(&self, manifest->targets[i]));
    return GT_OK;
}
