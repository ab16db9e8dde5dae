/* The findings about one component's description and its questions. */
#include "check/described.h"

#include "check/questions.h"
#include "check/rules/data_types.h"

typedef struct review {
    gt_task task; /* its findings are held, to be sorted */
    gt_findings findings;
    const gt_described *component;
    gt_interview interview;
    const char *place;
} review;

static void report(const review *self, gt_severity severity, const char *code, const char *place,
                   const char *message)
{
    gt_diagnose(&self->task, &(gt_diagnostic){severity, code, message, place});
}

/* Turns a failure, which is in the task's error, into a finding. */
static gt_status report_failure(const review *self, gt_status status, gt_severity severity,
                                const char *code, const char *place, const char *what)
{
    const gt_task *task = &self->task;
    if (status == GT_OK || gt_ends_the_call(status))
        return status;
    report(self, severity, code, place,
           gt_format(task->arena, "%s: %s", what, task->error->message));
    return GT_OK;
}

static void compare_hashes(const review *self, const char *code, const char *place,
                           const char *holder, const char *expected, const char *actual)
{
    if (gt_text_is(expected, actual))
        return;
    gt_arena *arena = self->task.arena;
    gt_value *data = gt_new_map(arena);
    gt_put_text(data, "expected", expected);
    gt_put_text(data, "actual", actual);
    const char *message = gt_format(arena, "the hash is %s, but %s has %s", actual, holder,
                                    expected ? expected : "none");
    gt_diagnose(&self->task,
                &(gt_diagnostic){GT_SEVERITY_ERROR, code, message, place, .data = data});
}

static const char *place_of_operation(const review *self, const char *id, const char *part)
{
    return gt_format(self->task.arena, "%s/operations/%s%s", self->place, id, part);
}

/* Turns a list of {operation_id, schema_hash} into a map from each id to its hash. */
static const gt_value *hashes_by_id(gt_arena *arena, const gt_value *operations)
{
    gt_value *hashes = gt_new_map(arena);
    GT_EACH_ITEM (operation, operations)
        if (gt_get_text(operation, "operation_id"))
            gt_put_text(hashes, gt_get_text(operation, "operation_id"),
                        gt_get_text(operation, "schema_hash"));
    return hashes;
}

static void check_operations(const review *self, const gt_value *document, const gt_value *hashes)
{
    GT_EACH_ITEM (operation, gt_get(document, "operations")) {
        const char *id = gt_get_text(operation, "id");
        compare_hashes(self, "PACK_LOCK_SCHEMA_HASH_DESCRIBE_MISMATCH",
                       place_of_operation(self, id, "/schema_hash"), "the description",
                       gt_get_text(operation, "schema_hash"), gt_get_text(hashes, id));
        gt_check_data_type(&self->task, gt_get(gt_get(operation, "input"), "schema"),
                           place_of_operation(self, id, "/input.schema"));
        gt_check_data_type(&self->task, gt_get(gt_get(operation, "output"), "schema"),
                           place_of_operation(self, id, "/output.schema"));
    }
    gt_check_data_type(&self->task, gt_get(document, "config_schema"),
                       gt_format(self->task.arena, "%s/config_schema", self->place));
}

static void compare_operations(const review *self, const gt_value *hashes)
{
    const gt_value *locked =
        hashes_by_id(self->task.arena, gt_get(self->component->locked, "operations"));
    GT_EACH_MEMBER (hash, hashes) {
        const char *id = hash->key.data;
        if (gt_get(locked, id))
            compare_hashes(self, "PACK_LOCK_SCHEMA_HASH_LOCK_MISMATCH",
                           place_of_operation(self, id, "/schema_hash"), "the lock",
                           gt_get_text(locked, id), gt_value_text(hash->value));
        else
            report(self, GT_SEVERITY_ERROR, "PACK_LOCK_OPERATION_MISSING",
                   place_of_operation(self, id, ""), "the lock lacks this operation");
    }
    GT_EACH_MEMBER (hash, locked)
        if (!gt_get_str(hashes, hash->key))
            report(self, GT_SEVERITY_ERROR, "PACK_LOCK_OPERATION_STALE",
                   place_of_operation(self, hash->key.data, ""),
                   "the lock has this operation, but the component does not describe it");
}

