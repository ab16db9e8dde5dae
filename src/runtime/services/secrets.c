/* Secrets by name. Names are compared after they are normalised, as on Greentic's platform. */
#include "runtime/services/services.h"

#define STORED_SPACE "secrets"

static char normal_character(char c)
{
    return (char)(gt_is_letter(c) || gt_is_digit(c) ? gt_to_lower(c) : '_');
}

const char *gt_secret_name(gt_arena *arena, gt_str name)
{
    name = gt_str_trim(name);
    char *normal = gt_arena_bytes(arena, name.size);
    for (size_t i = 0; normal && i < name.size; i++)
        normal[i] = normal_character(name.data[i]);
    return normal ? normal : "";
}

gt_status gt_secrets_copy(const gt_task *task, const gt_value *given, gt_value *secrets)
{
    if (!gt_value_is_none(given) && given->type != GT_MAP)
        return gt_fail(task->error, GT_ERR_USAGE, "the secrets must be a map");
    GT_EACH_MEMBER (secret, given) {
        const char *name = gt_secret_name(task->arena, secret->key);
        if (!*name || (secret->value->type != GT_TEXT && secret->value->type != GT_BYTES))
            return gt_fail(task->error, GT_ERR_USAGE, "a secret needs a name, and text or bytes");
        if (gt_get(secrets, name))
            return gt_fail(task->error, GT_ERR_USAGE, "two secrets have the name \"%s\"", name);
        const gt_str value = gt_value_str(secret->value);
        gt_put(secrets, name, gt_new_bytes(task->arena, value.data, value.size));
    }
    return GT_OK;
}

void gt_secrets_wipe(const gt_value *secrets)
{
    GT_EACH_MEMBER (secret, secrets) {
        const gt_str value = gt_value_str(secret->value);
        explicit_bzero((char *)value.data, value.size);
    }
}

static const gt_value *given_secret(const gt_grant *grant, const gt_caller *caller,
                                    const char *name)
{
    const gt_value *own = gt_get(gt_get(grant->pack_secrets, caller->pack_id), name);
    return own ? own : gt_get(grant->secrets, name);
}

/* A name has no "/", so no two packs share a key. */
static const char *stored_key(gt_arena *arena, const gt_caller *caller, const char *name)
{
    return gt_format(arena, "%s/%s", caller->pack_id, name);
}

/* A secret that a component stores starts with the hash of the given one that it replaces, so that
 * it lapses when the operator gives another. */
static gt_hash stamp_of(const gt_value *given)
{
    return gt_state_version(given ? gt_value_str(given) : (gt_str){0});
}

static gt_status read_own(const gt_task *task, gt_services *services, const gt_caller *caller,
                          const char *name, const gt_value *given, gt_str *value)
{
    gt_str stored;
    GT_TRY(gt_state_read(task, services, caller, STORED_SPACE,
                         stored_key(task->arena, caller, name), &stored));
    const gt_hash stamp = stamp_of(given);
    const bool is_current =
        stored.size >= sizeof stamp && memcmp(stored.data, &stamp, sizeof stamp) == 0;
    *value = is_current ? gt_str_skip(stored, sizeof stamp) : gt_value_str(given);
    return is_current || given ? GT_OK : GT_ERR_NOT_FOUND;
}

gt_status gt_secret_put(const gt_task *task, gt_services *services, const gt_grant *grant,
                        const gt_caller *caller, gt_str name, gt_str value)
{
    const gt_host *host = &services->host;
    const char *normal = gt_secret_name(task->arena, name);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!*normal)
        return gt_fail(task->error, GT_ERR_INVALID, "its name is blank");
    if (host->secret_write)
        return host->secret_write(host->user, caller, normal, &(gt_bytes){value.data, value.size},
                                  task->error);
    if (host->secret)
        return gt_fail(task->error, GT_ERR_UNTRUSTED, "the host's secrets are read-only");

    const gt_hash stamp = stamp_of(given_secret(grant, caller, normal));
    char *stored = gt_arena_bytes(task->arena, sizeof stamp + value.size);
    if (!stored)
        return gt_fail_memory(task->error);
    memcpy(stored, &stamp, sizeof stamp);
    memcpy(stored + sizeof stamp, value.data, value.size);
    return gt_state_write(task, services, caller, STORED_SPACE,
                          stored_key(task->arena, caller, normal), NULL,
                          &(gt_str){stored, sizeof stamp + value.size});
}

gt_str gt_secret_in_state(const char *space, gt_str stored)
{
    return gt_text_is(space, STORED_SPACE) && stored.size > sizeof(gt_hash)
               ? gt_str_skip(stored, sizeof(gt_hash))
               : GT_STR("");
}

gt_status gt_secret_get(const gt_task *task, gt_services *services, const gt_grant *grant,
                        const gt_caller *caller, gt_str name, gt_str *value)
{
    const char *normal = gt_secret_name(task->arena, name);
    if (!*normal)
        return GT_ERR_INVALID;
    if (!services->host.secret)
        return read_own(task, services, caller, normal, given_secret(grant, caller, normal), value);
    gt_bytes bytes = {0};
    gt_error unwanted;
    GT_TRY(services->host.secret(services->host.user, caller, normal, task->arena, &bytes,
                                 task->error ? task->error : &unwanted));
    *value = bytes.size ? (gt_str){bytes.data, bytes.size} : GT_STR("");
    return GT_OK;
}

gt_status gt_secrets_missing(const gt_task *task, gt_services *services, const gt_grant *grant,
                             const gt_manifest *manifest, const gt_value **names)
{
    gt_caller caller = grant->caller;
    caller.pack_id = manifest->id;
    gt_value *missing = gt_new_list(task->arena);
    GT_EACH_ITEM (secret, manifest->secrets) {
        if (!gt_value_is_true(gt_get(secret, "required")))
            continue;
        const gt_value *name = gt_get(secret, "key");
        gt_str value;
        const gt_status status =
            gt_secret_get(task, services, grant, &caller, gt_value_str(name), &value);
        if (status == GT_ERR_NOT_FOUND || status == GT_ERR_UNTRUSTED || status == GT_ERR_INVALID)
            gt_push_text(missing, gt_value_text(name));
        else
            GT_TRY(status);
    }
    *names = gt_text_set(task->arena, missing);
    return gt_arena_check(task->arena, task->error);
}
