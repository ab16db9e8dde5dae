/* Works on all cores. Each flow is encoded in both orders while it is in a core's cache. */
#include "build/contents/flow_entries.h"

#include <stdatomic.h>

#include "base/pool.h"
#include "pack/format/flow_record.h"

enum {
    DEPTH_OF_AN_ENTRY = 3, /* the manifest, its list of flows, and then the entry */
    COST_OF_A_BYTE = 16    /* of a flow's source, in bytes hashed, which is the pool's measure */
};

typedef struct encoding {
    const gt_contents *contents;
    const gt_symbols *symbols;
    gt_flow_entries entries;
    gt_arena **arenas; /* one for each thread; the task's takes them over */
    _Atomic uint64_t name_bytes, size;
} encoding;

static void encoding_release(encoding *self)
{
    const gt_task *task = self->contents->task;
    for (unsigned i = 0; self->arenas && i < task->context.threads; i++)
        gt_arena_absorb(task->arena, self->arenas[i]);
}

static gt_status make_entry(const gt_task *task, encoding *self, const gt_source_flow *flow,
                            gt_value *entry)
{
    const gt_value *graph = flow->compiled.graph, *record = NULL;
    gt_symbols symbols = *self->symbols;
    symbols.used_bytes = 0;
    GT_TRY(gt_flow_record_encode(task, &symbols, graph, &record));
    atomic_fetch_add(&self->name_bytes, symbols.used_bytes);

    const gt_value *entrypoints = flow->entrypoints;
    if (gt_value_count(entrypoints) == 0)
        entrypoints =
            gt_text_set(task->arena, gt_map_keys(task->arena, gt_get(graph, "entrypoints")));
    gt_put_text(entry, "id", flow->compiled.id);
    gt_put_text(entry, "kind", flow->compiled.kind);
    gt_put(entry, "flow", record);
    gt_put(entry, "tags", flow->tags);
    gt_put(entry, "entrypoints", entrypoints);
    return gt_arena_check(task->arena, task->error);
}

static gt_status encode_entry(gt_worker *worker, size_t number, void *shared)
{
    encoding *self = shared;
    GT_OWNED(gt_arena) scratch = gt_arena_new();
    gt_task task = worker->task;
    task.arena = scratch;
    gt_value *entry = gt_new_map(scratch);
    GT_TRY(make_entry(&task, self, &self->contents->source->flows[number], entry));

    if (!self->arenas[worker->number])
        self->arenas[worker->number] = gt_arena_new();
    task.arena = self->arenas[worker->number];
    gt_cbor_part *as_is = &self->entries.as_is[number];
    GT_TRY(gt_cbor_encode_part(&task, entry, GT_CBOR_AS_IS, DEPTH_OF_AN_ENTRY, as_is));
    /* The whole manifest is held to this limit later, but by then all parts would be in memory. */
    const uint64_t size = atomic_fetch_add(&self->size, as_is->bytes.size) + as_is->bytes.size;
    GT_TRY(gt_limit_check(&task, GT_LIMIT_DOCUMENT_SIZE, size, NULL));
    if (!self->entries.canonical)
        return GT_OK;
    return gt_cbor_encode_part(&task, entry, GT_CBOR_CANONICAL, DEPTH_OF_AN_ENTRY,
                               &self->entries.canonical[number]);
}

gt_status gt_flow_entries_encode(const gt_contents *contents, gt_symbols *symbols,
                                 gt_flow_entries *entries)
{
    const gt_task *task = contents->task;
    const size_t count = contents->source->flow_count;
    entries->as_is = GT_NEW_ARRAY(task->arena, gt_cbor_part, count);
    entries->canonical =
        contents->options->compat ? NULL : GT_NEW_ARRAY(task->arena, gt_cbor_part, count);
    GT_AUTO(encoding) self = {contents, symbols, *entries};
    self.arenas = GT_NEW_ARRAY(task->arena, gt_arena *, task->context.threads);
    GT_TRY(gt_arena_check(task->arena, task->error));

    gt_work work = {count, encode_entry, &self, .total = 1};
    GT_EACH_FLOW (flow, contents->source)
        work.total += flow->file.info.size * COST_OF_A_BYTE;
    GT_TRY(gt_run_parallel(task, &work));
    symbols->used_bytes += atomic_load(&self.name_bytes);
    return GT_OK;
}
