/* Runs validators, and passes on what they find. */
#include "check/validators.h"

#define INTERFACE "greentic:pack-validate/validator@0.1."

enum {
    USUAL_MILLIS = 2000,
    USUAL_MEMORY = 64 << 20
};

typedef struct validation {
    const gt_doctor_options *options;
    gt_context context; /* for the calls */
    const gt_value *arguments;
} validation;

static void pass_on(const gt_task *task, const gt_value *finding)
{
    const char *severity = gt_get_text(finding, "severity");
    gt_diagnose(task, &(gt_diagnostic){
                          .severity = gt_text_is(severity, "error")  ? GT_SEVERITY_ERROR
                                      : gt_text_is(severity, "info") ? GT_SEVERITY_INFO
                                                                     : GT_SEVERITY_WARNING,
                          .code = gt_get_text(finding, "code"),
                          .message = gt_get_text(finding, "message"),
                          .file = gt_get_text(finding, "path"),
                          .hint = gt_get_text(finding, "hint"),
                      });
}

static bool is_list_of_findings(const gt_value *value)
{
    GT_EACH_ITEM (item, value)
        if (!gt_get_text(item, "severity") || !gt_get_text(item, "code") ||
            !gt_get_text(item, "message"))
            return false;
    return gt_value_type(value) == GT_LIST;
}

static gt_status run_component(const gt_task *task, const validation *self, gt_str wasm)
{
    gt_interview interview;
    gt_runner runner = gt_runner_of(self->options);
    runner.context = &self->context;
    GT_TRY(gt_interview_begin(&interview, task, runner, wasm));
    const char *interface = NULL;
    GT_EACH_ITEM (name, interview.info.interfaces)
        if (gt_starts_with(gt_value_text(name), INTERFACE))
            interface = gt_value_text(name);
    if (!interface)
        return gt_fail(task->error, GT_ERR_INVALID,
                       "it is not a component that exports " INTERFACE "0");

    const gt_value *applies = NULL, *findings = NULL;
    GT_TRY(gt_interview_call(&interview, interface, "applies", self->arguments, &applies));
    if (gt_value_type(applies) != GT_BOOL)
        return gt_fail(task->error, GT_ERR_INVALID, "its \"applies\" does not return a bool");
    if (!gt_value_is_true(applies))
        return GT_OK;
    GT_TRY(gt_interview_call(&interview, interface, "validate", self->arguments, &findings));
    if (!is_list_of_findings(findings))
        return gt_fail(task->error, GT_ERR_INVALID, "its \"validate\" does not return findings");
    GT_EACH_ITEM (finding, findings)
        pass_on(task, finding);
    return GT_OK;
}

/* Turns the task's error into a finding about the validator `name`. */
static void report_failure(const gt_task *task, const validation *self, const char *code,
                           const char *name, const char *what)
{
    gt_error *error = task->error;
    gt_error_prefix(error, "the validator %s %s", name, what);
    gt_error_conceal(error);
    const bool is_error = self->options->validators_required;
    gt_diagnose(task, &(gt_diagnostic){is_error ? GT_SEVERITY_ERROR : GT_SEVERITY_WARNING, code,
                                       error->message, .hint = error->hint});
}

static gt_status run_components(const gt_task *task, const validation *self,
                                const gt_value *components)
{
    GT_EACH_MEMBER (component, components) {
        const gt_status status =
            gt_task_end(task, run_component(task, self, gt_value_str(component->value)));
        if (gt_ends_the_call(status))
            return status;
        if (status != GT_OK)
            report_failure(task, self, "PACK_VALIDATOR_FAILED", component->key.data, "failed");
    }
    return GT_OK;
}

/* A validator's Wasm and its lowered arguments are large, so each has an arena of its own. */
static gt_status run_validator(const gt_task *caller, const validation *self,
                               const gt_validator_input *input, gt_value *validator)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    GT_TRY(gt_arena_check(arena, caller->error));
    const gt_task task = {caller->context, arena, caller->error};
    const gt_value *components = NULL;
    const gt_status status = input->manifest.data
                                 ? gt_validator_load(&task, self->options, validator, &components)
                                 : gt_fail(task.error, GT_ERR_INVALID, "%s", input->absence);
    if (gt_ends_the_call(status))
        return status;
    gt_put_text(validator, "status", status == GT_OK ? "loaded" : "failed");
    if (status == GT_OK)
        return run_components(&task, self, components);
    gt_put_text(validator, "message", task.error->message);
    report_failure(&task, self,
                   self->options->validators_required ? "PACK_VALIDATOR_REQUIRED"
                                                      : "PACK_VALIDATOR_UNAVAILABLE",
                   gt_get_text(validator, "reference"), "cannot be run");
    return GT_OK;
}

static const gt_value *make_arguments(gt_arena *arena, const gt_validator_input *input)
{
    gt_value *arguments = gt_new_list(arena), *record = gt_push_map(arguments);
    if (!input->manifest.data)
        return arguments;
    gt_put(record, "manifest-cbor",
           gt_new_bytes(arena, input->manifest.data, input->manifest.size));
    gt_put(record, "sbom-json", gt_new_str(arena, input->sbom));
    gt_put(record, "file-index", input->names);
    return arguments;
}

gt_status gt_validators_run(const gt_task *task, const gt_doctor_options *options,
                            const gt_validator_input *input, gt_value *validators)
{
    validation self = {options, .arguments = make_arguments(task->arena, input)};
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(GT_OPTIONS_READ(&self.context, options->context, task->error));
    self.context.size = sizeof self.context;
    uint64_t *limits = self.context.limits;
    if (!limits[GT_LIMIT_CALL_MILLIS])
        limits[GT_LIMIT_CALL_MILLIS] = USUAL_MILLIS;
    if (!limits[GT_LIMIT_CALL_MEMORY])
        limits[GT_LIMIT_CALL_MEMORY] = USUAL_MEMORY;
    GT_EACH_ITEM (validator, validators)
        GT_TRY(run_validator(task, &self, input, (gt_value *)validator));
    return gt_arena_check(task->arena, task->error);
}
