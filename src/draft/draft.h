/* A draft is a folder as it is about to be. Changes are collected in memory, where later steps see
 * them, and reach the disk together or not at all:
 *
 *     GT_TRY(gt_draft_begin(task, root, &draft));
 *     GT_TRY(gt_draft_edit(&draft, "pack.yaml", text));
 *     return gt_draft_commit(&draft);
 *
 * A killed process undoes nothing, so the changes come in an order after which the same call still
 * finds what is left to do: removals, while the old documents still say what to remove; the edited
 * documents; what is derived from them; and at last the file that records the work as done.
 *
 * A *name* counts from the root and has passed gt_entry_name_fault. No link below the root is
 * followed: meeting one is GT_ERR_INVALID, so nothing outside is ever shipped or overwritten. */
#ifndef GT_DRAFT_DRAFT_H
#define GT_DRAFT_DRAFT_H

#include "archive/entry/item.h"
#include "base/index.h"
#include "base/io/new_folders.h"
#include "base/io/stage.h"

typedef struct gt_draft_file {
    gt_item item;      /* its name, and the content of a regular file */
    gt_file_kind kind; /* the kind that it will have */
    gt_file_kind found;
    bool changed;
    bool precious;       /* a person's only copy: it is synced, and keeps its mode */
    bool secret;         /* only its owner may read it */
    bool listed;         /* the draft knows all that this folder holds */
    bool copies_rights;  /* it gets the mode of the file that its item reads */
    const gt_item *tree; /* the content, sorted by name, of a folder that is replaced whole */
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
    const gt_draft_file *last;  /* it reaches the disk after all others */
    struct gt_draft *elsewhere; /* a chain of drafts for the files that lie outside */
    gt_new_folders made;        /* the root and the folders above it, if they were made */
    gt_stage stage;
    struct gt_draft_step *steps; /* the changes, in the order in which they are applied */
    size_t applied;              /* how many of them are on the disk */
    bool has_root_fd, locked, kept;
    int root_fd;
} gt_draft;

#define GT_EACH_DRAFT_FILE(file, draft)                                                            \
    for (gt_draft_file *file = (draft)->first; file; file = file->next)

/* Opens a draft for reading or for a preview. The root need not exist. */
gt_status gt_draft_open(const gt_task *task, const char *root, gt_draft *draft);
/* Opens a draft for changing, and waits until no other process is changing the folder. */
gt_status gt_draft_begin(const gt_task *task, const char *root, gt_draft *draft);
void gt_draft_release(gt_draft *draft);

/* Returns the root as it was typed, joined with `name`. */
const char *gt_draft_path(const gt_draft *draft, const char *name);
/* Returns the name of what `path` leads to, which need not exist, or NULL if that lies outside. */
const char *gt_draft_name_of(const gt_draft *draft, const char *path);

/* Looks up a name. `*file` is set even if the file is missing. */
gt_status gt_draft_find(gt_draft *draft, const char *name, gt_draft_file **file);
/* Works like gt_draft_find, but the file itself may be a link. */
gt_status gt_draft_find_any(gt_draft *draft, const char *name, gt_draft_file **file);
/* Adds all that lies below the folder `name` to the draft, except temporary files. A link is
 * recorded as a link. */
gt_status gt_draft_scan(gt_draft *draft, const char *name);
gt_status gt_draft_refuse_link(const gt_draft *draft, const char *name);

/* Reads a file, whose data is NULL if it is missing. The second form also decodes the text. */
gt_status gt_draft_read(gt_draft *draft, const char *name, gt_str *bytes);
gt_status gt_draft_read_text(gt_draft *draft, const char *name, gt_str *text);

/* An item that cannot be read counts as different, so the attempt to replace it reports why. */
bool gt_have_same_bytes(const gt_task *task, const gt_item *left, const gt_item *right);

/* These change nothing if the folder is already as they ask. They make any missing folders
 * above. */
gt_status gt_draft_make_folder(gt_draft *draft, const char *name);
gt_status gt_draft_put(gt_draft *draft, gt_item item);
gt_status gt_draft_write(gt_draft *draft, const char *name, gt_str bytes);
/* Replaces a file that a person keeps. */
gt_status gt_draft_edit(gt_draft *draft, const char *name, gt_str bytes);
/* Works like gt_draft_edit for a path, which may lead through linked folders or out of the root. A
 * link in the place of the file itself is replaced, never written through. */
gt_status gt_draft_edit_path(gt_draft *draft, const char *path, gt_str bytes);
/* The same for a file that only its owner may read. */
gt_status gt_draft_edit_secret(gt_draft *draft, const char *path, gt_str bytes);
gt_status gt_draft_put_tree(gt_draft *draft, const char *name, const gt_item *items, size_t count);
/* Removes `name` if it is a regular file, and otherwise does nothing. */
gt_status gt_draft_remove(gt_draft *draft, const char *name);

/* Makes `name` the last file to change. A later call chooses another. */
gt_status gt_draft_end_with(gt_draft *draft, const char *name);

/* Carries the changes out, once. Releasing the draft undoes them, unless `kept` is set. */
gt_status gt_draft_apply(gt_draft *draft);
/* Applies the changes and keeps them. */
gt_status gt_draft_commit(gt_draft *draft);

#endif
