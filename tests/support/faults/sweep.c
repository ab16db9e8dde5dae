/* The sweep, and its judgement of each run. */
#include "faults/sweep.h"

#include <fcntl.h>
#include <stdio.h>

#include "faults/inject.h"

#ifdef __SANITIZE_ADDRESS__ /* where an arena makes one for each object */
#define FEW_ALLOCATIONS false
#else
#define FEW_ALLOCATIONS true
#endif

typedef struct fault {
    fault_kind kind;
    const char *name;
    gt_status status; /* GT_OK if it must change nothing */
    const char *words;
    bool in_threads; /* worth the time of a large input */
} fault;

static const fault faults[] = {
    {FAULT_MEMORY, "allocation", GT_ERR_MEMORY, "memory", FEW_ALLOCATIONS},
    {FAULT_CRYPTO, "allocation in OpenSSL", GT_ERR_MEMORY, "memory"},
    {FAULT_WRITE, "failed write", GT_ERR_IO, "No space left"},
    {FAULT_FULL_DISK, "full disk", GT_ERR_IO, "No space left", true},
    {FAULT_READ, "failed read", GT_ERR_IO, "Input/output error", true},
    {FAULT_DESCRIPTORS, "failed open", GT_ERR_IO, "Too many open files"},
    {FAULT_REMOVE, "failed removal", GT_ERR_IO, "busy"},
    {FAULT_LOCK, "refused lock"},
    {FAULT_SHORT, "short transfer"},
    {FAULT_INTERRUPT, "interruption"},
    {FAULT_CANCEL, "cancellation", GT_ERR_CANCELLED, "cancelled", true},
};

typedef struct outcome {
    gt_status status;
    gt_error error;
    gt_buffer told, files;
    bool struck;
} outcome;

static void outcome_release(outcome *self)
{
    gt_buffer_release(&self->told);
    gt_buffer_release(&self->files);
}

void tell(attempt *self, const char *format, ...)
{
    const size_t used = strlen(self->told);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(self->told + used, sizeof self->told - used, format, arguments);
    va_end(arguments);
}

static void tell_warning(void *user, const gt_diagnostic *diagnostic)
{
    tell(user, "%s: %s\n", diagnostic->code, diagnostic->message);
}

static int count_descriptors(void)
{
    int count = 0;
    for (int fd = 0; fd < 24; fd++)
        count += fcntl(fd, F_GETFD) >= 0;
    return count;
}

static void set_scene(const operation *swept)
{
    scene_clear();
    if (swept->prepare)
        swept->prepare(swept->threaded ? LARGE : SMALL);
}

static outcome run_once(const operation *swept, fault_kind kind, long number)
{
    GT_OWNED(gt_arena) arena = gt_arena_new();
    attempt run = {swept->subject, .arena = arena};
    run.context = (gt_context){.threads = swept->threaded ? 3 : 1,
                               .diagnose = tell_warning,
                               .cancelled = fault_is_cancelled,
                               .user = &run};
    fault_arm(kind, number);
    outcome result = {.status = swept->run(&run)};
    result.struck = fault_disarm();
    result.error = run.error;
    gt_buffer_add_text(&result.told, run.told);
    if (result.status == GT_OK && run.answer)
        gt_buffer_add_text(&result.told, to_json(run.answer));
    if (kind == FAULT_REMOVE)
        remove_temporary_files(".");
    describe_tree(".", &result.files);
    return result;
}

static bool same(gt_buffer *a, gt_buffer *b)
{
    return gt_str_equal(gt_buffer_str(a), gt_buffer_str(b));
}

/* What is wrong with the outcome, or NULL. */
static const char *judge(outcome *got, outcome *right, gt_buffer *before, const fault *cause)
{
    if (got->status != GT_OK && !same(&got->files, before))
        return "it failed, yet changed the files";
    if (got->status != GT_OK && got->status == cause->status)
        return got->error.kind == got->status && strstr(got->error.message, cause->words)
                   ? NULL
                   : "the error does not name its cause";

    if (got->status != right->status)
        return "the verdict is wrong";
    if (got->status != GT_OK)
        return NULL;
    if (!same(&got->files, &right->files))
        return "it wrote something else";
    return same(&got->told, &right->told) ? NULL : "it reported something else";
}

static void show(const operation *swept, const fault *cause, long number, outcome *got,
                 const char *complaint)
{
    print_error("%s %ld: %s. %s: %s\n", cause->name, number, complaint, gt_status_name(got->status),
                got->status == GT_OK ? "" : got->error.message);
    set_scene(swept);
    fault_shows_stack = true;
    outcome again = run_once(swept, cause->kind, number);
    outcome_release(&again);
    fault_shows_stack = false;
    set_scene(swept);
}

/* Returns how many runs ended wrongly. */
static int sweep_with(const operation *swept, const fault *cause, outcome *right, gt_buffer *before)
{
    enum {
        MOST_SHOWN = 8
    };
    const int descriptors = count_descriptors();
    int wrong = 0;
    long number = 0;
    for (bool struck = true; struck && wrong < MOST_SHOWN; number++) {
        GT_AUTO(outcome) got = run_once(swept, cause->kind, number);
        struck = got.struck;
        const char *complaint = judge(&got, right, before, cause);
        if (complaint) {
            show(swept, cause, number, &got, complaint);
            wrong++;
        } else if (!same(&got.files, before)) {
            set_scene(swept);
        }
    }
    assert_int_equal(count_descriptors(), descriptors);
    /* Everything allocates, and reads its input: otherwise calls have slipped past the wrappers. */
    const bool has_input = swept->prepare || swept->subject;
    if (cause->kind == FAULT_MEMORY || (cause->kind == FAULT_READ && has_input))
        assert_true(number > 1);
    if (number > 1)
        print_message(" %s: %ld;", cause->name, number - 1);
    return wrong;
}

void sweep(const operation *swept)
{
    set_scene(swept);
    GT_AUTO(gt_buffer) before = {0};
    describe_tree(".", &before);
    GT_AUTO(outcome) right = run_once(swept, FAULT_NONE, 0);
    if (right.status != swept->verdict)
        fail_msg("undisturbed, it ends %s: %s", gt_status_name(right.status), right.error.message);
    set_scene(swept);

    int wrong = 0;
    for (size_t i = 0; i < GT_COUNT(faults); i++)
        if (faults[i].in_threads || !swept->threaded)
            wrong += sweep_with(swept, &faults[i], &right, &before);
    print_message("\n");
    assert_int_equal(wrong, 0);
}
