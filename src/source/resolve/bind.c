/* Which component runs each node: the one that its sidecars name, or else the one of the pack's
 * own that the node names itself. */
#include "flow/reference.h"
#include "source/resolve/resolver.h"

/* A local file is packed as it is now, but whoever pinned it wants to hear of a change. */
static gt_status check_pin(gt_resolver *resolver, const gt_source_flow *flow, const char *node,
                           gt_wasm_file *wasm)
{
    const gt_value *resolved = gt_get(flow->resolve, node);
    const char *pinned = gt_get_text(gt_get(resolved, "source"), "digest");
    if (!wasm || wasm->remote || !pinned || !gt_text_is(gt_get_text(resolved, "mode"), "pinned"))
        return GT_OK;
    GT_TRY(gt_source_hash(resolver->source, wasm));
    if (!gt_text_is(pinned, wasm->digest))
        gt_warn(resolver->task, "COMPONENT_PIN_MOVED", flow->file.path, 0,
                "the node \"%s\" is pinned to %s, but %s is now %s", node, pinned, wasm->file.path,
                wasm->digest);
    return GT_OK;
}

/* A remote component gets its id from its short name, so two different ones can share an id. */
static bool are_rivals(const gt_wasm_file *a, const gt_wasm_file *b)
{
    return a && b && a->remote && b->remote && !gt_text_is(a->digest, b->digest);
}

static gt_status lock_summarised(gt_resolver *resolver, const gt_source_flow *flow,
                                 const gt_member *node)
{
    const gt_task *task = resolver->task;
    const char *id = gt_get_text(node->value, "component_id");
    const gt_value *source = gt_get(node->value, "source");
    gt_wasm_file *wasm = NULL;
    if (!gt_is_builtin(id))
        GT_TRY(gt_sidecar_wasm(resolver, flow, source, flow->summary_path, &wasm));
    GT_TRY(check_pin(resolver, flow, node->key.data, wasm));

    gt_locked_component *locked = gt_table_find(&resolver->locked, gt_str_of(id));
    if (locked && locked->flow == flow && locked->wasm == wasm)
        return GT_OK;
    const char *reference = gt_sidecar_reference(task->arena, flow, source);
    if (locked && locked->flow == flow)
        return gt_fail_at(task->error, GT_ERR_INVALID, flow->file.path, 0,
                          "its sidecars give the component \"%s\" two sources: %s and %s", id,
                          locked->reference, reference);
    if (locked && locked->wasm != wasm && !resolver->source->options->compat &&
        are_rivals(locked->wasm, wasm))
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, flow->file.path, 0,
                                  "the id \"%s\" stands for %s here, but for %s in %s", id,
                                  reference, locked->reference, locked->flow->file.name),
                       task->error, "give one of them another component_id in its flow's summary");
    if (locked && locked->wasm != wasm)
        gt_warn(task, "COMPONENT_TWO_SOURCES", flow->file.path, 0,
                "the component \"%s\" is %s here, and so is no longer %s in %s", id, reference,
                locked->reference, locked->flow->file.name);
    if (!locked)
        locked = gt_table_add(&resolver->locked, task->arena, id, sizeof *locked);
    if (!locked)
        return gt_fail_memory(task->error);
    *locked = (gt_locked_component){id, reference, wasm, node->value, flow};
    return GT_OK;
}

static bool is_in_pack(const void *user, gt_str id)
{
    const gt_resolver *resolver = user;
    return gt_table_find(&resolver->source->components, id) || gt_table_find(&resolver->locked, id);
}

static gt_status fail_unbound(const gt_resolver *resolver, const gt_source_flow *flow,
                              const gt_flow_node *node, const char *wanted)
{
    gt_error *error = resolver->task->error;
    const char *nearest = NULL;
    GT_EACH_IN_TABLE (const gt_source_component, component, &resolver->source->components)
        if (wanted && gt_is_better_suggestion(wanted, component->id, nearest))
            nearest = component->id;
    const gt_status status =
        wanted ? gt_fail_at(error, GT_ERR_INVALID, flow->file.path, node->line,
                            "the node \"%s\" calls \"%s\", but the pack has no such component",
                            node->name, node->reference)
               : gt_fail_at(error, GT_ERR_INVALID, flow->file.path, node->line,
                            "nothing says which component runs the node \"%s\"", node->name);
    if (nearest)
        return gt_hint(status, error, "did you mean the component \"%s\"?", nearest);
    return gt_hint(status, error,
                   "call COMPONENT.OPERATION of a component that the pack lists, or give the node "
                   "a source in %s" GT_RESOLVE_ENDING,
                   flow->file.name);
}

