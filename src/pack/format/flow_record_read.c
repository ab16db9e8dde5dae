/* Checks the flow record of a pack-v1 manifest, and turns it back into a graph. */
#include "pack/format/flow_record.h"

/* The check looks up a dozen keys in each node. Inlined, this knows their lengths in advance. */
static inline const gt_value *field(const gt_value *map, const char *key)
{
    return gt_get_str(map, gt_str_of(key));
}

static inline gt_status expect(const gt_value *map, const char *key, gt_type type, gt_error *error)
{
    if (gt_value_type(field(map, key)) == type)
        return GT_OK;
    return gt_fail(error, GT_ERR_INVALID, "\"%s\" must be %s", key, gt_type_phrase(type));
}

static inline gt_status allow(const gt_value *map, const char *key, gt_type type, gt_error *error)
{
    const gt_value *value = field(map, key);
    return gt_value_is_none(value) || value->type == type ? GT_OK : expect(map, key, type, error);
}

typedef struct name_count {
    const gt_value *symbols;
    uint64_t bytes;
} name_count;

static gt_status count_name(name_count *names, gt_symbol_kind kind, const gt_value *index,
                            const gt_value **name, gt_error *error)
{
    GT_TRY(gt_symbol_at(names->symbols, kind, index, name, error));
    names->bytes += (*name)->as.str.size;
    return GT_OK;
}

static gt_status check_target(name_count *names, const gt_value *index, gt_error *error)
{
    const gt_value *name;
    return count_name(names, GT_SYMBOL_NODE, index, &name, error);
}

static gt_status check_routing(name_count *names, const gt_value *routing, gt_error *error)
{
    const bool is_word = gt_value_type(routing) == GT_TEXT;
    if (is_word && (gt_str_is(routing->as.str, "End") || gt_str_is(routing->as.str, "Reply")))
        return GT_OK;

    const char *form = gt_value_count(routing) == 1 ? gt_value_key(routing, 0) : NULL;
    const gt_value *detail = form ? field(routing, form) : NULL;
    if (detail && gt_text_is(form, "Custom"))
        return GT_OK;
    if (gt_text_is(form, "Next"))
        return check_target(names, field(detail, "node_id"), error);
    if (!gt_text_is(form, "Branch") || gt_value_type(detail) != GT_MAP)
        return gt_fail(error, GT_ERR_INVALID,
                       "\"routing\" must be End, Reply, Next, Branch or Custom");

    GT_TRY(allow(detail, "on_status", GT_MAP, error));
    GT_EACH_MEMBER (route, field(detail, "on_status"))
        GT_TRY(check_target(names, route->value, error));
    const gt_value *fallback = field(detail, "default");
    return gt_value_is_none(fallback) ? GT_OK : check_target(names, fallback, error);
}

static gt_status check_node(name_count *names, const gt_value *node, gt_error *error)
{
    const gt_value *call = field(node, "component"), *name;
    GT_TRY(expect(node, "component", GT_MAP, error));
    GT_TRY(count_name(names, GT_SYMBOL_COMPONENT, field(call, "id"), &name, error));
    GT_TRY(allow(call, "pack_alias", GT_TEXT, error));
    GT_TRY(allow(call, "operation", GT_TEXT, error));
    GT_TRY(expect(node, "input", GT_MAP, error));
    GT_TRY(expect(node, "output", GT_MAP, error));
    GT_TRY(allow(node, "err_map", GT_MAP, error));
    GT_TRY(allow(node, "telemetry", GT_MAP, error));
    GT_TRY(allow(node, "conversational", GT_BOOL, error));
    return check_routing(names, field(node, "routing"), error);
}

static gt_status check_flow(name_count *names, const gt_value *record, gt_error *error)
{
    GT_TRY(expect(record, "id", GT_TEXT, error));
    GT_TRY(expect(record, "kind", GT_TEXT, error));
    GT_TRY(allow(record, "entrypoints", GT_MAP, error));
    GT_TRY(allow(record, "metadata", GT_MAP, error));
    GT_TRY(expect(record, "nodes", GT_LIST, error));
    GT_EACH_ITEM (node, field(record, "nodes")) {
        const gt_value *name;
        GT_TRY(count_name(names, GT_SYMBOL_NODE, field(node, "id"), &name, error));
        if (check_node(names, node, error) != GT_OK) {
            gt_error_prefix(error, "node \"%s\"", gt_value_text(name));
            return GT_ERR_INVALID;
        }
    }
    return GT_OK;
}

static gt_status blame_flow(const gt_value *record, gt_error *error)
{
    const char *id = gt_get_text(record, "id");
    if (id)
        gt_error_prefix(error, "flow \"%s\"", id);
    else
        gt_error_prefix(error, "a flow");
    return GT_ERR_INVALID;
}

gt_status gt_flow_record_check(const gt_value *stored_symbols, const gt_value *record,
                               uint64_t *name_bytes, gt_error *error)
{
    name_count names = {stored_symbols};
    if (check_flow(&names, record, error) != GT_OK)
        return blame_flow(record, error);
    if (name_bytes)
        *name_bytes = names.bytes;
    return GT_OK;
}

/* What follows reads a record that has passed the check. */

typedef struct decoder {
    gt_arena *arena;
    const gt_value *symbols;
    gt_value *nodes;          /* by name: first as stored, then as decoded */
    const gt_value *stranger; /* the name of a target that is not among them */
    bool keep_strangers;
} decoder;

static const gt_value *name_of(const decoder *self, gt_symbol_kind kind, const gt_value *index)
{
    const gt_value *name = NULL;
    (void)gt_symbol_at(self->symbols, kind, index, &name, NULL);
    return name;
}

