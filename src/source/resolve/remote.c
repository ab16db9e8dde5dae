/* Which remote components a source names, which digests it holds them to, and what they are called
 * in the pack. */
#include "source/resolve/remote.h"

#include "base/text/path.h"
#include "flow/reference.h"
#include "value/codec/codec.h"

/* One node in one sidecar. */
typedef struct mention {
    const gt_source_flow *flow;
    const char *sidecar;
    const gt_value *node;
} mention;

static gt_status read_digest(const gt_task *task, const mention *at, const gt_value *holder,
                             const char **digest)
{
    const gt_value *value = gt_get(holder, "digest");
    *digest = gt_is_blank(gt_value_text(value)) ? NULL : gt_value_text(value);
    if (!*digest || gt_is_digest(*digest))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_INVALID, at->sidecar, gt_value_line(value),
                      "the digest \"%s\" is not sha256: and 64 lower-case hex digits", *digest);
}

static gt_status note_digests(const gt_task *task, const mention *at, bool holds, gt_remote *remote)
{
    const char *pinned = NULL, *summarised = NULL;
    GT_TRY(read_digest(task, at, gt_get(at->node, "source"), &pinned));
    if (pinned && remote->pinned && !gt_text_is(pinned, remote->pinned))
        return gt_fail_at(task->error, GT_ERR_INVALID, at->sidecar, at->node->line,
                          "%s is pinned to %s here, but to %s elsewhere", remote->reference, pinned,
                          remote->pinned);
    remote->pinned = pinned ? pinned : remote->pinned;

    if (holds)
        GT_TRY(read_digest(task, at, at->node, &summarised));
    if (!remote->summarised)
        remote->summarised = summarised;
    else if (summarised && !gt_text_is(summarised, remote->summarised))
        gt_warn(task, "COMPONENT_TWO_SOURCES", at->sidecar, at->node->line,
                "%s is %s here, but an earlier summary has %s, which is followed",
                remote->reference, summarised, remote->summarised);
    return GT_OK;
}

static gt_status note(gt_resolver *resolver, const mention *at, bool holds)
{
    const gt_task *task = resolver->task;
    const gt_value *source = gt_get(at->node, "source");
    const char *id = NULL;
    if (gt_sidecar_is_local(source))
        return GT_OK;
    const char *reference = gt_sidecar_reference(task->arena, at->flow, source);
    if (gt_text_is(gt_get_text(source, "kind"), "ext") &&
        gt_ext_parse(task, gt_get_text(source, "ref"), &id) != GT_OK) {
        gt_error_locate(task->error, at->sidecar, source->line);
        return GT_ERR_INVALID;
    }
    gt_remote *remote = gt_table_find(&resolver->remotes, gt_str_of(reference));
    if (!remote) {
        remote = gt_table_add(&resolver->remotes, task->arena, reference, sizeof *remote);
        if (!remote)
            return gt_fail_memory(task->error);
        *remote = (gt_remote){reference, at->sidecar, source->line};
    }
    return note_digests(task, at, holds, remote);
}

/* Where a node's two sidecars disagree, only the one that will be followed counts. */
static gt_status note_flow(gt_resolver *resolver, const gt_source_flow *flow, bool holds)
{
    gt_arena *arena = resolver->task->arena;
    GT_EACH_MEMBER (node, flow->summary) {
        const bool is_replaced = resolver->refresh && gt_sidecars_disagree(arena, flow, node->key);
        if (!is_replaced && !gt_is_builtin(gt_get_text(node->value, "component_id")))
            GT_TRY(note(resolver, &(mention){flow, flow->summary_path, node->value}, holds));
    }
    GT_EACH_MEMBER (node, flow->resolve) {
        const char *id = gt_get_text(gt_get_str(flow->summary, node->key), "component_id");
        if (gt_sidecars_disagree(arena, flow, node->key) ? resolver->refresh
                                                         : !id || !gt_is_builtin(id))
            GT_TRY(note(resolver, &(mention){flow, flow->resolve_path, node->value}, holds));
    }
    return GT_OK;
}

static gt_status note_lock(gt_resolver *resolver)
{
    const gt_task *task = resolver->task;
    const gt_value *lock = NULL;
    if (!gt_is_file(resolver->source->lock_path))
        return GT_OK;
    const gt_status status = gt_pack_lock_load(task, resolver->source->lock_path, &lock);
    if (status == GT_ERR_INVALID && resolver->refresh) /* it is about to be replaced */
        return GT_OK;
    if (status != GT_OK)
        return gt_hint(status, task->error, "run `greentic-pack resolve`");
    GT_EACH_MEMBER (entry, gt_get(lock, "components")) {
        gt_remote *remote =
            gt_table_find(&resolver->remotes, gt_value_str(gt_get(entry->value, "ref")));
        const char *digest = gt_get_text(entry->value, "resolved_digest");
        if (remote && gt_is_digest(digest))
            remote->locked = digest;
    }
    return GT_OK;
}

static gt_status fetch_one(const gt_fetcher *fetcher, size_t job, void *shared)
{
    const gt_resolver *resolver = shared;
    gt_remote *remote = resolver->remotes.items[job];
    const gt_status status = gt_remote_fetch(fetcher, &resolver->source->ext_list, remote);
    if (status == GT_ERR_NETWORK && fetcher->options.offline && !gt_remote_is_in_extension(remote))
        return GT_OK; /* check_complete names it, with all the others */
    if (status != GT_OK)
        gt_error_locate(fetcher->task->error, remote->sidecar, remote->line);
    return status;
}

static gt_status check_complete(const gt_resolver *resolver)
{
    const gt_remote *first = NULL;
    GT_AUTO(gt_buffer) others = {0};
    GT_EACH_IN_TABLE (const gt_remote, remote, &resolver->remotes) {
        if (remote->wasm.file.path)
            continue;
        if (first)
            gt_buffer_format(&others, ", %s", remote->reference);
        else
            first = remote;
    }
    if (!first)
        return GT_OK;
    gt_error *error = resolver->task->error;
    const gt_status status = gt_fail_offline(&resolver->fetcher, first->reference);
    if (others.size > 0)
        gt_error_hint(error, "run once without --offline; also missing:%s",
                      gt_buffer_str(&others).data + 1);
    gt_error_locate(error, first->sidecar, first->line);
    return status;
}

gt_status gt_step_fetch_remotes(gt_resolver *resolver)
{
    /* Offline, there is nothing newer to move to. */
    const bool holds = !resolver->refresh || resolver->fetcher.options.offline;
    GT_EACH_FLOW (flow, resolver->source)
        GT_TRY(note_flow(resolver, flow, holds));
    GT_TRY(gt_arena_check(resolver->task->arena, resolver->task->error));
    if (resolver->remotes.count == 0)
        return GT_OK;
    if (holds)
        GT_TRY(note_lock(resolver));
    GT_TRY(gt_fetch_each(&resolver->fetcher, resolver->remotes.count, fetch_one, resolver));
    return check_complete(resolver);
}

const char *gt_locked_entry(const gt_source *source, const gt_locked_component *locked)
{
    gt_arena *arena = source->task->arena;
    if (!locked->wasm)
        return NULL;
    /* Whoever runs the pack could not get these bytes again by their tag. */
    if (gt_starts_with(locked->reference, "oci://") && !strchr(locked->reference, '@'))
        return gt_format(arena, "blobs/sha256/%s.wasm", locked->wasm->digest + strlen("sha256:"));
    if (locked->wasm->remote && source->options->no_bundle)
        return NULL;
    return gt_format(arena, GT_WASM_ENTRY, locked->id);
}
