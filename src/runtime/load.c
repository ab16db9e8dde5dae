/* The eight steps of loading. Packs go through them together, so that they may depend on each other
 * in any order, and nothing is registered until all have passed. */
#include "base/io/clock.h"
#include "base/io/file.h"
#include "pack/read/pack.h"
#include "runtime/loader.h"
#include "runtime/wasm/cache.h"

typedef struct loading {
    gt_task task;
    gt_runtime *runtime;
    gt_load_options options;
    gt_policy policy;
    gt_arrival arrival;
    gt_neighbours neighbours;
    const char *cache;
    bool cache_sought;
} loading;

static void loading_release(loading *self)
{
    gt_pack_list_release(&self->arrival.packs);
    gt_pack_list_release(&self->neighbours.registered);
    gt_policy_release(&self->policy);
    gt_arena_free(self->task.arena);
}

const char *gt_load_step_name(gt_load_step step)
{
    static const char *const names[] = {
        [GT_LOAD_EXTRACT] = "extract",           [GT_LOAD_MANIFEST] = "manifest",
        [GT_LOAD_SIGNATURE] = "signature",       [GT_LOAD_HASHES] = "hashes",
        [GT_LOAD_CAPABILITIES] = "capabilities", [GT_LOAD_FLOWS] = "flows",
        [GT_LOAD_COMPONENTS] = "components",     [GT_LOAD_REGISTER] = "register",
    };
    return (size_t)step < GT_COUNT(names) ? names[step] : NULL;
}

/* Reports a step's end, and gives its error the step's name and the pack's. */
static gt_status end_step(const loading *self, const gt_load_event *event, const char *path)
{
    gt_error *error = self->task.error;
    if (self->options.on_step)
        self->options.on_step(self->options.user, event);
    if (event->status == GT_OK || !error)
        return event->status;
    if (*error->file && !gt_text_is(error->file, path)) {
        const char *line = error->line ? gt_format(self->task.arena, ":%u", error->line) : "";
        gt_error_prefix(error, "%s%s", error->file, line);
        error->file[0] = '\0';
        error->line = 0;
    }
    gt_error_prefix(error, "step %d (%s)", event->step, gt_load_step_name(event->step));
    gt_error_locate(error, path, 0);
    return event->status;
}

/* Opening does the first four steps in the order that is safe for the pack's form. */
static gt_status end_opening(const loading *self, size_t index, const char *path,
                             const gt_open_trace *trace, gt_status status)
{
    for (gt_open_step step = 0; step < GT_OPEN_STEPS; step++) {
        const gt_load_event event = {index, (gt_load_step)(GT_LOAD_EXTRACT + step), GT_OK,
                                     trace->nanoseconds[step]};
        if (status == GT_OK || (step < trace->last && event.nanoseconds))
            (void)end_step(self, &event, path);
    }
    if (status == GT_OK)
        return GT_OK;
    return end_step(self,
                    &(gt_load_event){index, (gt_load_step)(GT_LOAD_EXTRACT + trace->last), status,
                                     trace->nanoseconds[trace->last]},
                    path);
}

static bool is_wasm(const gt_input *input)
{
    char magic[4];
    return gt_input_read(input, magic, sizeof magic, 0, NULL) == GT_OK &&
           memcmp(magic, "\0asm", sizeof magic) == 0;
}

static gt_status open_wasm(const loading *self, const char *path, gt_open_trace *trace,
                           gt_loaded_pack **loaded)
{
    gt_verdict verdict;
    trace->last = GT_OPEN_SIGNATURE;
    GT_TRY(gt_policy_judge(&self->task, &self->policy, &(gt_evidence){GT_EVIDENCE_WASM}, &verdict));
    return gt_loaded_pack_of_wasm(path, loaded, self->task.error);
}

static gt_status open_path(const loading *self, const char *path, gt_open_trace *trace,
                           gt_loaded_pack **loaded)
{
    gt_error *error = self->task.error;
    const gt_open_options options = {sizeof options, &self->task.context,
                                     .no_verify = self->options.no_verify};
    gt_pack *pack = NULL;
    if (gt_is_directory(path)) { /* for the error that says what kind of folder it is */
        GT_TRY(gt_pack_open(path, &options, &pack, error));
    } else {
        GT_AUTO(gt_input) input = {0};
        GT_TRY(gt_input_of_file(path, &input, error));
        if (self->options.loose_wasm && is_wasm(&input))
            return open_wasm(self, path, trace, loaded);
        gt_detached detached;
        GT_TRY(gt_detached_find(&self->task, GT_EVIDENCE_PACK, path, NULL, &detached));
        GT_TRY(gt_pack_open_with(&input, &detached, &options, &self->policy, trace, &pack, error));
    }
    trace->last = GT_OPEN_MANIFEST;
    return gt_loaded_pack_of(pack, loaded, error);
}

static gt_status refuse_capability(const loading *self, const char *name)
{
    return gt_hint(gt_fail(self->task.error, GT_ERR_INVALID,
                           "this host does not accept the capability \"%s\"", name),
                   self->task.error, "pass --accept-capability %s", name);
}

static gt_status check_capabilities(loading *self, gt_loaded_pack *pack)
{
    static const char *const standard[] = {GT_STANDARD_CAPABILITIES, NULL};
    const gt_value *accepted = self->runtime->capabilities;
    const char *id = pack->manifest->capability_id;
    if (id)
        return (accepted ? gt_list_has_text(accepted, id) : gt_text_in(id, standard))
                   ? GT_OK
                   : refuse_capability(self, id);
    GT_EACH_ITEM (name, accepted ? pack->manifest->capabilities : NULL)
        if (!gt_list_has_text(accepted, gt_value_text(name)))
            return refuse_capability(self, gt_value_text(name));
    return GT_OK;
}

