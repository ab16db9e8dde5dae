/* Compiles a flow's own fields, entrypoints and metadata, and binds its nodes to components. */
#include "base/text/text.h"
#include "flow/parts.h"
#include "flow/reference.h"
#include "value/codec/codec.h"

#define TODAYS_SPELLING                                                                            \
    "nodes: {greet: {my-component.render: {name: Ada}, routing: [{to: answer}]}, "                 \
    "answer: {emit.response: {text: Hello}}}"

const gt_schema gt_schema_of_flow = {GT_FIELDS(
    GT_REQUIRED("id", GT_AS_ID),
    GT_REQUIRED("type", GT_AS_ENUM("messaging", "event|events", "component-config", "job", "http")),
    GT_DEFAULT("schema_version", GT_AS(.kind = GT_SCHEMA_UINT, .maximum = UINT32_MAX), "2"),
    GT_OPTIONAL("title", GT_AS_TEXT), GT_OPTIONAL("description", GT_AS_TEXT),
    GT_FILLED("tags", GT_AS_TEXTS), GT_OPTIONAL("start", GT_AS_TEXT),
    GT_FILLED("entrypoints", GT_AS_MAP(GT_AS_JSON)), GT_OPTIONAL("parameters", GT_AS_ANY),
    GT_OPTIONAL("slot_schema", GT_AS_ANY), GT_OPTIONAL("meta", GT_AS_ANY),
    GT_OPTIONAL("nodes", GT_AS_ANY))};

const gt_value *gt_flow_old_spelling(const gt_value *document)
{
    const gt_value *nodes = gt_get(document, "nodes");
    return gt_value_type(nodes) == GT_LIST ? nodes : NULL;
}

static gt_status expect_map(const gt_place *root, const gt_value *fields, const char *key)
{
    const gt_value *value = gt_get(fields, key);
    const gt_place place = gt_place_of_key(root, key);
    return value ? gt_schema_expect_map(&place, value) : GT_OK;
}

static gt_flow_compiler new_compiler(gt_arena *arena, const gt_value *fields, bool *broken)
{
    uint64_t version = 0;
    gt_value_uint(gt_get(fields, "schema_version"), &version);
    const gt_value *nodes = gt_get(fields, "nodes"), *empty = gt_new_map(arena);
    return (gt_flow_compiler){
        .arena = arena,
        .nodes = nodes,
        .legacy = version < 2,
        .strict = version >= 2 && gt_value_count(nodes) > 0, /* as upstream */
        .broken = broken,
        .no_output = gt_new_pair(arena, GT_STR("mapping"), empty),
        .no_telemetry = gt_new_pair(arena, GT_STR("attributes"), empty),
        .end = gt_new_text(arena, "end"),
        .yes = gt_new_bool(arena, true),
        .no = gt_new_bool(arena, false),
        .exec = gt_new_text(arena, GT_COMPONENT_EXEC),
    };
}

static gt_status add_entrypoints(const gt_flow_compiler *compiler, const gt_place *root,
                                 const gt_value *fields, gt_value *graph)
{
    gt_value *entrypoints = gt_value_clone(compiler->arena, gt_get(fields, "entrypoints"));
    if (!gt_get(entrypoints, "default")) {
        const gt_value *start = gt_get(fields, "start");
        if (start) {
            const gt_place place = gt_place_of_key(root, "start");
            GT_TRY(gt_recover_noting(root->task, gt_flow_check_target(compiler, &place, start),
                                     GT_FLOW_ENTRYPOINT_UNKNOWN, compiler->broken));
            gt_put(entrypoints, "default", *compiler->broken ? NULL : start);
        } else if (gt_value_count(compiler->nodes) > 0) {
            gt_put_text(entrypoints, "default",
                        gt_get(compiler->nodes, "in") ? "in" : gt_value_key(compiler->nodes, 0));
        }
    }
    gt_put(graph, "entrypoints", gt_value_sorted(compiler->arena, entrypoints));
    return GT_OK;
}

static gt_status add_nodes(const gt_flow_compiler *compiler, const gt_place *root,
                           gt_compiled_flow *flow, gt_value *graph)
{
    const size_t count = gt_value_count(compiler->nodes);
    flow->nodes = GT_NEW_ARRAY(compiler->arena, gt_flow_node, count);
    gt_value *nodes = gt_new_group(compiler->arena, GT_MAP, count);
    GT_TRY(gt_arena_check(compiler->arena, root->task->error));

    const gt_place list = gt_place_of_key(root, "nodes");
    GT_EACH_MEMBER (source, compiler->nodes) {
        const gt_place place = gt_place_of_key(&list, source->key.data);
        gt_flow_node *node = &flow->nodes[flow->node_count++];
        const gt_value *compiled = NULL;
        const gt_status status = gt_flow_compile_node(compiler, &place, source, node, &compiled);
        GT_TRY(gt_recover_noting(root->task, status, GT_FLOW_INVALID, &node->broken));
        flow->broken |= node->broken;
        gt_put_shared(nodes, source->key, node->broken ? gt_new_map(compiler->arena) : compiled);
    }
    gt_put(graph, "nodes", nodes);
    return GT_OK;
}

