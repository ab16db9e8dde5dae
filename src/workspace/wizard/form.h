/* A provider's setup form, made from either kind of spec in an answer document. */
#ifndef GT_WORKSPACE_WIZARD_FORM_H
#define GT_WORKSPACE_WIZARD_FORM_H

#include "value/schema/schema.h"

/* Gives the `form` of a setup state file. `place` is that of the spec, and its key is the
 * provider's id. */
gt_status gt_setup_form_of(const gt_place *place, const gt_value *spec, const gt_value **form);

#endif
