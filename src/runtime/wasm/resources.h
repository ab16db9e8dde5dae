/* The host's objects to which a component holds handles. In our values a handle is a number.
 * Objects last until the call ends, even if the component drops them, so they may point to each
 * other freely. Together they may take as much memory as the component itself. */
#ifndef GT_RUNTIME_WASM_RESOURCES_H
#define GT_RUNTIME_WASM_RESOURCES_H

#include "base/buffer.h"
#include "runtime/wasm/wit.h"

enum {
    GT_RESOURCE_TYPE = 1 /* Wasmtime sees one type for them all; `kind` tells them apart. */
};

typedef struct gt_resources {
    gt_arena *arena; /* holds the objects */
    gt_buffer table;
    uint64_t size; /* of the objects, in bytes */
} gt_resources;

void gt_resources_release(gt_resources *resources);

/* Counts bytes that are about to be kept in the arena, and fails if they are too many. */
gt_status gt_resources_charge(const gt_task *task, gt_resources *resources, uint64_t size);
/* Makes a handle. A NULL `object` means that memory has run out. */
gt_status gt_resource_add(const gt_task *task, gt_resources *resources, unsigned kind, void *object,
                          const gt_value **handle);
/* A component declares the types of its imports itself, so it can pass anything for a handle. */
gt_status gt_resource_find(const gt_task *task, const gt_resources *resources, unsigned kind,
                           const gt_value *handle, void **object);

/* Turn each handle inside `value` into its number, and back. Wasmtime traps a call that has left a
 * borrowed handle as it was. */
gt_status gt_handles_to_numbers(const gt_task *task, wasmtime_context_t *context,
                                const gt_wit *type, wasmtime_component_val_t *value);
gt_status gt_numbers_to_handles(const gt_task *task, wasmtime_context_t *context,
                                const gt_wit *type, wasmtime_component_val_t *value);

#endif