/* Returns the parameters as they were written, even if null, with the slots added. */
static const gt_value *extra_of(gt_arena *arena, const gt_value *parameters, const gt_value *slots)
{
    if (!slots || !(gt_value_is_none(parameters) || parameters->type == GT_MAP))
        return parameters ? parameters : gt_new_map(arena);
    gt_value *extra =
        gt_value_is_none(parameters) ? gt_new_map(arena) : gt_value_clone(arena, parameters);
    gt_put(extra, "greentic.slot_schema", slots);
    return extra;
}

static gt_status add_metadata(const gt_flow_compiler *compiler, const gt_place *root,
                              const gt_value *document, const gt_value *fields, gt_value *graph)
{
    const gt_value *slots = gt_get(fields, "slot_schema");
    const gt_place place = gt_place_of_key(root, "slot_schema");
    if (slots)
        GT_TRY(gt_flow_check_slots(compiler, &place, slots));
    if (compiler->strict) {
        GT_TRY(expect_map(root, fields, "parameters"));
        GT_TRY(expect_map(root, fields, "meta"));
    }

    gt_arena *arena = compiler->arena;
    gt_value *metadata = gt_put_map(graph, "metadata");
    gt_put(metadata, "title", gt_get(fields, "title"));
    gt_put(metadata, "description", gt_get(fields, "description"));
    gt_put(metadata, "tags", gt_text_set(arena, gt_get(fields, "tags")));
    gt_put(metadata, "extra",
           gt_value_sorted(arena, extra_of(arena, gt_get(document, "parameters"), slots)));
    return GT_OK;
}

static gt_status compile(const gt_place *root, const gt_value *document, gt_compiled_flow *flow)
{
    const gt_value *list = gt_flow_old_spelling(document);
    if (list) {
        const gt_place place = gt_place_of_key(root, "nodes");
        return gt_hint(gt_schema_fail(&place, list,
                                      "a list of nodes is an old spelling that no runner executes"),
                       root->task->error, "key each node by its name, as in " TODAYS_SPELLING);
    }
    const gt_value *fields;
    GT_TRY(gt_schema_check_at(root, &gt_schema_of_flow, document, &fields));
    GT_TRY(expect_map(root, fields, "nodes"));

    const gt_flow_compiler compiler = new_compiler(root->task->arena, fields, &flow->broken);
    const char *type = gt_get_text(fields, "type");
    flow->id = gt_get_text(fields, "id");
    flow->kind = gt_text_is(type, "component-config") ? "component_config" : type;

    gt_value *graph = gt_new_map(compiler.arena);
    flow->graph = graph;
    gt_put_text(graph, "schema_version", "flow-v1");
    gt_put(graph, "id", gt_get(fields, "id"));
    gt_put_text(graph, "kind", flow->kind);
    GT_TRY(add_entrypoints(&compiler, root, fields, graph));
    GT_TRY(add_nodes(&compiler, root, flow, graph));
    return gt_recover_noting(root->task, add_metadata(&compiler, root, document, fields, graph),
                             GT_FLOW_INVALID, &flow->broken);
}

gt_status gt_flow_compile(const gt_task *task, const gt_value *document, const char *file,
                          gt_compiled_flow *flow)
{
    const gt_schema_options options = {.file = file, .code = GT_FLOW_INVALID};
    const gt_place root = {.task = task, .options = &options};
    *flow = (gt_compiled_flow){.file = file};
    return gt_task_end(task, compile(&root, document, flow));
}

gt_status gt_flow_compile_source(const gt_task *task, gt_str bytes, const char *file,
                                 gt_compiled_flow *flow)
{
    gt_str text;
    const gt_value *document;
    GT_TRY(gt_text_decode(task, bytes, file, &text));
    GT_TRY(gt_yaml_parse(task, text, file, &document));
    return gt_flow_compile(task, document, file, flow);
}

static bool names_component(const gt_flow_node *node, const char *component_id)
{
    if (!gt_starts_with(node->component, component_id))
        return false;
    const char after = node->component[strlen(component_id)];
    return after == '\0' || (after == '.' && !node->operation);
}

gt_status gt_flow_bind(const gt_task *task, const gt_compiled_flow *flow, gt_flow_node *node,
                       const char *component_id)
{
    if (!node->component) {
        const gt_value *id = gt_new_text(task->arena, component_id);
        gt_put(node->call, "id", id);
        node->component = gt_value_text(id);
        return gt_arena_check(task->arena, task->error);
    }
    if (names_component(node, component_id))
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, flow->file, node->line,
                              "nodes.%s: it calls \"%s\", but its sidecar resolves it to \"%s\"",
                              node->name, node->component, component_id),
                   task->error, "correct the node, or its entry in the flow's .resolve files");
}
