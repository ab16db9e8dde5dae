/* Lists the files that a folder holds on the disk. */
#ifndef GT_DRAFT_LISTING_H
#define GT_DRAFT_LISTING_H

#include "archive/entry/item.h"

/* Lists every file under `directory` in the task's arena, with dot files but without temporary
 * ones. A symlink or a special file is GT_ERR_INVALID. */
gt_status gt_items_of_folder(const gt_task *task, const char *directory, gt_item **items,
                             size_t *count);

#endif
