/* The questions that a component asks when it is set up, and its verdict on the answers. */
#ifndef GT_CHECK_QUESTIONS_H
#define GT_CHECK_QUESTIONS_H

#include "check/interview.h"

/* "default", "setup", "update" and "remove", then NULL. */
extern const char *const gt_question_modes[];

/* Gets the component's questions for `mode`, still encoded. */
gt_status gt_questions_get(const gt_interview *interview, const char *mode, gt_str *encoded);

/* Decodes them as {title, description, questions: [{id, label, help?, kind: {type, options},
 * required, default?}], defaults}, where each text is {key, fallback}. Fails with GT_ERR_INVALID,
 * also if they are for another mode. */
gt_status gt_questions_read(const gt_task *task, gt_str encoded, const char *mode,
                            const gt_value **questions);

/* Has the component turn a map of answers into its configuration, and fails unless it can. */
gt_status gt_questions_apply(const gt_interview *interview, const char *mode,
                             const gt_value *answers);

#endif
