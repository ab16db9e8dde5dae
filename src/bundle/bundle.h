/* The fields of an open bundle, and the functions that the bundle's reader shares. */
#ifndef GT_BUNDLE_BUNDLE_H
#define GT_BUNDLE_BUNDLE_H

#include <stdatomic.h>

#include "archive/squashfs/squashfs.h"
#include "bundle/format/documents.h"
#include "bundle/reader.h"
#include "trust/policy.h"

typedef struct gt_bundle_member {
    gt_bundle_file info;            /* first, so that a public file leads back here */
    const gt_squashfs_entry *entry; /* in an artifact */
    gt_item item;                   /* otherwise */
    const gt_value *pins;           /* of a pack: the lock's digests for it, as keys; or NULL */
    bool may_differ;                /* the lock also lists its name without a digest */
} gt_bundle_member;

struct gt_bundle {
    gt_arena *arena;    /* holds the bundle itself too */
    atomic_uint owners; /* the caller, and each open pack and hosting */
    gt_context context; /* the limits it was opened under; no callbacks */
    const char *name;
    gt_input input; /* of an artifact */
    gt_squashfs image;
    gt_bundle_member *members; /* in bytewise order of names */
    size_t count;
    gt_bundle_surface surface;
    /* For pinned app packs that share an id, these maps lead from a locked reference, and from a
     * copy's name, to the name of that pack's first copy. They are NULL if there are none. */
    struct {
        const gt_value *of_reference, *of_file;
    } first_copies;
    gt_evidence evidence; /* until it is judged */
    gt_hash sha256;       /* for the evidence */
    gt_verdict verdict;   /* on its detached signature */
    gt_policy policy;     /* once the bundle is open, this judges each pack inside */
};

/* These are two steps of gt_bundle_open. The second takes a task in the bundle's arena, and lists
 * the files without validating them. */
gt_status gt_bundle_new(const gt_context *context, const char *name, gt_bundle **bundle,
                        gt_error *error);
gt_status gt_bundle_list_artifact(const gt_task *task, gt_bundle *bundle, const char *path,
                                  const gt_bundle_options *options);

/* Applies the options' trust to a workspace that was opened as a bundle. Like any folder, it counts
 * as unsigned. */
gt_status gt_bundle_hold_to_trust(gt_bundle *bundle, const char *path,
                                  const gt_bundle_options *options, gt_error *error);
/* Adds an owner, who must call gt_bundle_close too. Returns `bundle`. */
gt_bundle *gt_bundle_share(gt_bundle *bundle);

/* Reads the manifest and the lock, and applies every rule of the format. */
gt_status gt_bundle_validate(const gt_task *task, gt_bundle *bundle);

/* Checks an artifact as gt_bundle_verify does, whatever its detached signature, and gives the
 * SHA-256 of the bytes that were checked. */
gt_status gt_bundle_check_intact(const gt_task *task, const char *path, gt_hash *sha256);

/* Opens a regular file as an input, which must be released before the bundle is closed. */
gt_status gt_bundle_open_file(const gt_bundle *bundle, const gt_bundle_file *file, gt_input *input,
                              gt_error *error);
/* Passes a regular file to `sink` in fixed memory. */
gt_status gt_bundle_stream(const gt_task *task, const gt_bundle *bundle, const gt_bundle_file *file,
                           gt_sink sink, void *user);
/* Parses a regular file as JSON, in the task's arena. */
gt_status gt_bundle_read_json(const gt_task *task, const gt_bundle *bundle,
                              const gt_bundle_file *file, const gt_value **value);

/* Fails with GT_ERR_INVALID for a special file, or a symlink that could lead out of the bundle. */
gt_status gt_bundle_check_unpackable(const gt_bundle *bundle, const gt_bundle_member *member,
                                     gt_error *error);

#endif
