/* Tells whether a source has changed. A notification only says that it is time to look, so it does
 * not matter how an editor saves, nor whether some notifications are lost. */
#ifndef GT_DEV_LIVE_SURVEY_H
#define GT_DEV_LIVE_SURVEY_H

#include "base/task.h"
#include "crypto/hash.h"

typedef struct gt_survey {
    gt_hash fingerprint; /* of the files' names, sizes and times */
    bool is_fresh;       /* A file is so new that it could change again and keep its time. */
    bool has_gaps;       /* Something could not be watched, so look again before long. */
} gt_survey;

/* Looks at each file that a build may read, and has `notifier`, which may be -1, watch it. */
gt_survey gt_survey_source(const gt_task *task, const char *directory, int notifier);

static inline bool gt_survey_differs(const gt_survey *earlier, const gt_survey *later)
{
    return earlier->is_fresh ||
           memcmp(&earlier->fingerprint, &later->fingerprint, sizeof(gt_hash)) != 0;
}

#endif
