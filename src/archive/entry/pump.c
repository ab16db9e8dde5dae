/* Streams and hashes an input, and holds it to what was hashed. */
#include "archive/entry/pump.h"

#include "crypto/sha256.h"

gt_status gt_input_pump(const gt_task *task, const gt_input *input, gt_sink sink, void *user)
{
    if (input->size == 0)
        return GT_OK;
    GT_AUTO_FREE void *piece = malloc(gt_piece_size(input->size, 0));
    if (!piece)
        return gt_fail_memory(task->error);
    for (uint64_t number = 0; number < gt_piece_count(input->size); number++) {
        const size_t size = gt_piece_size(input->size, number);
        GT_TRY(gt_check_cancelled(task));
        GT_TRY(gt_input_read(input, piece, size, number * GT_PIECE_SIZE, task->error));
        GT_TRY(sink(user, piece, size, task->error));
    }
    return GT_OK;
}

gt_status gt_input_sha256(const gt_task *task, const gt_input *input, gt_hash *digest)
{
    gt_sha256_state state;
    GT_TRY(gt_sha256_begin(&state, task->error));
    GT_TRY(gt_input_pump(task, input, gt_sha256_sink, &state));
    *digest = gt_sha256_end(&state);
    return GT_OK;
}

typedef struct hashing {
    const gt_task *task;
    gt_sha256_state state;
} hashing;

static gt_status hash_part(void *user, const void *bytes, size_t size, gt_error *error)
{
    hashing *self = user;
    GT_TRY(gt_check_cancelled(self->task));
    return gt_sha256_sink(&self->state, bytes, size, error);
}

gt_status gt_archive_sha256(const gt_task *task, const gt_archive *archive, gt_cursor *cursor,
                            const gt_archive_entry *entry, const char **digest)
{
    hashing self = {task};
    GT_TRY(gt_sha256_begin(&self.state, task->error));
    GT_TRY(gt_archive_stream(archive, cursor, entry, hash_part, &self, task->error));
    const gt_hash hash = gt_sha256_end(&self.state);
    *digest = gt_sha256_text(task->arena, &hash);
    return gt_arena_check(task->arena, task->error);
}

/* A later read costs a whole page, so pages are small. They divide GT_PIECE_SIZE. */
#define PAGE_BYTES ((size_t)32 << 10)

typedef struct pinned {
    gt_input inner;
    gt_sha256_state whole;
    gt_hash *pages;
    size_t page_count;
} pinned;

static gt_status record_pages(void *user, const void *bytes, size_t size, gt_error *error)
{
    pinned *self = user;
    for (gt_str rest = {bytes, size}; rest.size; rest = gt_str_skip(rest, PAGE_BYTES))
        self->pages[self->page_count++] =
            gt_blake3((gt_str){rest.data, GT_MIN(rest.size, PAGE_BYTES)});
    return gt_sha256_sink(&self->whole, bytes, size, error);
}

static gt_status read_pinned(const gt_input *input, void *bytes, size_t size, uint64_t offset,
                             gt_error *error)
{
    const pinned *self = input->of.state;
    char page[PAGE_BYTES];
    for (size_t done = 0, step; done < size; done += step) {
        const size_t within = (offset + done) % PAGE_BYTES;
        const uint64_t start = offset + done - within;
        const size_t page_size = GT_MIN(input->size - start, PAGE_BYTES);
        GT_TRY(gt_input_read(&self->inner, page, page_size, start, error));
        const gt_hash found = gt_blake3((gt_str){page, page_size});
        if (!gt_hash_equal(&found, &self->pages[start / PAGE_BYTES]))
            return gt_fail_at(error, GT_ERR_DAMAGED, input->name, 0,
                              "the file changed after it was verified");
        step = GT_MIN(size - done, page_size - within);
        memcpy((char *)bytes + done, page + within, step);
    }
    return GT_OK;
}

static void close_pinned(gt_input *input)
{
    gt_input_release(&((pinned *)input->of.state)->inner);
}

gt_status gt_input_pin(const gt_task *task, gt_input *input, gt_hash *digest)
{
    pinned *self = GT_NEW(task->arena, pinned);
    gt_hash *pages = GT_NEW_ARRAY(task->arena, gt_hash, input->size / PAGE_BYTES + 1);
    if (!self || !pages)
        return gt_fail_memory(task->error);
    *self = (pinned){*input, .pages = pages};
    GT_TRY(gt_sha256_begin(&self->whole, task->error));
    GT_TRY(gt_input_pump(task, input, record_pages, self));
    *digest = gt_sha256_end(&self->whole);
    *input = (gt_input){input->name, input->size, read_pinned, close_pinned, {.state = self}};
    return GT_OK;
}
