/* Reading a bundle: its manifest, its lock, its files and the packs inside it.
 *
 * The structs that calls hand out belong to the library and may gain fields at their ends. A text
 * that is marked optional is NULL when absent; lists are empty, never NULL. */
#ifndef GTPACK_BUNDLE_H
#define GTPACK_BUNDLE_H

#include <gtpack/pack.h>
#include <gtpack/sign.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An open bundle. It may be read from many threads. */
typedef struct gt_bundle gt_bundle;

typedef struct gt_bundle_options {
    size_t size;
    const gt_context *context;
    /* With NULL no signature is looked at, and opening takes the same time whatever the packs'
     * size. Otherwise the detached signature is checked, and all that is read later is what
     * it covers. The public keys and `expect` are for the bundle itself; `strict`, `root_path` and
     * the policy file also hold for each pack inside. */
    const gt_trust *trust;
    const char *signature_path;       /* NULL: <the artifact>.sig, if that exists */
    const char *pack_public_key_path; /* optional: each pack must be signed with this key */
    const char *name;                 /* what messages call the bundle; NULL for its path */
} gt_bundle_options;

typedef struct gt_bundle_policy {
    const char *reference;
    const char *policy; /* "public", "forbidden" or "unset" */
} gt_bundle_policy;

/* A tenant or a team, with its access to each app pack. */
typedef struct gt_bundle_target {
    const char *path; /* of its resolved file */
    const char *tenant;
    const char *team; /* optional */
    const char *default_policy;
    const char *tenant_gmap;
    const char *team_gmap; /* optional */
    size_t policy_count;
    const gt_bundle_policy *const *policies;
} gt_bundle_target;

typedef struct gt_bundle_manifest {
    const gt_value *document; /* the fields below, under their names in the file */
    const char *format_version;
    const char *bundle_id;
    const char *bundle_name;
    const char *requested_mode;
    const char *locale;
    const char *artifact_extension;
    const gt_value *resolved_files; /* this and the next seven are lists of text */
    const gt_value *setup_files;
    const gt_value *app_packs;
    const gt_value *extension_providers;
    const gt_value *catalogs;
    const gt_value *hooks;
    const gt_value *subscriptions;
    const gt_value *capabilities;
    size_t target_count;
    const gt_bundle_target *const *targets;
} gt_bundle_manifest;

typedef struct gt_bundle_dependency {
    const char *reference;
    const char *digest; /* optional: "sha256:<hex>" */
} gt_bundle_dependency;

typedef struct gt_bundle_catalog {
    const char *requested_ref;
    const char *resolved_ref;
    const char *digest;
    const char *source;
    uint64_t item_count;
    const gt_value *item_ids; /* list of text */
    const char *cache_path;   /* optional */
} gt_bundle_catalog;

typedef struct gt_bundle_lock {
    const gt_value *document; /* the fields below but `env_id`, under their names in the file */
    uint64_t schema_version;
    const char *bundle_id;
    const char *env_id; /* optional */
    const char *requested_mode;
    const char *execution;
    const char *cache_policy;
    const char *tool_version;
    const char *build_format_version;
    const char *workspace_root;
    const char *lock_file;
    size_t catalog_count;
    const gt_bundle_catalog *const *catalogs;
    size_t app_pack_count;
    const gt_bundle_dependency *const *app_packs;
    size_t extension_provider_count;
    const gt_bundle_dependency *const *extension_providers;
    const gt_value *setup_files; /* list of text */
} gt_bundle_lock;

/* The runtime surface: what a host needs of the manifest and the lock, which agree. */
typedef struct gt_bundle_surface {
    const gt_value *document; /* both in one map, as `inspect` prints it */
    const gt_bundle_manifest *manifest;
    const gt_bundle_lock *lock;
} gt_bundle_surface;

typedef enum gt_bundle_file_kind {
    GT_BUNDLE_REGULAR,
    GT_BUNDLE_FOLDER,
    GT_BUNDLE_SYMLINK,
    GT_BUNDLE_SPECIAL
} gt_bundle_file_kind;

typedef struct gt_bundle_file {
    const char *name;
    gt_bundle_file_kind kind;
    uint64_t size; /* of a regular file */
} gt_bundle_file;

/* Opens an artifact or a normalized build directory, and validates its manifest and lock. Release
 * `*bundle` with gt_bundle_close. Fails with GT_ERR_NOT_FOUND, GT_ERR_WRONG_KIND, GT_ERR_DAMAGED,
 * GT_ERR_INVALID, GT_ERR_LIMIT, GT_ERR_UNSUPPORTED or GT_ERR_UNTRUSTED, among others. */
GT_API gt_status gt_bundle_open(const char *path, const gt_bundle_options *options,
                                gt_bundle **bundle, gt_error *error);

/* These are gt_bundle_open for an artifact in memory, and for one in an open regular file, which is
 * read from its start. The bundle keeps its own copy of the bytes or the descriptor. It has no file
 * beside it, so only `signature_path` can give it a detached signature. */
GT_API gt_status gt_bundle_open_memory(const void *bytes, size_t size,
                                       const gt_bundle_options *options, gt_bundle **bundle,
                                       gt_error *error);
GT_API gt_status gt_bundle_open_fd(int fd, const gt_bundle_options *options, gt_bundle **bundle,
                                   gt_error *error);

/* Frees all that the bundle handed out, but its open packs, which go on working. Takes NULL. */
GT_API void gt_bundle_close(gt_bundle *bundle);

