/* What the environment says. A program that runs with raised privileges is told nothing. */
#ifndef GT_BASE_IO_ENVIRONMENT_H
#define GT_BASE_IO_ENVIRONMENT_H

#include "base/arena.h"

/* NULL if the variable is unset or blank. */
const char *gt_variable(const char *name);

/* $TMPDIR, else /tmp. */
const char *gt_temporary_folder(void);

/* $XDG_CACHE_HOME/gtpack, else ~/.cache/gtpack; NULL without either. */
const char *gt_user_cache_folder(gt_arena *arena);

#endif
