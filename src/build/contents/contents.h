/* The contents are what a pack will hold: its manifest and the plan of its entries. The steps here
 * derive them from a resolved source, and none of them writes an output. */
#ifndef GT_BUILD_CONTENTS_CONTENTS_H
#define GT_BUILD_CONTENTS_CONTENTS_H

#include "archive/entry/item.h"
#include "source/resolve/resolver.h"

typedef struct gt_contents {
    const gt_task *task;             /* the source's */
    const gt_build_options *options; /* likewise */
    gt_source *source;
    const gt_resolver *resolver;

    const gt_value *capabilities; /* a map from each name to its description or null */
    const gt_value *secrets;      /* the list of secrets that the pack needs */
    gt_tool_extension *tools;     /* the extensions whose tools agents use */
    size_t tool_count;
    const gt_value *agent_secrets; /* a list of the secrets that agents need, then `secrets` */
    gt_value *agent_assets;        /* a map from entry name to text; NULL without agents */
    gt_value *extensions;
    gt_str manifest;       /* the pack's manifest.cbor */
    gt_str loose_manifest; /* the manifest.cbor beside the pack; pack-v1 leaves its keys unsorted */

    /* A pack.toml fills in these two instead of the fields above. */
    gt_value *toml_manifest;
    gt_buffer toml_records; /* gt_value *: the record of each file in that manifest */

    gt_buffer items; /* gt_item: the plan, in the order that --compat keeps */
    gt_index item_names;
} gt_contents;

static inline bool gt_builds_classic(const gt_source *source)
{
    return source->options->classic || !source->pack.kind->in_pack_v1;
}

/* Says whether the pack has its entries in the plan's order. Otherwise the writer sorts them. */
static inline bool gt_keeps_order(const gt_source *source)
{
    return source->options->compat && !gt_builds_classic(source);
}

/* Returns the `distribution` section with its defaults filled in, or NULL if there is none. */
const gt_value *gt_distribution_of(const gt_contents *contents);

/* The steps for a pack.yaml, in order. A classic manifest takes the place of gt_step_manifest and
 * gt_step_plan_code, but follows the source's files, so that a schema file among them wins. */
gt_status gt_step_capabilities(gt_contents *contents); /* capabilities.c */
gt_status gt_step_secrets(gt_contents *contents);      /* secrets.c */
gt_status gt_step_agents(gt_contents *contents);       /* agents.c */
gt_status gt_step_extensions(gt_contents *contents);   /* extensions.c */
gt_status gt_step_manifest(gt_contents *contents);     /* manifest.c */
gt_status gt_step_plan_code(gt_contents *contents);    /* entries.c */
gt_status gt_step_plan_files(gt_contents *contents);   /* files.c */
gt_status gt_step_plan_agents(gt_contents *contents);  /* agents.c */
gt_status gt_step_classic(gt_contents *contents);      /* classic.c */
gt_status gt_step_distribution(gt_contents *contents); /* distribution.c */

/* The steps for a pack.toml, in order. */
gt_status gt_step_toml_manifest(gt_contents *contents);   /* toml_manifest.c */
gt_status gt_step_toml_flows(gt_contents *contents);      /* toml_files.c */
gt_status gt_step_toml_components(gt_contents *contents); /* toml_files.c */
gt_status gt_step_toml_assets(gt_contents *contents);     /* toml_files.c */

/* Both forms end with these steps. */
gt_status gt_step_check_names(gt_contents *contents);       /* plan.c */
gt_status gt_step_drop_editor_lines(gt_contents *contents); /* editor_lines.c */

#endif
