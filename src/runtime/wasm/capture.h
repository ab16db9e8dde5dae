/* What a component prints. Wasmtime hands it over on threads of its own, and unless the component
 * has flushed, even after the call has ended. So it has a lock, and Wasmtime owns a share. */
#ifndef GT_RUNTIME_WASM_CAPTURE_H
#define GT_RUNTIME_WASM_CAPTURE_H

#include "base/buffer.h"
#include "runtime/wasm/wasmtime.h"

#define GT_MOST_OUTPUT ((size_t)1 << 20)

typedef struct gt_capture gt_capture;

/* Takes the start of standard output and error. NULL if memory runs out. */
gt_capture *gt_capture_new(wasi_config_t *wasi);
/* Adds what has come so far to `output`. Both take NULL for the capture. */
void gt_capture_drain(gt_capture *capture, gt_buffer *output);
void gt_capture_drop(gt_capture *capture);

#endif
