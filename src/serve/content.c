/* Checked reads at any place in an entry. */
#include "serve/content.h"

#include <stdio.h>

#include "base/io/environment.h"
#include "base/io/file.h"

#define SPOOL_NAME "the server's temporary file"

gt_status gt_spool_open(int *fd, gt_error *error)
{
    const char *folder = gt_temporary_folder();
    GT_AUTO_FREE char *path = NULL;
    if (asprintf(&path, "%s/gtpack-XXXXXX", folder) < 0) {
        path = NULL;
        return gt_fail_memory(error);
    }
    *fd = gt_os_open_scratch(path);
    if (*fd < 0)
        return gt_hint(gt_fail_errno(error, "make a temporary file", folder), error,
                       "set TMPDIR to a folder with room for large compressed entries");
    return GT_OK;
}

typedef struct survey {
    const gt_content *content;
    const atomic_bool *stop;
    gt_hasher block;
    uint64_t done;
} survey;

static gt_status note_bytes(void *user, const void *bytes, size_t size, gt_error *error)
{
    survey *self = user;
    const gt_content *content = self->content;
    if (*self->stop)
        return gt_fail(error, GT_ERR_CANCELLED, "the server is stopping");
    if (gt_content_needs_spool(content))
        GT_TRY(gt_write_at(content->spool, bytes, size, content->spool_offset + self->done,
                           SPOOL_NAME, error));

    for (gt_str rest = {bytes, size}; rest.size;) {
        const size_t number = self->done / GT_PIECE_SIZE, filled = self->done % GT_PIECE_SIZE;
        const size_t taken = GT_MIN(rest.size, GT_PIECE_SIZE - filled);
        if (filled == 0)
            gt_hasher_begin(&self->block);
        gt_hasher_add(&self->block, rest.data, taken);
        if (filled + taken == gt_content_block_size(content, number))
            content->hashes[number] = gt_hasher_end(&self->block);
        self->done += taken;
        rest = gt_str_skip(rest, taken);
    }
    return GT_OK;
}

gt_status gt_content_survey(const gt_content *content, const atomic_bool *stop, gt_error *error)
{
    survey self = {.content = content, .stop = stop};
    return gt_archive_stream(content->archive, NULL, content->entry, note_bytes, &self, error);
}

gt_status gt_content_read(const gt_content *content, size_t number, void *bytes, gt_error *error)
{
    const gt_input *input = &content->archive->input;
    if (!gt_content_is_large(content))
        return gt_archive_copy(content->archive, NULL, content->entry, bytes, error);

    const size_t size = gt_content_block_size(content, number);
    const uint64_t offset = (uint64_t)number * GT_PIECE_SIZE;
    if (gt_content_needs_spool(content))
        GT_TRY(gt_read_at(content->spool, bytes, size, content->spool_offset + offset, SPOOL_NAME,
                          error));
    else
        GT_TRY(gt_input_read(input, bytes, size, content->entry->offset + offset, error));

    const gt_hash now = gt_blake3((gt_str){bytes, size});
    if (!gt_hash_equal(&now, &content->hashes[number]))
        return gt_fail_at(error, GT_ERR_DAMAGED, input->name, 0,
                          "the entry \"%s\" has changed since the file was opened",
                          content->entry->info.name);
    return GT_OK;
}
