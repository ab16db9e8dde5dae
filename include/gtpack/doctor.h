/* Finding all that is wrong with a source folder or a pack, in one call. Nothing is written, no
 * connection is opened and no component is run. */
#ifndef GTPACK_DOCTOR_H
#define GTPACK_DOCTOR_H

#include <gtpack/build.h>
#include <gtpack/pack.h>

#ifdef __cplusplus
extern "C" {
#endif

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
} gt_doctor_options;

/* Belongs to the library, and may gain fields at its end. What is optional is NULL when absent. */
typedef struct gt_diagnosis {
    /* In the order of their places. Each has a code and a hint. In a pack, `file` is an entry,
     * "flows/FLOW" or "flows/FLOW#NODE", or NULL for the pack as a whole. */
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
} gt_diagnosis;

/* Checks the source in `directory`, of either form. Components that are not local files are passed
 * by. `*diagnosis` is owned by `arena`. Findings are no failure: this fails as a build does for
 * all but GT_ERR_INVALID. */
GT_API gt_status gt_source_diagnose(const char *directory, const gt_doctor_options *options,
                                    gt_arena *arena, const gt_diagnosis **diagnosis,
                                    gt_error *error);

/* Checks the pack at `path`, of any shape. `*diagnosis` is owned by `arena`. Damage and a refused
 * signature are findings; this fails with GT_ERR_NOT_FOUND, GT_ERR_WRONG_KIND or GT_ERR_LIMIT,
 * among others. */
GT_API gt_status gt_pack_diagnose(const char *path, const gt_doctor_options *options,
                                  gt_arena *arena, const gt_diagnosis **diagnosis, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
