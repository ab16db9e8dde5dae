/* Connects the runtime's state services to the host's storage. */
#include "host/ledger.h"

#include "crypto/hash.h"
#include "runtime/services/state.h"

typedef struct entry {
    gt_change change; /* Its bytes are the value as the work now sees it. */
    bool is_written;
} entry;

/* The runtime calls its services on the thread that does the work, and tells them nothing else
 * about that work. */
static _Thread_local gt_ledger *current;

const char *gt_storage_key(gt_arena *arena, const char *prefix, const char *const *parts,
                           size_t count)
{
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    for (size_t i = 0; i < count; i++) {
        const gt_str part = gt_str_of(parts[i]);
        gt_hasher_add(&hasher, part.data, part.size + 1);
    }
    const gt_hash hash = gt_hasher_end(&hasher);
    return gt_format(arena, "%s%.32s", prefix, gt_hash_hex(&hash).text);
}

void gt_ledger_begin(gt_ledger *ledger)
{
    current = ledger;
}

void gt_ledger_release(gt_ledger *ledger)
{
    current = NULL;
    gt_buffer_release(&ledger->entries);
    gt_buffer_release(&ledger->changes);
}

static bool holds_back(const gt_ledger *self, const char *space)
{
    return gt_text_is(space, GT_STATE_SESSIONS) ||
           (self->is_provider && gt_text_is(space, GT_STATE_SHARED));
}

static const char *key_of(gt_arena *arena, const gt_caller *caller, const char *space,
                          const char *key)
{
    const char *team = caller->team ? caller->team : "default";
    const char *owner = holds_back(current, space) ? current->owner : "";
    return GT_STORAGE_KEY(arena, "state:", caller->env, caller->tenant, team, owner, space, key);
}

/* Remembers a failure of the storage. A conflict is no failure, because the work tries again. */
static gt_status note(gt_ledger *self, gt_status status, const gt_error *error)
{
    if (status != GT_OK && status != GT_ERR_EXISTS && self->failure == GT_OK) {
        self->failure = status;
        self->cause = *error;
    }
    return status;
}

static gt_status read_stored(gt_arena *arena, const char *key, gt_stored *stored, gt_error *error)
{
    const gt_task task = {current->task->context, arena, error};
    GT_TRY(note(current, gt_arena_check(arena, error), error));
    return note(current, gt_storage_read(&task, current->storage, key, stored), error);
}

/* Finds the entry of a key that is held back. A new entry starts with the stored value, unless the
 * work is about to replace that unseen. */
static gt_status find_entry(gt_ledger *self, const char *key, bool needs_value, entry **found,
                            gt_error *error)
{
    gt_arena *arena = self->task->arena;
    size_t position = GT_BUFFER_COUNT(&self->entries, entry);
    if (!gt_index_find(&self->positions, gt_str_of(key), &position)) {
        gt_stored stored = {0};
        if (needs_value)
            GT_TRY(read_stored(arena, key, &stored, error));
        entry *fresh = GT_BUFFER_PUSH(&self->entries, entry);
        if (!fresh)
            return note(self, gt_fail_memory(error), error);
        fresh->change =
            (gt_change){GT_CHANGE_SET, gt_arena_text(arena, key),     stored.bytes,
                        self->seconds, .is_conditional = needs_value, .expected = stored.version};
        gt_index_add(&self->positions, arena, gt_str_of(fresh->change.key), position);
    }
    *found = &GT_BUFFER_ITEMS(&self->entries, entry)[position];
    return GT_OK;
}

static gt_status read_value(gt_arena *arena, const char *space, const char *key, gt_stored *stored,
                            gt_error *error)
{
    if (!holds_back(current, space))
        return read_stored(arena, key, stored, error);
    entry *held;
    GT_TRY(find_entry(current, key, true, &held, error));
    *stored = (gt_stored){held->change.bytes};
    return GT_OK;
}

