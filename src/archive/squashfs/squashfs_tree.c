/* Writes the inodes and the folders' listings, children first. Times and owners are all zero. */
#include <sys/stat.h>

#include "archive/squashfs/squashfs_writer.h"
#include "base/buffer.h"
#include "base/stack.h"

enum {
    LONGEST_NAME = 255,
    FILE_MODE = S_IFREG | 0644,
    FOLDER_MODE = S_IFDIR | 0755
};

typedef struct child {
    const char *name;
    uint64_t reference;
    uint32_t number;
    uint16_t mode;
} child;

typedef struct tree {
    const gt_task *task;
    const gt_sqfs_plan *plan;
    gt_sqfs_file *file;
    sqfs_meta_writer_t *inodes, *listings;
    sqfs_dir_writer_t *folders;
    size_t next_file;
    uint32_t inode_count;
    uint64_t name_bytes;
} tree;

static void tree_release(tree *self)
{
    sqfs_destroy(self->folders);
    sqfs_destroy(self->listings);
    sqfs_destroy(self->inodes);
}

static gt_status check(const tree *self, int code)
{
    return gt_sqfs_check(self->file, code, "the image's folders", self->task->error);
}

static gt_status write_inode(const tree *self, sqfs_inode_generic_t *inode, child *node)
{
    sqfs_u64 block;
    sqfs_u32 offset;
    gt_sqfs.sqfs_meta_writer_get_position(self->inodes, &block, &offset);
    node->reference = block << 16 | offset;
    inode->base.mode = node->mode;
    inode->base.inode_number = node->number;
    return check(self, gt_sqfs.sqfs_meta_writer_write_inode(self->inodes, inode));
}

static sqfs_inode_generic_t file_inode(const gt_sqfs_plan *plan, const gt_sqfs_placed *file)
{
    const uint64_t size = file->item->size;
    const bool small = gt_sqfs_is_small(file->item);
    const uint64_t start = small ? 0 : plan->blocks[file->block].start;
    const uint32_t fragment =
        small && size ? (uint32_t)(file->block - plan->first_fragment) : GT_SQFS_NO_FRAGMENT;
    if (size > UINT32_MAX || start > UINT32_MAX)
        return (sqfs_inode_generic_t){.base.type = SQFS_INODE_EXT_FILE,
                                      .data.file_ext = {start, size, .nlink = 1,
                                                        .fragment_idx = fragment,
                                                        .xattr_idx = UINT32_MAX}};
    return (sqfs_inode_generic_t){
        .base.type = SQFS_INODE_FILE,
        .data.file = {(uint32_t)start, fragment, file->fragment_offset, (uint32_t)size}};
}

static gt_status write_file(tree *self, child *node)
{
    const gt_sqfs_placed *file = &self->plan->files[self->next_file++];
    sqfs_inode_generic_t inode = file_inode(self->plan, file);
    GT_TRY(write_inode(self, &inode, node));
    /* Given the sizes of the blocks, the library would copy them all to its stack. */
    for (size_t i = 0; i < gt_sqfs_block_count(file->item); i++) {
        const uint32_t word = htole32(self->plan->blocks[file->block + i].word);
        GT_TRY(check(self, gt_sqfs.sqfs_meta_writer_append(self->inodes, &word, sizeof word)));
    }
    return GT_OK;
}

static int compare_children(const void *a, const void *b)
{
    return strcmp(((const child *)a)->name, ((const child *)b)->name);
}

