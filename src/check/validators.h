/* Validators are components that check a pack by rules of their own. */
#ifndef GT_CHECK_VALIDATORS_H
#define GT_CHECK_VALIDATORS_H

#include <gtpack/doctor.h>

#include "check/interview.h"

/* validators_find.c */

/* Lists the validators of the options, then those that `manifest` names, as {origin, reference,
 * digest?}. `manifest` may be NULL. Nothing is opened but the options' folder. */
gt_status gt_validators_find(const gt_task *task, const gt_doctor_options *options,
                             const gt_manifest *manifest, gt_value **validators);

/* Reads or fetches one of them, and gives its components as a map from their names to their Wasm.
 */
gt_status gt_validator_load(const gt_task *task, const gt_doctor_options *options,
                            const gt_value *validator, const gt_value **components);

/* validators.c */

/* What a validator is told of a pack. */
typedef struct gt_validator_input {
    gt_str manifest;       /* manifest.cbor; has no data if the pack's content is not at hand */
    gt_str sbom;           /* JSON */
    const gt_value *names; /* a list of the names of all entries */
    const char *absence;   /* if there is no manifest: why that is */
} gt_validator_input;

/* Runs those that gt_validators_find gave, and sets each one's `status` and `message`. What they
 * find goes to the task's `diagnose`, as does a validator's own failure. */
gt_status gt_validators_run(const gt_task *task, const gt_doctor_options *options,
                            const gt_validator_input *input, gt_value *validators);

static inline gt_runner gt_runner_of(const gt_doctor_options *options)
{
    return (gt_runner){options->call, options->call_user, options->context};
}

#endif
