/* Reads a ZIP's central directory. */
#include <sys/stat.h>

#include "archive/zip/zip_format.h"

/* `attributes` holds a Unix mode in its high half, and DOS attributes in its low half. */
static const char *fault_of_type(uint32_t attributes, bool is_folder)
{
    enum {
        DOS_VOLUME_LABEL = 0x08,
        DOS_FOLDER = 0x10,
        DOS_DEVICE = 0x40,
        DOS_REPARSE_POINT = 0x400
    };
    const unsigned mode = attributes >> 16, type = mode & S_IFMT;
    if (type == S_IFLNK || attributes & DOS_REPARSE_POINT)
        return "is a symlink; only regular files are allowed";
    if ((type != 0 && type != S_IFREG && !(type == S_IFDIR && is_folder)) ||
        attributes & (DOS_VOLUME_LABEL | DOS_DEVICE | (is_folder ? 0 : DOS_FOLDER)))
        return "is a special file; only regular files are allowed";
    return is_folder ? NULL : gt_mode_fault(mode);
}

static const char *fault_of_record(const gt_zip_fields *fields, uint32_t attributes, bool is_folder)
{
    if (fields->method == GT_ZIP_STORED && fields->size != fields->stored_size &&
        !(fields->flags & GT_ZIP_FLAG_ENCRYPTED))
        return "is stored, but its two sizes differ";
    const char *fault = fault_of_type(attributes, is_folder);
    return fault ? fault : gt_zip_fields_fault(fields);
}

static gt_status add_entry(const gt_task *task, gt_archive *archive, gt_zip_record *record,
                           gt_str name, uint32_t attributes)
{
    const bool is_folder = name.size > 1 && name.data[name.size - 1] == '/';
    GT_TRY(gt_name_check(task, archive->input.name, (gt_str){name.data, name.size - is_folder}));
    const char *fault = fault_of_record(&record->fields, attributes, is_folder);
    if (fault)
        return gt_zip_fail(&archive->input, record, fault, task->error);

    if (is_folder) {
        gt_archive_note_oddity(archive, name.data, "is a directory entry");
        return GT_OK;
    }
    record->entry = &archive->entries[archive->count++];
    record->entry->info = (gt_entry){.name = name.data, .size = record->fields.size};
    return GT_OK;
}

static gt_status read_record(const gt_task *task, gt_archive *archive, gt_window *window,
                             uint64_t *offset, gt_zip_record *record)
{
    const unsigned char *at;
    GT_TRY(gt_window_get(window, *offset, GT_ZIP_CENTRAL_SIZE, &at, task->error));
    if (gt_zip_take(&at, 4) != GT_ZIP_CENTRAL_MAGIC)
        return gt_zip_fail(window->input, NULL, "its directory is damaged", task->error);
    record->made_by = (uint16_t)gt_zip_take(&at, 2);
    gt_zip_fields *fields = &record->fields;
    *fields = gt_zip_take_fields(&at);
    const size_t comment_size = gt_zip_take(&at, 2), disk = gt_zip_take(&at, 2);
    at += 2; /* internal attributes */
    const uint32_t attributes = (uint32_t)gt_zip_take(&at, 4);
    record->start = gt_zip_take(&at, 4);

    const size_t variable_size = (size_t)fields->name_size + fields->extra_size;
    GT_TRY(gt_window_get(window, *offset + GT_ZIP_CENTRAL_SIZE, variable_size, &at, task->error));
    *offset += GT_ZIP_CENTRAL_SIZE + variable_size + comment_size;
    record->stored_name = gt_arena_str(task->arena, (gt_str){(const char *)at, fields->name_size});
    GT_TRY(gt_arena_check(task->arena, task->error));

    gt_zip_extras extras;
    const char *fault = gt_zip_read_extras(
        (gt_str){(const char *)at + fields->name_size, fields->extra_size}, &extras);
    if (!fault && !gt_zip_widen(fields, &record->start, extras.zip64))
        fault = "lacks its ZIP64 sizes, or has others";
    if (!fault && (disk != 0 || !gt_zip_is_known_system(record->made_by)))
        fault =
            disk ? "is on another disk" : "was made on a system whose file types we do not know";
    if (fault)
        return gt_zip_fail(window->input, record, fault, task->error);

    record->has_alias = extras.unicode_name.data;
    gt_str name;
    GT_TRY(gt_zip_decode_name(task, archive, record, extras.unicode_name, &name));
    GT_TRY(gt_zip_check_comment(window, *offset - comment_size, comment_size, task->error));
    return add_entry(task, archive, record, name, attributes);
}

