/* wasi:io/streams, and the standard streams. All are in memory, so none ever blocks. */
#include "runtime/wasi/objects.h"
#include "runtime/wasm/capture.h"

#define STREAMS "wasi:io/streams@0.2."

enum {
    CHUNK_SIZE = 64 << 10
};

static size_t chunk_size(const gt_method_call *call, uint64_t wanted)
{
    const uint64_t most = GT_MIN(gt_wit_most_bytes(call->task), (uint64_t)CHUNK_SIZE);
    return GT_MIN(wanted, most);
}

gt_str gt_wasi_take(const gt_method_call *call, gt_str *input, const gt_value *wanted)
{
    const gt_str taken = {input->data,
                          chunk_size(call, GT_MIN(gt_wasi_number(wanted), input->size))};
    *input = gt_str_skip(*input, taken.size);
    return taken;
}

static gt_status read_bytes(gt_method_call *call)
{
    gt_str *input = call->self;
    if (!input->size)
        return gt_wasi_err(call, "closed");
    const gt_str taken = gt_wasi_take(call, input, gt_wasi_argument(call, 1));
    return gt_wasi_ok(call, gt_new_bytes(call->task->arena, taken.data, taken.size));
}

static gt_status skip_bytes(gt_method_call *call)
{
    gt_str *input = call->self;
    if (!input->size)
        return gt_wasi_err(call, "closed");
    const gt_str taken = gt_wasi_take(call, input, gt_wasi_argument(call, 1));
    return gt_wasi_ok(call, gt_new_uint(call->task->arena, taken.size));
}

static gt_status put(const gt_method_call *call, gt_wasi_output *output, gt_str bytes)
{
    gt_buffer *printed = call->sandbox->output;
    if (output->chunks) {
        GT_TRY(gt_wasi_charge(call, bytes.size));
        gt_push(output->chunks, gt_new_bytes(gt_wasi_arena(call), bytes.data, bytes.size));
    } else if (printed && printed->size < GT_MOST_OUTPUT) {
        gt_buffer_add(printed, bytes.data, GT_MIN(bytes.size, GT_MOST_OUTPUT - printed->size));
    }
    return GT_OK;
}

static gt_status check_write(gt_method_call *call)
{
    const gt_wasi_output *output = call->self;
    if (output->closed)
        return gt_wasi_err(call, "closed");
    return gt_wasi_ok(call, gt_new_uint(call->task->arena, CHUNK_SIZE));
}

/* This serves `flush` too, which has no bytes. */
static gt_status write_bytes(gt_method_call *call)
{
    gt_wasi_output *output = call->self;
    const gt_str bytes = gt_value_str(gt_wasi_argument(call, 1));
    if (output->closed)
        return gt_wasi_err(call, "closed");
    if (bytes.size)
        GT_TRY(put(call, output, bytes));
    return gt_wasi_ok(call, NULL);
}

static gt_status splice_bytes(gt_method_call *call)
{
    gt_wasi_output *output = call->self;
    void *source;
    GT_TRY(gt_wasi_find(call, GT_WASI_INPUT, gt_wasi_argument(call, 1), &source));
    gt_str *input = source;
    if (output->closed || !input->size)
        return gt_wasi_err(call, "closed");
    const gt_str taken = gt_wasi_take(call, input, gt_wasi_argument(call, 2));
    GT_TRY(put(call, output, taken));
    return gt_wasi_ok(call, gt_new_uint(call->task->arena, taken.size));
}

static gt_status get_input(gt_method_call *call)
{
    return gt_wasi_give(call, GT_WASI_INPUT, GT_NEW(gt_wasi_arena(call), gt_str));
}

static gt_status get_output(gt_method_call *call)
{
    return gt_wasi_give(call, GT_WASI_OUTPUT, GT_NEW(gt_wasi_arena(call), gt_wasi_output));
}

const gt_method gt_wasi_stream_methods[] = {
    {STREAMS, "[method]input-stream.read", read_bytes, GT_WASI_INPUT},
    {STREAMS, "[method]input-stream.blocking-read", read_bytes, GT_WASI_INPUT},
    {STREAMS, "[method]input-stream.skip", skip_bytes, GT_WASI_INPUT},
    {STREAMS, "[method]input-stream.blocking-skip", skip_bytes, GT_WASI_INPUT},
    {STREAMS, "[method]input-stream.subscribe", gt_wasi_subscribe_ready},
    {STREAMS, "[method]output-stream.check-write", check_write, GT_WASI_OUTPUT},
    {STREAMS, "[method]output-stream.write", write_bytes, GT_WASI_OUTPUT},
    {STREAMS, "[method]output-stream.blocking-write-and-flush", write_bytes, GT_WASI_OUTPUT},
    {STREAMS, "[method]output-stream.flush", write_bytes, GT_WASI_OUTPUT},
    {STREAMS, "[method]output-stream.blocking-flush", write_bytes, GT_WASI_OUTPUT},
    {STREAMS, "[method]output-stream.splice", splice_bytes, GT_WASI_OUTPUT},
    {STREAMS, "[method]output-stream.blocking-splice", splice_bytes, GT_WASI_OUTPUT},
    {STREAMS, "[method]output-stream.subscribe", gt_wasi_subscribe_ready},
    {"wasi:cli/stdin@0.2.", "get-stdin", get_input},
    {"wasi:cli/stdout@0.2.", "get-stdout", get_output},
    {"wasi:cli/stderr@0.2.", "get-stderr", get_output},
    {0},
};
