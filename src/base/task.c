/* A call's settings, limits and callbacks. */
#include "base/task.h"

#include <inttypes.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/stack.h"

#define MIB (UINT64_C(1) << 20)

enum {
    MOST_THREADS = 256
};

/* Below this size any ratio is harmless, and small files of zeroes reach huge ones. */
static const uint64_t ratio_threshold = 256 * MIB;

static const gt_limit_info limit_table[] = {
    [GT_LIMIT_ENTRIES] = {"max-entries", "entries in an archive", 1000000, false},
    [GT_LIMIT_UNPACKED_SIZE] = {"max-unpacked-size", "unpacked bytes", 65536 * MIB, true},
    [GT_LIMIT_RATIO] = {"max-ratio", "unpacked bytes for each byte on disk", 1000, false},
    [GT_LIMIT_DOCUMENT_SIZE] = {"max-document-size", "bytes in a document", 256 * MIB, true},
    [GT_LIMIT_SOURCE_SIZE] = {"max-source-size", "bytes in a typed source file", 64 * MIB, true},
    [GT_LIMIT_DEPTH] = {"max-depth", "levels of nesting in a document", GT_USUAL_NESTING, false},
    [GT_LIMIT_ALIAS_NODES] = {"max-alias-nodes", "nodes from YAML aliases", 1000000, false},
    [GT_LIMIT_NAME_LENGTH] = {"max-name-length", "bytes in an entry's name", 4096, true},
    [GT_LIMIT_CALL_MILLIS] = {"max-call-ms", "milliseconds for a component call", 30000, false},
    [GT_LIMIT_CALL_MEMORY] = {"max-call-memory", "bytes for a component call", 512 * MIB, true},
    [GT_LIMIT_FLOW_STEPS] = {"max-steps", "steps in a flow run", 10000, false},
    [GT_LIMIT_FLOW_MEMORY] = {"max-flow-memory", "bytes for a flow's values", 256 * MIB, true},
    [GT_LIMIT_FLOW_MILLIS] = {"max-flow-ms", "milliseconds for a flow run", UINT64_MAX, false},
};

const gt_limit_info *gt_limit_describe(gt_limit limit)
{
    return (size_t)limit < GT_COUNT(limit_table) ? &limit_table[limit] : NULL;
}

static unsigned count_cores(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (unsigned)CPU_COUNT(&allowed) : 1;
}

static void fill_defaults(gt_context *context)
{
    const unsigned threads = context->threads ? context->threads : count_cores();
    context->size = sizeof *context;
    context->threads = GT_MIN(threads, (unsigned)MOST_THREADS);
    for (size_t i = 0; i < GT_COUNT(limit_table); i++)
        if (!context->limits[i])
            context->limits[i] = limit_table[i].default_value;
}

gt_status gt_task_check_stack(const gt_task *task)
{
    const uint64_t depth =
        GT_MIN(task->context.limits[GT_LIMIT_DEPTH], (uint64_t)GT_DEEPEST_NESTING);
    if (depth <= GT_USUAL_NESTING)
        return gt_stack_require(GT_STACK_FOR_A_CALL, "libgtpack", task->error);
    return gt_stack_require(GT_STACK_FOR_A_CALL + (depth - GT_USUAL_NESTING) * GT_STACK_FOR_A_LEVEL,
                            "with this --max-depth, libgtpack", task->error);
}

gt_task gt_task_default(gt_arena *arena, gt_error *error)
{
    gt_task task = {.arena = arena, .error = error};
    fill_defaults(&task.context);
    return task;
}

gt_status gt_task_begin(gt_task *task, const gt_context *context, gt_arena *arena, gt_error *error)
{
    *task = (gt_task){.arena = arena, .error = error};
    GT_TRY(GT_OPTIONS_READ(&task->context, context, error));
    for (size_t i = GT_COUNT(limit_table); i < GT_LIMIT_SLOTS; i++)
        if (task->context.limits[i])
            return gt_fail(
                error, GT_ERR_UNSUPPORTED,
                "gt_context sets limit %zu, which libgtpack " GT_VERSION " does not know", i);
    fill_defaults(&task->context);
    return gt_task_check_stack(task);
}