static gt_status load_flows(loading *self, gt_loaded_pack *pack)
{
    return gt_load_flows(&self->task, pack, &self->neighbours);
}

static gt_status load_components(loading *self, gt_loaded_pack *pack)
{
    const gt_task *task = &self->task;
    if (pack->component_count && !self->cache_sought) {
        self->cache = gt_private_cache_open(task);
        self->cache_sought = true;
    }
    GT_TRY(gt_load_components(task, self->runtime, self->cache, &self->options, pack));
    GT_TRY(gt_load_assets(task, &self->runtime->services,
                          self->runtime->caches_no_assets ? NULL : self->cache, pack));
    const gt_value *missing;
    gt_manifest needs = *pack->manifest;
    if (pack->pack)
        GT_TRY(
            gt_pack_secrets(pack->pack, &task->context, task->arena, &needs.secrets, task->error));
    gt_services *services = &self->runtime->services;
    GT_TRY(gt_secrets_missing(task, services, &services->grant, &needs, &missing));
    GT_EACH_ITEM (name, missing)
        gt_warn(task, "SECRET_MISSING", pack->path, 0, "the required secret \"%s\" was not given",
                gt_value_text(name));
    return gt_arena_check(pack->arena, task->error);
}

/* Does a step for each pack; `work` may be NULL. The time of `admit`, which is for all the packs
 * at once, counts for the first. */
static gt_status run_step(loading *self, gt_load_step step,
                          gt_status (*work)(loading *self, gt_loaded_pack *pack), bool admit)
{
    gt_arrival *arrival = &self->arrival;
    uint64_t start = gt_monotonic_nanoseconds();
    gt_status status = gt_task_end(&self->task, gt_check_cancelled(&self->task));
    if (status == GT_OK && admit)
        status = gt_pack_list_admit(&self->task, self->runtime, arrival, step == GT_LOAD_REGISTER);
    for (size_t i = status == GT_OK ? 0 : arrival->culprit; i < arrival->packs.count; i++) {
        gt_loaded_pack *pack = arrival->packs.items[i];
        if (status == GT_OK && work)
            status = gt_task_end(&self->task, work(self, pack));
        const gt_load_event event = {i, step, status, gt_monotonic_nanoseconds() - start};
        GT_TRY(end_step(self, &event, pack->path));
        start = gt_monotonic_nanoseconds();
    }
    return status;
}

static gt_status finish(loading *self, gt_loaded_pack **loaded)
{
    GT_TRY(run_step(self, GT_LOAD_CAPABILITIES, check_capabilities, true));
    GT_TRY(run_step(self, GT_LOAD_FLOWS, load_flows, false));
    GT_TRY(run_step(self, GT_LOAD_COMPONENTS, load_components, false));
    GT_TRY(run_step(self, GT_LOAD_REGISTER, NULL, true));
    for (size_t i = 0; loaded && i < self->arrival.packs.count; i++)
        loaded[i] = gt_loaded_pack_retain(self->arrival.packs.items[i]);
    return GT_OK;
}

static gt_status begin(loading *self, gt_runtime *runtime, size_t count,
                       const gt_load_options *given, gt_loaded_pack **loaded, gt_error *error)
{
    for (size_t i = 0; loaded && i < count; i++)
        loaded[i] = NULL;
    self->runtime = runtime;
    self->neighbours = (gt_neighbours){runtime, &self->arrival.packs};
    GT_TRY(GT_OPTIONS_READ(&self->options, given, error));
    GT_TRY(gt_task_begin(&self->task, self->options.context, gt_arena_new(), error));
    self->arrival.replace = self->options.replace;
    self->arrival.packs.items = calloc(count + 1, sizeof(gt_loaded_pack *));
    if (!self->arrival.packs.items)
        return gt_fail_memory(error);
    self->arrival.packs.count = count;
    return gt_arena_check(self->task.arena, error);
}

/* A key or root that cannot be read is reported as the signature step of the first pack. */
static gt_status load_policy(loading *self, const char *first_path)
{
    const gt_status status = gt_policy_load(&self->task, self->options.trust, &self->policy);
    return status == GT_OK
               ? GT_OK
               : end_step(self, &(gt_load_event){0, GT_LOAD_SIGNATURE, status}, first_path);
}

gt_status gt_runtime_load(gt_runtime *runtime, const char *const *paths, size_t count,
                          const gt_load_options *options, gt_loaded_pack **loaded, gt_error *error)
{
    GT_AUTO(loading) self = {0};
    GT_TRY(begin(&self, runtime, count, options, loaded, error));
    if (count)
        GT_TRY(load_policy(&self, paths[0]));
    for (size_t i = 0; i < count; i++) {
        gt_open_trace trace = {0};
        const gt_status status = open_path(&self, paths[i], &trace, &self.arrival.packs.items[i]);
        GT_TRY(end_opening(&self, i, paths[i], &trace, status));
        gt_policy_expect_any(&self.policy);
    }
    return finish(&self, loaded);
}

gt_status gt_runtime_adopt(gt_runtime *runtime, gt_pack *const *packs, size_t count,
                           const gt_load_options *options, gt_loaded_pack **loaded, gt_error *error)
{
    GT_AUTO(loading) self = {0};
    gt_status status = begin(&self, runtime, count, options, loaded, error);
    for (size_t i = 0; i < count; i++) {
        if (status == GT_OK)
            status = gt_loaded_pack_of(packs[i], &self.arrival.packs.items[i], error);
        else
            gt_pack_close(packs[i]);
    }
    return status == GT_OK ? finish(&self, loaded) : status;
}
