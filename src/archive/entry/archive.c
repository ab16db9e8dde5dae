/* What all containers share: the index of names, and checked reads. */
#include "archive/entry/archive.h"

#include "archive/entry/names.h"

void gt_archive_release(gt_archive *archive)
{
    gt_input_release(&archive->input);
}

void gt_cursor_release(gt_cursor *cursor)
{
    if (cursor->state)
        cursor->free(cursor->state);
    *cursor = (gt_cursor){0};
}

void gt_archive_note_oddity(gt_archive *archive, const char *name, const char *what)
{
    for (size_t i = 0; i < GT_MOST_ODDITIES; i++) {
        if (!archive->oddities[i].what)
            archive->oddities[i] = (gt_oddity){name, what};
        if (gt_text_is(archive->oddities[i].what, what))
            return;
    }
}

static const char *name_of_entry(const void *entries, size_t position)
{
    return ((gt_archive_entry *const *)entries)[position]->info.name;
}

size_t gt_archive_seek(const gt_archive *archive, gt_str name)
{
    return gt_names_seek(&(gt_names){archive->by_name, archive->count, name_of_entry}, name);
}

gt_archive_entry *gt_archive_find(const gt_archive *archive, const char *name)
{
    const size_t at = gt_archive_seek(archive, gt_str_of(name));
    const bool found = at < archive->count && gt_text_is(archive->by_name[at]->info.name, name);
    return found ? archive->by_name[at] : NULL;
}

bool gt_archive_has_folder(const gt_archive *archive, const char *name)
{
    return gt_names_first_in(&(gt_names){archive->by_name, archive->count, name_of_entry}, name);
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(name_of_entry(a, 0), name_of_entry(b, 0));
}

gt_status gt_archive_index(const gt_task *task, gt_archive *archive)
{
    archive->by_name = GT_NEW_ARRAY(task->arena, gt_archive_entry *, archive->count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    bool sorted = true;
    for (size_t i = 0; i < archive->count; i++) {
        archive->by_name[i] = &archive->entries[i];
        archive->unpacked_size =
            gt_add_capped(archive->unpacked_size, archive->entries[i].info.size);
        sorted = sorted &&
                 (i == 0 || compare_entries(&archive->by_name[i - 1], &archive->by_name[i]) < 0);
    }
    if (!sorted)
        qsort(archive->by_name, archive->count, sizeof(gt_archive_entry *), compare_entries);

    const char *file = archive->input.name;
    GT_TRY(gt_limit_check_unpacked(task, archive->unpacked_size, archive->input.size, file));
    return gt_names_check_distinct(task, file,
                                   &(gt_names){archive->by_name, archive->count, name_of_entry});
}

static gt_status check_unchanged(const gt_archive *archive, const gt_archive_entry *entry,
                                 gt_hash now, gt_error *error)
{
    const gt_hash before = gt_entry_digest(&entry->info);
    if (!gt_hash_equal(&now, &before))
        return gt_fail_at(error, GT_ERR_DAMAGED, archive->input.name, 0,
                          "the entry \"%s\" has changed since the file was opened",
                          entry->info.name);
    return GT_OK;
}

typedef struct checked_sink {
    gt_hasher hasher;
    gt_sink sink;
    void *user;
} checked_sink;

static gt_status hash_and_pass(void *user, const void *bytes, size_t size, gt_error *error)
{
    checked_sink *checked = user;
    gt_hasher_add(&checked->hasher, bytes, size);
    return checked->sink(checked->user, bytes, size, error);
}

gt_status gt_archive_stream(const gt_archive *archive, gt_cursor *cursor,
                            const gt_archive_entry *entry, gt_sink sink, void *user,
                            gt_error *error)
{
    GT_AUTO(gt_cursor) own = {0};
    checked_sink checked = {.sink = sink, .user = user};
    gt_hasher_begin(&checked.hasher);
    GT_TRY(archive->container->stream(archive, cursor ? cursor : &own, entry, hash_and_pass,
                                      &checked, error));
    return check_unchanged(archive, entry, gt_hasher_end(&checked.hasher), error);
}

gt_status gt_archive_copy(const gt_archive *archive, gt_cursor *cursor,
                          const gt_archive_entry *entry, void *bytes, gt_error *error)
{
    char *end = bytes;
    if (!entry->verbatim)
        return gt_archive_stream(archive, cursor, entry, gt_memory_sink, &end, error);
    GT_TRY(gt_input_read(&archive->input, bytes, entry->info.size, entry->offset, error));
    return check_unchanged(archive, entry, gt_blake3((gt_str){bytes, entry->info.size}), error);
}

gt_status gt_archive_read(const gt_task *task, const gt_archive *archive,
                          const gt_archive_entry *entry, gt_str *bytes)
{
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, entry->info.size, entry->info.name));
    char *content = gt_arena_bytes(task->arena, entry->info.size);
    if (!content)
        return gt_fail_memory(task->error);
    *bytes = (gt_str){content, entry->info.size};
    return gt_archive_copy(archive, NULL, entry, content, task->error);
}
