/* Lets one thread of one process at a time read, change and write back a key of the state. */
#include <errno.h>
#include <sys/stat.h>

#include "base/io/clock.h"
#include "base/text/path.h"
#include "runtime/services/services.h"

enum {
    RETRY_MILLIS = 5 /* a wait that blocked could not be cancelled */
};

static bool enlist(gt_services *services, gt_state_claim *claim)
{
    pthread_mutex_lock(&services->state_lock);
    gt_state_claim **place = &services->claims;
    while (*place && !gt_hash_equal(&(*place)->address, &claim->address))
        place = &(*place)->next;
    if (!*place) {
        *place = claim;
        claim->services = services;
    }
    pthread_mutex_unlock(&services->state_lock);
    return claim->services != NULL;
}

/* Each address has one byte of an empty file, so keys leave nothing behind, and nor does a crash.
 */
static gt_status open_locks(const gt_task *task, const char *folder, int *fd)
{
    const char *path = gt_path_join(task->arena, folder, ".lock");
    GT_TRY(gt_arena_check(task->arena, task->error));
    *fd = gt_os_open(GT_HERE, path, GT_OS_SHARED, 0600);
    return *fd < 0 ? gt_fail_errno(task->error, "open", path) : GT_OK;
}

static bool lock_byte(const gt_state_claim *claim)
{
    uint64_t bits;
    memcpy(&bits, claim->address.bytes, sizeof bits);
    /* Any other failure is a file system without locks, which is no worse off for the attempt. */
    return gt_os_try_lock_byte(claim->fd, bits >> 2) || (errno != EAGAIN && errno != EACCES);
}

static gt_status wait_for(const gt_task *task, gt_services *services, uint64_t most_millis,
                          gt_state_claim *claim, bool *is_held)
{
    const uint64_t start = gt_monotonic_millis();
    for (;;) {
        if (!claim->services && enlist(services, claim) && services->state_path)
            GT_TRY(open_locks(task, services->state_path, &claim->fd));
        *is_held = claim->services && (claim->fd < 0 || lock_byte(claim));
        if (*is_held || gt_monotonic_millis() - start >= most_millis)
            return GT_OK;
        GT_TRY(gt_pause(task, RETRY_MILLIS));
    }
}

gt_status gt_state_claim_take(const gt_task *task, gt_services *services, const gt_hash *address,
                              uint64_t most_millis, gt_state_claim *claim)
{
    *claim = (gt_state_claim){.address = *address, .fd = -1};
    bool is_held = false;
    const gt_status status = wait_for(task, services, most_millis, claim, &is_held);
    if (!is_held)
        gt_state_claim_release(claim);
    return status;
}

void gt_state_claim_release(gt_state_claim *claim)
{
    gt_services *services = claim->services;
    if (!services)
        return;
    gt_close_scoped(&claim->fd);
    pthread_mutex_lock(&services->state_lock);
    gt_state_claim **place = &services->claims;
    while (*place != claim)
        place = &(*place)->next;
    *place = claim->next;
    pthread_mutex_unlock(&services->state_lock);
    claim->services = NULL;
}
