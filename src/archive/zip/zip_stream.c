/* Streams one ZIP entry: copied if it is stored, inflated if it is not. */
#include <libdeflate.h>
#include <zlib.h>

#include "archive/zip/zip_format.h"

/* libdeflate is several times faster than zlib, but needs the whole entry in memory. There is
 * room for a large component, which is inflated at the start of every `invoke`. */
enum {
    LARGEST_WHOLE = 12 << 20
};

typedef struct libdeflate_decompressor decompressor;
GT_DEFINE_OWNED(decompressor, libdeflate_free_decompressor)

static void z_stream_release(z_stream *stream)
{
    inflateEnd(stream);
}

typedef struct transfer {
    const gt_input *input;
    const gt_archive_entry *entry;
    uint64_t stored_size;
    gt_sink sink;
    void *user;
    gt_error *error;
} transfer;

static gt_status fail_to_inflate(const transfer *job)
{
    return gt_fail_at(job->error, GT_ERR_DAMAGED, job->input->name, 0,
                      "the entry \"%s\" does not inflate to its declared size",
                      job->entry->info.name);
}

static gt_status inflate_whole(const transfer *job)
{
    const size_t size = job->entry->info.size;
    GT_OWNED(gt_arena) arena = gt_arena_new(); /* which puts a large entry in huge pages */
    char *input = gt_arena_bytes(arena, job->stored_size + size);
    GT_OWNED(decompressor) inflater = libdeflate_alloc_decompressor();
    if (!input || !inflater)
        return gt_fail_memory(job->error);
    GT_TRY(gt_input_read(job->input, input, job->stored_size, job->entry->offset, job->error));

    char *output = input + job->stored_size;
    size_t used = 0;
    if (libdeflate_deflate_decompress_ex(inflater, input, job->stored_size, output, size, &used,
                                         NULL) != LIBDEFLATE_SUCCESS ||
        used != job->stored_size)
        return fail_to_inflate(job);
    return job->sink(job->user, output, size, job->error);
}

static gt_status inflate_in_steps(const transfer *job)
{
    GT_AUTO_FREE unsigned char *input = malloc((size_t)2 * GT_PIECE_SIZE);
    GT_AUTO(z_stream) stream = {0};
    if (!input || inflateInit2(&stream, -MAX_WBITS) != Z_OK)
        return gt_fail_memory(job->error);
    unsigned char *output = input + GT_PIECE_SIZE;

    for (int result = Z_OK; result != Z_STREAM_END;) {
        if (stream.avail_in == 0) {
            stream.next_in = input;
            stream.avail_in =
                (uInt)GT_MIN(job->stored_size - stream.total_in, (uint64_t)GT_PIECE_SIZE);
            GT_TRY(gt_input_read(job->input, input, stream.avail_in,
                                 job->entry->offset + stream.total_in, job->error));
        }
        stream.next_out = output;
        stream.avail_out = GT_PIECE_SIZE;
        result = inflate(&stream, Z_NO_FLUSH);
        if (result == Z_MEM_ERROR)
            return gt_fail_memory(job->error);
        if ((result != Z_OK && result != Z_STREAM_END) || stream.total_out > job->entry->info.size)
            return fail_to_inflate(job);
        GT_TRY(job->sink(job->user, output, GT_PIECE_SIZE - stream.avail_out, job->error));
    }
    if (stream.total_in != job->stored_size || stream.total_out != job->entry->info.size)
        return fail_to_inflate(job);
    return GT_OK;
}

gt_status gt_zip_stream(const gt_input *input, const gt_archive_entry *entry, gt_sink sink,
                        void *user, gt_error *error)
{
    const gt_zip_fields *fields = &((const gt_zip_record *)entry->detail)->fields;
    const transfer job = {input, entry, fields->stored_size, sink, user, error};
    if (fields->method == GT_ZIP_STORED)
        return gt_input_stream(input, entry->offset, fields->size, sink, user, error);
    if (gt_add_capped(fields->size, fields->stored_size) <= LARGEST_WHOLE)
        return inflate_whole(&job);
    return inflate_in_steps(&job);
}
