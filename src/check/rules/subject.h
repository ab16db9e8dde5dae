/* What the checks look at. A source folder and a pack are both presented as a subject, so that one
 * rule serves both. */
#ifndef GT_CHECK_RULES_SUBJECT_H
#define GT_CHECK_RULES_SUBJECT_H

#include <gtpack/pack.h>

#include "base/findings.h"
#include "base/io/file.h"
#include "flow/graph.h"

/* A build's own steps report these codes too. */
#define GT_CODE_COMPONENT_MISSING "PACK_FLOW_COMPONENT_MISSING"
#define GT_CODE_FILE_MISSING "PACK_MISSING_FILE"
#define GT_CODE_SECRET_PACKED "PACK_SECRET_PACKED"
#define GT_CODE_SECRETS_INVALID "PACK_SECRET_REQUIREMENTS_INVALID"

typedef struct gt_checked_flow {
    gt_graph graph;   /* Only its outline is needed in a build of a pack.yaml. */
    const char *file; /* its path in a source; NULL in a pack */
    bool broken;      /* Errors were reported, and the graph lacks the parts that caused them. */
    const gt_value *entrypoints; /* a list of the names that the manifest gives */
} gt_checked_flow;

/* The names of the entries that a pack has, or will have. */
typedef struct gt_entry_names {
    const void *owner;
    size_t count;
    const char *(*at)(const void *owner, size_t index);
    bool (*has)(const void *owner, const char *name);
    /* Returns GT_FILE_REGULAR for an entry, GT_FILE_DIRECTORY if there are entries under the name,
     * and otherwise GT_FILE_MISSING. */
    gt_file_kind (*look)(const void *owner, const char *name);
    /* Only in a source. Returns the path of an entry's file, or NULL if it has none. */
    const char *(*file_of)(const void *owner, const char *name);
} gt_entry_names;

typedef struct gt_subject {
    const gt_task *task;         /* It must keep going after errors. */
    const gt_manifest *manifest; /* Its flows are not read; `flows` has them. */
    const gt_checked_flow *flows;
    size_t flow_count;
    gt_entry_names entries;
    const char *document; /* the file or entry that holds the extensions and the lists */

    /* The rest describes a source, and is zero for a pack. */
    const char *folder;
    const gt_value *locked; /* a map whose keys are the component ids that sidecars name */
    bool components_unknown, flows_unknown; /* Errors have hidden some of them. */
    bool building; /* Only rules that stop a build are errors, and slow checks are skipped. */
    bool allow_oci_tags;
} gt_subject;

#endif
