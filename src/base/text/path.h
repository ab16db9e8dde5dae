/* Handles paths as text, without touching the file system. Results live in the arena. */
#ifndef GT_BASE_TEXT_PATH_H
#define GT_BASE_TEXT_PATH_H

#include "base/arena.h"

/* Returns `name` under `directory`. It returns `name` itself if that is absolute, or if the
 * directory is "." or empty. */
const char *gt_path_join(gt_arena *arena, const char *directory, const char *name);
/* Returns what precedes the last name, or "." if nothing does. */
const char *gt_path_parent(gt_arena *arena, const char *path);
/* Returns what follows the last slash, as a pointer into `path`. */
const char *gt_path_name(const char *path);

/* Returns what follows `folder` in `path`. That is "" for the folder itself, and NULL for a path
 * outside it. */
const char *gt_path_within(const char *folder, const char *path);

/* Normalises a relative path that a person typed. Backslashes become slashes, and ".", ".." and
 * doubled or final slashes are folded away, so the folder itself is "". Returns NULL for a path
 * that is absolute or climbs out. */
const char *gt_path_normalize(gt_arena *arena, const char *path);

/* Returns why `name` cannot name an archive entry ("climbs out with \"..\""), or NULL if it can. */
const char *gt_entry_name_fault(gt_str name);

/* Replaces each backslash with a slash, for a path that was typed on Windows. */
const char *gt_path_with_slashes(gt_arena *arena, const char *path);

#endif
