/* A buffer that a call shares with Wasmtime's two streams. The last of the three frees it. */
#include "runtime/wasm/capture.h"

#include <pthread.h>
#include <stdatomic.h>

struct gt_capture {
    pthread_mutex_t lock;
    gt_buffer bytes;
    size_t room;
    atomic_uint owners;
};

/* Wasmtime hands the capture to its threads under locks that ThreadSanitizer cannot see. This load
 * pairs with the store in gt_capture_new, and so shows that the capture was ready before. */
static gt_capture *received(void *user)
{
    gt_capture *self = user;
    (void)atomic_load(&self->owners);
    return self;
}

static ptrdiff_t on_output(void *user, const unsigned char *bytes, size_t size)
{
    gt_capture *self = received(user);
    pthread_mutex_lock(&self->lock);
    const size_t kept = GT_MIN(size, self->room);
    gt_buffer_add(&self->bytes, bytes, kept);
    self->room -= kept;
    pthread_mutex_unlock(&self->lock);
    return (ptrdiff_t)size;
}

static void on_close(void *capture)
{
    gt_capture_drop(received(capture));
}

gt_capture *gt_capture_new(wasi_config_t *wasi)
{
    gt_capture *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (gt_capture){PTHREAD_MUTEX_INITIALIZER, .room = GT_MOST_OUTPUT};
    atomic_store(&self->owners, 3);
    gt_wasmtime.wasi_config_set_stdout_custom(wasi, on_output, self, on_close);
    gt_wasmtime.wasi_config_set_stderr_custom(wasi, on_output, self, on_close);
    return self;
}

void gt_capture_drain(gt_capture *capture, gt_buffer *output)
{
    if (!capture)
        return;
    pthread_mutex_lock(&capture->lock);
    gt_buffer_add(output, capture->bytes.data, capture->bytes.size);
    output->failed |= capture->bytes.failed;
    capture->bytes.size = 0;
    pthread_mutex_unlock(&capture->lock);
}

void gt_capture_drop(gt_capture *capture)
{
    if (!capture || atomic_fetch_sub(&capture->owners, 1) > 1)
        return;
    pthread_mutex_destroy(&capture->lock);
    gt_buffer_release(&capture->bytes);
    free(capture);
}
