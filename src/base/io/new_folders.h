/* Removes the folders that were made for an output, if that output is never written. */
#ifndef GT_BASE_IO_NEW_FOLDERS_H
#define GT_BASE_IO_NEW_FOLDERS_H

#include "base/buffer.h"

/* Declare it `GT_AUTO(gt_new_folders) made = {0};`, before the outputs that go into them. */
typedef struct gt_new_folders {
    gt_buffer paths; /* each element is a const char * */
} gt_new_folders;

/* Notes the folders above `path` that do not exist yet. */
void gt_new_folders_note(gt_new_folders *folders, gt_arena *arena, const char *path);
/* Removes the noted folders that are empty. */
void gt_new_folders_release(gt_new_folders *folders);

#endif
