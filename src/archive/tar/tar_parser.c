/* The tar parser. Where readers disagree on what a header means, it refuses the header. */
#include "archive/tar/tar_parser.h"

#include <sys/stat.h>

#include "archive/entry/names.h"

enum {
    LARGEST_EXTENSION = 1 << 20,
    HEADERS_FOR_AN_ENTRY = 4
};

static gt_status fail_broken(const gt_tar_parser *parser, const char *fault)
{
    return gt_fail_at(parser->task.error, GT_ERR_INVALID, parser->archive->input.name, 0,
                      "broken tar: %s", fault);
}

static void begin_part(gt_tar_parser *parser, gt_tar_part part, uint64_t size)
{
    parser->part = part;
    parser->taken = 0;
    parser->size = size;
}

static gt_status set_next_name(gt_tar_parser *parser, gt_str name)
{
    const gt_task *task = &parser->task;
    const size_t decoration = strlen(".//"); /* "./" before a name, "/" after a folder's */
    GT_TRY(gt_limit_check(task, GT_LIMIT_NAME_LENGTH, gt_str_skip(name, decoration).size,
                          parser->archive->input.name));
    /* An inventory lists every name, so together they cannot be larger than a document. */
    parser->name_bytes += name.size;
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, parser->name_bytes,
                          parser->archive->input.name));
    parser->next.path = (gt_str){gt_arena_str(task->arena, name), name.size};
    return gt_arena_check(task->arena, task->error);
}

/* ZIP readers search any file for an end record, and would then follow it to other content. */
static gt_status check_hides_no_zip(const gt_tar_parser *parser, gt_str framing)
{
    return gt_str_contains(framing, "PK\5\6")
               ? fail_broken(parser, "a header holds the end record of a ZIP")
               : GT_OK;
}

static gt_status read_long_name(gt_tar_parser *parser, gt_str content)
{
    const gt_str name = {content.data, strnlen(content.data, content.size)};
    if (!gt_str_is_zeros(gt_str_skip(content, name.size)))
        return fail_broken(parser, "a long name is followed by stray bytes");
    return set_next_name(parser, name);
}

static gt_status read_pax_records(gt_tar_parser *parser, gt_str records)
{
    const char *fault = gt_pax_read(records, parser->header.type == 'g', &parser->next);
    if (fault)
        return gt_fail_at(parser->task.error, GT_ERR_INVALID, parser->archive->input.name, 0,
                          "broken tar: the pax record \"%.*s\" %s",
                          (int)GT_MIN(parser->next.last_key.size, 100U),
                          parser->next.last_key.data ? parser->next.last_key.data : "", fault);
    return parser->next.path.data ? set_next_name(parser, parser->next.path) : GT_OK;
}

static gt_status end_extension(gt_tar_parser *parser)
{
    GT_TRY(gt_buffer_check(&parser->extension, parser->task.error));
    const gt_str content = gt_buffer_str(&parser->extension);
    parser->extension.size = 0;
    GT_TRY(check_hides_no_zip(parser, content));
    return parser->header.type == 'L' ? read_long_name(parser, content)
                                      : read_pax_records(parser, content);
}

/* Whether the first bytes of a tar could be those of a compressed file, which bsdtar would open. */
static bool could_be_compressed(const gt_tar_header *first)
{
    for (size_t i = 0; i < sizeof first->name && first->name[i]; i++)
        if ((unsigned char)first->name[i] < ' ')
            return true;
    return memcmp(first->name, "BZh", 3) == 0;
}

static gt_status begin_extension(gt_tar_parser *parser, uint64_t size)
{
    const bool is_global = parser->header.type == 'g', is_first = parser->header_count == 1;
    if (parser->is_extended)
        return fail_broken(parser, "an entry has two extended headers or long names");
    if (is_global && !is_first)
        return fail_broken(parser, "a global pax header stands after the start");
    if (is_first && could_be_compressed(&parser->header))
        return fail_broken(parser, "its first bytes could be those of another format");
    if (size == 0 || size > LARGEST_EXTENSION)
        return fail_broken(parser, "an extended header is empty, or larger than 1 MiB");
    parser->is_extended = !is_global;
    begin_part(parser, GT_TAR_EXTENSION, size);
    return GT_OK;
}

static gt_status begin_file(gt_tar_parser *parser, gt_str name, uint64_t size)
{
    const gt_task *task = &parser->task;
    const gt_input *input = &parser->archive->input;
    const gt_archive_entry entry = {.info = {name.data, size}, .offset = parser->offset};
    if (parser->entries.capacity - parser->entries.size <= sizeof entry)
        gt_hash_batch_finish(&parser->batch); /* the digests are about to move */
    gt_buffer_add(&parser->entries, &entry, sizeof entry);
    GT_TRY(gt_buffer_check(&parser->entries, task->error));
    GT_TRY(
        gt_limit_check(task, GT_LIMIT_ENTRIES, parser->entries.size / sizeof entry, input->name));
    parser->total_size = gt_add_capped(parser->total_size, size);
    GT_TRY(gt_limit_check_unpacked(task, parser->total_size, input->size, input->name));
    gt_hasher_begin(&parser->hasher);
    begin_part(parser, GT_TAR_DATA, size);
    return GT_OK;
}

