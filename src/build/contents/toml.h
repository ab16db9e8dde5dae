/* The steps that build the zstd form from a pack.toml. They fill the builder's `source`, `items`
 * and `content`. */
#ifndef GT_BUILD_CONTENTS_TOML_H
#define GT_BUILD_CONTENTS_TOML_H

#include "build/builder.h"
#include "value/schema/schema.h"

extern const gt_schema gt_schema_of_pack_toml;

gt_status gt_step_read_toml(gt_builder *builder);     /* toml_source.c */
gt_status gt_step_toml_manifest(gt_builder *builder); /* toml_manifest.c */
gt_status gt_step_toml_flows(gt_builder *builder);    /* toml_files.c */
gt_status gt_step_toml_components(gt_builder *builder);
gt_status gt_step_toml_assets(gt_builder *builder);
gt_status gt_step_toml_write(gt_builder *builder); /* toml_manifest.c */

#endif
