/* Compiles one node: finds which key is its call, what that call names, and its mappings. */
#include "flow/parts.h"
#include "flow/reference.h"

typedef enum role {
    ROLE_ROUTING,
    ROLE_TELEMETRY,
    ROLE_INPUT,
    ROLE_OUTPUT,
    ROLE_ERROR,
    ROLE_CONVERSATIONAL,
    ROLE_OPERATION,
    ROLE_DROPPED,
    ROLE_COUNT
} role;

/* These keys have a fixed meaning. Any other key is the node's call. */
static const struct reserved_key {
    const char *name;
    role role;
    bool needs_map;
} reserved_keys[] = {
    {"routing", ROLE_ROUTING, false},     {"operation", ROLE_OPERATION, false},
    {"telemetry", ROLE_TELEMETRY, false}, {"in_map", ROLE_INPUT, false},
    {"out_map", ROLE_OUTPUT, false},      {"output", ROLE_OUTPUT, true},
    {"err_map", ROLE_ERROR, false},       {"conversational", ROLE_CONVERSATIONAL, false},
    {"retry", ROLE_DROPPED, true},        {"timeout", ROLE_DROPPED, true},
    {"when", ROLE_DROPPED, true},         {"annotations", ROLE_DROPPED, true},
    {"meta", ROLE_DROPPED, true},
};

/* Keys that are a component id even where a key is otherwise an operation, as are "dw.*". */
static const char *const component_keys[] = {
    "mcp",        "questions",    "template",      "a2a",          "operala.call",
    "sorla.call", "agentic.call", "approval.call", "telco-x.call", NULL,
};

#define TELEMETRY_FIELDS                                                                           \
    GT_FIELDS(GT_OPTIONAL("span_name", GT_AS_TEXT),                                                \
              GT_FILLED("attributes", GT_AS_MAP(GT_AS_TEXT)), GT_OPTIONAL("sampling", GT_AS_TEXT))

const gt_schema gt_schema_of_telemetry = {TELEMETRY_FIELDS, .unknown = GT_UNKNOWN_REFUSE};
static const gt_schema legacy_telemetry = {TELEMETRY_FIELDS};

static gt_status check_not_empty(const gt_place *place, const gt_value **text)
{
    return gt_value_str(*text).size ? GT_OK : gt_schema_fail(place, *text, "must not be empty");
}

static const gt_schema mcp_schema = {
    GT_FIELDS(GT_REQUIRED("server", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_not_empty)),
              GT_REQUIRED("tool", GT_AS_CHECKED(GT_SCHEMA_TEXT, check_not_empty)),
              GT_OPTIONAL("arguments", GT_AS_MAP(GT_AS_ANY)), GT_OPTIONAL("output", GT_AS_TEXT)),
    .unknown = GT_UNKNOWN_IGNORE};

/* A node's keys by what they are for. Where two share a role, the later one counts. */
typedef struct node_keys {
    const gt_value *roles[ROLE_COUNT];
    const gt_member *call, *earlier_call;
    size_t call_count;
    const gt_value *exec; /* the value of "component.exec" */
} node_keys;

static bool is_id(gt_str text)
{
    return gt_is_id(text.data) && strlen(text.data) == text.size;
}

static bool is_strict_name(gt_str text)
{
    return is_id(text) && !strchr("0123456789.-", text.data[0]);
}

static gt_status check_name(const gt_flow_compiler *compiler, const gt_place *place,
                            const gt_member *node)
{
    if (!is_id(node->key))
        return gt_schema_fail(place, node->value,
                              "a node's name may hold only letters, digits, \"_\" and \"-\"");
    if (compiler->strict && (!is_strict_name(node->key) || strchr(node->key.data, '.')))
        return gt_schema_fail(place, node->value,
                              "a node's name must start with a letter or \"_\", and hold no dot");
    return GT_OK;
}

const char *gt_flow_reserved_key(size_t number)
{
    return number < GT_COUNT(reserved_keys) ? reserved_keys[number].name : NULL;
}

static const struct reserved_key *find_reserved(gt_str key)
{
    for (size_t i = 0; i < GT_COUNT(reserved_keys); i++) {
        if (key.data[0] == reserved_keys[i].name[0] && gt_str_is(key, reserved_keys[i].name))
            return &reserved_keys[i];
    }
    return NULL;
}

