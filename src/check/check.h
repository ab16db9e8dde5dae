/* The checks that `build`, `lint` and `doctor` share. They see a source folder and a pack alike, as
 * a subject, and report to its task's `diagnose`. */
#ifndef GT_CHECK_CHECK_H
#define GT_CHECK_CHECK_H

#include <gtpack/pack.h>

#include "base/findings.h"
#include "base/io/file.h"
#include "value/value.h"

/* Codes that a build's own steps report too. */
#define GT_CODE_COMPONENT_MISSING "PACK_FLOW_COMPONENT_MISSING"
#define GT_CODE_FILE_MISSING "PACK_MISSING_FILE"
#define GT_CODE_SECRET_PACKED "PACK_SECRET_PACKED"
#define GT_CODE_SECRETS_INVALID "PACK_SECRET_REQUIREMENTS_INVALID"

typedef struct gt_checked_flow {
    const char *id;
    const char *file;      /* in a source; NULL in a pack */
    const gt_value *graph; /* NULL if it cannot be read. A node with no component id is passed by */
    bool broken;           /* errors are on record, and the graph lacks what they were about */
    const gt_value *entrypoints; /* list of the names that the manifest gives */
} gt_checked_flow;

/* The names of the entries that a pack has, or will have. */
typedef struct gt_entry_names {
    const void *owner;
    size_t count;
    const char *(*at)(const void *owner, size_t index);
    bool (*has)(const void *owner, const char *name);
    /* GT_FILE_REGULAR, GT_FILE_DIRECTORY if there are entries under it, or GT_FILE_MISSING. */
    gt_file_kind (*look)(const void *owner, const char *name);
} gt_entry_names;

typedef struct gt_subject {
    const gt_task *task;         /* one that keeps going */
    const gt_manifest *manifest; /* without its flows, which follow */
    const gt_checked_flow *flows;
    size_t flow_count;
    gt_entry_names entries;
    const char *document; /* the file or entry that holds the extensions and the lists */

    /* Of a source; zero for a pack. */
    const char *folder;
    const gt_value *locked; /* map from the ids of the components that sidecars name */
    bool components_unknown, flows_unknown; /* errors keep some of them from being known */
    bool building; /* only the rules that stop a build are errors, and slow ones are skipped */
    bool allow_oci_tags;
} gt_subject;

/* Runs every check. `*routes` lists the sound static routes. Findings are no failure. */
gt_status gt_check_subject(const gt_subject *subject, const gt_value **routes);

#endif