static const gt_value *target_of(decoder *self, const gt_value *index)
{
    const gt_value *name = name_of(self, GT_SYMBOL_NODE, index);
    if (name && !gt_get_str(self->nodes, name->as.str))
        self->stranger = name;
    return name;
}

/* Copies a field that is there, or else `fallback`. A canonical manifest orders keys by length, so
 * free-form values are sorted again. */
static void carry(gt_arena *arena, gt_value *to, const gt_value *from, const char *key,
                  const gt_value *fallback)
{
    const gt_value *value = gt_get(from, key);
    gt_put(to, key, gt_value_is_none(value) ? fallback : gt_value_sorted(arena, value));
}

static const gt_value *decode_routing(decoder *self, const gt_value *stored)
{
    gt_arena *arena = self->arena;
    if (stored->type == GT_TEXT)
        return gt_new_text(arena, gt_str_is(stored->as.str, "End") ? "end" : "reply");

    gt_value *routing = gt_new_map(arena);
    const gt_value *detail = gt_value_at(stored, 0);
    if (gt_get(stored, "Next")) {
        gt_put(gt_put_map(routing, "next"), "node_id", target_of(self, gt_get(detail, "node_id")));
    } else if (gt_get(stored, "Branch")) {
        gt_value *branch = gt_put_map(routing, "branch");
        gt_value *on_status = gt_put_map(branch, "on_status");
        GT_EACH_MEMBER (route, gt_value_sorted(arena, gt_get(detail, "on_status")))
            gt_put_shared(on_status, route->key, target_of(self, route->value));
        gt_put(branch, "default", target_of(self, gt_get(detail, "default")));
    } else {
        gt_put(routing, "custom", gt_value_sorted(arena, detail));
    }
    return routing;
}

static const gt_value *decode_node(decoder *self, const gt_value *stored)
{
    gt_arena *arena = self->arena;
    gt_value *node = gt_new_group(arena, GT_MAP, 8);
    gt_put(node, "id", name_of(self, GT_SYMBOL_NODE, gt_get(stored, "id")));

    const gt_value *stored_call = gt_get(stored, "component");
    gt_value *call = gt_put_map(node, "component");
    gt_put(call, "id", name_of(self, GT_SYMBOL_COMPONENT, gt_get(stored_call, "id")));
    carry(arena, call, stored_call, "pack_alias", NULL);
    carry(arena, call, stored_call, "operation", NULL);

    carry(arena, node, stored, "input", NULL);
    carry(arena, node, stored, "output", NULL);
    carry(arena, node, stored, "err_map", NULL);
    gt_put(node, "routing", decode_routing(self, gt_get(stored, "routing")));

    const gt_value *stored_telemetry = gt_get(stored, "telemetry");
    gt_value *telemetry = gt_put_map(node, "telemetry");
    carry(arena, telemetry, stored_telemetry, "span_name", NULL);
    carry(arena, telemetry, stored_telemetry, "attributes", gt_new_map(arena));
    carry(arena, telemetry, stored_telemetry, "sampling", NULL);
    gt_put_bool(node, "conversational", gt_value_is_true(gt_get(stored, "conversational")));
    return node;
}

static gt_status decode_nodes(decoder *self, const gt_value *stored_nodes, gt_error *error)
{
    GT_EACH_ITEM (stored, stored_nodes) {
        const gt_str name = gt_value_str(name_of(self, GT_SYMBOL_NODE, gt_get(stored, "id")));
        if (gt_get_str(self->nodes, name))
            return gt_fail(error, GT_ERR_INVALID, "node \"%s\" is there twice", name.data);
        gt_put_shared(self->nodes, name, stored);
    }
    GT_EACH_MEMBER (node, self->nodes) {
        gt_put_shared(self->nodes, node->key, decode_node(self, node->value));
        if (self->stranger && !self->keep_strangers)
            return gt_fail(error, GT_ERR_INVALID,
                           "node \"%s\" routes to \"%s\", which is no node of this flow",
                           node->key.data, gt_value_text(self->stranger));
    }
    return GT_OK;
}

gt_status gt_flow_record_decode(const gt_task *task, const gt_value *stored_symbols,
                                const gt_value *record, const gt_value **graph)
{
    GT_TRY(gt_flow_record_check(stored_symbols, record, NULL, task->error));
    gt_arena *arena = task->arena;
    decoder self = {.arena = arena,
                    .symbols = stored_symbols,
                    .nodes = gt_new_map(arena),
                    .keep_strangers = task->keep_going};
    const gt_status status = decode_nodes(&self, gt_get(record, "nodes"), task->error);

    gt_value *flow = gt_new_map(arena);
    carry(arena, flow, record, "schema_version", NULL);
    carry(arena, flow, record, "id", NULL);
    carry(arena, flow, record, "kind", NULL);
    carry(arena, flow, record, "entrypoints", gt_new_map(arena));
    gt_put(flow, "nodes", self.nodes);

    const gt_value *stored_metadata = gt_get(record, "metadata");
    gt_value *metadata = gt_put_map(flow, "metadata");
    carry(arena, metadata, stored_metadata, "title", NULL);
    carry(arena, metadata, stored_metadata, "description", NULL);
    carry(arena, metadata, stored_metadata, "tags", gt_new_list(arena));
    carry(arena, metadata, stored_metadata, "extra", gt_new_null(arena));

    GT_TRY(gt_arena_check(arena, task->error));
    if (status != GT_OK)
        return blame_flow(record, task->error);
    *graph = flow;
    return GT_OK;
}
