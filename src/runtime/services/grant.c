/* Makes the grant of a runtime, or of one call for a tenant. */
#include "runtime/services/services.h"

static gt_status copy_pack_secrets(const gt_task *task, const gt_value *given, gt_grant *grant)
{
    if (gt_value_is_none(given))
        return GT_OK;
    if (given->type != GT_MAP)
        return gt_fail(task->error, GT_ERR_USAGE, "the secrets of packs must be a map by pack id");
    gt_value *packs = gt_new_map(task->arena);
    grant->pack_secrets = packs;
    GT_EACH_MEMBER (pack, given) {
        gt_value *own = gt_new_map(task->arena);
        gt_put_str(packs, pack->key, own);
        const gt_status status = gt_secrets_copy(task, pack->value, own);
        if (status != GT_OK) {
            gt_error_prefix(task->error, "pack \"%s\"", pack->key.data);
            return status;
        }
    }
    return GT_OK;
}

static gt_status copy_pack_settings(const gt_task *task, const gt_value *given, gt_grant *grant)
{
    if (gt_value_is_none(given))
        return GT_OK;
    if (given->type != GT_MAP)
        return gt_fail(task->error, GT_ERR_USAGE, "the settings of packs must be a map by pack id");
    GT_EACH_MEMBER (pack, given)
        if (!gt_value_is_none(pack->value) && pack->value->type != GT_MAP)
            return gt_fail(task->error, GT_ERR_USAGE, "pack \"%s\": its settings must be a map",
                           pack->key.data);
    grant->pack_settings = gt_value_copy(task->arena, given);
    return GT_OK;
}

gt_status gt_grant_copy(const gt_task *task, const char *env, const gt_tenancy *tenancy,
                        gt_grant *grant)
{
    if (gt_is_blank(env) || gt_is_blank(tenancy->tenant) ||
        (tenancy->team && gt_is_blank(tenancy->team)))
        return gt_fail(task->error, GT_ERR_USAGE, "an env, tenant or team may not be blank");
    gt_value *secrets = gt_new_map(task->arena);
    *grant = (gt_grant){.caller = {.env = gt_arena_text(task->arena, env),
                                   .tenant = gt_arena_text(task->arena, tenancy->tenant),
                                   .team = gt_arena_text(task->arena, tenancy->team)},
                        .secrets = secrets};
    GT_TRY(gt_secrets_copy(task, tenancy->secrets, secrets));
    GT_TRY(copy_pack_secrets(task, tenancy->pack_secrets, grant));
    GT_TRY(copy_pack_settings(task, tenancy->pack_settings, grant));
    GT_TRY(gt_allowed_hosts_copy(task, tenancy->allowed_hosts, &grant->allowed_hosts));
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_grant_choose(const gt_task *task, const gt_grant *usual, const gt_tenancy *tenancy,
                          gt_grant *grant)
{
    if (!tenancy) {
        *grant = *usual;
        grant->is_borrowed = true;
        return GT_OK;
    }
    gt_tenancy given;
    GT_TRY(GT_OPTIONS_READ(&given, tenancy, task->error));
    return gt_grant_copy(task, usual->caller.env, &given, grant);
}

void gt_grant_release(gt_grant *grant)
{
    if (grant->is_borrowed)
        return;
    gt_secrets_wipe(grant->secrets);
    GT_EACH_MEMBER (pack, grant->pack_secrets)
        gt_secrets_wipe(pack->value);
}
