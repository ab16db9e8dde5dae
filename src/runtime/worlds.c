/* Finds a component's worlds, and makes the arguments for each. The maps here hold the fields of
 * every known shape; the component's own type picks among them. */
#include "runtime/worlds.h"

#include "value/codec/codec.h"

static const struct {
    gt_world world;
    const char *interface, *function;
} exports[] = {
    {GT_WORLD_NODE_0_6, "greentic:component/node@0.6.0", "invoke"},
    {GT_WORLD_NODE_0_5, "greentic:component/node@0.5.0", "invoke"},
    {GT_WORLD_NODE_0_4, "greentic:component/node@0.4.0", "invoke"},
    {GT_WORLD_COMPONENT_RUNTIME, "greentic:component/component-runtime@0.6.0", "run"},
    {GT_WORLD_PROVIDER, "greentic:provider-schema-core/schema-core-api@1.0.0", "invoke"},
    {GT_WORLD_PROVIDER, "greentic:provider/schema-core-api@1.0.0", "invoke"},
    {GT_WORLD_PROVIDER, "greentic:provider-core/schema-core-api@1.0.0", "invoke"},
    {GT_WORLD_RUNTIME_0_6_1, "greentic:component/runtime@0.6.1", "invoke"},
    {GT_WORLD_INGRESS, "provider:common/ingress@0.0.2", "handle-webhook"},
};

gt_status gt_program_of(gt_code *code, gt_program **program, gt_error *error)
{
    GT_OWNED(gt_code) owned = code;
    gt_program *made = GT_NEW(code->arena, gt_program);
    if (!made)
        return gt_fail_memory(error);
    for (size_t i = 0; i < GT_COUNT(exports); i++) {
        const gt_function **function = &made->functions[exports[i].world];
        if (!*function)
            *function = gt_code_export(code, exports[i].interface, exports[i].function);
        if (*function && !made->world)
            made->world = exports[i].world;
    }
    const gt_function *first = made->functions[made->world];
    const gt_wit *ctx = first ? first->signature.parameters.parts : NULL;
    made->wants_wrapper = gt_wit_field(gt_wit_field(ctx, "tenant"), "env") != NULL;
    GT_TRY(gt_arena_check(code->arena, error));
    atomic_init(&made->references, 1);
    made->code = GT_STEAL(owned);
    *program = made;
    return GT_OK;
}

gt_program *gt_program_retain(gt_program *program)
{
    if (program)
        atomic_fetch_add(&program->references, 1);
    return program;
}

void gt_program_release(gt_program *program)
{
    if (program && atomic_fetch_sub(&program->references, 1) == 1)
        gt_code_free(program->code);
}

bool gt_world_takes_operation(gt_world world)
{
    return world != GT_WORLD_COMPONENT_RUNTIME && world != GT_WORLD_INGRESS;
}

static gt_value *tenant_context(gt_arena *arena, const gt_attempt *request)
{
    const gt_caller *caller = request->caller;
    const struct {
        gt_str field;
        const char *text;
    } texts[] = {
        {GT_STR("env"), caller->env},
        {GT_STR("env-id"), caller->env},
        {GT_STR("tenant"), caller->tenant},
        {GT_STR("tenant-id"), caller->tenant},
        {GT_STR("team"), caller->team},
        {GT_STR("team-id"), caller->team},
        {GT_STR("flow-id"), caller->flow_id},
        {GT_STR("node-id"), caller->node_id},
        {GT_STR("session-id"), caller->session_id},
        {GT_STR("correlation-id"), caller->session_id},
        {GT_STR("idempotency-key"), caller->session_id},
        {GT_STR("provider-id"), request->provider_id},
    };
    gt_value *context = gt_new_group(arena, GT_MAP, GT_COUNT(texts) + 2);
    for (size_t i = 0; i < GT_COUNT(texts); i++)
        if (texts[i].text)
            gt_put_shared(context, texts[i].field, gt_new_text(arena, texts[i].text));
    gt_put_uint(context, "attempt", request->attempt);
    return context;
}

