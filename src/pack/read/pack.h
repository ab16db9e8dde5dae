/* The fields of an open pack, and the library's own ways to open and read one. */
#ifndef GT_PACK_READ_PACK_H
#define GT_PACK_READ_PACK_H

#include "archive/entry/archive.h"
#include "flow/graph.h"
#include "pack/format/vocabulary.h"
#include "trust/detached.h"
#include "trust/policy.h"
#include "value/value.h"

/* The steps of opening a pack, for a caller that reports on each. */
typedef enum gt_open_step {
    GT_OPEN_CONTAINER,
    GT_OPEN_MANIFEST,
    GT_OPEN_SIGNATURE,
    GT_OPEN_HASHES,
    GT_OPEN_STEPS
} gt_open_step;

typedef struct gt_open_trace {
    gt_open_step last; /* the one that failed, if any did */
    uint64_t nanoseconds[GT_OPEN_STEPS];
} gt_open_trace;

struct gt_pack {
    gt_arena *arena;    /* holds the pack itself too */
    gt_context context; /* the limits it was opened under; no callbacks */
    gt_archive archive;
    const char *root; /* the folder that a re-zipped pack sits in; nearly always "" */
    gt_manifest manifest;
    const gt_flow **flows; /* the manifest's arrays, while they fill */
    const gt_component **components;
    const gt_archive_entry *sbom; /* NULL if it has none */
    const struct gt_seal *seal;   /* NULL if it has no SBOM that we know */
    const void *sealed;           /* the seal's own notes */
    gt_hash content_hash;         /* of a manifest that has each entry's hash */
    gt_detached detached;
    gt_hash sha256; /* of the file, if `has_sha256` */
    bool has_sha256;
    gt_report report;
    gt_value *faults, *warnings; /* the report's lists, while they grow */
};

GT_DEFINE_OWNED(gt_pack, gt_pack_close)

/* These are gt_pack_open for a caller that opens many packs under one policy, which takes the place
 * of `options->trust` unless it is NULL. The second opens a pack that need not be a file, and takes
 * over `input` even if it fails. `trace` may be NULL. */
gt_status gt_pack_open_under(const char *path, const gt_open_options *options,
                             const gt_policy *policy, gt_pack **pack, gt_error *error);
gt_status gt_pack_open_input(gt_input *input, const gt_open_options *options,
                             const gt_policy *policy, gt_open_trace *trace, gt_pack **pack,
                             gt_error *error);
/* Works like gt_pack_open_input, for a pack that may have a detached signature. */
gt_status gt_pack_open_with(gt_input *input, const gt_detached *detached,
                            const gt_open_options *options, const gt_policy *policy,
                            gt_open_trace *trace, gt_pack **pack, gt_error *error);

/* Opens a pack whose content must be intact, whatever its signature. */
gt_status gt_pack_open_unsigned(const char *path, const gt_context *context, gt_pack **pack,
                                gt_error *error);
/* Does the same, and fills the pack's `sha256`. */
gt_status gt_pack_open_hashed(const char *path, const gt_context *context, gt_pack **pack,
                              gt_error *error);

/* Judges the signature of a pack whose content is intact, and puts the verdict in its report. */
gt_status gt_pack_judge(const gt_task *task, const gt_policy *policy, gt_pack *pack);

/* Records that the pack is damaged, and goes on. `name` is the entry at fault, or NULL; `what`
 * continues the sentence that it begins. */
void gt_pack_fault(gt_pack *pack, const char *code, const char *name, const char *what);

/* Says whether the entry is the pack's own SBOM or signature, and so no part of its content. */
bool gt_pack_is_seal(const gt_pack *pack, const gt_entry *entry);
/* Reads an entry that will be parsed. `bytes->data` is NULL if the pack has no such entry. */
gt_status gt_pack_read_optional(const gt_task *task, const gt_pack *pack, const char *name,
                                gt_str *bytes);
/* Decodes the graph of each flow, in the order of the manifest. Together the graphs are held to
 * the limits of one document. */
gt_status gt_pack_flow_graphs(const gt_pack *pack, gt_arena *arena, gt_graph **graphs,
                              gt_error *error);

#endif
