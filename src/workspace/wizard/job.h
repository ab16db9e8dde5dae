/* One run of the bundle wizard, as its steps and its reports see it. */
#ifndef GT_WORKSPACE_WIZARD_JOB_H
#define GT_WORKSPACE_WIZARD_JOB_H

#include "answers/document.h"
#include "workspace/authoring.h"

typedef struct gt_wizard_job {
    gt_workspace workspace;
    gt_answer_document document;
    gt_value *request;      /* see request.h */
    const gt_value *states; /* a map from the name of each setup state file to its content */
    bool builds;
} gt_wizard_job;

/* These two are in plan.c. They need the draft to have its lock. */

/* Says what the run does, or would do. */
const gt_value *gt_wizard_plan(const gt_wizard_job *job);
/* Gives the document that repeats the run. */
gt_answer_document gt_wizard_record(const gt_wizard_job *job);

#endif
