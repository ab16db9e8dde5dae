/* Our own WASI streams, timers and outgoing HTTP. Wasmtime has these too, but its HTTP would get
 * past the allowed hosts, and nothing could wake a call that sleeps on one of its timers. Files and
 * sockets are here because Wasmtime's do not work with our streams. */
#ifndef GT_RUNTIME_WASI_WASI_H
#define GT_RUNTIME_WASI_WASI_H

#include "runtime/wasm/code.h"

/* The tables of functions, for gt_code_load. */
extern const gt_method *const gt_wasi_methods[];

#endif
