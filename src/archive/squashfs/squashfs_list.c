/* Walks an image's folders into a sorted list of entries. It reads no file's data or block list. */
#include <sys/stat.h>

#include "archive/entry/names.h"
#include "archive/squashfs/squashfs_reader.h"
#include "base/buffer.h"
#include "base/index.h"

enum {
    LONGEST_NAME = 256,
    LONGEST_TARGET = 4095,
    DOT_ENTRY_BYTES = 3, /* a listing's size counts "." and "..", which it does not hold */
    /* Honest tables are read about once. Entries that hop between blocks could cost minutes. */
    FREE_READS = 4096,
    IMAGE_BYTES_PER_READ = 8
};

typedef struct folder {
    const char *name;
    uint32_t block, size;
    uint16_t offset;
} folder;

/* Where an inode is, and what a folder's listing says of it. */
typedef struct inode_claim {
    uint64_t reference;
    uint32_t number;
    unsigned type; /* the basic one, also for an extended inode */
} inode_claim;

typedef struct walk {
    const gt_task *task;
    gt_sqfs_decoder *decoder;
    const gt_input *input;
    const sqfs_super_t *super;
    gt_buffer entries, pending, claims;
    const char *previous; /* the last name that was read in the present folder */
    gt_index seen;        /* the inodes of folders */
    uint64_t unpacked_size, name_bytes;
} walk;

static void walk_release(walk *self)
{
    gt_buffer_release(&self->entries);
    gt_buffer_release(&self->pending);
    gt_buffer_release(&self->claims);
}

static gt_status damaged(const walk *self, const char *what, const char *how)
{
    return gt_sqfs_fail_damaged(self->input, self->task->error, what, how);
}

static gt_status take(const walk *self, sqfs_meta_reader_t *table, void *bytes, size_t size)
{
    return gt_sqfs_check(&self->decoder->file, gt_sqfs.sqfs_meta_reader_read(table, bytes, size),
                         table == self->decoder->inodes ? "an inode" : "a folder",
                         self->task->error);
}

static gt_status read_folder(walk *self, bool extended, uint64_t reference, const char *name)
{
    folder found;
    if (extended) {
        sqfs_inode_dir_ext_t inode;
        GT_TRY(take(self, self->decoder->inodes, &inode, sizeof inode));
        found =
            (folder){name, le32toh(inode.start_block), le32toh(inode.size), le16toh(inode.offset)};
    } else {
        sqfs_inode_dir_t inode;
        GT_TRY(take(self, self->decoder->inodes, &inode, sizeof inode));
        found =
            (folder){name, le32toh(inode.start_block), le16toh(inode.size), le16toh(inode.offset)};
    }
    const gt_str key = {(const char *)&reference, sizeof reference};
    const char *kept = gt_arena_str(self->task->arena, key);
    GT_TRY(gt_arena_check(self->task->arena, self->task->error));
    gt_index_add(&self->seen, self->task->arena, (gt_str){kept, key.size}, 0);
    gt_buffer_add(&self->pending, &found, sizeof found);
    return gt_buffer_check(&self->pending, self->task->error);
}

static gt_status read_file(walk *self, bool extended, gt_squashfs_entry *entry)
{
    if (extended) {
        sqfs_inode_file_ext_t inode;
        GT_TRY(take(self, self->decoder->inodes, &inode, sizeof inode));
        entry->size = le64toh(inode.file_size);
        entry->data_start = le64toh(inode.blocks_start);
        entry->fragment = le32toh(inode.fragment_idx);
        entry->fragment_offset = le32toh(inode.fragment_offset);
    } else {
        sqfs_inode_file_t inode;
        GT_TRY(take(self, self->decoder->inodes, &inode, sizeof inode));
        entry->size = le32toh(inode.file_size);
        entry->data_start = le32toh(inode.blocks_start);
        entry->fragment = le32toh(inode.fragment_index);
        entry->fragment_offset = le32toh(inode.fragment_offset);
    }
    sqfs_u64 block;
    size_t offset;
    gt_sqfs.sqfs_meta_reader_get_position(self->decoder->inodes, &block, &offset);
    entry->block_list = block << 16 | offset;
    self->unpacked_size = gt_add_capped(self->unpacked_size, entry->size);
    return gt_limit_check_unpacked(self->task, self->unpacked_size, self->super->bytes_used,
                                   self->input->name);
}

static gt_status read_symlink(walk *self, gt_squashfs_entry *entry)
{
    sqfs_inode_slink_t inode;
    GT_TRY(take(self, self->decoder->inodes, &inode, sizeof inode));
    const uint32_t size = le32toh(inode.target_size);
    if (size == 0 || size > LONGEST_TARGET)
        return damaged(self, "a symlink", "is malformed");
    char *target = gt_arena_bytes(self->task->arena, size);
    if (!target)
        return gt_fail_memory(self->task->error);
    GT_TRY(take(self, self->decoder->inodes, target, size));
    entry->target = target;
    self->name_bytes += size;
    return strlen(target) == size ? GT_OK : damaged(self, "a symlink", "is malformed");
}

