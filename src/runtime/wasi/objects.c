/* Finds the objects behind handles, and shapes the results of WASI's functions. */
#include "runtime/wasi/objects.h"

const gt_value *gt_wasi_case(gt_arena *arena, const char *name, const gt_value *payload)
{
    return gt_new_pair(arena, gt_str_of(name), payload ? payload : gt_new_null(arena));
}

gt_status gt_wasi_charge(const gt_method_call *call, uint64_t size)
{
    return gt_resources_charge(call->task, &call->sandbox->resources, size + GT_WASI_VALUE_COST);
}

gt_status gt_wasi_find(const gt_method_call *call, unsigned kind, const gt_value *handle,
                       void **object)
{
    return gt_resource_find(call->task, &call->sandbox->resources, kind, handle, object);
}

gt_status gt_wasi_return(gt_method_call *call, const gt_value *result)
{
    call->result = result;
    return GT_OK;
}

gt_status gt_wasi_ok(gt_method_call *call, const gt_value *payload)
{
    return gt_wasi_return(call, gt_wasi_case(call->task->arena, "ok", payload));
}

gt_status gt_wasi_err(gt_method_call *call, const char *reason)
{
    gt_arena *arena = call->task->arena;
    const gt_value *payload = reason ? gt_wasi_case(arena, reason, NULL) : NULL;
    return gt_wasi_return(call, gt_wasi_case(arena, "err", payload));
}

gt_status gt_wasi_refuse(gt_method_call *call, const char *code)
{
    gt_arena *arena = call->task->arena;
    return gt_wasi_return(call, gt_wasi_case(arena, "err", gt_new_text(arena, code)));
}

gt_status gt_wasi_give(gt_method_call *call, unsigned kind, void *object)
{
    return gt_resource_add(call->task, &call->sandbox->resources, kind, object, &call->result);
}

gt_status gt_wasi_give_pollable(gt_method_call *call, gt_wasi_pollable pollable)
{
    gt_wasi_pollable *kept = GT_NEW(gt_wasi_arena(call), gt_wasi_pollable);
    if (kept)
        *kept = pollable;
    return gt_wasi_give(call, GT_WASI_POLLABLE, kept);
}

gt_status gt_wasi_give_once(gt_method_call *call, unsigned kind, void *object)
{
    gt_wasi_exchange *exchange = call->self;
    if (exchange->given & (1U << kind))
        return gt_wasi_err(call, NULL);
    exchange->given |= 1U << kind;
    GT_TRY(gt_wasi_give(call, kind, object));
    return gt_wasi_ok(call, call->result);
}

gt_status gt_wasi_subscribe_ready(gt_method_call *call)
{
    return gt_wasi_give_pollable(call, (gt_wasi_pollable){0});
}

gt_status gt_wasi_nothing(gt_method_call *call)
{
    return gt_wasi_return(call, NULL);
}
