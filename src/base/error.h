/* Every function fails in the same way: it fills the caller's gt_error and returns a status. */
#ifndef GT_BASE_ERROR_H
#define GT_BASE_ERROR_H

#include <gtpack/core.h>

#define GT_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define GT_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Passes a failure up. Scoped clean-up and arenas make the early return safe. */
#define GT_TRY(call)                                                                               \
    do {                                                                                           \
        const gt_status gt_tried = (call);                                                         \
        if (gt_tried != GT_OK)                                                                     \
            return gt_tried;                                                                       \
    } while (0)

void gt_error_set(gt_error *error, gt_status kind, const char *file, unsigned line,
                  const char *format, ...) GT_PRINTF(5);
gt_status gt_error_set_errno(gt_error *error, const char *action, const char *path);
void gt_error_hint(gt_error *error, const char *format, ...) GT_PRINTF(2);
/* Puts "<context>: " in front of the message. */
void gt_error_prefix(gt_error *error, const char *format, ...) GT_PRINTF(2);
/* Gives the error a place, unless it has one. */
void gt_error_locate(gt_error *error, const char *file, unsigned line);
/* Changes the kind, and returns it. */
gt_status gt_error_rekind(gt_error *error, gt_status kind);

/* These are macros, so that compilers and analysers see which status comes back. */
#define gt_fail_at(error, kind, file, line, ...)                                                   \
    (gt_error_set(error, kind, file, line, __VA_ARGS__), (gt_status)(kind))
#define gt_fail(error, kind, ...) gt_fail_at(error, kind, NULL, 0, __VA_ARGS__)
#define gt_fail_memory(error) gt_fail(error, GT_ERR_MEMORY, "out of memory")

/* Adds advice to a failure: `return gt_hint(gt_fail(error, ...), error, "pass --force");` */
#define gt_hint(failure, error, ...)                                                               \
    __extension__({                                                                                \
        const gt_status gt_hinted = (failure);                                                     \
        gt_error_hint(error, __VA_ARGS__);                                                         \
        gt_hinted;                                                                                 \
    })

/* Fails with "<path>: cannot <action>: <errno's text>". The status is GT_ERR_NOT_FOUND,
 * GT_ERR_MEMORY or GT_ERR_IO, as errno suggests. */
static inline gt_status gt_fail_errno(gt_error *error, const char *action, const char *path)
{
    const gt_status kind = gt_error_set_errno(error, action, path);
    return kind == GT_OK ? GT_ERR_IO : kind; /* shows analysers that it never succeeds */
}

/* Adds "did you mean" to a failure, unless `nearest` is NULL. */
static inline gt_status gt_suggest(gt_status failure, gt_error *error, const char *nearest)
{
    if (nearest)
        gt_error_hint(error, "did you mean \"%s\"?", nearest);
    return failure;
}

#endif
