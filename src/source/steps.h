/* The steps that read a source, in the order in which a build runs them. */
#ifndef GT_SOURCE_STEPS_H
#define GT_SOURCE_STEPS_H

#include "source/source.h"

gt_status gt_step_read_source(gt_source *source);       /* pack_yaml.c */
gt_status gt_step_update_components(gt_source *source); /* update_components.c */
gt_status gt_step_update_flows(gt_source *source);      /* update_flows.c */
gt_status gt_step_read_flows(gt_source *source);        /* flows.c */
gt_status gt_step_check_source(gt_source *source);      /* pack_yaml.c */
gt_status gt_step_read_ext_list(gt_source *source);     /* source.c */
gt_status gt_step_find_components(gt_source *source);   /* components.c */

/* A pack.toml takes only this step. */
gt_status gt_step_read_toml(gt_source *source); /* pack_toml.c */

#endif
