/* Keeps a small block on the heap, and a large one in a file in memory, because the kernel can send
 * a file's pages without copying them. */
#include "serve/block.h"

#include <sys/resource.h>

enum {
    SMALLEST_FILE = 16 << 10 /* for less, a copy is cheaper than a second system call */
};

/* Blocks use only the lowest quarter of the descriptors, so that the rest are left for clients. */
static bool can_be_spared(int fd)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_NOFILE, &limit) == 0 && (rlim_t)fd < limit.rlim_cur / 4;
}

/* If this fails, the block stays on the heap. */
static void move_to_file(gt_block *block)
{
    int file = gt_os_open_in_memory("gtpack-block");
    if (file < 0 || !can_be_spared(file) ||
        gt_os_write(file, block->bytes, block->size) != (ssize_t)block->size) {
        gt_close_scoped(&file);
        return;
    }
    free(GT_STEAL(block->bytes));
    block->file = file;
}

gt_status gt_block_read(const gt_content *content, size_t number, gt_block **block, gt_error *error)
{
    gt_block *self = *block = malloc(sizeof *self);
    if (!self)
        return gt_fail_memory(error);
    const size_t size = gt_content_block_size(content, number);
    *self = (gt_block){(uint64_t)number * gt_content_stride(content), size, malloc(size),
                       .file = -1, .holders = 1};
    if (!self->bytes)
        return gt_fail_memory(error);
    GT_TRY(gt_content_read(content, number, self->bytes, error));
    if (size >= SMALLEST_FILE)
        move_to_file(self);
    return GT_OK;
}

void gt_block_let_go(gt_block *block)
{
    if (!block || --block->holders > 0)
        return;
    gt_close_scoped(&block->file);
    free(block->bytes);
    free(block);
}