static const char *fault_of_type(const gt_tar_parser *parser, bool has_slash, uint64_t mode)
{
    const gt_tar_header *header = &parser->header;
    const char type = header->type;
    if (type == '1')
        return "is a hard link; only regular files are allowed (tar has --hard-dereference)";
    /* 'K' holds a link's long target. bsdtar takes any file that has a target for a link. */
    if (type == '2' || type == 'K' || ((type == '0' || type == '\0') && header->link[0]))
        return "is a symlink; only regular files are allowed";
    const bool is_folder = type == '5' || has_slash;
    const uint64_t type_in_mode = mode & S_IFMT; /* bsdtar once let these bits decide */
    if ((type != '0' && type != '\0' && type != '5') ||
        (type_in_mode && type_in_mode != (is_folder ? S_IFDIR : S_IFREG)))
        return "is a special file; only regular files are allowed";
    /* The oldest tars mark a folder by its final slash alone. Readers agree only on that case. */
    const size_t length = strnlen(header->name, sizeof header->name);
    const bool has_any_slash = has_slash || (length && header->name[length - 1] == '/');
    if (type == '0' ? has_slash : type == '\0' && parser->is_extended && has_any_slash)
        return "is a file for some readers and a folder for others";
    return is_folder ? NULL : gt_mode_fault(mode);
}

static const char *fault_of_size(const gt_pax *pax, bool is_folder, uint64_t size_in_header)
{
    if (pax->has_size && pax->size != size_in_header && pax->size <= GT_TAR_LARGEST_OCTAL_SIZE)
        return "has two different sizes";
    return is_folder && (size_in_header || pax->size) ? "is a folder with content of its own"
                                                      : NULL;
}

static gt_status begin_folder(gt_tar_parser *parser, gt_str name)
{
    begin_part(parser, GT_TAR_PADDING, 0);
    if (gt_str_is(name, "."))
        return GT_OK;
    GT_TRY(gt_name_check(&parser->task, parser->archive->input.name, name));
    const char *kept = gt_arena_str(parser->task.arena, name);
    gt_buffer_add(&parser->folders, (const void *)&kept, sizeof kept);
    return gt_buffer_check(&parser->folders, parser->task.error);
}

static gt_status begin_entry(gt_tar_parser *parser, uint64_t size, uint64_t mode)
{
    const gt_task *task = &parser->task;
    const char *file = parser->archive->input.name;
    const gt_pax pax = parser->next;
    gt_str name = pax.path.data ? pax.path : gt_tar_header_name(task->arena, &parser->header);
    GT_TRY(gt_arena_check(task->arena, task->error));

    const bool has_slash = name.size > 1 && name.data[name.size - 1] == '/';
    const bool is_folder = has_slash || parser->header.type == '5';
    const char *fault = fault_of_size(&pax, is_folder, size);
    fault = fault ? fault : fault_of_type(parser, has_slash, mode);
    if (fault)
        return gt_fail_at(task->error, GT_ERR_INVALID, file, 0, "the entry \"%s\" %s", name.data,
                          fault);
    parser->next = (gt_pax){0};
    parser->is_extended = false;

    name.size -= has_slash;
    name = gt_str_skip(name, gt_str_starts_with(name, "./") ? 2 : 0);
    if (is_folder)
        return begin_folder(parser, name);
    GT_TRY(gt_name_check(task, file, name));
    return begin_file(parser, name, pax.has_size ? pax.size : size);
}

static gt_status end_header(gt_tar_parser *parser)
{
    const gt_tar_header *header = &parser->header;
    const gt_str block = {(const char *)header, sizeof *header};
    if (gt_str_is_zeros(block)) {
        begin_part(parser, GT_TAR_END, UINT64_MAX);
        return parser->is_extended ? fail_broken(parser, "an extended header has no entry") : GT_OK;
    }
    if (parser->offset == GT_TAR_BLOCK && !gt_tar_has_right_checksum(header) &&
        memcmp(header->magic, "ustar", 5) != 0)
        return gt_fail_at(parser->task.error, GT_ERR_WRONG_KIND, parser->archive->input.name, 0,
                          "this is a zstd file that holds no tar, so it is not a pack");
    uint64_t size = 0, mode = 0;
    const char *fault = gt_tar_header_read(header, &size, &mode);
    if (fault)
        return fail_broken(parser, fault);
    GT_TRY(check_hides_no_zip(parser, block));
    /* Folders and extensions cost memory too. */
    GT_TRY(gt_limit_check(&parser->task, GT_LIMIT_ENTRIES,
                          ++parser->header_count / HEADERS_FOR_AN_ENTRY,
                          parser->archive->input.name));
    return gt_tar_is_extension(header->type) ? begin_extension(parser, size)
                                             : begin_entry(parser, size, mode);
}

