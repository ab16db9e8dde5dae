/* Gives a component a linker of its own, with a definition for all that it imports. */
#include "runtime/wasm/code.h"

typedef wasmtime_component_linker_instance_t scope;
typedef wasmtime_component_resource_type_t resource;

GT_DEFINE_OWNED(scope, COMPONENT(linker_instance_delete))
GT_DEFINE_OWNED(resource, COMPONENT(resource_type_delete))

typedef struct linking {
    const gt_task *task;
    gt_code *code;
    gt_offer offer;
    bool own_streams;    /* The streams and pollables are the host's, not Wasmtime's. */
    gt_buffer resources; /* of resource *: those met so far */
} linking;

static void linking_release(linking *self)
{
    for (size_t i = 0; i < GT_BUFFER_COUNT(&self->resources, resource *); i++)
        COMPONENT(resource_type_delete)(GT_BUFFER_ITEMS(&self->resources, resource *)[i]);
    gt_buffer_release(&self->resources);
}

static gt_status check(const linking *self, wasmtime_error_t *failure)
{
    return gt_wasmtime_check(failure, GT_ERR_INVALID, "it does not link", self->task->error);
}

/* With a NULL `function`, any function of the interface. */
static const gt_import *find_import(const linking *self, const char *interface,
                                    const char *function)
{
    for (const gt_import *import = self->offer.imports; import->interface; import++)
        if (gt_starts_with(interface, import->interface) &&
            (!function || gt_text_is(function, import->function)))
            return import;
    return NULL;
}

static const gt_method *find_method(const linking *self, const char *interface,
                                    const char *function)
{
    for (const gt_method *const *table = self->offer.methods; self->own_streams && *table; table++)
        for (const gt_method *method = *table; method->interface; method++)
            if (gt_starts_with(interface, method->interface) &&
                gt_text_is(function, method->function))
                return method;
    return NULL;
}

static bool names_streams(const char *interface)
{
    return gt_starts_with(interface, "wasi:io/") || gt_starts_with(interface, "wasi:cli/std") ||
           gt_starts_with(interface, "wasi:filesystem/") ||
           gt_starts_with(interface, "wasi:sockets/");
}

/* wasi:http is left out, since it would get past the list of allowed hosts. */
static bool is_served_by_wasmtime(const linking *self, const char *interface)
{
    static const char *const packages[] = {"wasi:cli/", "wasi:clocks/", "wasi:filesystem/",
                                           "wasi:io/",  "wasi:random/", "wasi:sockets/"};
    if (self->own_streams && names_streams(interface))
        return false;
    for (size_t i = 0; i < GT_COUNT(packages); i++)
        if (gt_starts_with(interface, packages[i]))
            return strstr(interface, "@0.2.") && !find_import(self, interface, NULL);
    return false;
}

static gt_status define_function(const linking *self, scope *into, const char *interface,
                                 const gt_wasm_item *item)
{
    gt_arena *arena = self->code->arena;
    gt_binding *binding = GT_NEW(arena, gt_binding);
    if (!binding)
        return gt_fail_memory(self->task->error);
    const char *name = gt_arena_str(arena, item->name);
    binding->name = *interface ? gt_format(arena, "%s#%s", interface, name) : name;
    binding->import = find_import(self, interface, name);
    binding->method = find_method(self, interface, name);
    if (binding->import || binding->method)
        binding->signature = gt_signature_of(arena, item->type.of.component_func);
    else
        gt_push_text(self->code->missing_imports, binding->name);
    if (binding->import)
        self->code->traits.writes_state |= binding->import->writes_state;
    return check(self, COMPONENT(linker_instance_add_func)(into, item->name.data, item->name.size,
                                                           gt_binding_call, binding, NULL));
}

static wasmtime_error_t *drop_resource(void *user, wasmtime_context_t *context, uint32_t handle)
{
    (void)user, (void)context, (void)handle;
    return NULL;
}

/* An interface also lists the resources that it borrows from an earlier one, and those must not be
 * defined again. `into` is NULL where Wasmtime has defined them all. */
static gt_status define_resource(linking *self, scope *into, const gt_wasm_item *item)
{
    const size_t count = GT_BUFFER_COUNT(&self->resources, resource *);
    for (size_t i = 0; i < count; i++)
        if (COMPONENT(resource_type_equal)(GT_BUFFER_ITEMS(&self->resources, resource *)[i],
                                           item->type.of.resource))
            return GT_OK;
    resource **met = GT_BUFFER_PUSH(&self->resources, resource *);
    if (!met)
        return gt_fail_memory(self->task->error);
    *met = COMPONENT(resource_type_clone)(item->type.of.resource);
    if (!into)
        return GT_OK;
    GT_OWNED(resource) ours = COMPONENT(resource_type_new_host)(GT_RESOURCE_TYPE);
    return check(self,
                 COMPONENT(linker_instance_add_resource)(into, item->name.data, item->name.size,
                                                         ours, drop_resource, NULL, NULL));
}

