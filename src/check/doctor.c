/* Diagnoses a built pack, by presenting it to the checks as a subject. */
#include "check/designer.h"
#include "check/diagnosis.h"
#include "check/pack_runs.h"
#include "check/rules/entries.h"
#include "flow/flow.h"
#include "pack/read/faults.h"
#include "pack/read/manifest.h"
#include "pack/routes/routes.h"

typedef struct examination {
    gt_task task;
    gt_doctor_options options;
    gt_findings findings;
    gt_pack *pack;
    gt_subject subject;
    const gt_value *routes;
    const gt_value *locked; /* see gt_check_lock */
    const gt_value *designer_export;
    gt_runs runs;
} examination;

static void examination_release(examination *self)
{
    gt_pack_close(self->pack);
    gt_arena_free(self->task.arena);
}

static void report_fault(const gt_task *task, const gt_value *fault)
{
    const char *code = gt_get_text(fault, "code"), *entry = gt_get_text(fault, "path");
    if (gt_text_is(code, "PACK_ENTRY_MISSING"))
        code = gt_text_is(entry, GT_MANIFEST_ENTRY) ? "PACK_MISSING_MANIFEST_CBOR"
                                                    : "PACK_SBOM_DANGLING_PATH";
    gt_diagnose(task,
                &(gt_diagnostic){GT_SEVERITY_ERROR, code, gt_get_text(fault, "message"), entry});
}

/* Opening warns of each fault too. Its other warnings are about trust, which is for `verify`. */
static void report_opening(const examination *self, const gt_findings *warnings)
{
    const gt_task *task = &self->task;
    gt_value *fault_codes = gt_new_map(task->arena);
    GT_EACH_ITEM (fault, gt_pack_report(self->pack)->faults) {
        report_fault(task, fault);
        gt_put(fault_codes, gt_get_text(fault, "code"), fault);
    }
    for (const gt_held *held = warnings->first; held; held = held->next) {
        const gt_diagnostic *warning = &held->diagnostic;
        if (!gt_get(fault_codes, warning->code))
            gt_diagnose(task, &(gt_diagnostic){GT_SEVERITY_INFO, warning->code, warning->message,
                                               .hint = warning->hint});
    }
}

/* The task's error says what the file is instead of a pack, and stays unless that is an export. */
static gt_status open_designer_export(examination *self, const char *path)
{
    gt_error *error = self->task.error;
    const gt_error not_a_pack = *error;
    GT_TRY(gt_check_designer_export(&self->task, path, &self->designer_export));
    if (!self->designer_export) {
        *error = not_a_pack;
        return GT_ERR_WRONG_KIND;
    }
    if (gt_trust_is_demanding(self->options.trust))
        gt_diagnose(&self->task, &(gt_diagnostic){GT_SEVERITY_ERROR, "PACK_UNTRUSTED",
                                                  "a designer export has no signature"});
    return GT_OK;
}

static gt_status open_pack(examination *self, const char *path)
{
    gt_task opening = self->task;
    gt_findings warnings = {0};
    gt_findings_attach(&warnings, &opening);
    const gt_open_options options = {sizeof options, &opening.context, self->options.trust, true};
    gt_error *error = self->task.error;
    const gt_status status = gt_pack_open(path, &options, &self->pack, error);
    if (status == GT_OK)
        report_opening(self, &warnings);
    else if (status == GT_ERR_DAMAGED ||
             (status == GT_ERR_INVALID && gt_text_is(error->file, path)))
        gt_diagnose(&self->task, &(gt_diagnostic){GT_SEVERITY_ERROR, "PACK_DAMAGED", error->message,
                                                  .hint = error->hint});
    else
        return status == GT_ERR_WRONG_KIND ? open_designer_export(self, path) : status;
    return GT_OK;
}

/* Only errors count here: a flow.json has fields of its own, of which the compiler warns. */
static gt_status read_flow(examination *self, const gt_flow *flow, gt_checked_flow *checked)
{
    gt_task reading = self->task;
    gt_findings errors = {.errors_only = true};
    reading.context.diagnose = NULL;
    gt_findings_attach(&errors, &reading);

    const gt_value *graph = NULL;
    const gt_status status =
        gt_manifest_reader_of(self->pack)->flow_graph(&reading, self->pack, flow, &graph);
    if (status != GT_OK)
        gt_error_locate(reading.error, gt_format(reading.arena, "flows/%s", flow->id), 0);
    if (status != GT_ERR_DAMAGED) /* Opening the pack has reported the damage. */
        GT_TRY(gt_recover(&reading, status, GT_FLOW_INVALID));
    *checked = (gt_checked_flow){.broken = errors.count > 0, .entrypoints = flow->entrypoints};
    for (const gt_held *held = errors.first; held && !self->options.integrity_only;
         held = held->next)
        gt_diagnose(&self->task, &held->diagnostic);
    return gt_graph_decode(&self->task, flow->id, graph, &checked->graph);
}

