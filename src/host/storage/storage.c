/* Chooses the kind of storage, and does the part of each call that is the same for all kinds. */
#include "host/storage/backend.h"
#include "host/storage/redis_url.h"
#include "value/value.h"

gt_status gt_storage_open(const gt_task *task, const gt_storage_options *options,
                          gt_storage **storage)
{
    *storage = NULL;
    if (options->place && gt_is_redis_url(options->place))
        return gt_redis_storage_open(task, options, storage);
    /* Another URL may hold a password, so it is neither quoted nor taken for the name of a folder.
     */
    if (options->place && (!options->place[0] || strstr(options->place, "://")))
        return gt_fail(task->error, GT_ERR_USAGE,
                       "the place for the state must be a folder or a redis:// URL");
    return gt_local_storage_open(task, options, storage);
}

void gt_storage_close(gt_storage *storage)
{
    if (storage)
        storage->backend->dispose(storage);
}

gt_status gt_storage_ping(const gt_task *task, gt_storage *storage)
{
    /* No caller uses the empty key. */
    const gt_change probe = {GT_CHANGE_SET, "", GT_STR(""), .seconds = 60};
    return gt_storage_commit(task, storage, &probe, 1);
}

gt_status gt_storage_read(const gt_task *task, gt_storage *storage, const char *key,
                          gt_stored *value)
{
    *value = (gt_stored){0};
    GT_TRY(storage->backend->get(task, storage, key, value));
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_storage_lease(const gt_task *task, gt_storage *storage, const char *queue,
                           gt_lease *lease)
{
    *lease = (gt_lease){.queue = queue};
    return storage->backend->lease(task, storage, lease);
}

bool gt_storage_release(gt_storage *storage, gt_lease *lease)
{
    const uint64_t token = lease->token;
    lease->token = 0;
    return token && storage->backend->release(storage, token);
}

gt_status gt_storage_list_idle(const gt_task *task, gt_storage *storage, size_t most,
                               const gt_value **queues)
{
    gt_value *names = gt_new_list(task->arena);
    *queues = names;
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(storage->backend->list_idle(task, storage, most, names));
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_storage_commit(const gt_task *task, gt_storage *storage, const gt_change *changes,
                            size_t count)
{
    /* Keys and bytes that were made in an arena that ran out are not what the caller meant. */
    GT_TRY(gt_arena_check(task->arena, task->error));
    return storage->backend->commit(task, storage, changes, count);
}
