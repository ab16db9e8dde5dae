/* Opens an image: its superblock, and the decoders that threads borrow. */
#include "archive/entry/sniff.h"
#include "archive/squashfs/squashfs_reader.h"

static void free_decoder(gt_sqfs_decoder *decoder)
{
    sqfs_destroy(decoder->inodes);
    sqfs_destroy(decoder->tables);
    sqfs_destroy(decoder->compressor);
    free(decoder->packed);
    free(decoder);
}

static gt_status fail_compressor(const gt_squashfs_reader *reader, gt_error *error)
{
    const char *name = gt_sqfs.sqfs_compressor_name_from_id(reader->super.compression_id);
    return gt_hint(gt_fail_at(error, GT_ERR_UNSUPPORTED, reader->input->name, 0,
                              "the image is compressed with %s, which is not supported", name),
                   error, "unpack it with unsquashfs, then use `greentic-bundle export`");
}

static gt_status equip(const gt_squashfs_reader *reader, gt_sqfs_decoder *decoder, gt_error *error)
{
    const sqfs_super_t *super = &reader->super;
    gt_sqfs_file_init(&decoder->file, reader->input, NULL);

    /* The options that an image records for its compressor are not needed to decompress it. */
    sqfs_compressor_config_t config;
    int code = gt_sqfs.sqfs_compressor_config_init(&config, super->compression_id,
                                                   SQFS_MAX_BLOCK_SIZE, SQFS_COMP_FLAG_UNCOMPRESS);
    if (code == 0)
        code = gt_sqfs.sqfs_compressor_create(&config, &decoder->compressor);
    if (code == SQFS_ERROR_UNSUPPORTED)
        return fail_compressor(reader, error);
    if (code != 0)
        return gt_fail_memory(error);

    sqfs_file_t *file = &decoder->file.base;
    const uint64_t start = super->inode_table_start, end = super->bytes_used;
    decoder->inodes = gt_sqfs.sqfs_meta_reader_create(file, decoder->compressor, start, end);
    decoder->tables = gt_sqfs.sqfs_meta_reader_create(file, decoder->compressor, start, end);
    return decoder->inodes && decoder->tables ? GT_OK : gt_fail_memory(error);
}

gt_status gt_sqfs_take_decoder(gt_squashfs_reader *reader, gt_sqfs_decoder **decoder,
                               gt_error *error)
{
    pthread_mutex_lock(&reader->lock);
    *decoder = reader->idle;
    if (*decoder)
        reader->idle = (*decoder)->next;
    pthread_mutex_unlock(&reader->lock);
    if (*decoder)
        return GT_OK;

    gt_sqfs_decoder *made = calloc(1, sizeof *made);
    if (!made)
        return gt_fail_memory(error);
    const gt_status status = equip(reader, made, error);
    if (status == GT_OK)
        *decoder = made;
    else
        free_decoder(made);
    return status;
}

gt_status gt_sqfs_return_decoder(gt_squashfs_reader *reader, gt_sqfs_decoder *decoder,
                                 gt_status status)
{
    if (status != GT_OK) {
        free_decoder(decoder);
        return status;
    }
    pthread_mutex_lock(&reader->lock);
    decoder->next = reader->idle;
    reader->idle = decoder;
    pthread_mutex_unlock(&reader->lock);
    return GT_OK;
}

static gt_status read_superblock(const gt_input *input, sqfs_super_t *super, gt_error *error)
{
    gt_sqfs_file file;
    gt_sqfs_file_init(&file, input, NULL);
    const int code = gt_sqfs.sqfs_super_read(super, &file.base);
    if (code == SFQS_ERROR_SUPER_VERSION)
        return gt_fail_at(error, GT_ERR_UNSUPPORTED, input->name, 0,
                          "the image is not of SquashFS version 4.0");
    GT_TRY(gt_sqfs_check(&file, code, "the superblock", error));
    if (super->bytes_used > input->size)
        return gt_fail_cut_short(input, error);
    if (super->inode_table_start >= super->directory_table_start ||
        super->directory_table_start > super->bytes_used ||
        super->id_table_start >= super->bytes_used)
        return gt_sqfs_fail_damaged(input, error, "a table", "is out of bounds");
    return GT_OK;
}

gt_status gt_squashfs_open(const gt_task *task, const gt_input *input, gt_squashfs *image)
{
    *image = (gt_squashfs){0};
    gt_sniffed found;
    GT_TRY(gt_sniff(input, &found, task->error));
    if (found.format != GT_FORMAT_SQUASHFS)
        return gt_fail_wrong_kind(input, &found, "a bundle", task->error);
    GT_TRY(gt_sqfs_load(task->error));

    gt_squashfs_reader *reader = GT_NEW(task->arena, gt_squashfs_reader);
    if (!reader)
        return gt_fail_memory(task->error);
    *reader = (gt_squashfs_reader){.input = input, .lock = PTHREAD_MUTEX_INITIALIZER};
    image->reader = reader;
    GT_TRY(read_superblock(input, &reader->super, task->error));
    image->compression = gt_sqfs.sqfs_compressor_name_from_id(reader->super.compression_id);

    gt_sqfs_decoder *decoder;
    GT_TRY(gt_sqfs_take_decoder(reader, &decoder, task->error));
    return gt_sqfs_return_decoder(reader, decoder, gt_sqfs_list(task, decoder, image));
}

void gt_squashfs_release(gt_squashfs *image)
{
    while (image->reader && image->reader->idle) {
        gt_sqfs_decoder *decoder = image->reader->idle;
        image->reader->idle = decoder->next;
        free_decoder(decoder);
    }
    *image = (gt_squashfs){0};
}
