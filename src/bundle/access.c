/* The access rules of one tenant or team, from a bundle or a workspace. */
#include "base/text/path.h"
#include "base/text/text.h"
#include "bundle/format/documents.h"
#include "bundle/format/gmap.h"
#include "bundle/format/reference.h"
#include "bundle/reader.h"
#include "draft/draft.h"

/* Where the maps are. One of the two is set. */
typedef struct origin {
    const gt_task *task;
    const gt_bundle *bundle;
    gt_draft *draft;
} origin;

static gt_status has_folder(const origin *from, const char *name, bool *found)
{
    if (from->bundle) {
        *found = gt_bundle_has_folder(from->bundle, name);
        return GT_OK;
    }
    gt_draft_file *folder = NULL;
    GT_TRY(gt_draft_find(from->draft, name, &folder));
    *found = folder->kind == GT_FILE_DIRECTORY;
    return GT_OK;
}

static bool is_resolved(const origin *from, const char *tenant, const char *team)
{
    const gt_bundle_manifest *manifest =
        from->bundle ? gt_bundle_runtime_surface(from->bundle)->manifest : NULL;
    for (size_t i = 0; manifest && i < manifest->target_count; i++) {
        const gt_bundle_target *target = manifest->targets[i];
        if (gt_text_is(target->tenant, tenant) && (!team || gt_text_is(target->team, team)))
            return true;
    }
    return false;
}

/* A mistyped team must not quietly get the rules of its tenant. */
static gt_status require_known(const origin *from, const char *name, const char *tenant,
                               const char *team)
{
    const gt_task *task = from->task;
    bool found = false;
    GT_TRY(has_folder(from, gt_path_parent(task->arena, name), &found));
    if (found || is_resolved(from, tenant, team) ||
        (!team && gt_text_is(tenant, GT_DEFAULT_TENANT)))
        return GT_OK;
    const gt_status status =
        team ? gt_fail(task->error, GT_ERR_NOT_FOUND, "the tenant \"%s\" has no team \"%s\"",
                       tenant, team)
             : gt_fail(task->error, GT_ERR_NOT_FOUND, "the bundle has no tenant \"%s\"", tenant);
    return gt_hint(status, task->error,
                   "`greentic-bundle inspect --json` lists them, as resolved_targets");
}

static gt_status read_map(const origin *from, const char *tenant, const char *team, gt_gmap *map)
{
    const gt_task *task = from->task;
    const char *name = gt_gmap_name(task->arena, tenant, team);
    GT_TRY(require_known(from, name, tenant, team));
    gt_str text = {0};
    if (from->draft) {
        GT_TRY(gt_draft_read_text(from->draft, name, &text));
        return gt_gmap_parse(task, text, name, gt_draft_path(from->draft, name), map);
    }
    const gt_bundle_file *file = gt_bundle_find(from->bundle, name);
    if (!file)
        return GT_OK;
    const void *bytes = NULL;
    GT_TRY(gt_limit_check(task, GT_LIMIT_SOURCE_SIZE, file->size, name));
    GT_TRY(gt_bundle_read(from->bundle, file, task->arena, &bytes, task->error));
    GT_TRY(gt_text_decode(task, (gt_str){bytes, file->size}, name, &text));
    return gt_gmap_parse(task, text, name, name, map);
}

static gt_status read_access(const origin *from, const char *tenant, const char *team,
                             const gt_access **result)
{
    tenant = tenant ? tenant : GT_DEFAULT_TENANT;
    GT_TRY(gt_check_target_names(from->task, tenant, team));
    gt_access *access = GT_NEW(from->task->arena, gt_access);
    if (!access)
        return gt_fail_memory(from->task->error);
    GT_TRY(read_map(from, tenant, NULL, &access->tenant));
    if (team)
        GT_TRY(read_map(from, tenant, team, &access->team));
    *result = access;
    return GT_OK;
}

gt_status gt_access_read(const gt_bundle *bundle, const char *tenant, const char *team,
                         const gt_context *context, gt_arena *arena, const gt_access **access,
                         gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    return gt_task_end(&task, read_access(&(origin){&task, bundle}, tenant, team, access));
}

gt_status gt_access_load(const char *path, const char *tenant, const char *team,
                         const gt_context *context, gt_arena *arena, const gt_access **access,
                         gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, context, arena, error));
    GT_AUTO(gt_draft) draft = {0};
    GT_OWNED(gt_bundle) bundle = NULL;
    if (gt_is_file(gt_path_join(arena, path, GT_BUNDLE_SOURCE_FILE)))
        GT_TRY(gt_draft_open(&task, path, &draft));
    else
        GT_TRY(gt_bundle_open(path, &(gt_bundle_options){sizeof(gt_bundle_options), context},
                              &bundle, error));
    const origin from = {&task, bundle, bundle ? NULL : &draft};
    return gt_task_end(&task, read_access(&from, tenant, team, access));
}

const gt_access_rule *gt_access_decide(const gt_access *access, const char *pack, const char *flow,
                                       const char *node)
{
    const gt_access_rule *rule = gt_gmap_decide(&access->team, pack, flow, node);
    return rule ? rule : gt_gmap_decide(&access->tenant, pack, flow, node);
}

static bool allows(const gt_access_rule *rule)
{
    return rule && rule->allows;
}

/* Only a part that has a rule of its own can fare better than its pack. */
static bool opens_part(const gt_access *access, const gt_gmap *map, const char *pack)
{
    for (size_t i = gt_gmap_seek(map, pack); i < map->count; i++) {
        const char *const *parts = map->rules[i].parts;
        if (!gt_text_is(parts[0], pack))
            break;
        if (allows(gt_access_decide(access, pack, parts[1], parts[2])))
            return true;
    }
    return false;
}

bool gt_access_reaches(const gt_access *access, const char *pack)
{
    return allows(gt_access_decide(access, pack, NULL, NULL)) ||
           opens_part(access, &access->team, pack) || opens_part(access, &access->tenant, pack);
}
