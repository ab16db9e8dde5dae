/* Compiling a source's flows, on all cores when there are many. */
#include "base/pool.h"
#include "build/pipeline.h"

enum {
    /* Compiling a byte takes about as long as hashing this many, which is the pool's measure. */
    COST_OF_A_BYTE = 32
};

typedef struct job {
    gt_source_flow *flow;
    gt_findings findings; /* they wait for all threads, so that their order depends on none */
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
    if (is_unreadable) /* no id has a slash, so this one is free */
        flow->compiled = (gt_compiled_flow){
            flow->file.path, gt_format(task.arena, "/%s", flow->file.name), .broken = true};
    const gt_status status = gt_sidecars_read(&task, flow);
    return gt_task_end(
        &task, gt_recover_noting(&task, status, GT_SIDECAR_INVALID, &self->sidecars_broken));
}

static gt_status check_ids(const gt_builder *builder)
{
    gt_index ids = {0};
    for (size_t i = 0; i < builder->flow_count; i++) {
        const gt_source_flow *flow = &builder->flows[i];
        const size_t first =
            gt_index_add(&ids, builder->task.arena, gt_str_of(flow->compiled.id), i);
        if (first != i)
            GT_TRY(gt_recover(&builder->task,
                              gt_fail_at(builder->task.error, GT_ERR_INVALID, flow->file.path, 0,
                                         "the flow id \"%s\" is also that of %s", flow->compiled.id,
                                         builder->flows[first].file.name),
                              GT_FLOW_INVALID));
    }
    return GT_OK;
}

gt_status gt_flows_compile(gt_builder *builder)
{
    const gt_task *task = &builder->task;
    const size_t count = builder->flow_count, threads = GT_MIN(task->context.threads, count);
    if (count == 0)
        return GT_OK;
    batch all = {GT_NEW_ARRAY(task->arena, job, count),
                 gt_buffer_extend(&builder->flow_arenas, threads * sizeof(gt_arena *)),
                 task->keep_going};
    if (!all.jobs || !all.arenas)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < threads; i++) {
        all.arenas[i] = gt_arena_new();
        GT_TRY(gt_arena_check(all.arenas[i], task->error));
    }

    gt_work work = {.job_count = count, .run = compile_one, .shared = &all, .total = 1};
    for (size_t i = 0; i < count; i++) {
        all.jobs[i].flow = &builder->flows[i];
        work.total += builder->flows[i].file.info.size * COST_OF_A_BYTE;
    }
    GT_TRY(gt_run_parallel(task, &work));
    for (job *done = all.jobs; done < all.jobs + count; done++) {
        done->findings.caller = task->context;
        gt_findings_flush(&done->findings);
        builder->lost |= done->sidecars_broken ? GT_OF_COMPONENTS : 0U;
    }
    return check_ids(builder);
}

bool gt_builder_knows_flows(const gt_builder *builder)
{
    for (size_t i = 0; i < builder->flow_count; i++)
        if (!builder->flows[i].compiled.graph && builder->folder.form == GT_FORM_YAML)
            return false;
    return !(builder->lost & GT_OF_FLOWS) && gt_get(builder->source, "flows");
}

static gt_status compile_listed(gt_builder *builder, const gt_value *list)
{
    builder->flows = GT_NEW_ARRAY(builder->task.arena, gt_source_flow, gt_value_count(list));
    if (!builder->flows)
        return gt_fail_memory(builder->task.error);
    GT_EACH_ITEM (item, list) {
        const gt_value *name = gt_get(item, "file");
        gt_source_flow *flow = &builder->flows[builder->flow_count++];
        const gt_status status =
            gt_folder_require(&builder->folder, gt_value_text(name), builder->folder.document.path,
                              gt_value_line(name), &flow->file);
        GT_TRY(gt_recover_noting(&builder->task, status, GT_CODE_FILE_MISSING,
                                 &flow->compiled.broken));
    }
    return gt_flows_compile(builder);
}

gt_status gt_step_read_flows(gt_builder *builder)
{
    const gt_value *list = gt_get(builder->source, "flows");
    if (!builder->flows) /* an update has compiled them already, to learn their ids */
        GT_TRY(compile_listed(builder, list));
    for (size_t i = 0; i < builder->flow_count; i++)
        builder->flows[i].entry = gt_value_at(list, i);
    return GT_OK;
}
