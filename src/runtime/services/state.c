/* The state store: in memory, or a file for each key. A value is found by a hash of its key and its
 * owner, so no key can name another's value, or a file outside the folder. */
#include <errno.h>
#include <search.h>

#include "base/io/file.h"
#include "base/io/output.h"
#include "runtime/services/services.h"

typedef struct slot {
    gt_hash address;
    size_t size;
    char bytes[];
} slot;

gt_hash gt_state_address(const gt_caller *caller, const char *space, const char *key)
{
    const char *const parts[] = {caller->env, caller->tenant, caller->team, space, key};
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    for (size_t i = 0; i < GT_COUNT(parts); i++) {
        const gt_str part = gt_str_of(parts[i]);
        gt_hasher_add(&hasher, part.data, part.size + 1);
    }
    return gt_hasher_end(&hasher);
}

static int compare_addresses(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(gt_hash));
}

static void read_memory(gt_arena *arena, gt_services *services, const gt_hash *address,
                        gt_str *value)
{
    pthread_mutex_lock(&services->state_lock);
    slot *const *found = tfind(address, &services->state_tree, compare_addresses);
    if (found)
        *value = gt_value_str(gt_new_bytes(arena, (*found)->bytes, (*found)->size));
    pthread_mutex_unlock(&services->state_lock);
}

static bool write_memory(gt_services *services, const gt_hash *address, gt_str value)
{
    slot *fresh = malloc(sizeof *fresh + value.size);
    if (!fresh)
        return false;
    *fresh = (slot){*address, value.size};
    if (value.size)
        memcpy(fresh->bytes, value.data, value.size);

    pthread_mutex_lock(&services->state_lock);
    slot **place = tsearch(fresh, &services->state_tree, compare_addresses);
    if (!place) {
        free(fresh);
    } else if (*place != fresh) {
        free(*place);
        *place = fresh;
    }
    pthread_mutex_unlock(&services->state_lock);
    return place != NULL;
}

static void delete_memory(gt_services *services, const gt_hash *address)
{
    pthread_mutex_lock(&services->state_lock);
    slot *const *found = tfind(address, &services->state_tree, compare_addresses);
    slot *old = found ? *found : NULL;
    tdelete(address, &services->state_tree, compare_addresses);
    pthread_mutex_unlock(&services->state_lock);
    free(old);
}

void gt_state_release(gt_services *services)
{
    tdestroy(services->state_tree, free);
}

static const char *path_of(gt_arena *arena, const gt_services *services, const gt_hash *address)
{
    return gt_format(arena, "%s/%s", services->state_path, gt_hash_hex(address).text);
}

static gt_status read_value(const gt_task *task, gt_services *services, const gt_caller *caller,
                            const char *space, const char *key, gt_str *value)
{
    const gt_host *host = &services->host;
    if (host->state_read) {
        gt_bytes bytes = {0};
        gt_error unwanted;
        GT_TRY(host->state_read(host->user, caller, space, key, task->arena, &bytes,
                                task->error ? task->error : &unwanted));
        *value = gt_value_str(gt_new_bytes(task->arena, bytes.size ? bytes.data : "", bytes.size));
        return GT_OK;
    }
    const gt_hash address = gt_state_address(caller, space, key);
    if (services->state_path)
        return gt_file_read(task, path_of(task->arena, services, &address), GT_LIMIT_DOCUMENT_SIZE,
                            value);
    read_memory(task->arena, services, &address, value);
    return GT_OK;
}

gt_status gt_state_read(const gt_task *task, gt_services *services, const gt_caller *caller,
                        const char *space, const char *key, gt_str *value)
{
    *value = (gt_str){0};
    const gt_status status = read_value(task, services, caller, space, key, value);
    return gt_task_end(task, status == GT_ERR_NOT_FOUND ? GT_OK : status);
}

static gt_status write_file(const gt_task *task, const char *path, const gt_str *value)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (value)
        return gt_file_write(task, path, *value, GT_OUTPUT_SYNC | GT_OUTPUT_PRIVATE);
    return gt_os_remove_file(path) || errno == ENOENT ? GT_OK
                                                      : gt_fail_errno(task->error, "remove", path);
}

static gt_status write_value(const gt_task *task, gt_services *services, const gt_caller *caller,
                             const char *space, const char *key, const gt_str *value)
{
    const gt_host *host = &services->host;
    if (host->state_write) {
        gt_error unwanted;
        return host->state_write(host->user, caller, space, key,
                                 value ? &(gt_bytes){value->data, value->size} : NULL,
                                 task->error ? task->error : &unwanted);
    }
    const gt_hash address = gt_state_address(caller, space, key);
    if (services->state_path)
        return write_file(task, path_of(task->arena, services, &address), value);
    if (value)
        return write_memory(services, &address, *value) ? GT_OK : gt_fail_memory(task->error);
    delete_memory(services, &address);
    return GT_OK;
}

gt_hash gt_state_version(gt_str value)
{
    return value.data ? gt_blake3(value) : (gt_hash){0};
}

static gt_status check_version(gt_str value, const gt_hash *expected, gt_error *error)
{
    const gt_hash found = gt_state_version(value);
    if (gt_hash_equal(&found, expected))
        return GT_OK;
    return gt_hint(
        gt_fail(error, GT_ERR_EXISTS, "another run has changed the state since this one read it"),
        error, "run it again; flows that update several keys should read them in one order");
}

typedef struct replacement {
    const gt_hash *expected;
    const gt_bytes *fresh;
} replacement;

static gt_status replace_if_unchanged(void *user, const gt_bytes *old, const gt_bytes **fresh,
                                      gt_error *error)
{
    const replacement *self = user;
    *fresh = self->fresh;
    const gt_str value = old ? (gt_str){old->size ? old->data : "", old->size} : (gt_str){0};
    return check_version(value, self->expected, error);
}

static gt_status update_in_host(const gt_task *task, const gt_host *host, const gt_caller *caller,
                                const char *space, const char *key, const gt_hash *expected,
                                const gt_str *value)
{
    gt_error unwanted;
    replacement change = {expected, value ? &(gt_bytes){value->data, value->size} : NULL};
    return host->state_update(host->user, caller, space, key, replace_if_unchanged, &change,
                              task->error ? task->error : &unwanted);
}

gt_status gt_state_write(const gt_task *task, gt_services *services, const gt_caller *caller,
                         const char *space, const char *key, const gt_hash *expected,
                         const gt_str *value)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (services->host.state_update)
        return expected ? update_in_host(task, &services->host, caller, space, key, expected, value)
                        : write_value(task, services, caller, space, key, value);

    /* The key's own address is claimed for a whole turn, so this brief lock has another. */
    const gt_hash address = gt_state_address(caller, space, key);
    const gt_hash lock_address = gt_blake3((gt_str){(const char *)&address, sizeof address});
    GT_AUTO(gt_state_claim) lock = {0};
    GT_TRY(gt_state_claim_take(task, services, &lock_address, GT_WAIT_FOR_EVER, &lock));
    if (expected) {
        gt_str old;
        GT_TRY(gt_state_read(task, services, caller, space, key, &old));
        GT_TRY(check_version(old, expected, task->error));
    }
    return write_value(task, services, caller, space, key, value);
}
