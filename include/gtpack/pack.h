/* Opening a pack: verify it, then read its manifest and entries. */
#ifndef GTPACK_PACK_H
#define GTPACK_PACK_H

#include <gtpack/core.h>
#include <gtpack/value.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An open pack. It holds one descriptor for life, and may be read from many threads. */
typedef struct gt_pack gt_pack;

/* Whose signature is good enough. With every field zero, an unsigned or self-signed pack passes
 * with a warning. A signature that is present and wrong never passes. The files are read once by
 * each call that is given them, and an open bundle keeps them for its packs. */
typedef struct gt_trust {
    size_t size;
    const char *public_key_path; /* the pack must be signed with a key in this file */
    const char *root_path;       /* its chain must lead to a certificate here; implies `strict` */
    bool strict;                 /* refuse unsigned packs and self-signed certificates */
    bool content_only;           /* zstd form: accept a signature that leaves out the manifest */
    char reserved[6];
    const char *const
        *other_key_paths;    /* optional: a key in these files will do too; ends in NULL */
    const char *policy_path; /* optional: a policy file, whose rules must be met as well */
    const char *expect;      /* optional: "ID" or "ID@REQUIREMENT", which it must be */
    bool record;             /* hash the whole file, and put a record in the report */
    char reserved2[7];
} gt_trust;

/* Whether `trust`, which may be NULL, asks for more than the default does. Cannot fail. */
GT_API bool gt_trust_is_demanding(const gt_trust *trust);

typedef struct gt_open_options {
    size_t size;
    const gt_context *context;
    const gt_trust *trust;
    /* Open a damaged or untrusted pack all the same. Its faults are warnings, and in the report. */
    bool no_verify;
    char reserved[7];
} gt_open_options;

/* The structs below belong to the library and may gain fields at their ends. A text or value that
 * is marked optional is NULL when absent; lists and maps are empty, never NULL. */

/* Who signed, as far as the pack says; only gt_report.signature_ok says whether to believe it. */
typedef struct gt_signer {
    const char *subject;     /* optional: of the first certificate */
    const char *issuer;      /* optional */
    const char *fingerprint; /* optional: BLAKE3 of the public key, in hex */
    const char *signed_at;   /* optional: RFC 3339; the signature does not cover it */
    size_t chain_length;     /* 0 for a bare signature */
    bool self_signed;
} gt_signer;

typedef struct gt_report {
    bool signature_ok;        /* a signature was checked, and is good */
    bool sbom_ok;             /* every entry is listed, with its true size and digest */
    const gt_value *warnings; /* list of text */
    const gt_value *faults;   /* list of {code, message, path}; `path` is an entry's name or null */
    const gt_signer *signer;  /* optional: NULL for an unsigned pack */
    /* Optional: the grounds of the verdict, if the trust has `record` or a policy file. It is a map
     * of trusted, id, version, sha256, signers, rule, policy, policy_sha256 and verified_at. */
    const gt_value *record;
} gt_report;

typedef enum gt_manifest_shape {
    GT_MANIFEST_PACK_V1, /* `schema_version: pack-v1`, with symbol tables */
    GT_MANIFEST_CLASSIC, /* `meta`, with flows as files */
    GT_MANIFEST_CONTENT  /* `pack_format_version`, with a hash for each entry */
} gt_manifest_shape;

typedef struct gt_flow {
    const char *id;
    const char *kind;            /* optional: "messaging", "event", ... */
    const gt_value *tags;        /* list of text */
    const gt_value *entrypoints; /* list of text */
    const char *source_entry;    /* optional: the entry that holds its .ygtc */
    const gt_value *record;      /* its part of the manifest, as stored */
} gt_flow;

typedef struct gt_component {
    const char *id;
    const char *version;        /* optional */
    const char *world;          /* optional */
    const char *wasm_entry;     /* optional: NULL if the pack does not hold its bytes */
    const char *source;         /* optional: where it came from, such as an oci:// reference */
    const char *digest;         /* optional: "sha256:<hex>" of its bytes, as the manifest has it */
    const gt_value *operations; /* list of text */
    const gt_value *record;     /* its part of the manifest, as stored */
} gt_component;

/* What a pack says of itself, the same for every shape of manifest. */
typedef struct gt_manifest {
    gt_manifest_shape shape;
    /* manifest.cbor, as stored. NULL, with all else empty, if `no_verify` met an unreadable one. */
    const gt_value *document;
    const char *id;
    const char *name; /* for display; the id if there is no other */
    const char *version;
    const char *kind;             /* optional */
    const char *description;      /* optional */
    const char *license;          /* optional */
    const char *homepage;         /* optional */
    const char *support;          /* optional */
    const char *vendor;           /* optional */
    const char *created_at;       /* optional: RFC 3339 */
    const char *capability_id;    /* optional: what the host must accept, in the zstd form */
    const gt_value *authors;      /* list of text */
    const gt_value *capabilities; /* list of text */
    const gt_value *dependencies; /* list of {pack_id, version_req, required_capabilities} */
    const gt_value *secrets;      /* list of {key, required}, and more where the pack has it */
    const gt_value *entry_flows;  /* list of text: the names by which flows are entered */
    const gt_value *interfaces;   /* list of {package, world, version} */
    const gt_value *extensions;   /* map of {kind, version, inline} */
    const gt_value *config;       /* map of default values */
    const gt_value *distribution; /* optional: the section of a distribution bundle */
    size_t flow_count;
    const gt_flow *const *flows;
    size_t component_count;
    const gt_component *const *components;
} gt_manifest;

