/* Lets a build read a bundle that is not yet an artifact, with the reader that opens artifacts. */
#ifndef GT_BUNDLE_READER_H
#define GT_BUNDLE_READER_H

#include <gtpack/bundle.h>

#include "archive/entry/item.h"

GT_DEFINE_OWNED(gt_bundle, gt_bundle_close)

/* As gt_bundle_open, for items that are bytes or files, in any order. The bundle borrows their
 * names, paths and bytes. `name` is what errors call the whole. */
gt_status gt_bundle_open_items(const gt_task *task, const char *name, const gt_item *items,
                               size_t count, gt_bundle **bundle);
/* Makes the bundle the owner of `arena`, so that what it borrowed from there lasts as long. */
void gt_bundle_absorb(gt_bundle *bundle, gt_arena *arena);

/* Says whether any file lies under `name`. Folders cannot be looked up, because a normalized
 * directory lists none and an image drops the empty ones. */
bool gt_bundle_has_folder(const gt_bundle *bundle, const char *name);

#endif
