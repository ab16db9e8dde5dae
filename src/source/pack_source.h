/* What a pack.yaml or a pack.toml says, decoded once. */
#ifndef GT_SOURCE_PACK_SOURCE_H
#define GT_SOURCE_PACK_SOURCE_H

#include "source/folder.h"

typedef struct gt_pack_kind {
    const char *typed;           /* as pack.yaml spells it */
    const char *stored;          /* as the manifest spells it */
    bool in_pack_v1, in_classic; /* the manifest shapes in which upstream's reader knows it */
} gt_pack_kind;

/* A field is NULL if the document leaves it out, or if it is wrong in a salvaged document. */
typedef struct gt_pack_source {
    const gt_value *typed;   /* the document as it was typed, or as an update would write it */
    const gt_value *checked; /* the same document, normalised by its schema */
    bool salvaged;           /* the document has errors, so `checked` lacks the wrong fields */

    const gt_value *head; /* the map that holds the id: [pack] in pack.toml, else the document */
    const char *id, *version, *publisher;
    const char *name;         /* the name that people see */
    const gt_pack_kind *kind; /* never NULL: the default is "application" */

    /* These stay values, because manifests copy them and errors cite their lines. */
    const gt_value *flows, *components, *assets; /* lists in pack.yaml, maps in pack.toml */
    const gt_value *dependencies, *capabilities; /* likewise */
    const gt_value *extensions, *agents, *bootstrap, *distribution; /* maps, only in pack.yaml */
} gt_pack_source;

/* Sets `checked`, which may be NULL, and every field that is read from it. */
void gt_pack_source_decode(gt_pack_source *pack, gt_source_form form, const gt_value *checked);
/* Finds a kind by its name in any letter case. An unknown name, or NULL, gives the default. */
const gt_pack_kind *gt_pack_kind_of(const char *typed);

#endif
