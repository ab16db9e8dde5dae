/* One runtime lasts through all the builds, and its cache spares it compiling a component twice. */
#include "dev/live/workbench.h"

#include <gtpack/doctor.h>

#include "base/io/clock.h"
#include "base/text/path.h"
#include "dev/live/outline.h"
#include "host/ledger.h"
#include "runtime/pack_list.h"
#include "source/folder.h"

/* A component may store a secret of its own, such as a token that it has fetched. */
static gt_status write_state(void *mask, const gt_caller *caller, const char *space,
                             const char *key, const gt_bytes *value, gt_error *error)
{
    if (value)
        GT_TRY(gt_mask_add(mask, gt_secret_in_state(space, (gt_str){value->data, value->size}),
                           error));
    return gt_ledger_services.state_write(NULL, caller, space, key, value, error);
}

static gt_status take_secrets(const gt_task *task, gt_workbench *bench)
{
    gt_value *secrets = gt_new_map(task->arena);
    bench->app.secrets = secrets;
    GT_TRY(gt_secrets_copy(task, bench->grants.secrets, secrets));
    GT_EACH_MEMBER (secret, secrets)
        GT_TRY(gt_mask_add(&bench->mask, gt_value_str(secret->value), task->error));
    return GT_OK;
}

gt_status gt_workbench_open(const gt_task *task, const char *directory,
                            const gt_dev_options *options, gt_workbench *bench)
{
    gt_folder folder;
    GT_TRY(gt_folder_open(task, directory, &folder));
    *bench = (gt_workbench){
        folder.path, *options,
        .log = {options->log, options->user, options->logs_json, PTHREAD_MUTEX_INITIALIZER}};
    GT_TRY(GT_OPTIONS_READ(&bench->build, options->build, task->error));
    GT_TRY(GT_OPTIONS_READ(&bench->grants, options->runtime, task->error));
    GT_TRY(take_secrets(task, bench));
    gt_host services = gt_ledger_services;
    services.user = &bench->mask;
    services.state_write = write_state;
    const gt_runtime_options how = {sizeof how, &services, bench->grants.env,
                                    .fetch = bench->grants.fetch};
    GT_TRY(gt_runtime_new(&how, &bench->runtime, task->error));
    bench->runtime->caches_no_assets = true;
    return GT_OK;
}

void gt_workbench_release(gt_workbench *bench)
{
    gt_loaded_pack_release(bench->pack);
    gt_runtime_free(bench->runtime);
    gt_arena_free(bench->pack_arena);
    gt_arena_free(bench->report_arena);
    gt_secrets_wipe(bench->app.secrets);
    gt_mask_release(&bench->mask);
}

typedef struct attempt {
    gt_context caller; /* comes first, for gt_context_intercept */
    gt_task task;
    gt_workbench *bench;
    gt_buffer packs; /* of gt_pack *, until the runtime takes them; the source's comes first */
    gt_value *findings;
    const gt_value *first_error;
} attempt;

static void attempt_release(attempt *self)
{
    for (size_t i = 0; i < GT_BUFFER_COUNT(&self->packs, gt_pack *); i++)
        gt_pack_close(GT_BUFFER_ITEMS(&self->packs, gt_pack *)[i]);
    gt_buffer_release(&self->packs);
}

static const char *name_in_source(const attempt *self, const char *file)
{
    const char *directory = self->bench->directory;
    const size_t size = strlen(directory);
    const bool is_inside =
        gt_starts_with(file, directory) && (file[size] == '/' || gt_ends_with(directory, "/"));
    return is_inside ? file + size + strspn(file + size, "/") : file;
}

static void add_finding(attempt *self, const gt_diagnostic *found)
{
    static const char *const severities[] = {[GT_SEVERITY_INFO] = "note",
                                             [GT_SEVERITY_WARNING] = "warning",
                                             [GT_SEVERITY_ERROR] = "error"};
    gt_value *finding = gt_push_map(self->findings);
    gt_put_text(finding, "severity", severities[found->severity]);
    gt_put_text(finding, "code", found->code);
    gt_put_text(finding, "message", found->message);
    gt_put_text(finding, "file", found->file ? name_in_source(self, found->file) : NULL);
    gt_put_uint(finding, "line", found->line);
    gt_put_text(finding, "hint", found->hint);
    if (found->severity == GT_SEVERITY_ERROR && !self->first_error)
        self->first_error = finding;
}

/* The runtime is given no secrets, so it would miss every one. A node that needs one says so. */
static void add_load_warning(void *self, const gt_diagnostic *found)
{
    if (!gt_text_is(found->code, "SECRET_MISSING"))
        add_finding(self, found);
}

/* The findings of `lint` are wanted only for the source itself. */
static gt_status add_pack(attempt *self, const char *path, const gt_diagnosis **diagnosis)
{
    const gt_task *task = &self->task;
    gt_pack **pack = GT_BUFFER_PUSH(&self->packs, gt_pack *);
    if (!pack)
        return gt_fail_memory(task->error);
    gt_build_options build = self->bench->build;
    build.context = &task->context;
    const gt_open_options open = {sizeof open, &task->context, self->bench->options.trust};
    return diagnosis || gt_is_directory(path)
               ? gt_pack_build_in_memory(path, &build, pack, task->arena, diagnosis, task->error)
               : gt_pack_open(path, &open, pack, task->error);
}

