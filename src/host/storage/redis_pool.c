/* Lends out connections to Redis. A script whose reply was lost may have run, so it is never sent
 * again. Instead, a connection is checked before it is lent. */
#include "host/storage/redis_pool.h"

#include "base/buffer.h"
#include "base/io/clock.h"
#include "host/storage/locked.h"
#include "value/value.h"

enum {
    /* A connection that has been idle for longer may have been cut without a word. */
    TRUSTED_MILLIS = 1000,
    /* Once Redis has let a call wait in vain, the next calls fail at once for so long. */
    RESPITE_MILLIS = 500,
    SHA1_DIGITS = 40
};

typedef struct idle_link {
    gt_redis_link *link;
    uint64_t since;
} idle_link;

struct gt_redis_pool {
    const gt_redis_server *server;
    const char *script;
    char digest[SHA1_DIGITS];
    pthread_mutex_t lock; /* guards all that follows */
    gt_buffer idle;       /* each element is an idle_link */
    uint64_t next_try;    /* 0 unless Redis has stopped answering */
};

GT_DEFINE_OWNED(gt_redis_pool, gt_redis_pool_close)

static idle_link take_idle(gt_redis_pool *pool)
{
    GT_LOCKED(&pool->lock);
    if (pool->idle.size == 0)
        return (idle_link){0};
    pool->idle.size -= sizeof(idle_link);
    return GT_BUFFER_ITEMS(&pool->idle, idle_link)[GT_BUFFER_COUNT(&pool->idle, idle_link)];
}

static void close_idle(gt_redis_pool *pool)
{
    for (idle_link idle = take_idle(pool); idle.link; idle = take_idle(pool))
        gt_redis_link_close(idle.link);
}

static void give_back(gt_redis_pool *pool, gt_redis_link *link)
{
    GT_LOCKED(&pool->lock);
    gt_buffer_add(&pool->idle, &(idle_link){link, gt_monotonic_millis()}, sizeof(idle_link));
    if (pool->idle.failed)
        gt_redis_link_close(link);
    pool->idle.failed = false;
}

static bool still_works(const gt_task *task, idle_link idle)
{
    return gt_redis_link_is_sound(idle.link) &&
           (gt_monotonic_millis() - idle.since < TRUSTED_MILLIS ||
            GT_REDIS_ASK(task, idle.link, NULL, GT_STR("PING")) == GT_OK);
}

static gt_status borrow(const gt_task *task, gt_redis_pool *pool, gt_redis_link **link)
{
    const gt_task quiet = gt_task_default(task->arena, NULL);
    const idle_link idle = take_idle(pool);
    if (idle.link && still_works(&quiet, idle)) {
        *link = idle.link;
        return GT_OK;
    }
    if (idle.link) { /* The others have been idle for even longer. */
        gt_redis_link_close(idle.link);
        close_idle(pool);
    }
    return gt_redis_link_open(task, pool->server, link);
}

static gt_status evaluate(const gt_task *task, const gt_redis_pool *pool, gt_redis_link *link,
                          const gt_str *arguments, size_t count, const gt_value **reply)
{
    const gt_str start[] = {GT_STR("EVALSHA"), {pool->digest, SHA1_DIGITS}, GT_STR("0")};
    const size_t total = GT_COUNT(start) + count;
    gt_str *words = GT_NEW_ARRAY(task->arena, gt_str, total);
    if (!words)
        return gt_fail_memory(task->error);
    memcpy(mempcpy(words, start, sizeof start), arguments, count * sizeof *arguments);
    const gt_status status = gt_redis_ask(task, link, words, total, reply);
    if (status != GT_ERR_NOT_FOUND)
        return status;
    /* Redis forgets its scripts when it restarts. This teaches it ours again. */
    words[0] = GT_STR("EVAL");
    words[1] = gt_str_of(pool->script);
    return gt_redis_ask(task, link, words, total, reply);
}

static gt_status run_on_a_link(const gt_task *task, gt_redis_pool *pool, const gt_str *arguments,
                               size_t count, const gt_value **reply)
{
    GT_OWNED(gt_redis_link) link = NULL;
    GT_TRY(borrow(task, pool, &link));
    const gt_status status = evaluate(task, pool, link, arguments, count, reply);
    if (status == GT_OK || gt_redis_link_is_sound(link))
        give_back(pool, GT_STEAL(link));
    return status;
}

/* While Redis does not answer, only one call at a time waits for it. */
static gt_status take_turn(const gt_task *task, gt_redis_pool *pool, uint64_t now)
{
    GT_LOCKED(&pool->lock);
    if (now < pool->next_try)
        return gt_fail(task->error, GT_ERR_NETWORK, "cannot reach %s: it has stopped answering",
                       pool->server->label);
    if (pool->next_try)
        pool->next_try = now + GT_REDIS_PATIENCE_MILLIS;
    return GT_OK;
}

gt_status gt_redis_pool_run(const gt_task *task, gt_redis_pool *pool, const gt_str *arguments,
                            size_t count, const gt_value **reply)
{
    const uint64_t start = gt_monotonic_millis();
    GT_TRY(take_turn(task, pool, start));
    const gt_status status = run_on_a_link(task, pool, arguments, count, reply);
    const uint64_t end = gt_monotonic_millis();
    const bool waited_in_vain =
        status == GT_ERR_NETWORK && end - start > GT_REDIS_PATIENCE_MILLIS / 2;
    GT_LOCKED(&pool->lock);
    pool->next_try = waited_in_vain ? end + RESPITE_MILLIS : 0;
    return status;
}

static gt_status load_script(const gt_task *task, gt_redis_pool *pool)
{
    GT_OWNED(gt_redis_link) link = NULL;
    GT_TRY(gt_redis_link_open(task, pool->server, &link));
    const gt_value *reply;
    GT_TRY(GT_REDIS_ASK(task, link, &reply, GT_STR("SCRIPT"), GT_STR("LOAD"),
                        gt_str_of(pool->script)));
    const gt_str digest = gt_value_str(gt_value_at(reply, 0));
    if (digest.size != SHA1_DIGITS)
        return gt_fail(task->error, GT_ERR_NETWORK, "%s does not run scripts", pool->server->label);
    memcpy(pool->digest, digest.data, SHA1_DIGITS);
    give_back(pool, GT_STEAL(link));
    return GT_OK;
}

gt_status gt_redis_pool_open(const gt_task *task, const gt_redis_server *server, const char *script,
                             gt_redis_pool **pool)
{
    GT_OWNED(gt_redis_pool) opened = malloc(sizeof *opened);
    if (!opened)
        return gt_fail_memory(task->error);
    *opened = (gt_redis_pool){server, script, .lock = PTHREAD_MUTEX_INITIALIZER};
    GT_TRY(load_script(task, opened));
    *pool = GT_STEAL(opened);
    return GT_OK;
}

void gt_redis_pool_close(gt_redis_pool *pool)
{
    if (!pool)
        return;
    close_idle(pool);
    gt_buffer_release(&pool->idle);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
