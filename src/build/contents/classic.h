/* The classic manifest shape, which the manual's kinds need, and distribution bundles. */
#ifndef GT_BUILD_CONTENTS_CLASSIC_H
#define GT_BUILD_CONTENTS_CLASSIC_H

#include "build/builder.h"
#include "value/schema/schema.h"

typedef struct gt_pack_kind {
    const char *typed;
    const char *stored;
    bool in_pack_v1, in_classic; /* the shapes in which upstream's reader knows it */
} gt_pack_kind;

/* kinds.c */
extern const gt_schema gt_schema_of_kind;
/* The kind of a source that has passed its schema. */
const gt_pack_kind *gt_kind_of(const gt_builder *builder);
bool gt_builds_classic(const gt_builder *builder);
/* Whether the pack has its entries as they were planned. Otherwise the writer sorts them. */
bool gt_keeps_order(const gt_builder *builder);

/* distribution.c */
extern const gt_schema gt_schema_of_distribution;
/* The section with its defaults filled in, or NULL. */
const gt_value *gt_distribution_of(const gt_builder *builder);
/* Checks the section against the kind, and each artifact against its digest, and plans them. */
gt_status gt_step_distribution(gt_builder *builder);

/* classic.c: in the place of gt_step_manifest and gt_step_plan_code, but after the source's files,
 * so that a schema of its own wins. */
gt_status gt_step_classic(gt_builder *builder);

#endif