/* Gives the key that the node's component has, or will have, in the table of locked components. */
static gt_status component_of(const gt_resolver *resolver, const gt_source_flow *flow,
                              const gt_flow_node *node, gt_str *id)
{
    const gt_value *summary = gt_get(flow->bindings, node->name);
    if (summary) {
        *id = gt_value_str(gt_get(summary, "component_id"));
        return GT_OK;
    }
    if (!node->reference)
        return fail_unbound(resolver, flow, node, NULL);
    gt_reference reference;
    if (!gt_reference_split(node->reference, is_in_pack, resolver, &reference))
        return fail_unbound(resolver, flow, node,
                            gt_arena_str(resolver->task->arena, reference.component));
    *id = reference.component;
    return GT_OK;
}

static gt_status lock_used(gt_resolver *resolver, const gt_source_flow *flow,
                           const gt_flow_node *node)
{
    gt_arena *arena = resolver->task->arena;
    gt_str id = {0};
    GT_TRY(component_of(resolver, flow, node, &id));
    gt_locked_component *locked = gt_table_find(&resolver->locked, id);
    if (!locked) {
        const gt_source_component *own = gt_table_find(&resolver->source->components, id);
        locked = own ? gt_table_add(&resolver->locked, arena, own->id, sizeof *locked) : NULL;
        if (!locked)
            return gt_fail_memory(resolver->task->error);
        *locked = (gt_locked_component){
            own->id, gt_format(arena, "file://%s", own->wasm->file.name), own->wasm, NULL, flow};
    }
    locked->used = true;
    return GT_OK;
}

/* Leaves the node without a component, so that no later step reports on it. */
static void pass_by(const gt_resolver *resolver, gt_flow_node *node)
{
    node->broken = true;
    gt_put(node->call, "id", gt_new_null(resolver->task->arena));
}

static gt_status choose_for_node(gt_resolver *resolver, const gt_source_flow *flow,
                                 gt_flow_node *node)
{
    if (node->builtin || node->broken)
        return GT_OK;
    const bool is_unfetched =
        gt_get(flow->resolve, node->name) && !gt_get(flow->bindings, node->name);
    const gt_status status = is_unfetched ? GT_OK : lock_used(resolver, flow, node);
    if (is_unfetched || status != GT_OK)
        pass_by(resolver, node);
    return gt_recover(resolver->task, status, GT_CODE_COMPONENT_MISSING);
}

gt_status gt_step_choose_locked(gt_resolver *resolver)
{
    bool failed = false;
    GT_EACH_FLOW (flow, resolver->source)
        GT_EACH_MEMBER (node, flow->bindings)
            GT_TRY(gt_recover_noting(resolver->task, lock_summarised(resolver, flow, node),
                                     GT_SIDECAR_INVALID, &failed));
    if (failed)
        return gt_fail_reported(resolver->task);
    GT_EACH_FLOW (flow, resolver->source)
        for (size_t i = 0; i < flow->compiled.node_count; i++)
            GT_TRY(choose_for_node(resolver, flow, &flow->compiled.nodes[i]));
    return GT_OK;
}

/* Binding comes after locking, because locking may learn that a component has another id. */
gt_status gt_step_bind(gt_resolver *resolver)
{
    GT_EACH_FLOW (flow, resolver->source) {
        for (size_t i = 0; i < flow->compiled.node_count; i++) {
            gt_flow_node *node = &flow->compiled.nodes[i];
            gt_str id = {0};
            if (node->builtin || node->broken)
                continue;
            GT_TRY(component_of(resolver, flow, node, &id));
            const gt_locked_component *locked = gt_table_find(&resolver->locked, id);
            const gt_status status =
                gt_flow_bind(resolver->task, &flow->compiled, node, locked->id);
            if (status != GT_OK)
                pass_by(resolver, node);
            GT_TRY(gt_recover(resolver->task, status, GT_SIDECAR_INVALID));
        }
    }
    return GT_OK;
}
