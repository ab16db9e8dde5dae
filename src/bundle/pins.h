/* Matches the shipped packs to the digests in the lock.
 *
 * A provider's reference gives its whole path. An app pack's reference gives only its id, so its
 * digest holds for every app pack with that id, unless bundle/places.h tells them apart. */
#ifndef GT_BUNDLE_PINS_H
#define GT_BUNDLE_PINS_H

#include "bundle/bundle.h"

/* These give the same key for a locked reference and for the files that it is shipped as. */
const char *gt_pin_key_of_reference(gt_arena *arena, const gt_bundle *bundle, const char *reference,
                                    bool provider);
const char *gt_pin_key_of_file(gt_arena *arena, const gt_bundle *bundle,
                               const gt_bundle_file *file);

/* Sets the `pins` of the bundle's members. */
void gt_bundle_assign_pins(gt_arena *arena, gt_bundle *bundle);

/* Fails with GT_ERR_DAMAGED if a pack lacks the digest that the lock has for it. It opens no
 * pack. */
gt_status gt_bundle_check_pins(const gt_task *task, const gt_bundle *bundle);
/* Makes that check for one member that has pins, given its `digest`. `name` is for the error. */
gt_status gt_bundle_match_pin(const gt_task *task, const gt_bundle_member *member, const char *name,
                              const char *digest);

/* Opens a pack as gt_bundle_open_pack does. `digest` gets its SHA-256 if the lock pins it. */
gt_status gt_bundle_open_member(const gt_task *task, const gt_bundle *bundle,
                                const gt_bundle_member *member, const char **digest,
                                gt_pack **pack);

#endif