static gt_status take_key(const gt_flow_compiler *compiler, const gt_place *node,
                          const gt_member *member, node_keys *keys)
{
    const struct reserved_key *reserved = find_reserved(member->key);
    if (reserved) {
        keys->roles[reserved->role] = member->value;
        if (!compiler->strict || !reserved->needs_map)
            return GT_OK;
        const gt_place place = gt_place_of_key(node, reserved->name);
        return gt_schema_expect_map(&place, member->value);
    }
    if (compiler->strict && !is_strict_name(member->key))
        return gt_schema_fail(node, member->value,
                              "the key \"%s\" must start with a letter or \"_\", and hold only "
                              "letters, digits, \".\", \"_\" and \"-\"",
                              member->key.data);
    if (gt_str_is(member->key, GT_COMPONENT_EXEC))
        keys->exec = member->value;
    keys->earlier_call = keys->call;
    keys->call = member;
    keys->call_count++;
    return GT_OK;
}

/* A second call is most often a misspelt key, or an input that lost its indent. */
static const char *advice_on_calls(gt_arena *arena, const gt_value *node)
{
    GT_EACH_MEMBER (member, node) {
        const char *key = member->key.data, *nearest = NULL;
        for (size_t i = 0; i < GT_COUNT(reserved_keys); i++) {
            if (gt_is_better_suggestion(key, reserved_keys[i].name, nearest))
                nearest = reserved_keys[i].name;
        }
        if (nearest && !find_reserved(member->key))
            return gt_format(arena, "did you mean \"%s\" for \"%s\"?", nearest, key);
    }
    return "indent a call's input under it, and give each call a node of its own";
}

static gt_status sort_keys(const gt_flow_compiler *compiler, const gt_place *place,
                           const gt_value *node, node_keys *keys)
{
    if (!gt_value_is_none(node))
        GT_TRY(gt_schema_expect_map(place, node));
    GT_EACH_MEMBER (member, node)
        GT_TRY(take_key(compiler, place, member, keys));
    if (!keys->call)
        return gt_hint(gt_schema_fail(place, node, "the node calls nothing"), place->task->error,
                       "add a key that names an operation or a builtin, such as \"emit.response\"");
    if (!compiler->legacy && keys->call_count > (keys->exec ? 2U : 1U))
        return gt_hint(gt_schema_fail(place, keys->call->value,
                                      "a node makes one call, but this has both \"%s\" and \"%s\"",
                                      keys->earlier_call->key.data, keys->call->key.data),
                       place->task->error, "%s", advice_on_calls(compiler->arena, node));
    if (!gt_str_is(keys->call->key, "mcp"))
        return GT_OK;
    const gt_place payload = gt_place_of_key(place, "mcp");
    const gt_value *checked;
    return gt_schema_check_at(&payload, &mcp_schema, keys->call->value, &checked);
}

/* A node's component id and operation, as text values. */
typedef struct call {
    const gt_value *id; /* NULL if it is left to a sidecar */
    const gt_value *operation;
} call;

static const gt_value *text_or_null(const gt_value *value)
{
    return gt_value_type(value) == GT_TEXT ? value : NULL;
}

static gt_status read_call(const gt_flow_compiler *compiler, const gt_place *place,
                           const node_keys *keys, call *result)
{
    const gt_value *key = gt_new_str(compiler->arena, keys->call->key);
    const gt_value *sibling = text_or_null(keys->roles[ROLE_OPERATION]);
    const gt_value *payload = keys->call->value;
    const char *name = keys->call->key.data;

    if (!compiler->legacy && !gt_text_in(name, component_keys) && !gt_starts_with(name, "dw.")) {
        *result = (call){NULL, sibling ? sibling : key};
    } else if (!gt_str_is(keys->call->key, GT_COMPONENT_EXEC)) {
        *result = (call){key, sibling};
    } else {
        *result = (call){NULL, sibling ? sibling : text_or_null(gt_get(payload, "operation"))};
        if (!sibling && gt_is_blank(gt_value_text(result->operation)))
            return gt_schema_fail(place, payload, GT_COMPONENT_EXEC " needs an \"operation\"");
    }

    /* An operation with a dot in it is a whole reference, which stands in the id's place. */
    if (!result->id && strpbrk(gt_value_str(result->operation).data, ".:"))
        *result = (call){result->operation, NULL};
    if (gt_str_is(gt_value_str(result->id), GT_COMPONENT_EXEC))
        result->id = NULL;
    if (result->id && !is_id(result->id->as.str))
        return gt_schema_fail(place, result->id == key ? payload : result->id,
                              "\"%s\" cannot name a component: an id holds only letters, digits, "
                              "\".\", \"_\" and \"-\"",
                              result->id->as.str.data);
    return GT_OK;
}

