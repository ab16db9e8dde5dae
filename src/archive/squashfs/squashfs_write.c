/* Writes an image: data blocks, fragments, inodes, folders, tables, and last its superblock. */
#include "archive/squashfs/squashfs_writer.h"

GT_DEFINE_OWNED(sqfs_compressor_t, sqfs_destroy)

static gt_status write_table(const gt_task *task, gt_sqfs_file *file, sqfs_compressor_t *compressor,
                             const void *table, size_t size, sqfs_u64 *start)
{
    const int code = gt_sqfs.sqfs_write_table(&file->base, compressor, table, size, start);
    return gt_sqfs_check(file, code, "the image's tables", task->error);
}

static gt_status write_fragment_table(const gt_task *task, const gt_sqfs_plan *plan,
                                      gt_sqfs_file *file, sqfs_compressor_t *compressor,
                                      sqfs_super_t *super)
{
    const size_t count = plan->block_count - plan->first_fragment;
    super->fragment_entry_count = (uint32_t)count;
    super->fragment_table_start = file->output->size;
    if (count == 0)
        return GT_OK;
    sqfs_fragment_t *table = GT_NEW_ARRAY(task->arena, sqfs_fragment_t, count);
    if (!table)
        return gt_fail_memory(task->error);
    const gt_sqfs_block *fragments = plan->blocks + plan->first_fragment;
    for (size_t i = 0; i < count; i++)
        table[i] = (sqfs_fragment_t){htole64(fragments[i].start), htole32(fragments[i].word)};
    return write_table(task, file, compressor, table, count * sizeof *table,
                       &super->fragment_table_start);
}

static gt_status write_metadata(const gt_task *task, const gt_sqfs_plan *plan,
                                gt_sqfs_method method, gt_output *output)
{
    gt_sqfs_file file;
    gt_sqfs_file_init(&file, NULL, output);
    GT_OWNED(sqfs_compressor_t) compressor = gt_sqfs_compressor_new(method);
    if (!compressor)
        return gt_fail_memory(task->error);
    sqfs_super_t super;
    int code = gt_sqfs.sqfs_super_init(&super, GT_SQFS_BLOCK_SIZE, 0, method.id);
    GT_TRY(gt_sqfs_check(&file, code, "the superblock", task->error));
    super.flags = SQFS_FLAG_NO_XATTRS | SQFS_FLAG_NO_DUPLICATES;

    GT_TRY(gt_sqfs_write_tree(task, plan, &file, compressor, &super));
    GT_TRY(write_fragment_table(task, plan, &file, compressor, &super));
    const uint32_t only_id = 0;
    super.id_count = 1;
    GT_TRY(write_table(task, &file, compressor, &only_id, sizeof only_id, &super.id_table_start));
    super.bytes_used = output->size;
    code = gt_sqfs.sqfs_super_write(&super, &file.base);
    return gt_sqfs_check(&file, code, "the superblock", task->error);
}

gt_status gt_squashfs_write(const gt_task *task, gt_item *items, size_t count,
                            const gt_squashfs_settings *settings, gt_output *output)
{
    gt_sqfs_method method;
    GT_TRY(gt_sqfs_method_of(settings, &method, task->error));
    GT_TRY(gt_sqfs_load(task->error));
    gt_item **sorted;
    GT_TRY(gt_items_sort(task, output->path, items, count, &sorted));
    gt_sqfs_plan plan;
    GT_TRY(gt_sqfs_make_plan(task, sorted, count, &plan));

    output->size = sizeof(sqfs_super_t);
    GT_TRY(gt_sqfs_write_blocks(task, &plan, method, output));
    GT_TRY(write_metadata(task, &plan, method, output));
    return gt_limit_check_unpacked(task, plan.unpacked_size, output->size, output->path);
}
