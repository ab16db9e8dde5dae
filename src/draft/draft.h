/* A folder as it is about to be. Changes are collected in memory, where later steps see them, and
 * reach the disk together or not at all.
 *
 * A *name* counts from the root and has passed gt_entry_name_fault. No link below the root is
 * followed: meeting one is GT_ERR_INVALID, so nothing outside is ever shipped or overwritten. */
#ifndef GT_DRAFT_DRAFT_H
#define GT_DRAFT_DRAFT_H

#include "archive/item.h"
#include "base/index.h"
#include "base/stage.h"

typedef struct gt_draft_file {
    gt_item item;      /* its name, and the content of a regular file */
    gt_file_kind kind; /* as it will be */
    gt_file_kind found;
    bool changed;
    bool precious;       /* a person's only copy: it is synced, and keeps its mode */
    bool listed;         /* a folder whose content is all in the draft */
    const gt_item *tree; /* of a folder that is replaced as a whole, in order of names */
    size_t tree_size;
    struct gt_draft_file *next; /* a folder comes before what it holds */
} gt_draft_file;

/* Declare it `GT_AUTO(gt_draft) draft = {0};`. Unless it is kept, what was applied is undone. */
typedef struct gt_draft {
    const gt_task *task;
    const char *root;
    const char *real_root; /* NULL while it does not exist */
    gt_draft_file *first;
    gt_draft_file **files; /* by their numbers in the index */
    size_t count, capacity;
    gt_index index;
    gt_stage stage;
    size_t applied; /* the files before this one are on the disk as they are here */
    bool locked, kept;
    int root_fd; /* once it is locked */
} gt_draft;

#define GT_EACH_DRAFT_FILE(file, draft)                                                            \
    for (gt_draft_file *file = (draft)->first; file; file = file->next)

gt_status gt_draft_open(const gt_task *task, const char *root, gt_draft *draft);
void gt_draft_release(gt_draft *draft);
/* Waits until no other process is changing the folder. Call it before reading. */
gt_status gt_draft_lock(gt_draft *draft);

/* The root as it was typed, joined with `name`. */
const char *gt_draft_path(const gt_draft *draft, const char *name);
/* The name of what `path` leads to, which need not exist; NULL if that lies outside. */
const char *gt_draft_name_of(const gt_draft *draft, const char *path);

/* `*file` is set even if it is missing. */
gt_status gt_draft_find(gt_draft *draft, const char *name, gt_draft_file **file);
/* Enters all that lies below the folder `name`, if there is one. Links get their kind. */
gt_status gt_draft_scan(gt_draft *draft, const char *name);
gt_status gt_draft_refuse_link(const gt_draft *draft, const char *name);

/* The content of a file, with NULL data if it is missing; and the same, decoded. */
gt_status gt_draft_read(gt_draft *draft, const char *name, gt_str *bytes);
gt_status gt_draft_read_text(gt_draft *draft, const char *name, gt_str *text);

/* What cannot be read counts as different: replacing it will tell why. */
bool gt_have_same_bytes(const gt_task *task, const gt_item *left, const gt_item *right);

/* These are no change where the folder is so already. They make the folders above. */
gt_status gt_draft_make_folder(gt_draft *draft, const char *name);
gt_status gt_draft_put(gt_draft *draft, gt_item item);
gt_status gt_draft_write(gt_draft *draft, const char *name, gt_str bytes);
/* Replaces a file that a person keeps. */
gt_status gt_draft_edit(gt_draft *draft, const char *name, gt_str bytes);
gt_status gt_draft_put_tree(gt_draft *draft, const char *name, const gt_item *items, size_t count);
/* Leaves all but a regular file alone. */
gt_status gt_draft_remove(gt_draft *draft, const char *name);

/* Carries the changes out. Each file is whole at every moment. Set `kept` for them to last. */
gt_status gt_draft_apply(gt_draft *draft);

#endif