#define GT_DIGEST_SIZE 32

typedef struct gt_entry {
    const char *name;
    uint64_t size;
    unsigned char digest[GT_DIGEST_SIZE]; /* BLAKE3 of the bytes that were read at opening */
    const char *media_type;               /* optional: as the SBOM has it */
} gt_entry;

/* Opens the pack at `path`: checks the container, hashes every entry against the inventory,
 * decodes the manifest and applies the trust policy, to the signature inside and to those in
 * <path>.sig. Release `*pack` with gt_pack_close.
 *
 * Fails with GT_ERR_NOT_FOUND, GT_ERR_WRONG_KIND, GT_ERR_LIMIT, GT_ERR_INVALID, GT_ERR_DAMAGED or
 * GT_ERR_UNTRUSTED, among others. Each entry at fault, and each warning, also goes to the
 * context's `diagnose`. */
GT_API gt_status gt_pack_open(const char *path, const gt_open_options *options, gt_pack **pack,
                              gt_error *error);

/* These are gt_pack_open for a pack in memory, and for one in an open regular file, which is read
 * from its start. The pack keeps its own copy of the bytes or the descriptor, so the caller may
 * release them at once. `name` is what messages call the pack, and may be NULL. */
GT_API gt_status gt_pack_open_memory(const void *bytes, size_t size, const char *name,
                                     const gt_open_options *options, gt_pack **pack,
                                     gt_error *error);
GT_API gt_status gt_pack_open_fd(int fd, const char *name, const gt_open_options *options,
                                 gt_pack **pack, gt_error *error);

/* Checks as gt_pack_open does, keeping nothing open. `*report` is owned by `arena`, and is set on
 * failure too, unless memory ran out. */
GT_API gt_status gt_pack_verify(const char *path, const gt_open_options *options, gt_arena *arena,
                                const gt_report **report, gt_error *error);

/* Judges an open pack, such as one that was built in memory, by the options' `trust`, and puts the
 * verdict in its report. No other thread may use the pack meanwhile. Fails with GT_ERR_DAMAGED or
 * GT_ERR_UNTRUSTED, or because a file of the trust cannot be read. */
GT_API gt_status gt_pack_check_trust(gt_pack *pack, const gt_open_options *options,
                                     gt_error *error);

/* Closes the pack and frees all that it handed out. Takes NULL. */
GT_API void gt_pack_close(gt_pack *pack);

/* The manifest, owned by the pack. */
GT_API const gt_manifest *gt_pack_manifest(const gt_pack *pack);
/* What verification found, owned by the pack. */
GT_API const gt_report *gt_pack_report(const gt_pack *pack);
/* The container: "zip", "tar+zstd" or "tar". Static text. */
GT_API const char *gt_pack_container(const gt_pack *pack);
/* The pack's size on disk, in bytes. */
GT_API uint64_t gt_pack_size(const gt_pack *pack);

/* The number of entries. */
GT_API size_t gt_pack_entry_count(const gt_pack *pack);
/* An entry by position in the bytewise order of names, owned by the pack; NULL past the end. */
GT_API const gt_entry *gt_pack_entry_at(const gt_pack *pack, size_t index);
/* An entry by name, owned by the pack, or NULL. */
GT_API const gt_entry *gt_pack_find(const gt_pack *pack, const char *name);

/* Reads a whole entry into `arena`, with a NUL after it. Fails with GT_ERR_DAMAGED if the bytes
 * are no longer those that were verified. */
GT_API gt_status gt_pack_read(const gt_pack *pack, const gt_entry *entry, gt_arena *arena,
                              const void **bytes, gt_error *error);

/* Streams an entry to `sink` in fixed memory. The digest is known only at the end: unless the call
 * returns GT_OK, discard what the sink got. */
GT_API gt_status gt_pack_stream(const gt_pack *pack, const gt_entry *entry, gt_sink sink,
                                void *user, gt_error *error);

/* A flow's graph, in one layout for every shape: {id, kind, entrypoints, nodes, metadata}, with
 * `nodes` a map by name. It lives in `arena` and shares parts with the pack. Fails with
 * GT_ERR_INVALID if the flow is malformed. */
GT_API gt_status gt_pack_flow_graph(const gt_pack *pack, const gt_flow *flow, gt_arena *arena,
                                    const gt_value **graph, gt_error *error);

typedef struct gt_extract_options {
    size_t size;
    const gt_context *context;
    bool force; /* replace files that exist */
    char reserved[7];
} gt_extract_options;

/* Writes every entry under `directory`, which is made if need be. Follows no link inside it, and
 * leaves it as it was on failure. Fails with GT_ERR_EXISTS where a file is in the way. */
GT_API gt_status gt_pack_extract(const gt_pack *pack, const char *directory,
                                 const gt_extract_options *options, gt_error *error);

/* Lists the manifest's `secrets`, and then those that the pack's agents need, in the same form. The
 * list lives in `arena` and shares parts with the pack. `context` may be NULL. If the agents' list
 * is malformed, that is a warning. Fails as gt_pack_read does. */
GT_API gt_status gt_pack_secrets(const gt_pack *pack, const gt_context *context, gt_arena *arena,
                                 const gt_value **secrets, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
