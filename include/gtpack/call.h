/* How libgtpack, which has no Wasm engine, asks its caller to run a component. gt_isolate_call in
 * libgtpack-runtime is the usual answer. */
#ifndef GTPACK_CALL_H
#define GTPACK_CALL_H

#include <gtpack/value.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_component_call {
    size_t size;
    const gt_context *context; /* its limits bound the call; what the component prints goes to it */
    const void *wasm;
    size_t wasm_size;
    const char *interface; /* the name of an instance that the component exports */
    const char *function;
    /* Optional: a list. A record is a map by field name, a list<u8> is bytes, an option is null or
     * its value, an enum is its case's name, and a variant or a result is {case: payload}. */
    const gt_value *arguments;
} gt_component_call;

/* Makes the call in a new instance that reaches nothing outside the process. `*result` must live in
 * `arena`, and is shaped as the arguments are. */
typedef gt_status (*gt_call_component)(void *user, const gt_component_call *call, gt_arena *arena,
                                       const gt_value **result, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
