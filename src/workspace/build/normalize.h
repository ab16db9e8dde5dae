/* The normalized tree is the list of all files that ship, planned in memory. */
#ifndef GT_WORKSPACE_BUILD_NORMALIZE_H
#define GT_WORKSPACE_BUILD_NORMALIZE_H

#include "base/buffer.h"
#include "workspace/authoring.h"

/* Declare it `GT_AUTO(gt_tree) tree = {draft};`. */
typedef struct gt_tree {
    gt_draft *draft;
    const char *outputs[2];   /* the draft's names for the artifact and its signature, or NULL */
    const gt_value *left_out; /* optional: a map whose keys are names that do not ship */
    gt_buffer planned;        /* of gt_item */
    gt_item *items;           /* at the end, in order of names, in the task's arena */
    size_t count;
} gt_tree;

void gt_tree_release(gt_tree *tree);

/* Plans the tree of a workspace, and makes a manifest for it. */
gt_status gt_tree_of_workspace(gt_workspace *workspace, gt_tree *tree);
/* Plans the tree of a normalized directory, and keeps its manifest and lock. */
gt_status gt_tree_of_directory(gt_tree *tree);

/* The two functions above are built from the next three. */

void gt_tree_add(gt_tree *tree, const char *name, gt_str bytes);
/* Adds what ships from the folders of packs, tenants, assets and resolved files, and the setup
 * files in `listed`, a list of names. Skips those that are missing. */
gt_status gt_tree_collect(gt_tree *tree, const gt_value *listed, const char *listed_in);
gt_status gt_tree_finish(gt_tree *tree);

/* Refuses a copy of the signer's key or passphrase, and warns of other secrets. `identity` may be
 * NULL. */
gt_status gt_tree_check_secrets(const gt_tree *tree, const gt_identity *identity);

#endif