static gt_status define(linking *self, scope *into, const char *interface, const gt_wasm_item *item)
{
    if (item->type.kind == WASMTIME_COMPONENT_ITEM_RESOURCE)
        return define_resource(self, into, item);
    if (item->type.kind == WASMTIME_COMPONENT_ITEM_COMPONENT_FUNC && into)
        return define_function(self, into, interface, item);
    return GT_OK;
}

static gt_status define_members(linking *self, scope *into, const char *interface,
                                const wasmtime_component_instance_type_t *type)
{
    for (size_t i = 0;; i++) {
        GT_AUTO(gt_wasm_item) member = {0};
        if (!gt_wasm_item_found(&member, COMPONENT(instance_type_export_nth)(
                                             type, self->code->wasm_engine, i, &member.name.data,
                                             &member.name.size, &member.handle)))
            return GT_OK;
        GT_TRY(define(self, into, interface, &member));
    }
}

static gt_status define_import(linking *self, const gt_wasm_item *item)
{
    gt_code *code = self->code;
    GT_OWNED(scope) root = COMPONENT(linker_root)(code->linker);
    if (item->type.kind != WASMTIME_COMPONENT_ITEM_COMPONENT_INSTANCE)
        return define(self, root, "", item);

    const char *interface = gt_arena_str(self->task->arena, item->name);
    GT_OWNED(scope) instance = NULL;
    code->traits.reads_files |= gt_starts_with(interface, GT_PREOPENS_INTERFACE);
    if (is_served_by_wasmtime(self, interface)) {
        code->uses_wasi = true;
    } else {
        GT_TRY(check(self, COMPONENT(linker_instance_add_instance)(root, item->name.data,
                                                                   item->name.size, &instance)));
    }
    return define_members(self, instance, interface, item->type.of.component_instance);
}

static bool imports_function(const gt_code *code, const char *interface, const char *function)
{
    const wasm_engine_t *engine = code->wasm_engine;
    GT_OWNED(wasmtime_component_type_t) type = COMPONENT(type)(code->component);
    for (size_t i = 0;; i++) {
        GT_AUTO(gt_wasm_item) item = {0};
        GT_AUTO(gt_wasm_item) member = {0};
        if (!gt_wasm_item_found(&item, COMPONENT(type_import_nth)(type, engine, i, &item.name.data,
                                                                  &item.name.size, &item.handle)))
            return false;
        if (item.type.kind == WASMTIME_COMPONENT_ITEM_COMPONENT_INSTANCE &&
            gt_str_starts_with(item.name, interface) &&
            gt_wasm_item_found(&member, COMPONENT(instance_type_export_get)(
                                            item.type.of.component_instance, engine, function,
                                            strlen(function), &member.handle)))
            return true;
    }
}

/* Our HTTP, timers and TLS need our streams and pollables, which cannot be mixed with Wasmtime's in
 * one component. */
static bool needs_own_streams(const gt_code *code)
{
    static const char clock[] = "wasi:clocks/monotonic-clock@0.2.";
    return imports_function(code, "wasi:http/outgoing-handler@0.2.", "handle") ||
           imports_function(code, clock, "subscribe-duration") ||
           imports_function(code, clock, "subscribe-instant") ||
           imports_function(code, "wasi:tls/types@0.2.", "[constructor]client-handshake");
}

gt_status gt_code_link(const gt_task *task, gt_code *code, gt_offer offer)
{
    GT_AUTO(linking) self = {task, code, offer, needs_own_streams(code)};
    const wasm_engine_t *engine = code->wasm_engine;
    code->missing_imports = gt_new_list(code->arena);
    code->linker = COMPONENT(linker_new)(engine);
    GT_TRY(check(&self, COMPONENT(linker_add_wasip2)(code->linker)));
    COMPONENT(linker_allow_shadowing)(code->linker, true);

    GT_OWNED(wasmtime_component_type_t) type = COMPONENT(type)(code->component);
    for (size_t i = 0;; i++) {
        GT_AUTO(gt_wasm_item) item = {0};
        if (!gt_wasm_item_found(&item, COMPONENT(type_import_nth)(type, engine, i, &item.name.data,
                                                                  &item.name.size, &item.handle)))
            return gt_task_end(task, gt_arena_check(code->arena, task->error));
        GT_TRY(define_import(&self, &item));
    }
}
