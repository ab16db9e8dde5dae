/* A file in an image as an input: any range of it, from any thread. */
#include "archive/squashfs/squashfs_reader.h"
#include "base/buffer.h"

/* Where one block's worth of a file lies. */
typedef struct extent {
    uint64_t start;
    uint32_t word; /* the size on disk, and GT_SQFS_STORED; no size is a hole */
    uint32_t skip; /* bytes of other files before it, in a fragment */
} extent;

typedef struct open_file {
    gt_squashfs_reader *reader;
    const gt_squashfs_entry *entry;
    gt_buffer extents;
} open_file;

static gt_status damaged(const open_file *file, const char *how, gt_error *error)
{
    return gt_sqfs_fail_damaged(file->reader->input, error, file->entry->name, how);
}

static gt_status add_extent(open_file *file, extent found, gt_error *error)
{
    const sqfs_super_t *super = &file->reader->super;
    const uint32_t size = found.word & ~GT_SQFS_STORED;
    if (size > super->block_size || gt_add_capped(found.start, size) > super->bytes_used)
        return damaged(file, "has a block out of bounds", error);
    if (found.word == GT_SQFS_STORED) /* unsquashfs does not take this for a hole */
        return damaged(file, "has a block of no size", error);
    gt_buffer_add(&file->extents, &found, sizeof found);
    return gt_buffer_check(&file->extents, error);
}

static gt_status find_blocks(open_file *file, gt_sqfs_decoder *decoder, uint64_t count,
                             gt_error *error)
{
    const gt_squashfs_entry *entry = file->entry;
    int code = count ? gt_sqfs.sqfs_meta_reader_seek(decoder->inodes, entry->block_list >> 16,
                                                     entry->block_list & UINT16_MAX)
                     : 0;
    uint64_t start = entry->data_start;
    for (uint32_t word; count > 0 && code == 0; count--) {
        code = gt_sqfs.sqfs_meta_reader_read(decoder->inodes, &word, sizeof word);
        if (code == 0) {
            GT_TRY(add_extent(file, (extent){start, le32toh(word)}, error));
            start += SQFS_ON_DISK_BLOCK_SIZE(le32toh(word));
        }
    }
    return gt_sqfs_check(&decoder->file, code, "a list of blocks", error);
}

static gt_status find_fragment(open_file *file, gt_sqfs_decoder *decoder, gt_error *error)
{
    const sqfs_super_t *super = &file->reader->super;
    const uint64_t place = (uint64_t)file->entry->fragment * sizeof(sqfs_fragment_t);
    uint64_t block;
    const uint64_t pointer =
        gt_add_capped(super->fragment_table_start, place / SQFS_META_BLOCK_SIZE * sizeof block);
    if (file->entry->fragment >= super->fragment_entry_count ||
        gt_add_capped(pointer, sizeof block) > super->bytes_used)
        return damaged(file, "names a fragment that is not there", error);
    GT_TRY(gt_input_read(file->reader->input, &block, sizeof block, pointer, error));

    sqfs_fragment_t found = {0};
    int code = gt_sqfs.sqfs_meta_reader_seek(decoder->tables, le64toh(block),
                                             place % SQFS_META_BLOCK_SIZE);
    if (code == 0)
        code = gt_sqfs.sqfs_meta_reader_read(decoder->tables, &found, sizeof found);
    GT_TRY(gt_sqfs_check(&decoder->file, code, "the fragment table", error));
    if (SQFS_IS_SPARSE_BLOCK(le32toh(found.size)))
        return damaged(file, "has an empty fragment", error);
    const extent tail = {le64toh(found.start_offset), le32toh(found.size),
                         file->entry->fragment_offset};
    return add_extent(file, tail, error);
}

static gt_status find_extents(open_file *file, gt_sqfs_decoder *decoder, gt_error *error)
{
    const uint32_t block_size = file->reader->super.block_size;
    const bool has_tail = file->entry->size % block_size != 0;
    const bool in_fragment = has_tail && file->entry->fragment != GT_SQFS_NO_FRAGMENT;
    const uint64_t count = file->entry->size / block_size + (has_tail && !in_fragment);
    GT_TRY(find_blocks(file, decoder, count, error));
    return in_fragment ? find_fragment(file, decoder, error) : GT_OK;
}

