/* Lists the functions that components can import. */
#include <sched.h>

#include "base/io/clock.h"
#include "runtime/services/imports.h"

static const gt_value *read_clock(const gt_task *task, const gt_sandbox *sandbox,
                                  const gt_value *arguments)
{
    (void)sandbox, (void)arguments;
    return gt_new_uint(task->arena, gt_monotonic_nanoseconds());
}

static const gt_value *read_resolution(const gt_task *task, const gt_sandbox *sandbox,
                                       const gt_value *arguments)
{
    (void)sandbox, (void)arguments;
    return gt_new_uint(task->arena, 1);
}

/* A call is stopped at its deadline, so the component is told while it still has time to end. */
static const gt_value *should_cancel(const gt_task *task, const gt_sandbox *sandbox,
                                     const gt_value *arguments)
{
    (void)arguments;
    const uint64_t last_tenth = task->context.limits[GT_LIMIT_CALL_MILLIS] / 10;
    return gt_new_bool(task->arena, gt_millis_until(sandbox->deadline) <= last_tenth);
}

/* The deadline and the caller's `cancelled` are checked after every import, and so after this. */
static gt_status yield_now(const gt_task *task, const gt_sandbox *sandbox,
                           const gt_value *arguments)
{
    (void)task, (void)sandbox, (void)arguments;
    sched_yield();
    return GT_OK;
}

/* The table of imports. A new function for components to import gets a row here. */
const gt_import gt_services_imports[] = {
    {"greentic:secrets-store/secrets-store@1.", "get", gt_import_get_secret},
    {"greentic:secrets-store/secrets-store@1.", "put", .act = gt_import_put_secret},
    {"greentic:runtime-config/runtime-config@1.", "get", gt_import_get_setting},
    {"greentic:state/state-store@1.", "read", gt_import_read_state},
    {"greentic:state/state-store@1.", "write", gt_import_write_state, .writes_state = true},
    {"greentic:state/state-store@1.", "write-if-absent", gt_import_add_state, .writes_state = true},
    {"greentic:state/state-store@1.", "delete", gt_import_delete_state, .writes_state = true},
    {"greentic:host/kv-v1@1.", "get", gt_import_get_pair},
    {"greentic:host/kv-v1@1.", "put", .act = gt_import_put_pair, .writes_state = true},
    {"greentic:http/http-client@1.", "send", gt_import_send_request},
    {"greentic:http/client@1.", "send", gt_import_send_request},
    {"greentic:host/http-v1@1.", "request", gt_import_fetch_body},
    {"greentic:telemetry/logger-api@1.", "log", gt_import_log_fields},
    {"greentic:telemetry/logging", "log", .act = gt_import_log_message},
    {"greentic:telemetry/logging", "span-start", gt_import_start_span},
    {"greentic:telemetry/logging", "span-end", .act = gt_import_end_span},
    {"greentic:component/control@0.", "should-cancel", should_cancel},
    {"greentic:component/control@0.", "yield-now", .act = yield_now},
    {"greentic:oauth-broker/broker-v1@1.", "get-token", gt_import_get_token},
    {"greentic:oauth-broker/broker-v1@1.", "get-consent-url", gt_import_get_consent_url},
    {"greentic:oauth-broker/broker-v1@1.", "exchange-code", gt_import_exchange_code},
    /* Wasmtime's own clock has timers too, and nothing could wake a call that sleeps on one. */
    {"wasi:clocks/monotonic-clock@0.2.", "now", read_clock},
    {"wasi:clocks/monotonic-clock@0.2.", "resolution", read_resolution},
    {0},
};
