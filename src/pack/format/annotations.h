/* A pack.yaml can say things that the classic manifest has no field for. They are stored under
 * these keys of `meta.annotations`, which other readers ignore. */
#ifndef GT_PACK_FORMAT_ANNOTATIONS_H
#define GT_PACK_FORMAT_ANNOTATIONS_H

#define GT_NOTE_KIND "gtpack.kind"
#define GT_NOTE_FLOW_TAGS "gtpack.flow_tags"   /* by flow */
#define GT_NOTE_OPERATIONS "gtpack.operations" /* by component */
#define GT_NOTE_CAPABILITIES "gtpack.capabilities"
#define GT_NOTE_SECRETS "gtpack.secret_requirements"
#define GT_NOTE_BOOTSTRAP "gtpack.bootstrap"
#define GT_NOTE_AGENTS "gtpack.agents"

#endif
