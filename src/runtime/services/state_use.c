/* Makes a run's read of a key and its later write one update, and weighs what the run writes.
 *
 * A run is never repeated, so it cannot start again when another has written first. It takes a turn
 * at the key instead, and others wait. A wait may run out, and a turn does not reach other
 * machines, so the write itself is still an atomic update that expects what was read. */
#include "runtime/services/state.h"

enum {
    MOST_TURNS = 32, /* each may hold a descriptor; one more ends the oldest */
    DEADLOCK_MILLIS = 1000
};

typedef struct gt_state_turn {
    bool is_open;
    gt_state_claim claim; /* not held if the wait ran out */
    gt_hash version;      /* that was read last */
} turn;

static gt_status prepare(gt_state_use *use, gt_error *error)
{
    if (!use->arena) {
        use->arena = gt_arena_new();
        use->turns = GT_NEW_ARRAY(use->arena, turn, MOST_TURNS);
    }
    return use->turns ? GT_OK : gt_fail_memory(error);
}

static void end_turn(turn *ended)
{
    gt_state_claim_release(&ended->claim);
    ended->is_open = false;
}

void gt_state_use_release(gt_state_use *use)
{
    for (size_t i = 0; use->turns && i < MOST_TURNS; i++)
        end_turn(&use->turns[i]);
    gt_arena_free(use->arena);
}

static turn *find_turn(const gt_state_use *use, const gt_hash *address)
{
    for (turn *each = use->turns; each < use->turns + MOST_TURNS; each++)
        if (each->is_open && gt_hash_equal(&each->claim.address, address))
            return each;
    return NULL;
}

static turn *spare_turn(gt_state_use *use)
{
    for (size_t tried = 0; tried < MOST_TURNS && use->turns[use->next_turn].is_open; tried++)
        use->next_turn = (use->next_turn + 1) % MOST_TURNS;
    turn *spare = &use->turns[use->next_turn];
    use->next_turn = (use->next_turn + 1) % MOST_TURNS;
    end_turn(spare);
    return spare;
}

/* Among runs that wait for each other in a circle, one holds a higher address than it wants. That
 * one gives up soon. Any other leaves half of a call's time for the work after the wait. */
static gt_status await_turn(const gt_task *task, const gt_state_use *use, const gt_hash *address,
                            gt_state_claim *claim)
{
    if (use->is_isolated)
        return GT_OK;
    uint64_t millis = task->context.limits[GT_LIMIT_CALL_MILLIS] / 2;
    for (const turn *held = use->turns; held < use->turns + MOST_TURNS; held++)
        if (held->claim.services && memcmp(&held->claim.address, address, sizeof *address) > 0)
            millis = GT_MIN(millis, (uint64_t)DEADLOCK_MILLIS);
    return gt_state_claim_take(task, use->services, address, millis, claim);
}

gt_status gt_state_get(const gt_task *task, gt_state_use *use, const gt_caller *caller,
                       const char *key, const gt_state_writes *writes, gt_str *value)
{
    if (!writes->any_key && !gt_index_find(&writes->keys, gt_str_of(key), NULL))
        return gt_state_read(task, use->services, caller, GT_STATE_SHARED, key, value);
    GT_TRY(prepare(use, task->error));
    const gt_hash address = gt_state_address(caller, GT_STATE_SHARED, key);
    turn *own = find_turn(use, &address);
    if (!own) {
        own = spare_turn(use);
        GT_TRY(await_turn(task, use, &address, &own->claim));
    }
    const gt_status status =
        gt_state_read(task, use->services, caller, GT_STATE_SHARED, key, value);
    own->is_open = true;
    own->version = gt_state_version(*value);
    if (status != GT_OK)
        end_turn(own);
    return status;
}

gt_status gt_state_check_weight(const gt_task *task, const gt_state_use *use)
{
    const gt_status status = gt_limit_check(task, GT_LIMIT_FLOW_MEMORY, use->weight, NULL);
    if (status != GT_OK)
        gt_error_prefix(task->error, "the state that the run writes");
    return status;
}

/* A value takes the place of the last one under its key, so a loop may rewrite a key for ever. */
static gt_status weigh(const gt_task *task, gt_state_use *use, const gt_hash *address,
                       size_t key_size, const gt_str *value)
{
    GT_TRY(gt_state_check_weight(task, use)); /* a refusal is final */
    gt_str key = {(const char *)address, sizeof *address};
    const size_t size = value ? value->size : 0;
    size_t earlier = 0;
    if (gt_index_find(&use->sizes, key, &earlier)) {
        gt_index_renumber(&use->sizes, key, size);
    } else if (value) {
        key.data = gt_arena_str(use->arena, key);
        GT_TRY(gt_arena_check(use->arena, task->error));
        gt_index_add(&use->sizes, use->arena, key, size);
        use->weight += GT_STATE_KEY_COST + key_size;
    }
    use->weight = use->weight - earlier + size;
    GT_TRY(gt_arena_check(use->arena, task->error));
    return gt_state_check_weight(task, use);
}

/* With a NULL `expected`, the write expects what this run has read, if it has read the key. */
static gt_status write_in_turn(const gt_task *task, gt_state_use *use, const gt_caller *caller,
                               const char *key, const gt_hash *expected, const gt_str *value)
{
    GT_TRY(prepare(use, task->error));
    const gt_hash address = gt_state_address(caller, GT_STATE_SHARED, key);
    if (use->is_flow)
        GT_TRY(weigh(task, use, &address, strlen(key), value));
    turn *own = find_turn(use, &address);
    GT_AUTO(gt_state_claim) brief = {0};
    if (!own || !own->claim.services)
        GT_TRY(await_turn(task, use, &address, &brief));
    GT_TRY(gt_state_write(task, use->services, caller, GT_STATE_SHARED, key,
                          own && !expected ? &own->version : expected, value));
    if (own)
        end_turn(own);
    return GT_OK;
}

gt_status gt_state_set(const gt_task *task, gt_state_use *use, const gt_caller *caller,
                       const char *key, const gt_str *value)
{
    return write_in_turn(task, use, caller, key, NULL, value);
}

gt_status gt_state_add(const gt_task *task, gt_state_use *use, const gt_caller *caller,
                       const char *key, gt_str value)
{
    gt_str old; /* A key that is plainly taken costs no wait and no weight. */
    GT_TRY(gt_state_read(task, use->services, caller, GT_STATE_SHARED, key, &old));
    if (old.data)
        return gt_fail(task->error, GT_ERR_EXISTS, "the key has a value");
    const gt_hash absent = gt_state_version(old);
    return write_in_turn(task, use, caller, key, &absent, &value);
}
