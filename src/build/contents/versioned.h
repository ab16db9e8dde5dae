/* The versioned layout of pack-v1, which Greentic's manual draws: each component has the folder
 * components/ID@VERSION/. */
#ifndef GT_BUILD_CONTENTS_VERSIONED_H
#define GT_BUILD_CONTENTS_VERSIONED_H

#include "build/contents/contents.h"

/* Returns the entry that holds the component's manifest, in either layout. */
const char *gt_component_manifest_entry(const gt_contents *contents,
                                        const gt_source_component *component);

/* Plans every component's entries, and appends to `sources` the record that leads a runner to
 * them. Runners look only in components/ID.wasm for a component that has no such record. */
gt_status gt_plan_versioned(gt_contents *contents, gt_value *sources);

#endif
