/* A resolver finds the component behind each node of a source's flows, and makes the lock. It may
 * download into the cache, but it writes nothing into the source. */
#ifndef GT_SOURCE_RESOLVE_RESOLVER_H
#define GT_SOURCE_RESOLVE_RESOLVER_H

#include "source/sidecars.h"

/* A component that flows use. */
typedef struct gt_locked_component {
    const char *id;
    const char *reference;
    gt_wasm_file *wasm;      /* NULL for a builtin */
    const gt_value *summary; /* the summary of a node that uses it; NULL if no sidecar names it */
    const gt_source_flow *flow;
    bool used; /* false if only sidecars name it, for nodes that their flows no longer have */
} gt_locked_component;

typedef struct gt_resolver {
    const gt_task *task; /* the source's */
    gt_source *source;
    gt_fetcher fetcher;
    bool refresh;     /* tags are looked up anew, and a resolve file overrules its summary */
    gt_table remotes; /* gt_remote by reference */
    gt_table locked;  /* gt_locked_component by the id that its sidecar gives */
    gt_str lock;      /* the bytes of pack.lock.cbor */
} gt_resolver;

/* The source must be open. A resolver lives in the task's arena, and needs no release. */
static inline gt_status gt_resolver_begin(gt_resolver *resolver, gt_source *source, bool refresh)
{
    *resolver = (gt_resolver){source->task, source, .refresh = refresh};
    return gt_fetcher_begin(&resolver->fetcher, source->task, source->options->fetch,
                            source->folder.path);
}

/* These steps follow those of source/steps.h, in this order. */
typedef gt_status (*gt_resolver_step)(gt_resolver *resolver);
gt_status gt_step_fetch_remotes(gt_resolver *resolver); /* remote.c */
gt_status gt_step_summarise(gt_resolver *resolver);     /* summarise.c */
gt_status gt_step_choose_locked(gt_resolver *resolver); /* bind.c */
gt_status gt_step_lock(gt_resolver *resolver);          /* lock.c */
gt_status gt_step_bind(gt_resolver *resolver);          /* bind.c */
gt_status gt_step_read_manifests(gt_source *source);    /* component_manifests.c */
gt_status gt_step_adopt(gt_resolver *resolver);         /* component_manifests.c */

/* Finds the Wasm behind a node's `source` in the file `sidecar`. An examination fetches nothing,
 * so there a remote component gives NULL. */
gt_status gt_sidecar_wasm(gt_resolver *resolver, const gt_source_flow *flow, const gt_value *source,
                          const char *sidecar, gt_wasm_file **wasm);
/* Sets `wasm->id_record` for a local file, from a manifest near it or else from pack.yaml. */
gt_status gt_wasm_find_id(gt_source *source, gt_wasm_file *wasm);
/* Returns the name of the pack's entry for the component's Wasm, or NULL if it is not embedded. */
const char *gt_locked_entry(const gt_source *source, const gt_locked_component *locked);
/* Reads a lock file, and checks that it has a known version and a map of components. */
gt_status gt_pack_lock_load(const gt_task *task, const char *path, const gt_value **lock);

#endif
