/* Reads what a pack asks to be given, and what the bundle's setup state holds for it. */
#ifndef GT_HOST_SITE_SETUP_H
#define GT_HOST_SITE_SETUP_H

#include <gtpack/bundle.h>

#include "base/task.h"
#include "value/value.h"

/* Each field is a map. The names of secrets in them are normalised. */
typedef struct gt_setup {
    gt_value *settings;  /* none of which is secret or empty */
    gt_value *stored;    /* the secrets that the bundle holds in plain text */
    gt_value *declared;  /* from each secret that the pack names, to whether it is required */
    gt_value *questions; /* from each secret that its setup asks for, to the question's own name */
    gt_value
        *generated; /* from each secret that should be random, to {length, encoding, aliases} */
} gt_setup;

/* `*setup` lives in the task's arena, and shares parts with the pack. `bundle` may be NULL. */
gt_status gt_setup_read(const gt_task *task, const gt_bundle *bundle, const gt_pack *pack,
                        const gt_setup **setup);

#endif