/* Returns the component that a node mentions although it leaves the choice to a sidecar. */
static const char *mentioned_component(const node_keys *keys, const char *operation)
{
    if (keys->exec) {
        const char *named = gt_get_text(keys->exec, "component");
        return named ? named : gt_get_text(keys->exec, "component_ref");
    }
    return gt_text_is(keys->call->key.data, operation) ? NULL : keys->call->key.data;
}

static gt_status describe_call(const gt_flow_compiler *compiler, const gt_place *place,
                               const node_keys *keys, gt_flow_node *node)
{
    call named;
    GT_TRY(read_call(compiler, place, keys, &named));
    node->call = gt_new_group(compiler->arena, GT_MAP, 2);
    gt_put_shared(node->call, GT_STR("id"), named.id ? named.id : compiler->exec);
    gt_put_shared(node->call, GT_STR("operation"), named.operation);

    node->component = gt_value_text(named.id);
    node->operation = gt_value_text(named.operation);
    node->builtin = gt_is_builtin(named.id ? node->component : node->operation);
    node->reference = named.id ? node->component : mentioned_component(keys, node->operation);
    if (node->builtin && !named.id)
        node->component = GT_COMPONENT_EXEC;
    return GT_OK;
}

static gt_status compile_telemetry(const gt_flow_compiler *compiler, const gt_place *node,
                                   const gt_value *source, const gt_value **telemetry)
{
    *telemetry = compiler->no_telemetry;
    if (gt_value_is_none(source))
        return GT_OK;
    const gt_place place = gt_place_of_key(node, "telemetry");
    return gt_schema_check_at(
        &place, compiler->strict ? &gt_schema_of_telemetry : &legacy_telemetry, source, telemetry);
}

static const gt_value *mapping_of(gt_arena *arena, const gt_value *value)
{
    return value ? gt_new_pair(arena, GT_STR("mapping"), gt_value_sorted(arena, value)) : NULL;
}

gt_status gt_flow_compile_node(const gt_flow_compiler *compiler, const gt_place *place,
                               const gt_member *source, gt_flow_node *node,
                               const gt_value **compiled)
{
    node_keys keys = {0};
    const gt_value *routing, *telemetry;
    const gt_place routing_place = gt_place_of_key(place, "routing");
    *node = (gt_flow_node){.name = source->key.data, .line = gt_value_line(source->value)};
    GT_TRY(check_name(compiler, place, source));
    GT_TRY(sort_keys(compiler, place, source->value, &keys));
    GT_TRY(describe_call(compiler, place, &keys, node));
    GT_TRY(gt_flow_compile_routing(compiler, &routing_place, keys.roles[ROLE_ROUTING], &routing));
    GT_TRY(compile_telemetry(compiler, place, keys.roles[ROLE_TELEMETRY], &telemetry));

    gt_arena *arena = compiler->arena;
    gt_value *result = gt_new_group(arena, GT_MAP, 8);
    if (!result)
        return gt_fail_memory(place->task->error);
    const gt_value *input = keys.roles[ROLE_INPUT] ? keys.roles[ROLE_INPUT] : keys.call->value;
    const gt_value *output = mapping_of(arena, keys.roles[ROLE_OUTPUT]);
    result->line = node->line;
    node->input = input;
    node->source = source->value;
    gt_put_shared(result, GT_STR("id"), gt_new_str(arena, source->key));
    gt_put_shared(result, GT_STR("component"), node->call);
    gt_put_shared(result, GT_STR("input"), mapping_of(arena, input));
    gt_put_shared(result, GT_STR("output"), output ? output : compiler->no_output);
    gt_put_shared(result, GT_STR("err_map"), mapping_of(arena, keys.roles[ROLE_ERROR]));
    gt_put_shared(result, GT_STR("routing"), routing);
    gt_put_shared(result, GT_STR("telemetry"), telemetry);
    gt_put_shared(result, GT_STR("conversational"),
                  gt_value_is_true(keys.roles[ROLE_CONVERSATIONAL]) ? compiler->yes : compiler->no);
    *compiled = result;
    return GT_OK;
}
