/* The two checksums of a ZIP entry, gathered from pieces that different threads saw. */
#include <libdeflate.h>
#include <zlib.h>

#include "archive/zip/zip_format.h"

uint32_t gt_crc32(uint32_t crc, const void *bytes, size_t size)
{
    return size ? libdeflate_crc32(crc, bytes, size) : crc;
}

gt_status gt_zip_sums_make(const gt_task *task, size_t job_count, gt_zip_sums *sums)
{
    sums->hashes = GT_NEW_ARRAY(task->arena, gt_hash, job_count);
    sums->crcs = GT_NEW_ARRAY(task->arena, uint32_t, job_count);
    return gt_arena_check(task->arena, task->error);
}

void gt_zip_sums_add(const gt_zip_sums *sums, size_t job, gt_str bytes, uint64_t piece)
{
    sums->hashes[job] = gt_blake3_piece(bytes, piece);
    sums->crcs[job] = gt_crc32(0, bytes.data, bytes.size);
}

gt_hash gt_zip_sums_join(const gt_zip_sums *sums, size_t job, uint64_t size, uint32_t *crc)
{
    const size_t count = gt_piece_count(size);
    *crc = sums->crcs[job];
    for (size_t i = 1; i < count; i++)
        *crc = (uint32_t)crc32_combine(*crc, sums->crcs[job + i], (z_off_t)gt_piece_size(size, i));
    return gt_blake3_join(&sums->hashes[job], count);
}
