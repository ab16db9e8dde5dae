/* The bundle wizard's answers, checked and in the one form in which it emits them. */
#ifndef GT_WORKSPACE_WIZARD_REQUEST_H
#define GT_WORKSPACE_WIZARD_REQUEST_H

#include "answers/document.h"
#include "value/schema/schema.h"

/* The answers in their long form, before entries and rules are made. */
extern const gt_schema gt_schema_of_bundle_answers;

/* Gives a map that has each of the sixteen answers. `mode`, which may be NULL, wins over the
 * document's. Nothing is read from the disk. */
gt_status gt_bundle_request_read(const gt_task *task, const gt_answer_document *document,
                                 const char *mode, gt_value **request);

#endif