gt_status gt_task_end(const gt_task *task, gt_status status)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    return status;
}

gt_status gt_limit_check(const gt_task *task, gt_limit limit, uint64_t amount, const char *file)
{
    const uint64_t most = task->context.limits[limit];
    if (amount <= most)
        return GT_OK;
    const gt_limit_info *info = &limit_table[limit];
    return gt_hint(gt_fail_at(task->error, GT_ERR_LIMIT, file, 0,
                              "past the limit of %" PRIu64 " %s (--%s)", most, info->what,
                              info->flag),
                   task->error, "if you expect this, raise --%s", info->flag);
}

gt_status gt_limit_check_ratio(const gt_task *task, uint64_t unpacked, uint64_t stored,
                               const char *file)
{
    if (unpacked <= ratio_threshold)
        return GT_OK;
    return gt_limit_check(task, GT_LIMIT_RATIO, (unpacked - 1) / GT_MAX(stored, 1) + 1, file);
}

gt_status gt_limit_check_unpacked(const gt_task *task, uint64_t unpacked, uint64_t stored,
                                  const char *file)
{
    GT_TRY(gt_limit_check(task, GT_LIMIT_UNPACKED_SIZE, unpacked, file));
    return gt_limit_check_ratio(task, unpacked, stored, file);
}

static void pass_progress(void *user, const char *stage, uint64_t done, uint64_t total)
{
    const gt_context *caller = user;
    caller->progress(caller->user, stage, done, total);
}

static bool pass_cancelled(void *user)
{
    const gt_context *caller = user;
    return caller->cancelled(caller->user);
}

gt_context gt_context_settings(const gt_context *context)
{
    gt_context kept = {.size = sizeof kept, .threads = context->threads};
    memcpy(kept.limits, context->limits, sizeof kept.limits);
    return kept;
}

gt_context gt_context_intercept(gt_context *caller,
                                void (*diagnose)(void *user, const gt_diagnostic *diagnostic))
{
    gt_context context = *caller;
    context.diagnose = diagnose;
    context.progress = caller->progress ? pass_progress : NULL;
    context.cancelled = caller->cancelled ? pass_cancelled : NULL;
    context.user = caller;
    return context;
}

void gt_context_diagnose(const gt_context *context, const gt_diagnostic *diagnostic)
{
    if (context->diagnose)
        context->diagnose(context->user, diagnostic);
}

gt_diagnostic gt_diagnostic_copy(gt_arena *arena, const gt_diagnostic *diagnostic)
{
    gt_diagnostic copy = *diagnostic;
    copy.code = gt_arena_text(arena, copy.code);
    copy.message = gt_arena_text(arena, copy.message);
    copy.file = gt_arena_text(arena, copy.file);
    copy.hint = gt_arena_text(arena, copy.hint);
    return copy;
}

void gt_diagnose(const gt_task *task, const gt_diagnostic *diagnostic)
{
    gt_context_diagnose(&task->context, diagnostic);
}

void gt_warn(const gt_task *task, const char *code, const char *file, unsigned line,
             const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    gt_diagnose(task, &(gt_diagnostic){GT_SEVERITY_WARNING, code, message, file, line, NULL});
}

gt_status gt_check_cancelled(const gt_task *task)
{
    if (task->context.cancelled && task->context.cancelled(task->context.user))
        return gt_fail(task->error, GT_ERR_CANCELLED, "cancelled");
    return GT_OK;
}

gt_status gt_progress(const gt_task *task, const char *stage, uint64_t done, uint64_t total)
{
    if (task->context.progress)
        task->context.progress(task->context.user, stage, done, total);
    return gt_check_cancelled(task);
}
