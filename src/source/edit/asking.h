/* Puts a set of setup questions to a person, and turns what is typed into values. */
#ifndef GT_SOURCE_EDIT_ASKING_H
#define GT_SOURCE_EDIT_ASKING_H

#include <gtpack/qa.h>

#include "base/task.h"
#include "value/value.h"

typedef struct gt_asking {
    const gt_task *task;
    const gt_qa_options *options;
    const gt_value *translations; /* optional: a map from each text's key to its words */
} gt_asking;

/* `questions` is what gt_questions_read gave. The new answers are added to the map `answers`. */
gt_status gt_ask_questions(const gt_asking *asking, const gt_value *questions, gt_value *answers);

#endif