static unsigned basic_type(unsigned type)
{
    return type > SQFS_INODE_SOCKET ? type - SQFS_INODE_SOCKET : type;
}

/* unsquashfs takes an entry's type from the listing in one place, and from the mode in another. */
static gt_status check_inode_head(const walk *self, const sqfs_inode_t *head, inode_claim claim,
                                  const char *name)
{
    static const unsigned type_bits[] = {
        [SQFS_INODE_DIR] = S_IFDIR,    [SQFS_INODE_FILE] = S_IFREG, [SQFS_INODE_SLINK] = S_IFLNK,
        [SQFS_INODE_BDEV] = S_IFBLK,   [SQFS_INODE_CDEV] = S_IFCHR, [SQFS_INODE_FIFO] = S_IFIFO,
        [SQFS_INODE_SOCKET] = S_IFSOCK};
    const unsigned type = basic_type(le16toh(head->type)), mode = le16toh(head->mode);
    const uint32_t number = le32toh(head->inode_number);
    if (type == 0 || type > SQFS_INODE_SOCKET)
        return damaged(self, "an inode", "is of no known type");
    if (*name && (type != claim.type || number != claim.number))
        return damaged(self, name, "is listed with another type or number than its inode has");
    if (((mode & S_IFMT) && (mode & S_IFMT) != type_bits[type]) || number == 0 ||
        number > self->super->inode_count ||
        GT_MAX(le16toh(head->uid_idx), le16toh(head->gid_idx)) >= self->super->id_count)
        return damaged(self, "an inode", "is malformed");
    const char *fault = type == SQFS_INODE_FILE ? gt_mode_fault(mode) : NULL;
    return fault ? damaged(self, name, fault) : GT_OK;
}

static gt_status read_inode(walk *self, inode_claim claim, gt_squashfs_entry *entry)
{
    const uint64_t reference = claim.reference;
    if (gt_index_find(&self->seen, (gt_str){(const char *)&reference, sizeof reference}, NULL))
        return damaged(self, "a folder", "holds itself, or has two parents");
    const int code = gt_sqfs.sqfs_meta_reader_seek(
        self->decoder->inodes, self->super->inode_table_start + (reference >> 16),
        reference & UINT16_MAX);
    GT_TRY(gt_sqfs_check(&self->decoder->file, code, "an inode", self->task->error));
    sqfs_inode_t head;
    GT_TRY(take(self, self->decoder->inodes, &head, sizeof head));
    GT_TRY(check_inode_head(self, &head, claim, entry->name));
    claim.number = le32toh(head.inode_number); /* no listing gives the root's number */
    gt_buffer_add(&self->claims, &claim, sizeof claim);
    const unsigned type = le16toh(head.type);
    if (type == SQFS_INODE_DIR || type == SQFS_INODE_EXT_DIR) {
        entry->kind = GT_FILE_DIRECTORY;
        return read_folder(self, type == SQFS_INODE_EXT_DIR, reference, entry->name);
    }
    if (type == SQFS_INODE_FILE || type == SQFS_INODE_EXT_FILE) {
        entry->kind = GT_FILE_REGULAR;
        return read_file(self, type == SQFS_INODE_EXT_FILE, entry);
    }
    if (type == SQFS_INODE_SLINK || type == SQFS_INODE_EXT_SLINK) {
        entry->kind = GT_FILE_SYMLINK;
        return read_symlink(self, entry);
    }
    entry->kind = GT_FILE_SPECIAL;
    return GT_OK;
}

static gt_status check_effort(const walk *self)
{
    const char *file = self->input->name;
    const size_t count = GT_BUFFER_COUNT(&self->entries, gt_squashfs_entry);
    GT_TRY(gt_buffer_check(&self->entries, self->task->error));
    GT_TRY(gt_limit_check(self->task, GT_LIMIT_ENTRIES, count, file));
    GT_TRY(gt_limit_check(self->task, GT_LIMIT_DOCUMENT_SIZE, self->name_bytes, file));
    if (self->decoder->file.reads > FREE_READS + self->super->bytes_used / IMAGE_BYTES_PER_READ)
        return damaged(self, "the inode table", "is out of order");
    return count % FREE_READS ? GT_OK : gt_check_cancelled(self->task);
}

/* Reads the name that follows an entry's head, and puts its folder's in front. */
static gt_status read_name(walk *self, const char *parent, size_t size, const char **name)
{
    if (size > LONGEST_NAME)
        return damaged(self, "a name", "is too long");
    const size_t start = *parent ? strlen(parent) + 1 : 0;
    char *path = gt_arena_bytes(self->task->arena, start + size);
    if (!path)
        return gt_fail_memory(self->task->error);
    if (start)
        *stpcpy(path, parent) = '/';
    GT_TRY(take(self, self->decoder->tables, path + start, size));
    GT_TRY(gt_name_check(self->task, self->input->name, (gt_str){path, start + size}));
    *name = path;
    self->name_bytes += start + size;
    return strchr(path + start, '/') ? damaged(self, "a name", "holds a slash") : GT_OK;
}

