/* Moving packs and bundles through an OCI registry.
 *
 * A reference is "oci://HOST/REPOSITORY[:TAG][@sha256:HEX]". Logins come from Docker's config file
 * and the credential helpers that it names, which are run as child processes. */
#ifndef GTPACK_REGISTRY_H
#define GTPACK_REGISTRY_H

#include <gtpack/fetch.h>
#include <gtpack/pack.h>
#include <gtpack/sign.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Says whether the bundle at `path` may be pushed, or handed out after a pull, usually by calling
 * gt_bundle_verify. `signature_path` is its sidecar, or NULL if it has none. */
typedef gt_status (*gt_bundle_check)(void *user, const char *path, const char *signature_path,
                                     gt_error *error);

typedef struct gt_registry_options {
    size_t size;
    const gt_context *context;
    const gt_fetch_options *fetch;
    const gt_trust *trust;        /* for a pack */
    gt_bundle_check check_bundle; /* without it, a bundle is GT_ERR_WRONG_KIND */
    void *user;                   /* for `check_bundle` */
    bool bundle_only;             /* a pack is GT_ERR_WRONG_KIND */
    char reserved[7];
    bool no_replace; /* for a push: a tag that names something else is GT_ERR_EXISTS */
    char reserved2[7];
    const gt_identity *identity; /* for gt_registry_sign */
} gt_registry_options;

/* It is owned by the caller's arena, and may gain fields at its end. */
typedef struct gt_registry_result {
    const char *reference;       /* in full, as the registry spells it */
    const char *pinned;          /* a reference that will always mean these bytes */
    const char *tag;             /* optional; a version has its "+" back */
    const char *manifest_digest; /* optional: "sha256:<hex>", as in `pinned` */
    const char *digest;          /* "sha256:<hex>" of the file */
    const char *media_type;      /* optional */
    uint64_t size;               /* of the file, in bytes */
    bool uploaded;               /* by a push: false if the registry had the file already */
    const char *signature_path;  /* optional: the sidecar that went with the file */
    const char *pack_id;         /* this and the next two are NULL for a bundle */
    const char *version;
    const gt_report *report;
    const char *replaced; /* optional: the digest of the manifest that a push took the tag from */
} gt_registry_result;

/* Verifies the pack or bundle at `path`, and streams it to the tag in `reference`. Its
 * sidecar, <path>.sig, goes along. `result` may be NULL, and then so may `arena`. Fails as
 * gt_pack_open does, with GT_ERR_USAGE for a bad reference, and with GT_ERR_NETWORK. */
GT_API gt_status gt_registry_push(const char *path, const char *reference,
                                  const gt_registry_options *options, gt_arena *arena,
                                  const gt_registry_result **result, gt_error *error);

/* Downloads a pack or bundle through the cache, verifies it, and only then writes `path`. Its
 * signatures in the registry count, and replace <path>.sig, which is removed if there are none.
 * Takes and fails as gt_registry_push does; a download that differs from its digest is
 * GT_ERR_DAMAGED. */
GT_API gt_status gt_registry_pull(const char *reference, const char *path,
                                  const gt_registry_options *options, gt_arena *arena,
                                  const gt_registry_result **result, gt_error *error);

/* Downloads a pack through the cache, and opens it there as gt_pack_open does. Its signatures in
 * the registry count. Release `*pack` with gt_pack_close. Also fails as gt_registry_pull does. */
GT_API gt_status gt_registry_open(const char *reference, const gt_fetch_options *fetch_options,
                                  const gt_open_options *options, gt_pack **pack, gt_error *error);

typedef struct gt_login_options {
    size_t size;
    const gt_context *context;
    const gt_fetch_options *fetch;
    const char *user;     /* this and the next are only for gt_registry_login */
    const char *password; /* or a token that the registry takes in its place */
} gt_login_options;

/* Tries the login at `host`, and keeps it where Docker and oras look: with the credential helper
 * that config.json names, or else in that file, which gets mode 0600 and keeps its other keys.
 * `*report` is {host, config_path, helper} in `arena`, where `helper` is null without one. Fails
 * with GT_ERR_USAGE, GT_ERR_NETWORK if the login is refused, GT_ERR_INVALID for a malformed file,
 * and GT_ERR_IO. */
GT_API gt_status gt_registry_login(const char *host, const gt_login_options *options,
                                   gt_arena *arena, const gt_value **report, gt_error *error);

/* Removes every login for `host`, without using the network. It reports and fails as
 * gt_registry_login does, and `removed` in the report says whether there was one. */
GT_API gt_status gt_registry_logout(const char *host, const gt_login_options *options,
                                    gt_arena *arena, const gt_value **report, gt_error *error);
/* Works like gt_registry_pull, but writes nothing outside the cache. */
GT_API gt_status gt_registry_verify(const char *reference, const gt_registry_options *options,
                                    gt_arena *arena, const gt_registry_result **result,
                                    gt_error *error);

/* Works like gt_registry_verify, and then adds the signature of the options' `identity` to those in
 * the registry, as a referrer. The artifact and its digest stay as they are. */
GT_API gt_status gt_registry_sign(const char *reference, const gt_registry_options *options,
                                  gt_arena *arena, const gt_registry_result **result,
                                  gt_error *error);

/* A gt_download for gt_doctor_options. `user` is a `const gt_fetch_options *`, or NULL. The file
 * lies in the cache, and nothing but its digest is verified. Fails with GT_ERR_INVALID for a bad
 * reference, and with GT_ERR_NETWORK or GT_ERR_DAMAGED, among others. */
GT_API gt_status gt_registry_download(void *user, const char *reference, const char *digest,
                                      const gt_context *context, gt_arena *arena, const char **path,
                                      gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
