/* Finding all that is wrong with a source folder or a pack, in one call. Nothing is written. A
 * component is run, or a file downloaded, only through the callbacks in the options. */
#ifndef GTPACK_DOCTOR_H
#define GTPACK_DOCTOR_H

#include <gtpack/build.h>
#include <gtpack/call.h>
#include <gtpack/pack.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Gets the file at a registry's `reference`, which must have the optional `digest`, and stores its
 * path, which must live in `arena`. gt_registry_download is the usual one. */
typedef gt_status (*gt_download)(void *user, const char *reference, const char *digest,
                                 const gt_context *context, gt_arena *arena, const char **path,
                                 gt_error *error);

typedef struct gt_doctor_options {
    size_t size;
    const gt_context *context; /* findings go to the result, not to its `diagnose` */
    const gt_trust *trust;     /* for a pack */
    /* Optional: how the source would be built. For a pack, only `allowed_secrets`, which names
     * entries there, and `allow_oci_tags` count. */
    const gt_build_options *build;
    bool integrity_only; /* check a pack's hashes and signature, and nothing that it declares */
    bool overview;       /* fill in `manifest` and `sbom`, which reads all of a source's files */
    char reserved[6];

    /* Optional. With it, locked components are asked to describe themselves, and the validators
     * that the pack names are run. A validator gets 2 seconds and 64 MiB, unless the context sets
     * the limits of a call. */
    gt_call_component call;
    void *call_user;
    gt_download download; /* optional: for validators and components in a registry */
    void *download_user;
    /* These are optional, and each array ends in NULL. */
    const char *const *validator_files; /* paths of Wasm files */
    const char *const *validators;      /* Wasm files, packs, folders of packs, oci:// references */
    const char *validator_folder;       /* if it exists, each *.gtpack in it is a validator */
    /* The prefixes of the references that may be downloaded as validators. If there are none, that
     * is "oci://ghcr.io/greenticai/validators/". */
    const char *const *allowed_validators;
    bool validators_required;    /* a validator that cannot be had or run is an error */
    bool skip_lock;              /* check neither a pack's lock nor any component's description */
    bool use_saved_descriptions; /* one in the pack stands in if `describe` cannot be run */
    bool download_components;    /* also check those that a pack locks but does not hold */
    char reserved_2[4];
} gt_doctor_options;

/* Belongs to the library, and may gain fields at its end. What is optional is NULL when absent. */
typedef struct gt_diagnosis {
    /* In the order of their places; then those of validators, and then those about descriptions.
     * Each has a code and a hint. In a pack, `file` is an entry, "flows/FLOW", "flows/FLOW#NODE",
     * a path from "components/ID", or NULL for the pack as a whole. */
    const gt_diagnostic *const *findings;
    size_t finding_count;
    size_t error_count;
    size_t warning_count;

    const char *pack_id; /* optional: NULL if errors hide it */
    const char *version; /* optional: likewise */
    size_t flow_count;
    size_t component_count;
    size_t dependency_count;
    const gt_value *extensions;    /* map of {kind, version, inline} */
    const gt_value *static_routes; /* list of those that are sound, with every key filled in */
    const gt_report *report;       /* optional: of a pack that could be opened */
    const gt_value *manifest; /* optional: {meta, flows, components}, as in the classic shape */
    const gt_value *sbom;     /* optional: list of {path, size, media_type, hash_blake3} */
    /* A list of {origin, reference, digest?, status, message?}; `status` is "loaded" or "failed".
     */
    const gt_value *validators;
    /* Optional: {pack_id, manifest_id, display_name, tenant, locale, executing_flow}, if the file
     * is a designer export. */
    const gt_value *designer_export;
} gt_diagnosis;

/* Checks the source in `directory`, of either form. Components that are not local files are passed
 * by. `*diagnosis` is owned by `arena`. Findings are no failure: this fails as a build does for
 * all but GT_ERR_INVALID. */
GT_API gt_status gt_source_diagnose(const char *directory, const gt_doctor_options *options,
                                    gt_arena *arena, const gt_diagnosis **diagnosis,
                                    gt_error *error);

/* Builds the source in `directory` as gt_pack_build does, but in memory, and opens the result. It
 * writes no output, whatever paths the options name. Release `*pack` with gt_pack_close, or give it
 * to gt_runtime_adopt. Fails as gt_pack_build does.
 *
 * `diagnosis` may be NULL, and then so may `arena`. Otherwise it gets the findings of `lint`, in
 * place of the context's `diagnose`, also if the build then fails. It is NULL if the source could
 * not be examined. */
GT_API gt_status gt_pack_build_in_memory(const char *directory, const gt_build_options *options,
                                         gt_pack **pack, gt_arena *arena,
                                         const gt_diagnosis **diagnosis, gt_error *error);

/* Checks the pack at `path`, of any shape, or a designer export. `*diagnosis` is owned by `arena`.
 * Damage and a refused signature are findings; this fails with GT_ERR_NOT_FOUND, GT_ERR_WRONG_KIND
 * or GT_ERR_LIMIT, among others. */
GT_API gt_status gt_pack_diagnose(const char *path, const gt_doctor_options *options,
                                  gt_arena *arena, const gt_diagnosis **diagnosis, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
