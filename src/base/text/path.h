/* Paths as text: nothing here touches the file system. Results live in the arena. */
#ifndef GT_BASE_TEXT_PATH_H
#define GT_BASE_TEXT_PATH_H

#include "base/arena.h"

/* `name` under `directory`; `name` itself if it is absolute or the directory is "." or empty. */
const char *gt_path_join(gt_arena *arena, const char *directory, const char *name);
/* What precedes the last name: "." if nothing does. */
const char *gt_path_parent(gt_arena *arena, const char *path);
/* What follows the last slash; it points into `path`. */
const char *gt_path_name(const char *path);

/* What follows `folder` in `path`: "" for the folder itself, NULL if it is not under it. */
const char *gt_path_within(const char *folder, const char *path);

/* The one normaliser of relative paths that people type. Backslashes become slashes; ".", "..",
 * and doubled or final slashes are folded; the folder itself is "". Returns NULL for a path that
 * is absolute or climbs out. */
const char *gt_path_normalize(gt_arena *arena, const char *path);

/* Why `name` cannot name an archive entry ("climbs out with \"..\""), or NULL if it can. */
const char *gt_entry_name_fault(gt_str name);

/* A path that was typed on Windows, with a slash for each backslash. */
const char *gt_path_with_slashes(gt_arena *arena, const char *path);

#endif
