/* Reads environment variables. In a program with raised privileges, all of them count as unset. */
#ifndef GT_BASE_IO_ENVIRONMENT_H
#define GT_BASE_IO_ENVIRONMENT_H

#include "base/arena.h"

/* Returns NULL if the variable is unset or blank. */
const char *gt_variable(const char *name);

/* Returns $TMPDIR, or /tmp if that is not set. */
const char *gt_temporary_folder(void);

/* Returns $XDG_CACHE_HOME/gtpack, or else ~/.cache/gtpack, or NULL if there is no home either. */
const char *gt_user_cache_folder(gt_arena *arena);

#endif