static gt_status write_value(gt_arena *arena, const char *space, gt_change change,
                             const gt_bytes *value, gt_error *error)
{
    gt_ledger *self = current;
    if (value)
        change.bytes = (gt_str){value->size ? value->data : "", value->size};
    GT_TRY(note(self, gt_arena_check(arena, error), error));
    if (!holds_back(self, space)) {
        const gt_task task = {self->task->context, arena, error};
        return note(self, gt_storage_commit(&task, self->storage, &change, 1), error);
    }
    entry *held;
    GT_TRY(find_entry(self, change.key, false, &held, error));
    held->is_written = true;
    held->change.bytes.data = value ? gt_arena_str(self->task->arena, change.bytes) : NULL;
    held->change.bytes.size = change.bytes.size;
    self->largest_write = GT_MAX(self->largest_write, change.bytes.size);
    return note(self, gt_arena_check(self->task->arena, error), error);
}

static gt_status serve_read(void *user, const gt_caller *caller, const char *space, const char *key,
                            gt_arena *arena, gt_bytes *value, gt_error *error)
{
    (void)user;
    gt_stored stored = {0};
    if (current)
        GT_TRY(read_value(arena, space, key_of(arena, caller, space, key), &stored, error));
    *value = (gt_bytes){stored.bytes.data, stored.bytes.size};
    return value->data ? GT_OK : GT_ERR_NOT_FOUND;
}

static gt_status require_ledger(gt_error *error)
{
    return current ? GT_OK : gt_fail(error, GT_ERR_UNSUPPORTED, "state is kept only in a turn");
}

static gt_status serve_write(void *user, const gt_caller *caller, const char *space,
                             const char *key, const gt_bytes *value, gt_error *error)
{
    (void)user;
    GT_TRY(require_ledger(error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    return write_value(arena, space, (gt_change){GT_CHANGE_SET, key_of(arena, caller, space, key)},
                       value, error);
}

static gt_status serve_update(void *user, const gt_caller *caller, const char *space,
                              const char *key, gt_state_change change, void *change_user,
                              gt_error *error)
{
    (void)user;
    GT_TRY(require_ledger(error));
    for (;;) {
        GT_OWNED(gt_arena) arena = gt_arena_new();
        const char *address = key_of(arena, caller, space, key);
        gt_stored old;
        const gt_bytes *fresh;
        GT_TRY(read_value(arena, space, address, &old, error));
        const gt_bytes seen = {old.bytes.data, old.bytes.size};
        GT_TRY(change(change_user, seen.data ? &seen : NULL, &fresh, error));
        const gt_change write = {GT_CHANGE_SET, address, .is_conditional = true,
                                 .expected = old.version};
        const gt_status status = write_value(arena, space, write, fresh, error);
        if (status != GT_ERR_EXISTS)
            return status;
    }
}

const gt_host gt_ledger_services = {sizeof(gt_host), .state_read = serve_read,
                                    .state_write = serve_write, .state_update = serve_update};

gt_status gt_ledger_check(const gt_ledger *ledger, gt_status status)
{
    if (ledger->failure == GT_OK)
        return status;
    if (ledger->task->error)
        *ledger->task->error = ledger->cause;
    return ledger->failure;
}

void gt_ledger_add(gt_ledger *ledger, gt_change change)
{
    gt_buffer_add(&ledger->changes, &change, sizeof change);
}

gt_status gt_ledger_commit(gt_ledger *ledger)
{
    const entry *entries = GT_BUFFER_ITEMS(&ledger->entries, entry);
    for (size_t i = 0; i < GT_BUFFER_COUNT(&ledger->entries, entry); i++)
        if (entries[i].is_written)
            gt_ledger_add(ledger, entries[i].change);
    GT_TRY(gt_ledger_check(ledger, gt_buffer_check(&ledger->changes, ledger->task->error)));
    GT_TRY(gt_arena_check(ledger->task->arena, ledger->task->error));
    const size_t count = GT_BUFFER_COUNT(&ledger->changes, gt_change);
    return count ? gt_storage_commit(ledger->task, ledger->storage,
                                     GT_BUFFER_ITEMS(&ledger->changes, gt_change), count)
                 : GT_OK;
}
