/* The rules for entry names, which readers and writers both hold to. */
#ifndef GT_ARCHIVE_ENTRY_NAMES_H
#define GT_ARCHIVE_ENTRY_NAMES_H

#include "base/task.h"

/* Anything that has names in bytewise order. */
typedef struct gt_names {
    const void *array;
    size_t count;
    const char *(*at)(const void *array, size_t position);
} gt_names;

/* The position of the first name that is not before `name`. */
size_t gt_names_seek(const gt_names *names, gt_str name);
/* The first name under `folder`, which has no final slash; NULL if there is none. */
const char *gt_names_first_in(const gt_names *names, const char *folder);

/* Holds a name to the length limit, and to the rules that keep it under a target folder. */
gt_status gt_name_check(const gt_task *task, const char *file, gt_str name);

/* Says what is wrong with a regular file's Unix mode; NULL if nothing is. */
const char *gt_mode_fault(uint64_t mode);

/* Refuses a name that repeats, or that another uses as a folder. */
gt_status gt_names_check_distinct(const gt_task *task, const char *file, const gt_names *names);

#endif
