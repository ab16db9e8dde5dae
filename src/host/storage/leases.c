/* Keeps the list of the leases that this host holds. */
#include "host/storage/leases.h"

#include <stdlib.h>
#include <string.h>

gt_status gt_leases_add(gt_leases *leases, const char *queue, uint64_t token, gt_error *error)
{
    const size_t size = strlen(queue) + 1;
    gt_held_lease *held = malloc(sizeof *held + size);
    if (!held)
        return gt_fail_memory(error);
    held->next = leases->first;
    held->token = token;
    memcpy(held->queue, queue, size);
    leases->first = held;
    return GT_OK;
}

uint64_t gt_leases_find(const gt_leases *leases, const char *queue)
{
    for (const gt_held_lease *held = leases->first; held; held = held->next)
        if (strcmp(held->queue, queue) == 0)
            return held->token;
    return 0;
}

gt_held_lease *gt_leases_take(gt_leases *leases, uint64_t token)
{
    gt_held_lease **link = &leases->first;
    while (*link && (*link)->token != token)
        link = &(*link)->next;
    gt_held_lease *held = *link;
    if (held)
        *link = held->next;
    return held;
}

void gt_leases_release(gt_leases *leases)
{
    while (leases->first)
        free(gt_leases_take(leases, leases->first->token));
}