static int compare_starts(const void *a, const void *b)
{
    const uint64_t left = ((const gt_zip_record *)a)->start,
                   right = ((const gt_zip_record *)b)->start;
    return (left > right) - (left < right);
}

/* The records must tile the file from its first byte up to the directory. */
static gt_status tile(const gt_input *input, const gt_zip_directory *directory, uint64_t end,
                      gt_error *error)
{
    gt_zip_record *records = directory->records;
    bool sorted = true;
    for (size_t i = 1; i < directory->count; i++)
        sorted = sorted && records[i - 1].start < records[i].start;
    if (!sorted)
        qsort(records, directory->count, sizeof *records, compare_starts);

    for (size_t i = directory->count; i-- > 0; end = records[i].start) {
        const gt_zip_fields *fields = &records[i].fields;
        const uint64_t least =
            gt_add_capped(GT_ZIP_LOCAL_SIZE + (uint64_t)fields->name_size, fields->stored_size);
        if (gt_add_capped(records[i].start, least) > end)
            return gt_zip_fail(input, &records[i], "overlaps what follows it", error);
        records[i].end = end;
        if (records[i].entry)
            records[i].entry->detail = &records[i];
    }
    if (end != 0)
        return gt_zip_fail(input, NULL, "it starts with bytes that its directory does not list",
                           error);
    return GT_OK;
}

/* After a Unicode name field, Debian's unzip misreads every data descriptor and stops. */
static gt_status check_aliases(const gt_input *input, const gt_zip_directory *directory,
                               gt_error *error)
{
    bool has_alias = false, has_descriptor = false;
    for (size_t i = 0; i < directory->count; i++) {
        has_alias |= directory->records[i].has_alias;
        has_descriptor |= (directory->records[i].fields.flags & GT_ZIP_FLAG_DESCRIPTOR) != 0;
    }
    if (has_alias && has_descriptor)
        return gt_zip_fail(input, NULL,
                           "it has both Unicode name fields and data descriptors, which unzip "
                           "cannot read",
                           error);
    return GT_OK;
}

gt_status gt_zip_read_directory(const gt_task *task, gt_archive *archive,
                                gt_zip_directory *directory)
{
    enum {
        WINDOW_SIZE = 2 * (UINT16_MAX + 1)
    }; /* a name and its extra fields */
    GT_AUTO_FREE unsigned char *buffer = malloc(WINDOW_SIZE);
    if (!buffer)
        return gt_fail_memory(task->error);
    gt_window window = {.input = &archive->input, .buffer = buffer, .capacity = WINDOW_SIZE};
    gt_zip_extent place = {0};
    GT_TRY(gt_zip_locate_directory(&window, &place, task->error));
    GT_TRY(gt_limit_check(task, GT_LIMIT_ENTRIES, place.count, archive->input.name));

    *directory =
        (gt_zip_directory){GT_NEW_ARRAY(task->arena, gt_zip_record, place.count), place.count};
    archive->entries = GT_NEW_ARRAY(task->arena, gt_archive_entry, place.count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    window.end = place.start + place.size;
    uint64_t offset = place.start;
    for (size_t i = 0; i < place.count; i++)
        GT_TRY(read_record(task, archive, &window, &offset, &directory->records[i]));
    if (offset != window.end)
        return gt_zip_fail(&archive->input, NULL,
                           "its directory is not of the size that the end record says",
                           task->error);
    GT_TRY(check_aliases(&archive->input, directory, task->error));
    return tile(&archive->input, directory, place.start, task->error);
}
