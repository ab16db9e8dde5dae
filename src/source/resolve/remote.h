/* Components that are not files of the source: those in a registry, and those in an extension. */
#ifndef GT_SOURCE_RESOLVE_REMOTE_H
#define GT_SOURCE_RESOLVE_REMOTE_H

#include "source/resolve/resolver.h"

/* A reference stands for one Wasm file in a build, however many nodes give it. */
typedef struct gt_remote {
    const char *reference; /* as the lock spells it */
    const char *sidecar;   /* the first that gives it, for errors */
    unsigned line;

    /* Optional digests. In a registry, each may be that of the manifest or of the Wasm. */
    const char *pinned;     /* a sidecar's source has it, so not even `resolve` moves it */
    const char *summarised; /* a summary has it */
    const char *locked;     /* the source's lock has it */

    gt_wasm_file wasm;
    const char *digest;       /* for summaries: of the registry's manifest, or else of the Wasm */
    const gt_value *manifest; /* the component manifest that came with it, unchecked; or NULL */
} gt_remote;

/* remote_fetch.c: gets the Wasm by its digests, and fills in the rest. Any thread may call it. */
gt_status gt_remote_fetch(const gt_fetcher *fetcher, const gt_ext_list *extensions,
                          gt_remote *remote);

/* remote.c: the {id, world?, version?} that a summary gives the node `node`. */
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
