/* Source folders: starting one, keeping its lists and its lock current, and building it to a pack.
 *
 * Every path is relative to the current folder. Warnings go to the context's `diagnose`. Results
 * are owned by the caller's arena, and their structs may gain fields at their ends. */
#ifndef GTPACK_BUILD_H
#define GTPACK_BUILD_H

#include <gtpack/core.h>
#include <gtpack/fetch.h>
#include <gtpack/sign.h>
#include <gtpack/value.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Runs the `describe` function of the component at `path`, whose bytes have the `digest`
 * "sha256:<hex>", and stores the CBOR that it returns, which must live in `arena`. It is asked
 * only of a component that a flow uses and that exports the function. */
typedef gt_status (*gt_describe)(void *user, const char *path, const char *digest, gt_arena *arena,
                                 const void **description, size_t *size, gt_error *error);

typedef struct gt_build_options {
    size_t size;
    const gt_context *context;
    const gt_fetch_options *fetch;    /* optional: the cache, and whether to stay offline */
    const char *output_path;          /* NULL: dist/<the folder's name>.gtpack in the source */
    const char *manifest_path;        /* NULL: dist/manifest.cbor in the source */
    const char *lock_path;            /* NULL: pack.lock.cbor in the source */
    const char *sbom_path;            /* optional: for CycloneDX; SPDX if it ends in .spdx.json */
    const char *stub_path;            /* optional: for the empty Wasm module of old pipelines */
    const char *secrets_path;         /* optional: a list of secret requirements, JSON or YAML */
    const char *default_secret_scope; /* optional: "ENV/TENANT" or "ENV/TENANT/TEAM" */
    /* Optional; ends in NULL. Files, named from the source folder, that are packed although they
     * look like secrets. */
    const char *const *allowed_secrets;
    const gt_identity *identity; /* optional: who signs */
    gt_describe describe;        /* optional */
    void *user;                  /* for `describe` */
    bool compat;                 /* write the very bytes that greentic-pack 1.2.1 does */
    bool dev;       /* add the sources; without `identity` or `compat`, a throw-away signature */
    bool dry_run;   /* check everything and write nothing */
    bool no_update; /* take the lists of components and flows as they are written */
    bool no_extra_dirs;     /* pack no file that the source does not list */
    bool no_bundle;         /* embed only the local components that flows use */
    bool allow_oci_tags;    /* an extension may name a component by tag */
    bool allow_pack_schema; /* no warning or error for a component that nothing describes */
    bool require_component_manifests; /* a component without a manifest file is an error */
    bool strict_extensions;           /* an extension's `location` needs a digest */
    bool classic; /* the classic manifest shape, also for a kind that pack-v1 can hold */
    char reserved[5];
    bool versioned; /* put each component in components/ID@VERSION/, and pack no lock */
    char reserved2[7];
} gt_build_options;

typedef struct gt_build_result {
    const char *pack_id;
    const char *version;
    const char *path;   /* of the pack, also in a dry run */
    uint64_t size;      /* of the pack, in bytes; 0 in a dry run */
    const char *signer; /* the certificate's subject; NULL if the pack is unsigned */
    size_t flow_count;
    size_t component_count;
    size_t file_count; /* entries, without the SBOM and the signature */
} gt_build_result;

/* Builds the source in `directory`. It writes only the outputs, and on failure none of them.
 * `result` may be NULL, and then so may `arena`. Fails with GT_ERR_NOT_FOUND if there is no source,
 * and with GT_ERR_INVALID, GT_ERR_LIMIT or GT_ERR_UNSUPPORTED, among others. */
GT_API gt_status gt_pack_build(const char *directory, const gt_build_options *options,
                               gt_arena *arena, const gt_build_result **result, gt_error *error);

typedef struct gt_resolve_result {
    const char *lock_path;
    size_t component_count;
} gt_resolve_result;

/* Writes the lock of the flows that the source lists, and brings their summaries up to date. Each
 * tag is looked up anew, unless it is offline. Takes a build's options, and fails as a build does.
 * `result` may be NULL, and then so may `arena`. */
GT_API gt_status gt_source_resolve(const char *directory, const gt_build_options *options,
                                   gt_arena *arena, const gt_resolve_result **result,
                                   gt_error *error);

/* Reads the lock that the source has, as {version, components}. Of the options it takes `context`
 * and `lock_path`. Fails with GT_ERR_NOT_FOUND, GT_ERR_INVALID or GT_ERR_LIMIT. */
GT_API gt_status gt_source_read_lock(const char *directory, const gt_build_options *options,
                                     gt_arena *arena, const gt_value **lock, gt_error *error);

typedef struct gt_update_options {
    size_t size;
    const gt_context *context;
    bool components_only; /* leave the list of flows alone */
    bool strict;          /* fail if a flow's resolve file lacks a node that is not builtin */
    char reserved[6];
} gt_update_options;

typedef struct gt_list_change {
    size_t added, removed, total;
} gt_list_change;

typedef struct gt_update_result {
    const char *directory; /* absolute */
    const char *path;      /* of pack.yaml */
    gt_list_change components;
    gt_list_change flows;
    bool changed; /* whether the file was written */
} gt_update_result;

/* Makes pack.yaml list what is in components/ and flows/. The rest of the file stays as it was
 * typed. A flow without a resolve file gets an empty one. `result` may be NULL, and then so may
 * `arena`. Fails as a build does. */
GT_API gt_status gt_source_update(const char *directory, const gt_update_options *options,
                                  gt_arena *arena, const gt_update_result **result,
                                  gt_error *error);

typedef struct gt_new_options {
    size_t size;
    const gt_context *context;
    const char *pack_id; /* NULL: made from the folder's name */
    bool zstd_form;      /* start a pack.toml instead of a pack.yaml */
    char reserved[7];
    bool blank; /* for scripts to fill in: a flow without nodes, and every empty list written out */
    char reserved2[7];
} gt_new_options;

/* Starts a source in `directory`, which is made if need be. Fails with GT_ERR_EXISTS, and writes
 * nothing, if it would replace a file; and with GT_ERR_USAGE if the id is not one. */
GT_API gt_status gt_source_new(const char *directory, const gt_new_options *options,
                               gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
