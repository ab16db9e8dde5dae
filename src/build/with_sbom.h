/* The SBOM that a build writes beside its pack. */
#ifndef GT_BUILD_WITH_SBOM_H
#define GT_BUILD_WITH_SBOM_H

#include "build/builder.h"

/* Opens the builder's outputs, runs the step that writes the pack, and exports the SBOM from that
 * pack if one is wanted. */
gt_status gt_write_with_sbom(gt_builder *builder, gt_step_function write_pack);

#endif
