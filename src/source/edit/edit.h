/* The commands that change a source, as steps on a draft of its folder. None of them commits, so
 * the caller can add changes of its own. They read the folder from the disk, not from the draft. */
#ifndef GT_SOURCE_EDIT_EDIT_H
#define GT_SOURCE_EDIT_EDIT_H

#include "draft/draft.h"
#include "source/resolve/resolver.h"

/* Adds the files of a new source, in place of any that are there. `pack_id` must be set. */
gt_status gt_edit_new(gt_draft *draft, const gt_new_options *options);
/* Makes pack.yaml list what components/ and flows/ hold, and gives each flow a resolve file. The
 * source must be newly opened. */
gt_status gt_edit_update(gt_draft *draft, gt_source *source, const gt_update_options *options,
                         bool *changed);
/* Writes the lock and the flows' summaries. The resolver and its source must be newly opened. */
gt_status gt_edit_resolve(gt_draft *draft, gt_resolver *resolver);

#endif
