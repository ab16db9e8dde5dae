/* Gathers the tables of the functions that we serve. */
#include "runtime/wasi/wasi.h"

#include "runtime/wasi/objects.h"

const gt_method *const gt_wasi_methods[] = {
    gt_wasi_stream_methods,   gt_wasi_poll_methods,
    gt_wasi_fields_methods,   gt_wasi_request_methods,
    gt_wasi_response_methods, gt_wasi_file_methods,
    gt_wasi_network_methods,  NULL,
};
