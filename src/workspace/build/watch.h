/* Notices when a normalized directory changes while it is exported. */
#ifndef GT_WORKSPACE_BUILD_WATCH_H
#define GT_WORKSPACE_BUILD_WATCH_H

#include "workspace/build/normalize.h"

typedef struct gt_watch {
    const gt_tree *tree;
    gt_hash *stamps; /* one for each of its items */
} gt_watch;

/* Call it with a tree from gt_tree_of_directory, before the files are read. */
gt_status gt_watch_begin(const gt_tree *tree, gt_watch *watch);
/* This is a gt_completion whose `user` is the gt_watch. It fails if a file that ships has been
 * added, removed or changed since gt_watch_begin. */
gt_status gt_watch_check(const gt_task *task, void *user);

#endif
