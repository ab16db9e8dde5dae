/* Loads blocks off the event loop, once for all who wait, and drops the stalest. */
#include "serve/block_cache.h"

enum {
    DEFAULT_CAPACITY = 64 << 20
};

typedef struct gt_slot {
    gt_block *block;
    struct load *load; /* under way */
} gt_slot;

/* What is known of an entry that has been asked for. Entries with one digest share it. */
typedef struct record {
    gt_content content;
    gt_slot *slots; /* one for each block */
    gt_slot survey;
    bool surveyed, reported;
} record;

typedef struct load {
    gt_job job; /* first, so that it leads back here */
    gt_block_cache *cache;
    record *record;
    gt_slot *slot;
    gt_block *block;
    LIST_HEAD(, gt_waiter) waiters;
} load;

static void shrink_to(gt_block_cache *cache, uint64_t size)
{
    for (gt_block *block = TAILQ_FIRST(&cache->by_use), *next; block && cache->used > size;
         block = next) {
        next = TAILQ_NEXT(block, by_use);
        TAILQ_REMOVE(&cache->by_use, block, by_use);
        cache->used -= sizeof *block + block->size;
        block->slot->block = NULL;
        gt_block_let_go(block);
    }
}

void gt_waiter_cancel(gt_waiter *waiter)
{
    if (waiter->waiting)
        LIST_REMOVE(waiter, link);
    waiter->waiting = false;
}

/* Once for each entry, however often clients ask. */
static void report(const gt_block_cache *cache, record *known, const gt_error *error)
{
    if (!known->reported && !cache->jobs.closing)
        gt_diagnose(cache->task, &(gt_diagnostic){GT_SEVERITY_ERROR, "SERVE_ENTRY_UNREADABLE",
                                                  error->message, *error->file ? error->file : NULL,
                                                  0, *error->hint ? error->hint : NULL});
    known->reported = true;
}

static gt_status run_load(gt_job *job)
{
    load *self = (load *)job;
    const gt_content *content = &self->record->content;
    if (self->slot == &self->record->survey)
        return gt_content_survey(content, &job->jobs->closing, &job->error);

    const size_t number = (size_t)(self->slot - self->record->slots);
    return gt_block_read(content, number, &self->block, &job->error);
}

static void finish_load(gt_job *job)
{
    GT_AUTO_FREE load *self = (load *)job;
    gt_block_cache *cache = self->cache;
    self->slot->load = NULL;
    if (job->status != GT_OK) {
        report(cache, self->record, &job->error);
        gt_block_let_go(self->block);
    } else if (self->block) {
        self->slot->block = self->block;
        self->block->slot = self->slot;
        TAILQ_INSERT_TAIL(&cache->by_use, self->block, by_use);
        cache->used += sizeof(gt_block) + self->block->size;
    } else {
        self->record->surveyed = true;
    }
    for (gt_waiter *waiter; (waiter = LIST_FIRST(&self->waiters)) != NULL;) {
        gt_waiter_cancel(waiter);
        waiter->wake(waiter, job->status != GT_OK);
    }
    shrink_to(cache, cache->capacity); /* only now, so that even the smallest cache serves */
}

static gt_status make_room_in_spool(gt_block_cache *cache, gt_content *content, gt_error *error)
{
    if (!gt_content_needs_spool(content) || content->spool >= 0)
        return GT_OK;
    if (cache->spool_size == 0)
        GT_TRY(gt_spool_open(&cache->spool, error));
    content->spool = cache->spool;
    content->spool_offset = cache->spool_size;
    cache->spool_size += content->entry->info.size;
    return GT_OK;
}

static void start_load(gt_block_cache *cache, record *known, gt_slot *slot)
{
    GT_AUTO_FREE load *self = calloc(1, sizeof *self);
    if (!self)
        return;
    *self = (load){{run_load, finish_load}, cache, known, slot};
    if (make_room_in_spool(cache, &known->content, &self->job.error) != GT_OK) {
        report(cache, known, &self->job.error);
        return;
    }
    slot->load = GT_STEAL(self);
    gt_jobs_add(&cache->jobs, &slot->load->job);
}

static record *new_record(gt_arena *arena, const gt_pack *pack, const gt_entry *entry)
{
    gt_content content = {&pack->archive, (const gt_archive_entry *)entry, .spool = -1};
    const size_t count = gt_content_block_count(&content);
    content.hashes = GT_NEW_ARRAY(arena, gt_hash, count);
    gt_slot *slots = GT_NEW_ARRAY(arena, gt_slot, count);
    record *known = content.hashes && slots ? GT_NEW(arena, record) : NULL;
    if (known)
        *known = (record){content, slots, .surveyed = !gt_content_is_large(&content)};
    return known;
}

static record *record_of(gt_block_cache *cache, const gt_pack *pack, const gt_entry *entry)
{
    const gt_str digest = {(const char *)entry->digest, sizeof entry->digest};
    size_t position = GT_BUFFER_COUNT(&cache->records, record *);
    if (gt_index_find(&cache->by_digest, digest, &position))
        return GT_BUFFER_ITEMS(&cache->records, record *)[position];

    record *known = new_record(cache->task->arena, pack, entry);
    record **place = known ? GT_BUFFER_PUSH(&cache->records, record *) : NULL;
    if (!place)
        return NULL;
    *place = known;
    gt_index_add(&cache->by_digest, cache->task->arena, digest, position);
    return known;
}

gt_block *gt_block_cache_get(gt_block_cache *cache, const gt_pack *pack, const gt_entry *entry,
                             uint64_t offset, gt_waiter *waiter)
{
    record *known = record_of(cache, pack, entry);
    if (!known)
        return NULL;
    gt_slot *slot = known->surveyed ? &known->slots[offset / gt_content_stride(&known->content)]
                                    : &known->survey;
    if (slot->block) {
        TAILQ_REMOVE(&cache->by_use, slot->block, by_use);
        TAILQ_INSERT_TAIL(&cache->by_use, slot->block, by_use);
        slot->block->holders++;
        return slot->block;
    }
    if (!slot->load)
        start_load(cache, known, slot);
    if (slot->load) {
        LIST_INSERT_HEAD(&slot->load->waiters, waiter, link);
        waiter->waiting = true;
    }
    return NULL;
}

gt_status gt_block_cache_open(gt_block_cache *cache, const gt_task *task, struct event_base *loop,
                              uint64_t capacity)
{
    cache->task = task;
    cache->capacity = capacity ? capacity : DEFAULT_CAPACITY;
    TAILQ_INIT(&cache->by_use);
    return gt_jobs_open(&cache->jobs, loop, task->error);
}

void gt_block_cache_release(gt_block_cache *cache)
{
    gt_jobs_release(&cache->jobs);
    shrink_to(cache, 0);
    gt_buffer_release(&cache->records);
    if (cache->spool_size)
        gt_os_close(cache->spool);
}