/* Leaves the block in the decoder's `plain`, where the next read may well find it again. */
static gt_status decode(const open_file *file, gt_sqfs_decoder *decoder, const extent *block,
                        gt_error *error)
{
    if (decoder->plain_start == block->start && decoder->plain_word == block->word)
        return GT_OK;
    const sqfs_super_t *super = &file->reader->super;
    if (!decoder->packed) {
        decoder->packed = malloc(2 * (size_t)super->block_size);
        if (!decoder->packed)
            return gt_fail_memory(error);
        decoder->plain = decoder->packed + super->block_size;
    }
    GT_TRY(gt_input_read(file->reader->input, decoder->packed, block->word, block->start, error));
    if (super->compression_id == SQFS_COMP_LZMA) /* it reports the size that a block claims */
        memset(decoder->plain, 0, super->block_size);
    const sqfs_s32 size = decoder->compressor->do_block(
        decoder->compressor, decoder->packed, block->word, decoder->plain, super->block_size);
    if (size <= 0)
        return damaged(file, "does not decompress", error);
    decoder->plain_start = block->start;
    decoder->plain_word = block->word;
    decoder->plain_size = (uint32_t)size;
    return GT_OK;
}

static gt_status read_extent(const open_file *file, gt_sqfs_decoder *decoder, const extent *block,
                             void *bytes, size_t size, uint64_t offset, gt_error *error)
{
    if (SQFS_IS_SPARSE_BLOCK(block->word)) {
        memset(bytes, 0, size);
        return GT_OK;
    }
    const bool stored = block->word & GT_SQFS_STORED;
    if (!stored)
        GT_TRY(decode(file, decoder, block, error));
    offset += block->skip;
    if (offset + size > (stored ? SQFS_ON_DISK_BLOCK_SIZE(block->word) : decoder->plain_size))
        return damaged(file, "is shorter than it says", error);
    if (stored)
        return gt_input_read(file->reader->input, bytes, size, block->start + offset, error);
    memcpy(bytes, decoder->plain + offset, size);
    return GT_OK;
}

static gt_status read_range(const gt_input *self, void *bytes, size_t size, uint64_t offset,
                            gt_error *error)
{
    const open_file *file = self->of.state;
    const uint32_t block_size = file->reader->super.block_size;
    gt_sqfs_decoder *decoder;
    GT_TRY(gt_sqfs_take_decoder(file->reader, &decoder, error));
    gt_status status = GT_OK;
    for (size_t done = 0, step; done < size && status == GT_OK; done += step) {
        const extent *block =
            GT_BUFFER_ITEMS(&file->extents, extent) + (offset + done) / block_size;
        const uint64_t within = (offset + done) % block_size;
        step = GT_MIN(size - done, block_size - within);
        status = read_extent(file, decoder, block, (char *)bytes + done, step, within, error);
    }
    return gt_sqfs_return_decoder(file->reader, decoder, status);
}

static void free_file(open_file *file)
{
    gt_buffer_release(&file->extents);
    free(file);
}

GT_DEFINE_OWNED(open_file, free_file)

static void close_file(gt_input *self)
{
    free_file(self->of.state);
}

gt_status gt_squashfs_open_file(const gt_squashfs *image, const gt_squashfs_entry *entry,
                                gt_input *input, gt_error *error)
{
    GT_OWNED(open_file) file = malloc(sizeof *file);
    if (!file)
        return gt_fail_memory(error);
    *file = (open_file){image->reader, entry};
    gt_sqfs_decoder *decoder;
    GT_TRY(gt_sqfs_take_decoder(image->reader, &decoder, error));
    GT_TRY(gt_sqfs_return_decoder(image->reader, decoder, find_extents(file, decoder, error)));
    *input =
        (gt_input){entry->name, entry->size, read_range, close_file, {.state = GT_STEAL(file)}};
    return GT_OK;
}