static gt_status build_packs(attempt *self)
{
    const gt_diagnosis *diagnosis = NULL;
    const gt_status status = add_pack(self, self->bench->directory, &diagnosis);
    for (size_t i = 0; diagnosis && i < diagnosis->finding_count; i++)
        add_finding(self, diagnosis->findings[i]);
    GT_TRY(status);
    for (const char *const *path = self->bench->options.with; path && *path; path++)
        GT_TRY(add_pack(self, *path, NULL));
    return GT_OK;
}

/* A pack whose id has changed does not replace its old self, so that is unloaded. */
static void change_over(gt_workbench *bench, gt_loaded_pack *pack)
{
    if (bench->pack && !gt_text_is(bench->pack->manifest->id, pack->manifest->id))
        (void)gt_runtime_unload(bench->runtime, bench->pack->manifest->id, NULL);
    gt_loaded_pack_release(bench->pack);
    bench->pack = pack;
    bench->app.manifest = pack->manifest;
}

/* Nothing fails once the runtime has the new packs, so a failure leaves the old ones running. */
static gt_status load_packs(attempt *self)
{
    gt_workbench *bench = self->bench;
    gt_pack **packs = GT_BUFFER_ITEMS(&self->packs, gt_pack *);
    const size_t count = GT_BUFFER_COUNT(&self->packs, gt_pack *);
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task lasting = {self->task.context, arena, self->task.error};
    gt_loaded_pack **loaded = GT_NEW_ARRAY(arena, gt_loaded_pack *, count);
    if (!loaded)
        return gt_fail_memory(lasting.error);
    const gt_setup *setup;
    GT_TRY(gt_setup_read(&lasting, NULL, packs[0], &setup));

    const gt_context context = gt_context_intercept(&self->caller, add_load_warning);
    const gt_load_options how = {sizeof how, &context, .replace = true, .compile_quickly = true};
    self->packs.size = 0;
    GT_TRY(gt_runtime_adopt(bench->runtime, packs, count, &how, loaded, lasting.error));
    for (size_t i = 1; i < count; i++)
        gt_loaded_pack_release(loaded[i]);
    change_over(bench, loaded[0]);
    bench->app.setup = setup;
    bench->outline = gt_outline_of(&lasting, bench->directory, bench->pack);
    gt_arena_free(bench->pack_arena);
    bench->pack_arena = GT_STEAL(arena);
    return GT_OK;
}

static void keep_report(attempt *self, gt_status status, uint64_t millis)
{
    gt_workbench *bench = self->bench;
    const gt_error *error = self->task.error;
    if (status != GT_OK && !self->first_error)
        add_finding(self, &(gt_diagnostic){GT_SEVERITY_ERROR, "", error->message, error->file,
                                           error->line, error->hint});
    gt_value *report = gt_new_map(self->task.arena);
    gt_put_uint(report, "number", ++bench->build_count);
    gt_put_bool(report, "ok", status == GT_OK);
    gt_put_uint(report, "ms", millis);
    gt_put(report, "findings", gt_mask_apply(&bench->mask, self->task.arena, self->findings));
    gt_arena_free(bench->report_arena);
    bench->report_arena = gt_arena_new();
    bench->report = gt_value_copy(bench->report_arena, report);
}

static void log_outcome(const attempt *self, gt_status status)
{
    gt_workbench *bench = self->bench;
    gt_value *fields = gt_new_map(self->task.arena);
    gt_put(fields, "ms", gt_get(bench->report, "ms"));
    gt_put_uint(fields, "findings", gt_value_count(self->findings));
    if (status == GT_OK) {
        gt_log_event(&bench->log, GT_SEVERITY_INFO, "built", fields);
        return;
    }
    const gt_value *error = gt_mask_apply(&bench->mask, self->task.arena, self->first_error);
    gt_put(fields, "file", gt_get(error, "file"));
    gt_put(fields, "line", gt_get(error, "line"));
    gt_put(fields, "cause", gt_get(error, "message"));
    gt_log_event(&bench->log, GT_SEVERITY_ERROR, "build_failed", fields);
}

bool gt_workbench_refresh(const gt_task *task, gt_workbench *bench, int notifier)
{
    const uint64_t start = gt_monotonic_millis();
    const gt_survey earlier = bench->survey;
    bench->survey = gt_survey_source(task, bench->directory, notifier);
    if (!gt_survey_differs(&earlier, &bench->survey))
        return false;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error error = {0};
    GT_AUTO(attempt)
    self = {task->context, {task->context, arena, &error}, bench, .findings = gt_new_list(arena)};
    gt_status status = build_packs(&self);
    if (status == GT_OK)
        status = load_packs(&self);
    if (status == GT_ERR_CANCELLED)
        return false;
    keep_report(&self, status, gt_monotonic_millis() - start);
    log_outcome(&self, status);
    return true;
}
