/* Components that are not files of the source: those in a registry, and those in an extension. */
#ifndef GT_SOURCE_RESOLVE_REMOTE_H
#define GT_SOURCE_RESOLVE_REMOTE_H

#include "source/resolve/resolver.h"

/* A reference stands for one Wasm file in a build, however many nodes give it. */
typedef struct gt_remote {
    const char *reference; /* as the lock spells it */
    const char *sidecar;   /* the first sidecar that names it, which errors cite */
    unsigned line;

    /* Each of these digests may be NULL. For a component in a registry, it may be the digest of the
     * OCI manifest or of the Wasm. */
    const char *pinned;     /* from a sidecar's `source`; not even `resolve` moves it */
    const char *summarised; /* from a summary */
    const char *locked;     /* from the source's lock */

    gt_wasm_file wasm;
    const char *digest;       /* for summaries: of the registry's manifest, or else of the Wasm */
    const gt_value *manifest; /* the component manifest that came with it, unchecked; or NULL */
} gt_remote;

/* Gets the Wasm by its digests, and fills in the last three fields. Any thread may call it. */
gt_status gt_remote_fetch(const gt_fetcher *fetcher, const gt_ext_list *extensions,
                          gt_remote *remote);

/* Returns the {id, world?, version?} for the summary of `node`. Without a component manifest, the
 * id is the last part of the reference, or else the node's name. */
const gt_value *gt_remote_id_record(gt_arena *arena, const gt_remote *remote, const char *node);

static inline const char *gt_summary_digest(const gt_wasm_file *wasm)
{
    return wasm->remote ? wasm->remote->digest : wasm->digest;
}

static inline bool gt_remote_is_in_extension(const gt_remote *remote)
{
    return gt_starts_with(remote->reference, GT_EXT_SCHEME);
}

#endif
