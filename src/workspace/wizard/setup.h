/* Setup state: a provider's form with its answers, of which a secret leaves only a reference. */
#ifndef GT_WORKSPACE_WIZARD_SETUP_H
#define GT_WORKSPACE_WIZARD_SETUP_H

#include "answers/document.h"

/* Gives the request a spec for each of its packs that has none, if one of the catalogs' `items`
 * has one. */
void gt_adopt_setup_specs(gt_arena *arena, gt_value *request, const gt_value *items);

/* Gives a map from the name of each state file to its content. Nothing is read from the disk. */
gt_status gt_setup_states_of(const gt_task *task, const gt_answer_document *document,
                             const gt_value *request, const gt_value **states);

#endif
