/* Implements the storage that several hosts share, on Redis. Each call is one run of the script in
 * redis_script.c, and a thread renews this host's leases. */
#include "base/text/ascii.h"
#include "host/storage/leases.h"
#include "host/storage/locked.h"
#include "host/storage/redis_pool.h"
#include "host/storage/redis_script.h"
#include "host/storage/redis_subscriber.h"
#include "value/value.h"

enum {
    LEASE_MILLIS = 3000,
    RENEWAL_MILLIS = 500
};

typedef struct redis_storage {
    gt_storage base;
    gt_arena *arena; /* holds this struct and its text */
    gt_redis_server server;
    const char *prefix, *channel;
    gt_redis_pool *pool;
    gt_redis_subscriber subscriber;
    gt_background renewer;
    pthread_mutex_t lock; /* guards all that follows */
    gt_leases leases;
    gt_buffer last_listed; /* the queue after which the next listing starts */
} redis_storage;

/* Gathers the arguments of one run of the script. */
typedef struct script_call {
    const gt_task *task;
    redis_storage *storage;
    gt_buffer arguments; /* each element is a gt_str */
} script_call;

static void script_call_release(script_call *call)
{
    gt_buffer_release(&call->arguments);
}

static void add_bytes(script_call *call, gt_str bytes)
{
    gt_buffer_add(&call->arguments, &bytes, sizeof bytes);
}

static void add_text(script_call *call, const char *text)
{
    add_bytes(call, gt_str_of(text));
}

static void add_number(script_call *call, uint64_t number)
{
    add_text(call, gt_format(call->task->arena, "%llu", (unsigned long long)number));
}

static script_call begin_call(const gt_task *task, redis_storage *self, const char *name)
{
    script_call call = {task, self};
    add_text(&call, self->prefix);
    add_text(&call, self->channel);
    add_text(&call, name);
    return call;
}

static gt_status run(script_call *call, const gt_value **reply)
{
    GT_TRY(gt_buffer_check(&call->arguments, call->task->error));
    return gt_redis_pool_run(call->task, call->storage->pool,
                             GT_BUFFER_ITEMS(&call->arguments, gt_str),
                             GT_BUFFER_COUNT(&call->arguments, gt_str), reply);
}

static uint64_t number_at(const gt_value *reply, size_t index)
{
    return strtoull(gt_value_str(gt_value_at(reply, index)).data, NULL, 10);
}

static gt_status get_value(const gt_task *task, gt_storage *storage, const char *key,
                           gt_stored *value)
{
    GT_AUTO(script_call) call = begin_call(task, (redis_storage *)storage, "read");
    add_text(&call, key);
    const gt_value *reply;
    GT_TRY(run(&call, &reply));
    if (gt_value_count(reply) > 0)
        *value = (gt_stored){gt_value_str(gt_value_at(reply, 1)), number_at(reply, 0)};
    return GT_OK;
}

static gt_status lease_queue(const gt_task *task, gt_storage *storage, gt_lease *lease)
{
    redis_storage *self = (redis_storage *)storage;
    GT_AUTO(script_call) call = begin_call(task, self, "lease");
    add_text(&call, lease->queue);
    add_number(&call, LEASE_MILLIS);
    const gt_value *reply;
    GT_TRY(run(&call, &reply));
    const uint64_t token = number_at(reply, 0);
    if (token == 0)
        return GT_OK;
    GT_LOCKED(&self->lock);
    GT_TRY(gt_leases_add(&self->leases, lease->queue, token, task->error));
    lease->token = token;
    lease->item = gt_value_str(gt_value_at(reply, 1));
    return GT_OK;
}

static unsigned renew_leases(const gt_task *task, void *user)
{
    redis_storage *self = user;
    GT_AUTO(script_call) call = begin_call(task, self, "renew");
    add_number(&call, LEASE_MILLIS);
    pthread_mutex_lock(&self->lock);
    const bool has_leases = self->leases.first != NULL;
    for (const gt_held_lease *held = self->leases.first; held; held = held->next) {
        add_text(&call, gt_arena_text(task->arena, held->queue));
        add_number(&call, held->token);
    }
    pthread_mutex_unlock(&self->lock);
    if (has_leases) /* If a lease lapses, its holder learns that from its next commit. */
        (void)run(&call, NULL);
    return RENEWAL_MILLIS;
}

static bool release_queue(gt_storage *storage, uint64_t token)
{
    redis_storage *self = (redis_storage *)storage;
    pthread_mutex_lock(&self->lock);
    GT_AUTO_FREE gt_held_lease *held = gt_leases_take(&self->leases, token);
    pthread_mutex_unlock(&self->lock);
    GT_OWNED(gt_arena) arena = gt_arena_new();
    if (!held || !arena)
        return false;
    const gt_task task = gt_task_default(arena, NULL);
    GT_AUTO(script_call) call = begin_call(&task, self, "release");
    add_text(&call, held->queue);
    add_number(&call, token);
    const gt_value *reply;
    return run(&call, &reply) == GT_OK && gt_value_count(reply) > 0;
}

