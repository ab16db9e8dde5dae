/* Reads a caller's options struct, whose header may be older or newer than ours. */
#ifndef GT_BASE_OPTIONS_H
#define GT_BASE_OPTIONS_H

#include "base/error.h"

/* Lists each public options struct with the size that it had when it was first released. A caller
 * who leaves `size` at 0 is taken to have that size, so a number here never changes. */
#define GT_OPTION_STRUCTS(X)                                                                       \
    X(gt_access_change, 40)                                                                        \
    X(gt_add_extension_options, 32)                                                                \
    X(gt_answers_options, 64)                                                                      \
    X(gt_artifact_options, 64)                                                                     \
    X(gt_build_options, 128)                                                                       \
    X(gt_bundle_options, 48)                                                                       \
    X(gt_bundle_wizard_options, 40)                                                                \
    X(gt_cache_options, 48)                                                                        \
    X(gt_component_call, 56)                                                                       \
    X(gt_context, 304)                                                                             \
    X(gt_deployment_options, 48)                                                                   \
    X(gt_dev_options, 88)                                                                          \
    X(gt_doctor_options, 40)                                                                       \
    X(gt_ext_lock_options, 48)                                                                     \
    X(gt_ext_options, 32)                                                                          \
    X(gt_extract_options, 24)                                                                      \
    X(gt_fetch_options, 56)                                                                        \
    X(gt_gui_options, 176)                                                                         \
    X(gt_host, 64)                                                                                 \
    X(gt_hosting_options, 32)                                                                      \
    X(gt_identity_options, 56)                                                                     \
    X(gt_invoke_options, 48)                                                                       \
    X(gt_keygen_options, 24)                                                                       \
    X(gt_load_options, 48)                                                                         \
    X(gt_login_options, 40)                                                                        \
    X(gt_manifest_sign_options, 40)                                                                \
    X(gt_manifest_verify_options, 32)                                                              \
    X(gt_mount_options, 32)                                                                        \
    X(gt_new_options, 32)                                                                          \
    X(gt_open_options, 32)                                                                         \
    X(gt_publish_options, 80)                                                                      \
    X(gt_pack_wizard_options, 32)                                                                  \
    X(gt_qa_options, 104)                                                                          \
    X(gt_registry_options, 56)                                                                     \
    X(gt_run_options, 104)                                                                         \
    X(gt_runtime_options, 80)                                                                      \
    X(gt_sbom_options, 32)                                                                         \
    X(gt_server_options, 40)                                                                       \
    X(gt_sign_options, 32)                                                                         \
    X(gt_start_options, 120)                                                                       \
    X(gt_tenancy, 48)                                                                              \
    X(gt_tenant_options, 32)                                                                       \
    X(gt_test_options, 48)                                                                         \
    X(gt_trust, 32)                                                                                \
    X(gt_update_options, 24)                                                                       \
    X(gt_workspace_options, 32)                                                                    \
    X(gt_workspace_template, 40)

typedef struct gt_options_type {
    const char *name;
    size_t first_size;
} gt_options_type;

#define GT_DECLARE_STRUCT(type, first_size) struct type;
GT_OPTION_STRUCTS(GT_DECLARE_STRUCT)
/* NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define GT_OPTIONS_TYPE(type, first_size)                                                          \
    , struct type * : (gt_options_type)                                                            \
    {                                                                                              \
#type, first_size                                                                          \
    }

/* Copies `theirs`, which may be NULL, to `*ours`. Fields that an older caller lacks become zero.
 * A field that only a newer caller has, and that is set, gives GT_ERR_UNSUPPORTED. */
#define GT_OPTIONS_READ(ours, theirs, error)                                                       \
    gt_options_read(_Generic((ours)GT_OPTION_STRUCTS(GT_OPTIONS_TYPE)), ours, sizeof *(ours),      \
                    theirs, error)
gt_status gt_options_read(gt_options_type type, void *ours, size_t our_size, const void *theirs,
                          gt_error *error);

#endif