static gt_status write_listing(const tree *self, child *children, size_t count, uint32_t parent,
                               child *node)
{
    GT_TRY(gt_arena_check(self->task->arena, self->task->error));
    if (count) /* as whole paths, "a-b" comes before the folder "a" */
        qsort(children, count, sizeof *children, compare_children);
    GT_TRY(check(self, gt_sqfs.sqfs_dir_writer_begin(self->folders, 0)));
    for (const child *at = children; count > 0; at++, count--)
        GT_TRY(check(self, gt_sqfs.sqfs_dir_writer_add_entry(self->folders, at->name, at->number,
                                                             at->reference, at->mode)));
    GT_TRY(check(self, gt_sqfs.sqfs_dir_writer_end(self->folders)));
    sqfs_inode_generic_t *inode =
        gt_sqfs.sqfs_dir_writer_create_inode(self->folders, 0, UINT32_MAX, parent);
    if (!inode)
        return gt_fail_memory(self->task->error);
    const gt_status status = write_inode(self, inode, node);
    gt_sqfs.sqfs_free(inode);
    return status;
}

/* Counts an entry as the reader will. */
static gt_status admit(tree *self, gt_str path, size_t name_size)
{
    const char *output = self->file->output->path;
    if (name_size > LONGEST_NAME)
        return gt_fail_at(self->task->error, GT_ERR_INVALID, output, 0,
                          "the last part of \"%.*s\" is longer than %d bytes", GT_STR_ARGS(path),
                          LONGEST_NAME);
    self->name_bytes += path.size;
    GT_TRY(gt_limit_check(self->task, GT_LIMIT_DOCUMENT_SIZE, self->name_bytes, output));
    return gt_limit_check(self->task, GT_LIMIT_ENTRIES, self->inode_count++, output);
}

/* Takes all the files that start with `prefix`, which is empty or ends in a slash. */
static gt_status write_folder(tree *self, gt_str prefix, uint32_t parent, child *node)
{
    GT_TRY(gt_stack_require_for_path(prefix.data, self->task->error));
    GT_AUTO(gt_buffer) children = {0};
    while (self->next_file < self->plan->file_count) {
        const char *path = self->plan->files[self->next_file].item->name;
        if (strncmp(path, prefix.data, prefix.size) != 0)
            break;
        const gt_str name = {path + prefix.size, strcspn(path + prefix.size, "/")};
        const size_t end = prefix.size + name.size;
        GT_TRY(admit(self, (gt_str){path, end}, name.size));
        child next = {gt_arena_str(self->task->arena, name), 0, self->inode_count,
                      path[end] ? FOLDER_MODE : FILE_MODE};
        GT_TRY(path[end] ? write_folder(self, (gt_str){path, end + 1}, node->number, &next)
                         : write_file(self, &next));
        gt_buffer_add(&children, &next, sizeof next);
    }
    GT_TRY(gt_buffer_check(&children, self->task->error));
    return write_listing(self, GT_BUFFER_ITEMS(&children, child), GT_BUFFER_COUNT(&children, child),
                         parent, node);
}

gt_status gt_sqfs_write_tree(const gt_task *task, const gt_sqfs_plan *plan, gt_sqfs_file *file,
                             sqfs_compressor_t *compressor, sqfs_super_t *super)
{
    GT_AUTO(tree) self = {task, plan, file, .inode_count = 1};
    self.inodes = gt_sqfs.sqfs_meta_writer_create(&file->base, compressor, 0);
    self.listings =
        gt_sqfs.sqfs_meta_writer_create(&file->base, compressor, SQFS_META_WRITER_KEEP_IN_MEMORY);
    self.folders = gt_sqfs.sqfs_dir_writer_create(self.listings, 0);
    if (!self.inodes || !self.listings || !self.folders)
        return gt_fail_memory(task->error);

    super->inode_table_start = file->output->size;
    child root = {.number = 1, .mode = FOLDER_MODE};
    GT_TRY(write_folder(&self, GT_STR(""), 0, &root));
    GT_TRY(check(&self, gt_sqfs.sqfs_meta_writer_flush(self.inodes)));
    GT_TRY(check(&self, gt_sqfs.sqfs_meta_writer_flush(self.listings)));
    super->root_inode_ref = root.reference;
    super->inode_count = self.inode_count;
    super->directory_table_start = file->output->size;
    return check(&self, gt_sqfs.sqfs_meta_write_write_to_file(self.listings));
}
