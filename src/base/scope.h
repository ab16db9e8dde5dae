/* A variable that is declared with these macros is released on every way out of its block. */
#ifndef GT_BASE_SCOPE_H
#define GT_BASE_SCOPE_H

#include <stdlib.h>

#include "base/os/descriptor.h"

/* `GT_AUTO(gt_buffer) buffer = {0};` calls gt_buffer_release(&buffer). */
#define GT_AUTO(type) __attribute__((cleanup(type##_release))) type

/* `GT_OWNED(gt_arena) arena = gt_arena_new();` frees it, after GT_DEFINE_OWNED(gt_arena, ...). */
#define GT_OWNED(type) __attribute__((cleanup(type##_drop))) type *
#define GT_DEFINE_OWNED(type, free_function)                                                       \
    static inline void type##_drop(type **owner) /* NOLINT(bugprone-macro-parentheses) */          \
    {                                                                                              \
        if (*owner)                                                                                \
            free_function(*owner);                                                                 \
    }

/* Takes a pointer out of a scoped variable, to hand it to the caller. */
#define GT_STEAL(variable)                                                                         \
    __extension__({                                                                                \
        __typeof__(variable) gt_stolen = (variable);                                               \
        (variable) = NULL;                                                                         \
        gt_stolen;                                                                                 \
    })

#define GT_AUTO_FREE __attribute__((cleanup(gt_free_scoped)))
#define GT_AUTO_FD __attribute__((cleanup(gt_close_scoped)))

static inline void gt_free_scoped(void *pointer)
{
    free(*(void **)pointer);
}

static inline void gt_close_scoped(int *fd)
{
    if (*fd >= 0)
        gt_os_close(*fd);
    *fd = -1;
}

#endif
