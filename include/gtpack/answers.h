/* Answer documents, which record the questions of a wizard so that a run can be repeated. */
#ifndef GTPACK_ANSWERS_H
#define GTPACK_ANSWERS_H

#include <gtpack/value.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Where a wizard's answers come from, and where they go. Set one of `path` and `answers`. */
typedef struct gt_answers_options {
    size_t size;
    const char *path;           /* of an answer document in JSON */
    const gt_value *answers;    /* a map: what a document would have under its key "answers" */
    const gt_value *locks;      /* with `answers`, the same for the key "locks"; may be NULL */
    const char *locale;         /* for answers that name none */
    const char *schema_version; /* the version that the document must have; NULL for 1.0.0 */
    const char *emit_path;      /* where to write the answers that were used; may be NULL */
    bool migrate;               /* also take a document of an older version, or without its ids */
    char reserved[7];
} gt_answers_options;

#ifdef __cplusplus
}
#endif

#endif
