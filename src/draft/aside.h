/* Does the first half of applying a draft, which changes none of the folder's own files. */
#ifndef GT_DRAFT_ASIDE_H
#define GT_DRAFT_ASIDE_H

#include "draft/draft.h"

/* Opens the stage, and writes each changed file or tree there, under its number in the draft. */
gt_status gt_draft_write_aside(gt_draft *draft);

#endif