static void compare_ids(const review *self, const char *own_id)
{
    const char *id = self->component->id;
    if (gt_text_is(own_id, id))
        return;
    gt_value *data = gt_new_map(self->task.arena);
    gt_put_text(data, "describe_id", own_id);
    gt_put_text(data, "component_id", id);
    const char *message = gt_format(
        self->task.arena, "it describes itself as \"%s\", but is locked as \"%s\"", own_id, id);
    gt_diagnose(&self->task, &(gt_diagnostic){GT_SEVERITY_ERROR, "PACK_LOCK_COMPONENT_ID_MISMATCH",
                                              message, self->place, .data = data});
}

static gt_status check_description(const review *self, const gt_description *description)
{
    const gt_value *hashes = hashes_by_id(self->task.arena, description->operations);
    check_operations(self, description->document, hashes);
    if (!self->component->locked)
        return GT_OK;
    compare_ids(self, description->id);
    compare_operations(self, hashes);
    const char *hash = gt_get_text(self->component->locked, "describe_hash");
    bool matches = false;
    GT_TRY(gt_description_has_hash(&self->task, description, hash, &matches));
    if (!matches)
        compare_hashes(self, "PACK_LOCK_DESCRIBE_HASH_MISMATCH", self->place, "the lock", hash,
                       description->hash);
    return GT_OK;
}

static gt_status check_questions(const review *self, const char *mode)
{
    const char *place = gt_format(self->task.arena, "%s/qa/%s", self->place, mode);
    gt_str encoded = {0};
    const gt_value *questions = NULL;
    const gt_status status = gt_questions_get(&self->interview, mode, &encoded);
    if (status != GT_OK)
        return report_failure(self, status, GT_SEVERITY_ERROR, "PACK_LOCK_QA_SPEC_MISSING", place,
                              "the component gives no questions");
    return report_failure(self, gt_questions_read(&self->task, encoded, mode, &questions),
                          GT_SEVERITY_ERROR, "PACK_LOCK_QA_SPEC_DECODE_FAILED", place,
                          "the questions cannot be read");
}

/* A build takes a component that has no `describe`, so that alone is no error. */
static gt_status check_without_answer(const review *self, gt_status status)
{
    gt_description description;
    if (!gt_ends_the_call(status) && self->component->saved.data) {
        status = gt_description_read(&self->task, self->component->saved, NULL, &description);
        if (status == GT_OK) {
            report(self, GT_SEVERITY_WARNING, "PACK_LOCK_COMPONENT_WORLD_FALLBACK", self->place,
                   "its saved description stands in, and its questions are not checked");
            return check_description(self, &description);
        }
    }
    const bool has_describe = gt_wasm_descriptor(&self->interview.info);
    return report_failure(self, status, has_describe ? GT_SEVERITY_ERROR : GT_SEVERITY_WARNING,
                          "PACK_LOCK_COMPONENT_DESCRIBE_FAILED", self->place,
                          "the component gives no description");
}

static gt_status check(const review *self)
{
    gt_str cbor = {0};
    gt_description description;
    gt_status status = gt_interview_describe(&self->interview, &cbor);
    if (status == GT_OK)
        status = gt_description_read(&self->task, cbor, NULL, &description);
    if (status != GT_OK)
        return check_without_answer(self, status);
    GT_TRY(check_description(self, &description));
    for (const char *const *mode = gt_question_modes; *mode; mode++)
        GT_TRY(check_questions(self, *mode));
    return GT_OK;
}

static int compare_findings(const void *a, const void *b)
{
    const gt_diagnostic *first = a, *second = b;
    const int by_code = strcmp(first->code, second->code);
    const int by_place = strcmp(first->file, second->file);
    return by_code ? by_code : by_place ? by_place : strcmp(first->message, second->message);
}

gt_status gt_check_described(const gt_task *task, gt_runner runner, const gt_described *component)
{
    review self = {*task, .component = component,
                   .place = gt_format(task->arena, "components/%s", component->id)};
    self.task.keep_going = false; /* One finding tells why a description cannot be read. */
    gt_findings_attach(&self.findings, &self.task);
    GT_TRY(gt_interview_begin(&self.interview, &self.task, runner, component->wasm));
    GT_TRY(gt_task_end(task, check(&self)));

    gt_diagnostic *sorted = GT_NEW_ARRAY(task->arena, gt_diagnostic, self.findings.count);
    if (!sorted)
        return gt_fail_memory(task->error);
    size_t count = 0;
    for (const gt_held *held = self.findings.first; held; held = held->next)
        sorted[count++] = held->diagnostic;
    qsort(sorted, count, sizeof *sorted, compare_findings);
    for (size_t i = 0; i < count; i++)
        gt_diagnose(task, &sorted[i]);
    return GT_OK;
}
