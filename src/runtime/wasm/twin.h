/* Wasmtime's C API spends a whole value on each byte of a list<u8>, and takes at most 2.6 MiB of
 * them. A Latin-1 string has the same layout in a component's memory, and is copied as one piece.
 * So before a component is compiled, each known function that takes or gives bytes gets a twin: the
 * same core function, exported again with Latin-1 strings for its strings and bytes, and with
 * tuples for its records. */
#ifndef GT_RUNTIME_WASM_TWIN_H
#define GT_RUNTIME_WASM_TWIN_H

#include "base/buffer.h"
#include "runtime/wasm/wit.h"

/* Puts the component with its twins in `extended`, which stays empty if it gets none. */
gt_status gt_twins_add(const gt_task *task, gt_str wasm, gt_buffer *extended);
/* Returns the name under which this function's twin would be exported, or NULL if it has none. */
const char *gt_twin_name(const char *interface, const char *function);

/* A twin is made before the function's type is known. It may stand in only if this is true. */
bool gt_twin_fits(const gt_wit_signature *twin, const gt_wit_signature *original);
/* As gt_wit_lower and gt_wit_lift, for a twin's values. `type` is that of the original. */
gt_status gt_twin_lower(const gt_task *task, const gt_wit *type, const gt_value *value,
                        wasmtime_component_val_t *lowered);
gt_status gt_twin_lift(const gt_task *task, const gt_wit *type,
                       const wasmtime_component_val_t *value, const gt_value **lifted);

#endif