static void take_data(gt_tar_parser *parser, gt_str bytes)
{
    gt_archive_entry *entries = GT_BUFFER_ITEMS(&parser->entries, gt_archive_entry);
    gt_archive_entry *last = &entries[GT_BUFFER_COUNT(&parser->entries, gt_archive_entry) - 1];
    if (bytes.size == parser->size) {
        gt_hash_batch_add(&parser->batch, bytes, last->info.digest);
        return;
    }
    gt_hasher_add(&parser->hasher, bytes.data, bytes.size);
    if (parser->taken == parser->size) {
        const gt_hash digest = gt_hasher_end(&parser->hasher);
        memcpy(last->info.digest, digest.bytes, sizeof digest.bytes);
    }
}

/* Takes the next bytes of the current part, and moves on if they are its last. */
static gt_status take(gt_tar_parser *parser, gt_str bytes)
{
    const uint64_t before = parser->taken;
    parser->taken += bytes.size;
    parser->offset += bytes.size;
    const bool is_last = parser->taken == parser->size;

    switch (parser->part) {
    case GT_TAR_HEADER:
        memcpy((char *)&parser->header + before, bytes.data, bytes.size);
        return is_last ? end_header(parser) : GT_OK;
    case GT_TAR_EXTENSION:
        gt_buffer_add(&parser->extension, bytes.data, bytes.size);
        if (is_last)
            GT_TRY(end_extension(parser));
        break;
    case GT_TAR_DATA:
        take_data(parser, bytes);
        break;
    case GT_TAR_PADDING:
        if (is_last)
            begin_part(parser, GT_TAR_HEADER, GT_TAR_BLOCK);
        return gt_str_is_zeros(bytes) ? GT_OK : fail_broken(parser, "stray bytes follow an entry");
    case GT_TAR_END:
        return gt_str_is_zeros(bytes) ? GT_OK : fail_broken(parser, "there is more after its end");
    }
    if (is_last)
        begin_part(parser, GT_TAR_PADDING, gt_tar_padding(parser->size));
    return GT_OK;
}

gt_status gt_tar_parse(void *user, const void *bytes, size_t size, gt_error *error)
{
    gt_tar_parser *parser = user;
    parser->task.error = error; /* threads take turns here */
    if (parser->offset == 0)
        begin_part(parser, GT_TAR_HEADER, GT_TAR_BLOCK);
    for (gt_str rest = {bytes, size}; rest.size;) {
        const gt_str piece = {rest.data, GT_MIN(rest.size, parser->size - parser->taken)};
        rest = gt_str_skip(rest, piece.size);
        GT_TRY(take(parser, piece));
    }
    gt_hash_batch_finish(&parser->batch);
    const gt_input *input = &parser->archive->input;
    return gt_limit_check_ratio(&parser->task, parser->offset, input->size, input->name);
}

/* No signature covers a folder entry, so it may only repeat what a file's name implies. */
static void note_empty_folders(const gt_tar_parser *parser)
{
    const char *const *folders = GT_BUFFER_ITEMS(&parser->folders, const char *);
    for (size_t i = 0; i < GT_BUFFER_COUNT(&parser->folders, const char *); i++)
        if (!gt_archive_has_folder(parser->archive, folders[i]))
            gt_archive_note_oddity(parser->archive, folders[i], "is a folder that holds no file");
}

gt_status gt_tar_parser_finish(gt_tar_parser *parser, gt_error *error)
{
    gt_archive *archive = parser->archive;
    parser->task.error = error;
    if (parser->part != GT_TAR_END || parser->taken == 0 || parser->taken % GT_TAR_BLOCK)
        return gt_fail_cut_short(&archive->input, error);
    archive->count = GT_BUFFER_COUNT(&parser->entries, gt_archive_entry);
    archive->entries = GT_BUFFER_ITEMS(&parser->entries, gt_archive_entry);
    gt_buffer_keep(&parser->entries, parser->task.arena);
    GT_TRY(gt_archive_index(&parser->task, archive));
    note_empty_folders(parser);
    return GT_OK;
}

void gt_tar_parser_release(gt_tar_parser *parser)
{
    gt_buffer_release(&parser->entries);
    gt_buffer_release(&parser->folders);
    gt_buffer_release(&parser->extension);
}