static const gt_value *execution_context(gt_arena *arena, const gt_attempt *request)
{
    gt_value *context = gt_new_map(arena);
    gt_put(context, "tenant", tenant_context(arena, request));
    gt_put_text(context, "flow-id", request->caller->flow_id);
    gt_put_text(context, "node-id", request->caller->node_id);
    return context;
}

static const gt_value *envelope(gt_arena *arena, const gt_attempt *request, const gt_value *payload)
{
    const gt_caller *caller = request->caller;
    gt_value *context = tenant_context(arena, request), *map = gt_new_map(arena);
    gt_put_uint(context, "deadline-ms", UINT64_MAX);
    gt_put(map, "ctx", context);
    gt_put_text(map, "flow-id", caller->flow_id);
    gt_put_text(map, "step-id", caller->node_id ? caller->node_id : "component.exec");
    gt_put_text(map, "component-id", caller->component_id);
    gt_put_uint(map, "attempt", request->attempt);
    gt_put(map, "payload-cbor", payload);
    return map;
}

typedef enum encoding {
    AS_CBOR,
    AS_JSON_BYTES,
    AS_JSON_TEXT
} encoding;

static gt_status encode(const gt_task *task, const gt_value *value, encoding how,
                        const gt_value **encoded)
{
    gt_str bytes;
    value = value ? value : gt_new_null(task->arena);
    GT_TRY(how == AS_CBOR ? gt_cbor_encode(task, value, GT_CBOR_CANONICAL, &bytes)
                          : gt_json_encode(task, value, GT_JSON_COMPACT, &bytes));
    *encoded = how == AS_JSON_TEXT ? gt_new_str(task->arena, bytes)
                                   : gt_new_bytes(task->arena, bytes.data, bytes.size);
    return GT_OK;
}

static gt_status push_encoded(const gt_task *task, gt_value *list, const gt_value *value,
                              encoding how)
{
    const gt_value *encoded;
    GT_TRY(encode(task, value, how, &encoded));
    gt_push(list, encoded);
    return GT_OK;
}

/* A body that is text goes as it is: webhooks are signed, and not all are JSON. */
static gt_status push_webhook(const gt_task *task, gt_value *list, const gt_value *input)
{
    const gt_value *headers = gt_get(input, "headers"), *body = gt_get(input, "body");
    if (!body)
        return gt_fail(task->error, GT_ERR_USAGE,
                       "an ingress takes {\"headers\": {...}, \"body\": ...} as its input");
    GT_TRY(push_encoded(task, list, headers ? headers : gt_new_map(task->arena), AS_JSON_TEXT));
    if (body->type != GT_TEXT)
        return push_encoded(task, list, body, AS_JSON_TEXT);
    gt_push(list, body);
    return GT_OK;
}

gt_status gt_world_arguments(const gt_task *task, gt_world world, const gt_attempt *request,
                             const gt_value **arguments)
{
    gt_arena *arena = task->arena;
    gt_value *list = gt_new_list(arena);
    *arguments = list;
    const gt_value *payload;
    switch (world) {
    case GT_WORLD_NODE_0_6:
        GT_TRY(encode(task, request->input, AS_CBOR, &payload));
        gt_push_text(list, request->operation);
        gt_push(list, envelope(arena, request, payload));
        return GT_OK;
    case GT_WORLD_NODE_0_5:
    case GT_WORLD_NODE_0_4:
        gt_push(list, execution_context(arena, request));
        gt_push_text(list, request->operation);
        return push_encoded(task, list, request->input, AS_JSON_TEXT);
    case GT_WORLD_COMPONENT_RUNTIME:
        GT_TRY(push_encoded(task, list, request->input, AS_CBOR));
        return push_encoded(task, list, gt_new_map(arena), AS_CBOR);
    case GT_WORLD_INGRESS:
        return push_webhook(task, list, request->input);
    default:
        gt_push_text(list, request->operation);
        return push_encoded(task, list, request->input,
                            world == GT_WORLD_PROVIDER ? AS_JSON_BYTES : AS_CBOR);
    }
}
