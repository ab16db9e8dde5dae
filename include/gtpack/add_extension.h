/* Declaring an extension in a source folder. */
#ifndef GTPACK_ADD_EXTENSION_H
#define GTPACK_ADD_EXTENSION_H

#include <gtpack/value.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Each kind is followed by its fields. They are text, unless a type is given. */
typedef enum gt_extension_kind {
    /* id, kind; optional: title, description, route, flow, validator_ref, validator_digest */
    GT_EXTENSION_PROVIDER,
    /* offer_id, cap_id, component_ref, op; optional: version, priority (an integer, or its text),
     * requires_setup (a boolean), qa_ref, hook_op_names (a list) */
    GT_EXTENSION_CAPABILITY,
    /* contract_id; optional: ops (a list), flow_refs (a map from an operation to a path) */
    GT_EXTENSION_DEPLOYER,
    /* id, role, ref; optional: allow_tags (a boolean) */
    GT_EXTENSION_DEPENDENCY
} gt_extension_kind;

typedef struct gt_add_extension_options {
    size_t size;
    const gt_context *context;
    const gt_value *fields; /* a map */
    gt_extension_kind kind;
    bool dry_run; /* check everything and write nothing */
    char reserved[3];
} gt_add_extension_options;

/* Belongs to the library, and may gain fields at its end. */
typedef struct gt_added_extension {
    const char *path; /* of pack.yaml; for a dependency, of pack.extensions.json */
    const char *text; /* what that file holds now, or would hold after a dry run */
} gt_added_extension;

/* Adds the extension to the source in `directory`, in place of one with the same id. The rest of
 * pack.yaml stays as it was typed. `*added` is owned by `arena`. Fails with GT_ERR_NOT_FOUND if
 * there is no source, and with GT_ERR_INVALID if it or a field is wrong; then nothing changes. */
GT_API gt_status gt_source_add_extension(const char *directory,
                                         const gt_add_extension_options *options, gt_arena *arena,
                                         const gt_added_extension **added, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