static const char *name_at(const void *pack, size_t index)
{
    return gt_pack_entry_at(pack, index)->name;
}

static bool has_entry(const void *pack, const char *name)
{
    return gt_pack_find(pack, name);
}

static gt_status examine(examination *self)
{
    gt_build_options build;
    GT_TRY(GT_OPTIONS_READ(&build, self->options.build, self->task.error));
    const gt_manifest *manifest = gt_pack_manifest(self->pack);
    gt_checked_flow *flows = GT_NEW_ARRAY(self->task.arena, gt_checked_flow, manifest->flow_count);
    if (!flows)
        return gt_fail_memory(self->task.error);
    self->subject = (gt_subject){
        .task = &self->task,
        .manifest = manifest,
        .flows = flows,
        .flow_count = manifest->flow_count,
        .entries = {self->pack, gt_pack_entry_count(self->pack), name_at, has_entry,
                    gt_routes_look_in_pack},
        .document = GT_MANIFEST_ENTRY,
        .allow_oci_tags = build.allow_oci_tags,
    };
    for (size_t i = 0; i < manifest->flow_count; i++)
        GT_TRY(read_flow(self, manifest->flows[i], &flows[i]));
    if (self->options.integrity_only)
        return GT_OK;
    GT_TRY(gt_check_subject(&self->subject, &self->routes));
    GT_TRY(gt_check_entries(&self->subject, self->pack, build.allowed_secrets));
    return self->options.skip_lock ? GT_OK
                                   : gt_check_lock(&self->subject, self->pack, &self->locked);
}

static gt_status run_code(examination *self)
{
    self->runs.first_finding = self->findings.count;
    GT_TRY(gt_pack_run_validators(&self->task, &self->options, self->pack, &self->runs.validators));
    return self->locked ? gt_pack_run_locked(&self->task, &self->options, self->pack, self->locked)
                        : GT_OK;
}

static gt_status add_overview(const examination *self, gt_arena *arena, gt_diagnosis *diagnosis)
{
    size_t count = 0;
    gt_entry *entries = GT_NEW_ARRAY(self->task.arena, gt_entry, gt_pack_entry_count(self->pack));
    if (!entries)
        return gt_fail_memory(self->task.error);
    for (size_t i = 0; i < gt_pack_entry_count(self->pack); i++) {
        const gt_entry *entry = gt_pack_entry_at(self->pack, i);
        if (!gt_pack_is_seal(self->pack, entry))
            entries[count++] = *entry;
    }
    GT_TRY(gt_diagnosis_add_overview(diagnosis, arena, &self->subject, entries, count));
    return gt_diagnosis_add_written_sbom(diagnosis, arena, &self->task, self->pack);
}

static gt_status diagnose(examination *self, const char *path, gt_arena *arena,
                          const gt_diagnosis **result)
{
    static const gt_manifest unreadable = {0};
    self->task.keep_going = true;
    self->subject.manifest = &unreadable;
    gt_findings_attach(&self->findings, &self->task);
    GT_TRY(gt_arena_check(self->task.arena, self->task.error));
    GT_TRY(open_pack(self, path));
    if (self->pack)
        GT_TRY(examine(self));
    GT_TRY(run_code(self));

    gt_diagnosis *diagnosis =
        gt_diagnosis_new(arena, &self->subject, &self->findings, self->routes, self->runs);
    if (!diagnosis)
        return gt_fail_memory(self->task.error);
    if (self->designer_export) {
        diagnosis->designer_export = gt_value_copy(arena, self->designer_export);
        diagnosis->pack_id = gt_get_text(diagnosis->designer_export, "pack_id");
        diagnosis->flow_count = gt_get_text(diagnosis->designer_export, "executing_flow") != NULL;
    }
    if (self->pack)
        diagnosis->report = gt_report_copy(arena, gt_pack_report(self->pack));
    if (self->pack && self->options.overview)
        GT_TRY(add_overview(self, arena, diagnosis));
    *result = diagnosis;
    return gt_arena_check(arena, self->task.error);
}

gt_status gt_pack_diagnose(const char *path, const gt_doctor_options *options, gt_arena *arena,
                           const gt_diagnosis **diagnosis, gt_error *error)
{
    if (!path || !arena || !diagnosis)
        return gt_fail(error, GT_ERR_USAGE, "a path, an arena and a result are required");
    gt_error unwanted;
    GT_AUTO(examination) self = {0};
    GT_TRY(GT_OPTIONS_READ(&self.options, options, error));
    GT_TRY(
        gt_task_begin(&self.task, self.options.context, gt_arena_new(), error ? error : &unwanted));
    return gt_task_end(&self.task, diagnose(&self, path, arena, diagnosis));
}
