/* A relay passes diagnostics on to the caller's context, and can drop or collect warnings on the
 * way. */
#ifndef GT_BUNDLE_RELAY_H
#define GT_BUNDLE_RELAY_H

#include "base/task.h"
#include "value/value.h"

typedef struct gt_relay {
    gt_context caller;        /* first, for gt_context_intercept */
    const char *file;         /* optional: for a diagnostic that names none */
    const char *const *muted; /* optional: codes to drop; ends in NULL */
    gt_value *warnings;       /* optional: a list that gets each warning's text */
} gt_relay;

/* Returns a context that borrows the relay. */
gt_context gt_relay_context(gt_relay *relay);

#endif
