/* Runs the checks that `build`, `lint` and `doctor` share. */
#ifndef GT_CHECK_CHECK_H
#define GT_CHECK_CHECK_H

#include "check/rules/subject.h"

/* Runs every check, and reports what it finds to the `diagnose` of the subject's task. A finding is
 * not a failure. `*routes` lists the static routes that are sound. */
gt_status gt_check_subject(const gt_subject *subject, const gt_value **routes);

#endif
