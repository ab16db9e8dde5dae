/* Views of an open pack or bundle: its SBOM in a standard format, a pack's flows as a diagram, and
 * what differs from another. Each depends on the files alone, so it is the same every time. */
#ifndef GTPACK_INSPECT_H
#define GTPACK_INSPECT_H

#include <gtpack/bundle.h>
#include <gtpack/pack.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum gt_sbom_format {
    GT_SBOM_CYCLONEDX, /* 1.6, as JSON */
    GT_SBOM_SPDX       /* 2.3, as JSON */
} gt_sbom_format;

/* The format that a file's name asks for: SPDX for a *.spdx.json, else CycloneDX. Takes NULL. */
GT_API gt_sbom_format gt_sbom_format_of(const char *path);

typedef struct gt_sbom_options {
    size_t size;
    const gt_context *context;
    gt_sbom_format format;
    const char *output_path; /* optional: also write it here, whole or not at all */
} gt_sbom_options;

/* The pack's files, components and dependencies as an SBOM, which lives in `arena` and shares parts
 * with the pack. The pack's own SBOM and signature are left out. Its time is SOURCE_DATE_EPOCH,
 * else the pack's, else 1980. Every file is read for its SHA digests, so the call can fail with
 * GT_ERR_DAMAGED; it fails with GT_ERR_USAGE if the output is the pack itself. */
GT_API gt_status gt_pack_sbom(const gt_pack *pack, const gt_sbom_options *options, gt_arena *arena,
                              const gt_value **document, gt_error *error);

/* The same for a bundle: its files, its packs, and the components of each. It shares nothing with
 * the bundle. Every pack is opened, so the call also fails as gt_bundle_open_pack does. */
GT_API gt_status gt_bundle_sbom(const gt_bundle *bundle, const gt_sbom_options *options,
                                gt_arena *arena, const gt_value **document, gt_error *error);

typedef enum gt_diagram_format {
    GT_DIAGRAM_MERMAID,
    GT_DIAGRAM_DOT
} gt_diagram_format;

/* All the pack's flows as one diagram, owned by `arena`. Names and labels are escaped, so that they
 * show as text. Fails with GT_ERR_INVALID if a flow is malformed. */
GT_API gt_status gt_pack_diagram(const gt_pack *pack, gt_diagram_format format, gt_arena *arena,
                                 const char **text, gt_error *error);

/* What differs between two packs, of any forms: a map from a section (pack, signer, capabilities,
 * secrets, dependencies, components, flows, extensions, entries) to a list of changes, which is
 * empty if there are none. A change is {name, change, before, after, details}: `change` is "added",
 * "removed" or "changed", the side that lacks it is null, and `details` lists the parts that differ
 * as {name, change, before, after}, with dots in their names. It lives in `arena` and shares parts
 * with the packs. Fails with GT_ERR_INVALID if a flow is malformed. */
GT_API gt_status gt_pack_diff(const gt_pack *before, const gt_pack *after, gt_arena *arena,
                              const gt_value **changes, gt_error *error);

/* What differs between two bundles, in the form of gt_pack_diff. The sections are bundle, signer,
 * access, packs and files, and they share nothing with the bundles. `context` may be NULL. Fails as
 * gt_bundle_open_pack and gt_access_read do. */
GT_API gt_status gt_bundle_diff(const gt_bundle *before, const gt_bundle *after,
                                const gt_context *context, gt_arena *arena,
                                const gt_value **changes, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