/* The kernel does not find a name that is out of order, and unsquashfs stops at it. */
static gt_status check_order(walk *self, const char *name)
{
    const int order = strcmp(self->previous, name);
    self->previous = name;
    if (order == 0)
        return gt_fail_at(self->task->error, GT_ERR_INVALID, self->input->name, 0,
                          "duplicate entry: two are named \"%s\"", name);
    return order < 0 ? GT_OK : damaged(self, "a folder", "is not sorted");
}

/* A run is a header and the entries whose inodes share a block. */
static gt_status read_run(walk *self, const char *parent, int64_t *left)
{
    sqfs_dir_header_t header;
    GT_TRY(take(self, self->decoder->tables, &header, sizeof header));
    *left -= (int64_t)sizeof header;
    if (le32toh(header.count) >= SQFS_MAX_DIR_ENT)
        return damaged(self, "a folder", "is malformed");
    for (uint32_t i = 0; i <= le32toh(header.count); i++) {
        sqfs_dir_entry_t head;
        GT_TRY(take(self, self->decoder->tables, &head, sizeof head));
        const size_t name_size = (size_t)le16toh(head.size) + 1;
        *left -= (int64_t)(sizeof head + name_size);
        if (*left < 0)
            return damaged(self, "a folder", "is longer than it says");
        gt_squashfs_entry entry = {0};
        GT_TRY(read_name(self, parent, name_size, &entry.name));
        GT_TRY(check_order(self, entry.name));
        const int64_t step = (int16_t)le16toh((uint16_t)head.inode_diff);
        const inode_claim claim = {
            (uint64_t)le32toh(header.start_block) << 16 | le16toh(head.offset),
            (uint32_t)(le32toh(header.inode_number) + step), le16toh(head.type)};
        GT_TRY(read_inode(self, claim, &entry));
        gt_buffer_add(&self->entries, &entry, sizeof entry);
        GT_TRY(check_effort(self));
    }
    return GT_OK;
}

static gt_status read_listing(walk *self, folder where)
{
    int64_t left = (int64_t)where.size - DOT_ENTRY_BYTES;
    if (left <= 0)
        return GT_OK;
    const int code = gt_sqfs.sqfs_meta_reader_seek(
        self->decoder->tables, self->super->directory_table_start + where.block, where.offset);
    GT_TRY(gt_sqfs_check(&self->decoder->file, code, "a folder", self->task->error));
    self->previous = "";
    while (left > 0)
        GT_TRY(read_run(self, where.name, &left));
    return GT_OK;
}

static int compare_numbers(const void *a, const void *b)
{
    const uint32_t left = ((const inode_claim *)a)->number,
                   right = ((const inode_claim *)b)->number;
    return (left > right) - (left < right);
}

/* unsquashfs makes two inodes of one number into hard links, so both get the first one's bytes. */
static gt_status check_numbers_distinct(const walk *self)
{
    GT_TRY(gt_buffer_check(&self->claims, self->task->error));
    inode_claim *claims = GT_BUFFER_ITEMS(&self->claims, inode_claim);
    const size_t count = GT_BUFFER_COUNT(&self->claims, inode_claim);
    qsort(claims, count, sizeof *claims, compare_numbers);
    for (size_t i = 1; i < count; i++)
        if (claims[i - 1].number == claims[i].number &&
            claims[i - 1].reference != claims[i].reference)
            return damaged(self, "an inode", "has the number of another");
    return GT_OK;
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const gt_squashfs_entry *)a)->name, ((const gt_squashfs_entry *)b)->name);
}

static gt_status keep_sorted(walk *self, gt_squashfs *image)
{
    const size_t count = GT_BUFFER_COUNT(&self->entries, gt_squashfs_entry);
    if (count)
        qsort(self->entries.data, count, sizeof(gt_squashfs_entry), compare_entries);
    if (count)
        image->entries = gt_arena_adopt(self->task->arena, GT_STEAL(self->entries.data));
    GT_TRY(gt_arena_check(self->task->arena, self->task->error));
    image->count = count;
    image->unpacked_size = self->unpacked_size;
    return GT_OK;
}

gt_status gt_sqfs_list(const gt_task *task, gt_sqfs_decoder *decoder, gt_squashfs *image)
{
    GT_AUTO(walk) self = {task, decoder, image->reader->input, &image->reader->super};
    gt_squashfs_entry root = {.name = ""};
    GT_TRY(read_inode(&self, (inode_claim){self.super->root_inode_ref}, &root));
    if (root.kind != GT_FILE_DIRECTORY)
        return damaged(&self, "the root", "is not a folder");
    while (self.pending.size) {
        self.pending.size -= sizeof(folder);
        const size_t last = GT_BUFFER_COUNT(&self.pending, folder);
        GT_TRY(read_listing(&self, GT_BUFFER_ITEMS(&self.pending, folder)[last]));
    }
    GT_TRY(check_numbers_distinct(&self));
    return keep_sorted(&self, image);
}
