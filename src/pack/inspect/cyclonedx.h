/* CycloneDX 1.6 as JSON. */
#ifndef GT_PACK_INSPECT_CYCLONEDX_H
#define GT_PACK_INSPECT_CYCLONEDX_H

#include <gtpack/pack.h>

#include "pack/format/spdx.h"

/* A document that the CycloneDX project's strict validator accepts. It tells of the same subject as
 * an SPDX one, and of the authors and kind in `manifest`. */
gt_value *gt_cyclonedx_document(gt_arena *arena, const gt_spdx_subject *subject,
                                const gt_manifest *manifest);

#endif
