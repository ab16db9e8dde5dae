/* Compiling a source's flows, on all cores when there are many. */
#include "base/pool.h"
#include "source/sidecars.h"
#include "source/steps.h"

enum {
    /* Compiling a byte takes about as long as hashing this many, which is the pool's measure. */
    COST_OF_A_BYTE = 32
};

typedef struct job {
    gt_source_flow *flow;
    gt_findings findings; /* held until all threads end, so that their order is always the same */
    bool sidecars_broken;
} job;

typedef struct batch {
    job *jobs;
    gt_arena **arenas;
    bool keep_going;
} batch;

static gt_status compile_file(const gt_worker *worker, const gt_task *task, gt_source_flow *flow)
{
    gt_str bytes = {0};
    GT_TRY(gt_file_read(&worker->task, flow->file.path, GT_LIMIT_SOURCE_SIZE, &bytes));
    return gt_task_end(task, gt_flow_compile_source(task, bytes, flow->file.path, &flow->compiled));
}

static gt_status compile_one(gt_worker *worker, size_t number, void *shared)
{
    const batch *all = shared;
    job *self = &all->jobs[number];
    gt_source_flow *flow = self->flow;
    gt_task task = worker->task;
    task.arena = all->arenas[worker->number];
    task.keep_going = all->keep_going;
    gt_findings_attach(&self->findings, &task);

    bool is_unreadable = flow->compiled.broken;
    if (!is_unreadable)
        GT_TRY(gt_recover_noting(&task, compile_file(worker, &task, flow), GT_FLOW_INVALID,
                                 &is_unreadable));
    if (is_unreadable) /* no real id has a slash, so this stand-in clashes with none */
        flow->compiled = (gt_compiled_flow){
            flow->file.path, gt_format(task.arena, "/%s", flow->file.name), .broken = true};
    const gt_status status = gt_sidecars_read(&task, flow);
    return gt_task_end(
        &task, gt_recover_noting(&task, status, GT_SIDECAR_INVALID, &self->sidecars_broken));
}

static gt_status check_ids(const gt_source *source)
{
    gt_index ids = {0};
    for (size_t i = 0; i < source->flow_count; i++) {
        const gt_source_flow *flow = &source->flows[i];
        const size_t first =
            gt_index_add(&ids, source->task->arena, gt_str_of(flow->compiled.id), i);
        if (first != i)
            GT_TRY(gt_recover(source->task,
                              gt_fail_at(source->task->error, GT_ERR_INVALID, flow->file.path, 0,
                                         "the flow id \"%s\" is also that of %s", flow->compiled.id,
                                         source->flows[first].file.name),
                              GT_FLOW_INVALID));
    }
    return GT_OK;
}

gt_status gt_flows_compile(gt_source *source)
{
    const gt_task *task = source->task;
    const size_t count = source->flow_count, threads = GT_MIN(task->context.threads, count);
    if (count == 0)
        return GT_OK;
    batch all = {GT_NEW_ARRAY(task->arena, job, count),
                 gt_buffer_extend(&source->flow_arenas, threads * sizeof(gt_arena *)),
                 task->keep_going};
    if (!all.jobs || !all.arenas)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < threads; i++) {
        all.arenas[i] = gt_arena_new();
        GT_TRY(gt_arena_check(all.arenas[i], task->error));
    }

    gt_work work = {.job_count = count, .run = compile_one, .shared = &all, .total = 1};
    for (size_t i = 0; i < count; i++) {
        all.jobs[i].flow = &source->flows[i];
        work.total += source->flows[i].file.info.size * COST_OF_A_BYTE;
    }
    GT_TRY(gt_run_parallel(task, &work));
    for (job *done = all.jobs; done < all.jobs + count; done++) {
        done->findings.caller = task->context;
        gt_findings_flush(&done->findings);
        source->lost |= done->sidecars_broken ? GT_OF_COMPONENTS : 0U;
    }
    return check_ids(source);
}

bool gt_source_knows_flows(const gt_source *source)
{
    GT_EACH_FLOW (flow, source)
        if (!flow->compiled.graph && source->folder.form == GT_FORM_YAML)
            return false;
    return !(source->lost & GT_OF_FLOWS) && source->pack.flows;
}

static gt_status compile_listed(gt_source *source, const gt_value *list)
{
    source->flows = GT_NEW_ARRAY(source->task->arena, gt_source_flow, gt_value_count(list));
    if (!source->flows)
        return gt_fail_memory(source->task->error);
    GT_EACH_ITEM (item, list) {
        gt_source_flow *flow = &source->flows[source->flow_count++];
        const gt_status status = gt_source_require(source, gt_get(item, "file"), &flow->file);
        GT_TRY(
            gt_recover_noting(source->task, status, GT_CODE_FILE_MISSING, &flow->compiled.broken));
    }
    return gt_flows_compile(source);
}

gt_status gt_step_read_flows(gt_source *source)
{
    const gt_value *list = source->pack.flows;
    if (!source->flows) /* an update has compiled them already, to learn their ids */
        GT_TRY(compile_listed(source, list));
    for (size_t i = 0; i < source->flow_count; i++) {
        source->flows[i].tags = gt_get(gt_value_at(list, i), "tags");
        source->flows[i].entrypoints = gt_get(gt_value_at(list, i), "entrypoints");
    }
    return GT_OK;
}