/* Whether the file at `path` starts as a bundle's image does. Cannot fail. */
GT_API bool gt_is_bundle(const char *path);

/* The manifest, the lock and the runtime surface, owned by the bundle. */
GT_API const gt_bundle_surface *gt_bundle_runtime_surface(const gt_bundle *bundle);
/* The image's compressor, such as "zstd"; NULL if the bundle is no artifact. Static text. */
GT_API const char *gt_bundle_compression(const gt_bundle *bundle);

/* The number of files, with an artifact's folders. */
GT_API size_t gt_bundle_file_count(const gt_bundle *bundle);
/* A file by position in the bytewise order of names, owned by the bundle; NULL past the end. */
GT_API const gt_bundle_file *gt_bundle_file_at(const gt_bundle *bundle, size_t index);
/* A file by name, owned by the bundle, or NULL. */
GT_API const gt_bundle_file *gt_bundle_find(const gt_bundle *bundle, const char *name);
/* Whether it is a regular *.gtpack under packs/, providers/ or a tenant's or team's packs/. */
GT_API bool gt_bundle_file_is_pack(const gt_bundle_file *file);

/* Reads a whole regular file into `arena`, with a NUL after it, under the limit on documents. Fails
 * with GT_ERR_INVALID, GT_ERR_LIMIT or GT_ERR_DAMAGED, among others. */
GT_API gt_status gt_bundle_read(const gt_bundle *bundle, const gt_bundle_file *file,
                                gt_arena *arena, const void **bytes, gt_error *error);

/* Opens the pack in `file` where it lies, under the bundle's trust and the lock's digest, if it has
 * one. `context` may be NULL. Release `*pack` with gt_pack_close. Fails as gt_pack_open does. */
GT_API gt_status gt_bundle_open_pack(const gt_bundle *bundle, const gt_bundle_file *file,
                                     const gt_context *context, gt_pack **pack, gt_error *error);

typedef struct gt_bundle_report {
    bool signature_ok;        /* a detached signature meets what the trust asks for */
    bool sbom_ok;             /* the structure, the locked digests and every pack are intact */
    const gt_value *warnings; /* list of text */
    const gt_value *faults;   /* list of {code, message, path}; `path` is a file's name or null */
    const gt_signer *signer;  /* optional: NULL without a detached signature */
    const gt_value *packs;    /* list of {path, ok, id, version, signature_ok, digest_ok} */
    const gt_value *record;   /* optional: as in gt_report; each of `packs` then has one too */
} gt_bundle_report;

/* Checks the detached signature, the structure, every file's data, the locked digests and every
 * pack. A NULL `trust` counts as the default policy. `*report` is owned by `arena`, and is set on
 * failure too, unless memory ran out. Each fault also goes to `diagnose`. Fails as gt_bundle_open
 * does. */
GT_API gt_status gt_bundle_verify(const char *path, const gt_bundle_options *options,
                                  gt_arena *arena, const gt_bundle_report **report,
                                  gt_error *error);

/* Works like gt_pack_sign_detached for an artifact, which must pass the checks of gt_bundle_verify
 * but for those on its own signature. */
GT_API gt_status gt_bundle_sign(const char *path, const gt_sign_options *options, gt_error *error);

/* A summary, as `info` prints it, in `arena`; it shares parts with the bundle. A pack that cannot
 * be opened has no version. `context` may be NULL. Fails with GT_ERR_MEMORY or GT_ERR_CANCELLED. */
GT_API gt_status gt_bundle_summarize(const gt_bundle *bundle, const gt_context *context,
                                     gt_arena *arena, const gt_value **summary, gt_error *error);

/* Looks for secrets that must not ship. `*leaks` is a list of {kind, message, path} in `arena`.
 * `context` may be NULL. Fails as gt_bundle_read does. */
GT_API gt_status gt_bundle_find_leaks(const gt_bundle *bundle, const gt_context *context,
                                      gt_arena *arena, const gt_value **leaks, gt_error *error);

/* Writes the files of the image at `path` under `directory`, checking neither them nor a
 * signature. Follows no link there, and leaves it as it was on failure. `file_count` may be NULL.
 * Fails with GT_ERR_INVALID for a special file or a link that could lead out, with GT_ERR_EXISTS
 * where something is in the way, and as gt_bundle_open does. */
GT_API gt_status gt_bundle_unpack(const char *path, const char *directory,
                                  const gt_extract_options *options, size_t *file_count,
                                  gt_error *error);

/* Does the same for an artifact that is open, so that what is written is what was verified. Fails
 * with GT_ERR_WRONG_KIND for a bundle that is a folder. */
GT_API gt_status gt_bundle_extract(const gt_bundle *bundle, const char *directory,
                                   const gt_extract_options *options, size_t *file_count,
                                   gt_error *error);

/* How an artifact is written. */
typedef struct gt_artifact_options {
    size_t size;
    const char *compression;     /* "zstd", "xz" or "gzip"; NULL for zstd */
    unsigned level;              /* 0: the compressor's default */
    const gt_identity *identity; /* optional: who signs the bundle; the rest needs it */
    const char *key_path;        /* optional: the identity's file; a .pub beside it must agree */
    const char *key_id;          /* optional: must be the key's own */
    const char *builder_id;      /* NULL: "greentic-bundle:<version>" */
    const char *signature_path;  /* NULL: <the artifact>.sig */
} gt_artifact_options;

#ifdef __cplusplus
}
#endif

#endif
