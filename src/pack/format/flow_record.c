/* Writes a flow graph as the record of a pack-v1 manifest. flow_record_read.c does the reverse. */
#include "pack/format/flow_record.h"

typedef struct encoder {
    gt_arena *arena;
    gt_symbols *symbols;
    const gt_value *null, *end, *reply;
    const char *unknown; /* a name that the tables lack */
} encoder;

static const gt_value *index_of(encoder *self, gt_symbol_kind kind, const gt_value *name)
{
    const gt_value *index = gt_symbol_index(self->symbols, kind, gt_value_text(name));
    if (!index)
        self->unknown = gt_value_str(name).data;
    return index;
}

static const gt_value *or_null(const encoder *self, const gt_value *value)
{
    return value ? value : self->null;
}

static const gt_value *encode_branch(encoder *self, const gt_value *branch)
{
    gt_value *stored = gt_new_map(self->arena);
    gt_value *on_status = gt_put_map(stored, "on_status");
    GT_EACH_MEMBER (route, gt_get(branch, "on_status"))
        gt_put_shared(on_status, route->key, index_of(self, GT_SYMBOL_NODE, route->value));
    const gt_value *fallback = gt_get(branch, "default");
    gt_put(stored, "default", fallback ? index_of(self, GT_SYMBOL_NODE, fallback) : self->null);
    return stored;
}

static const gt_value *encode_routing(encoder *self, const gt_value *routing)
{
    if (gt_value_type(routing) == GT_TEXT)
        return gt_text_is(gt_value_text(routing), "reply") ? self->reply : self->end;

    const gt_value *next = gt_get(gt_get(routing, "next"), "node_id");
    if (next) {
        const gt_value *index = index_of(self, GT_SYMBOL_NODE, next);
        return gt_new_pair(self->arena, GT_STR("Next"),
                           gt_new_pair(self->arena, GT_STR("node_id"), index));
    }
    const gt_value *branch = gt_get(routing, "branch");
    if (branch)
        return gt_new_pair(self->arena, GT_STR("Branch"), encode_branch(self, branch));
    return gt_new_pair(self->arena, GT_STR("Custom"), gt_get(routing, "custom"));
}

static const gt_value *encode_call(encoder *self, const gt_value *call)
{
    gt_value *stored = gt_new_group(self->arena, GT_MAP, 3);
    gt_put_shared(stored, GT_STR("id"), index_of(self, GT_SYMBOL_COMPONENT, gt_get(call, "id")));
    gt_put_shared(stored, GT_STR("pack_alias"), or_null(self, gt_get(call, "pack_alias")));
    gt_put_shared(stored, GT_STR("operation"), or_null(self, gt_get(call, "operation")));
    return stored;
}

static const gt_value *encode_node(encoder *self, const gt_value *node)
{
    gt_value *stored = gt_new_group(self->arena, GT_MAP, 8);
    gt_put_shared(stored, GT_STR("id"), index_of(self, GT_SYMBOL_NODE, gt_get(node, "id")));
    gt_put_shared(stored, GT_STR("component"), encode_call(self, gt_get(node, "component")));
    gt_put_shared(stored, GT_STR("input"), gt_get(node, "input"));
    gt_put_shared(stored, GT_STR("output"), gt_get(node, "output"));
    gt_put_shared(stored, GT_STR("err_map"), or_null(self, gt_get(node, "err_map")));
    gt_put_shared(stored, GT_STR("routing"), encode_routing(self, gt_get(node, "routing")));
    gt_put_shared(stored, GT_STR("telemetry"), gt_get(node, "telemetry"));
    gt_put_shared(stored, GT_STR("conversational"), gt_get(node, "conversational"));
    return stored;
}

gt_status gt_flow_record_encode(const gt_task *task, gt_symbols *symbols, const gt_value *graph,
                                const gt_value **record)
{
    gt_arena *arena = task->arena;
    encoder self = {.arena = arena,
                    .symbols = symbols,
                    .null = gt_new_null(arena),
                    .end = gt_new_text(arena, "End"),
                    .reply = gt_new_text(arena, "Reply")};
    const gt_value *named = gt_get(graph, "nodes");
    gt_value *nodes = gt_new_group(arena, GT_LIST, gt_value_count(named));
    GT_EACH_MEMBER (node, named)
        gt_push(nodes, encode_node(&self, node->value));

    gt_value *stored = gt_value_clone(arena, graph);
    gt_put(stored, "nodes", nodes);
    GT_TRY(gt_arena_check(arena, task->error));
    if (self.unknown)
        return gt_fail(task->error, GT_ERR_INVALID, "\"%s\" is not in the symbol tables",
                       self.unknown);
    *record = stored;
    return GT_OK;
}

static const gt_value *upgrade_node(gt_arena *arena, const gt_value *stored)
{
    gt_value *node = gt_new_map(arena);
    GT_EACH_MEMBER (field, stored) {
        if (gt_str_is(field->key, "routing") && !gt_get(stored, "err_map"))
            gt_put(node, "err_map", gt_new_null(arena));
        gt_put_shared(node, field->key, field->value);
    }
    if (!gt_get(stored, "conversational"))
        gt_put_bool(node, "conversational", false);
    return node;
}

const gt_value *gt_flow_record_upgrade(gt_arena *arena, const gt_value *record)
{
    gt_value *upgraded = gt_value_clone(arena, record);
    gt_value *nodes = gt_put_list(upgraded, "nodes");
    GT_EACH_ITEM (node, gt_get(record, "nodes"))
        gt_push(nodes, upgrade_node(arena, node));
    return upgraded;
}
