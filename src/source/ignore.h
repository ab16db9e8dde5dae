/* Reads the patterns of a .gtpackignore, which have git's syntax, and matches names with them. */
#ifndef GT_SOURCE_IGNORE_H
#define GT_SOURCE_IGNORE_H

#include "base/task.h"

#define GT_IGNORE_FILE ".gtpackignore"

typedef struct gt_ignore_rule {
    gt_str text; /* the line as it was typed */
    unsigned line;
    const gt_str
        *parts; /* a pattern for each name of a path; "**" stands for any number of names */
    size_t part_count;
    bool keeps;        /* the line starts with "!" */
    bool folders_only; /* the line ends with "/" */
} gt_ignore_rule;

typedef struct gt_ignore {
    const gt_ignore_rule *rules;
    size_t count;
} gt_ignore;

/* The rules live in the task's arena, and point into `text`. A line that is likely a mistake gets a
 * warning. Fails with GT_ERR_LIMIT if the text is too long. */
gt_status gt_ignore_parse(const gt_task *task, gt_str text, const char *file, gt_ignore *ignore);

/* Returns the rule that leaves out `name` or a folder above it, or NULL if `name` is kept. */
const gt_ignore_rule *gt_ignore_find(const gt_ignore *ignore, const char *name, bool is_folder);

#endif
