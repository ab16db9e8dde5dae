/* Loads libsquashfs, lends it our files, and words its failures. */
#include "archive/squashfs/squashfs_library.h"

gt_sqfs_table gt_sqfs;

gt_status gt_sqfs_load(gt_error *error)
{
    static gt_lazy library =
        GT_LAZY("libsquashfs.so.1", "libsquashfs1", GT_SQFS_FUNCTIONS, &gt_sqfs);
    return gt_lazy_load(&library, error);
}

static int read_at(sqfs_file_t *base, sqfs_u64 offset, void *bytes, size_t size)
{
    gt_sqfs_file *file = (gt_sqfs_file *)base;
    file->reads++;
    file->status = gt_input_read(file->input, bytes, size, offset, &file->error);
    return file->status == GT_OK ? 0 : SQFS_ERROR_IO;
}

static int write_at(sqfs_file_t *base, sqfs_u64 offset, const void *bytes, size_t size)
{
    gt_sqfs_file *file = (gt_sqfs_file *)base;
    file->status = gt_output_write_at(file->output, bytes, size, offset, &file->error);
    file->output->size = GT_MAX(file->output->size, offset + size);
    return file->status == GT_OK ? 0 : SQFS_ERROR_IO;
}

static sqfs_u64 get_size(const sqfs_file_t *base)
{
    const gt_sqfs_file *file = (const gt_sqfs_file *)base;
    return file->input ? file->input->size : file->output->size;
}

void gt_sqfs_file_init(gt_sqfs_file *file, const gt_input *input, gt_output *output)
{
    *file = (gt_sqfs_file){.base = {.read_at = read_at, .write_at = write_at, .get_size = get_size},
                           .input = input,
                           .output = output};
}

gt_status gt_sqfs_check(gt_sqfs_file *file, int code, const char *what, gt_error *error)
{
    if (code >= 0)
        return GT_OK;
    if (file->status != GT_OK) {
        if (error)
            *error = file->error;
        return file->status;
    }
    if (code == SQFS_ERROR_ALLOC)
        return gt_fail_memory(error);
    if (!file->input)
        return gt_fail_at(error, GT_ERR_IO, file->output->path, 0,
                          "cannot write %s: libsquashfs failed with code %d", what, code);
    return gt_sqfs_fail_damaged(file->input, error, what,
                                code == SQFS_ERROR_COMPRESSOR      ? "does not decompress"
                                : code == SQFS_ERROR_OUT_OF_BOUNDS ? "is out of bounds"
                                                                   : "is malformed");
}