static gt_status list_idle(const gt_task *task, gt_storage *storage, size_t most, gt_value *queues)
{
    redis_storage *self = (redis_storage *)storage;
    GT_AUTO(script_call) call = begin_call(task, self, "list");
    pthread_mutex_lock(&self->lock);
    add_text(&call, gt_arena_str(task->arena, gt_buffer_str(&self->last_listed)));
    pthread_mutex_unlock(&self->lock);
    add_number(&call, most);
    const gt_value *reply;
    GT_TRY(run(&call, &reply));
    GT_EACH_ITEM (name, reply)
        gt_push(queues, name);
    GT_LOCKED(&self->lock);
    gt_listing_note_end(&self->last_listed, queues);
    return GT_OK;
}

static void add_change(script_call *call, const gt_change *change)
{
    static const char *const kinds[] = {
        [GT_CHANGE_SET] = "set",           [GT_CHANGE_APPEND] = "append",
        [GT_CHANGE_ADVANCE] = "advance",   [GT_CHANGE_ENROL] = "enrol",
        [GT_CHANGE_ANNOUNCE] = "announce",
    };
    const bool is_set = change->kind == GT_CHANGE_SET;
    const bool is_advance = change->kind == GT_CHANGE_ADVANCE;
    const bool removes = (is_set || is_advance) && !change->bytes.data;
    add_text(call, kinds[change->kind]);
    add_text(call, change->key);
    add_text(call, removes ? "0" : "1");
    add_bytes(call, change->bytes);
    add_number(call, change->seconds ? (uint64_t)gt_change_lifetime(change) : 0);
    add_number(call, change->most);
    if (is_advance || (is_set && change->is_conditional))
        add_number(call, change->expected);
    else
        add_text(call, "");
}

static gt_status commit(const gt_task *task, gt_storage *storage, const gt_change *changes,
                        size_t count)
{
    GT_AUTO(script_call) call = begin_call(task, (redis_storage *)storage, "commit");
    for (size_t i = 0; i < count; i++)
        add_change(&call, &changes[i]);
    const gt_value *refusal;
    GT_TRY(run(&call, &refusal));
    if (gt_value_count(refusal) == 0 || count == 0)
        return GT_OK;
    const gt_change *refused = &changes[GT_MIN(number_at(refusal, 1), count - 1)];
    return gt_text_is(gt_value_text(gt_value_at(refusal, 0)), "full")
               ? gt_fail_full(refused, task->error)
               : gt_fail_outdated(refused, task->error);
}

static void dispose(gt_storage *storage)
{
    redis_storage *self = (redis_storage *)storage;
    gt_redis_subscriber_stop(&self->subscriber);
    gt_background_stop(&self->renewer);
    gt_redis_pool_close(self->pool);
    gt_redis_server_release(&self->server);
    gt_leases_release(&self->leases);
    gt_buffer_release(&self->last_listed);
    pthread_mutex_destroy(&self->lock);
    gt_arena_free(self->arena);
}

/* The name is escaped, so that the keys of two names can never meet. Channels are shared by all the
 * databases of a server, so ours has the number of its database. */
static void choose_names(redis_storage *self, const char *name)
{
    GT_AUTO(gt_buffer) prefix = {0};
    gt_buffer_add_text(&prefix, "gtpack:");
    gt_percent_encode(&prefix, name ? name : "", "");
    gt_buffer_add_byte(&prefix, ':');
    self->prefix = gt_buffer_keep(&prefix, self->arena).data;
    self->channel = gt_format(self->arena, "%snotices:%u", self->prefix, self->server.url.database);
}

static gt_status start(const gt_task *task, redis_storage *self, const gt_storage_options *options)
{
    const gt_task lasting = gt_task_default(self->arena, task->error);
    GT_TRY(gt_redis_server_init(&lasting, options->place, &self->server));
    choose_names(self, options->name);
    GT_TRY(gt_arena_check(self->arena, task->error));
    GT_TRY(gt_redis_pool_open(task, &self->server, gt_redis_script, &self->pool));
    GT_AUTO(script_call) call = begin_call(task, self, "try_rights");
    GT_TRY(run(&call, NULL));
    GT_TRY(gt_background_start(&self->renewer, renew_leases, self, task->error));
    self->subscriber = (gt_redis_subscriber){&self->base, &self->server, self->channel};
    return options->on_notice ? gt_redis_subscriber_start(task, &self->subscriber) : GT_OK;
}

gt_status gt_redis_storage_open(const gt_task *task, const gt_storage_options *options,
                                gt_storage **storage)
{
    static const gt_backend backend = {dispose,       get_value, lease_queue,
                                       release_queue, list_idle, commit};
    GT_OWNED(gt_arena) arena = gt_arena_new();
    redis_storage *self = arena ? GT_NEW(arena, redis_storage) : NULL;
    if (!self)
        return gt_fail_memory(task->error);
    self->base = (gt_storage){&backend, options->on_notice, options->user};
    self->arena = GT_STEAL(arena);
    pthread_mutex_init(&self->lock, NULL);
    const gt_status status = start(task, self, options);
    if (status == GT_OK)
        *storage = &self->base;
    else
        dispose(&self->base);
    return status;
}
