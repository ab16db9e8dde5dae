/* A workbench holds a source that is being edited: its last good build, loaded, and what was found
 * in its latest one. It serves one thread at a time. */
#ifndef GT_DEV_LIVE_WORKBENCH_H
#define GT_DEV_LIVE_WORKBENCH_H

#include <gtpack/dev.h>

#include "dev/live/mask.h"
#include "dev/live/survey.h"
#include "host/site/site.h"

/* A workbench starts as {0}, and must not move. */
typedef struct gt_workbench {
    const char *directory;
    gt_dev_options options;
    gt_build_options build;
    gt_runtime_options grants;
    gt_log log;
    gt_mask mask;
    gt_runtime *runtime; /* It has no secrets and no hosts of its own. Each turn brings them. */
    gt_survey survey;    /* from just before the latest build */
    uint64_t build_count;

    gt_arena *report_arena;
    const gt_value *report; /* of the latest build: {number, ok, ms, findings} */

    gt_arena *pack_arena;
    gt_loaded_pack *pack; /* NULL until a build succeeds */
    gt_site_pack app;     /* the same pack, as a host sees it */
    const gt_value *outline;
} gt_workbench;

/* Builds nothing yet. The task's arena must outlive the workbench. Release it even on failure. */
gt_status gt_workbench_open(const gt_task *task, const char *directory,
                            const gt_dev_options *options, gt_workbench *bench);
void gt_workbench_release(gt_workbench *bench);

/* Builds and loads the source if it has changed, and returns whether it had. The report says how
 * that went. `notifier` is as for gt_survey_source. */
bool gt_workbench_refresh(const gt_task *task, gt_workbench *bench, int notifier);

#endif
