/* Tar as a gt_container, plain and in zstd. */
#include "archive/tar/frames.h"
#include "archive/tar/tar_parser.h"
#include "archive/tar/tar_write.h"

static gt_status stream_entry(const gt_archive *archive, gt_cursor *cursor,
                              const gt_archive_entry *entry, gt_sink sink, void *user,
                              gt_error *error)
{
    return gt_tar_stream(archive, cursor, entry->offset, entry->info.size, sink, user, error);
}

static gt_status read_piece(gt_worker *worker, size_t job, void *shared)
{
    const gt_input *input = &((const gt_tar_parser *)shared)->archive->input;
    return gt_input_read(input, worker->scratch, gt_piece_size(input->size, job),
                         (uint64_t)job * GT_PIECE_SIZE, worker->task.error);
}

static gt_status parse_piece(gt_worker *worker, size_t job, void *shared)
{
    const size_t size = gt_piece_size(((const gt_tar_parser *)shared)->archive->input.size, job);
    GT_TRY(gt_tar_parse(shared, worker->scratch, size, worker->task.error));
    return gt_worker_advance(worker, size);
}

static gt_status open_plain(const gt_task *task, gt_archive *archive)
{
    GT_AUTO(gt_tar_parser) parser = {.task = *task, .archive = archive};
    const uint64_t size = archive->input.size;
    GT_TRY(gt_run_parallel(task, &(gt_work){gt_piece_count(size), read_piece, &parser,
                                            GT_PIECE_SIZE, "verifying", size, parse_piece}));
    return gt_tar_parser_finish(&parser, task->error);
}

static gt_status open_compressed(const gt_task *task, gt_archive *archive)
{
    gt_frames *frames = GT_NEW(task->arena, gt_frames);
    if (!frames)
        return gt_fail_memory(task->error);
    GT_TRY(gt_frames_index(task, &archive->input, frames));
    GT_AUTO(gt_tar_parser) parser = {.task = *task, .archive = archive};
    GT_TRY(gt_frames_scan(task, frames, gt_tar_parse, &parser));
    GT_TRY(gt_tar_parser_finish(&parser, task->error));

    archive->detail = frames;
    for (size_t i = 0; i < frames->count; i++)
        archive->sequential |=
            frames->frames[i].size > GT_MAX(parser.offset / 8, (uint64_t)GT_FRAME_SIZE);
    return GT_OK;
}

gt_status gt_tar_zstd_write(const gt_task *task, gt_item *items, size_t count, size_t head_count,
                            const gt_completion *completion, gt_output *output)
{
    /* The head's compressed size is unknown until the body is hashed, so the body waits aside. */
    GT_AUTO(gt_output) body = {0};
    uint64_t tar_size = 0;
    GT_TRY(gt_output_open(task, output->path, output->flags & GT_OUTPUT_IN_MEMORY, &body));
    GT_TRY(gt_tar_write_part(
        task, &(gt_tar_part_plan){items + head_count, count - head_count, .compress = true}, &body,
        &tar_size));
    GT_TRY(completion->run(task, completion->user));
    GT_TRY(gt_tar_write_part(
        task, &(gt_tar_part_plan){items, head_count, .compress = true, .is_head = true}, output,
        &tar_size));
    GT_TRY(gt_limit_check_ratio(task, tar_size, output->size + body.size, output->path));
    return gt_output_append_file(task, output, body.fd, body.size);
}

/* The frame from which on the archive holds exactly the items after the head; NULL if none does. */
static const gt_frame *find_body(const gt_archive *archive, const gt_item *items, size_t count)
{
    const gt_frames *frames = archive->detail;
    if (!frames || frames->count < 2 || count >= archive->count)
        return NULL;
    const gt_archive_entry *first = &archive->entries[archive->count - count], *before = first - 1;
    for (size_t i = 0; i < count; i++)
        if (items[i].origin != GT_ITEM_ENTRY || items[i].from.copy.entry != first + i)
            return NULL;
    const uint64_t head_end =
        before->offset + before->info.size + gt_tar_padding(before->info.size);
    return frames->frames[1].start == head_end ? &frames->frames[1] : NULL;
}

/* Frames that were copied as they are have not been compared with the verified digests. */
static gt_status check_copy(const gt_task *task, const gt_output *output, const gt_item *items,
                            size_t count)
{
    GT_AUTO(gt_archive) written = {.input = gt_input_of_fd(output->path, output->fd, output->size)};
    GT_TRY(open_compressed(task, &written));
    bool same = written.count == count;
    for (size_t i = 0; same && i < count; i++)
        same = gt_text_is(written.entries[i].info.name, items[i].name) &&
               memcmp(written.entries[i].info.digest, &items[i].digest, GT_HASH_SIZE) == 0;
    return same ? GT_OK
                : gt_fail_at(task->error, GT_ERR_DAMAGED, output->path, 0,
                             "the pack has changed since it was opened");
}

static gt_status rewrite(const gt_task *task, const gt_archive *archive, gt_item *items,
                         size_t count, size_t head_count, gt_output *output)
{
    gt_item **sorted;
    GT_TRY(gt_items_sort(task, archive->input.name, items, count, &sorted));
    const bool compress = archive->detail;
    uint64_t tar_size = 0;
    GT_TRY(gt_tar_write_part(task, &(gt_tar_part_plan){items, head_count, compress, true}, output,
                             &tar_size));

    const gt_tar_part_plan rest = {items + head_count, count - head_count, compress, false};
    const gt_frame *body = find_body(archive, rest.items, rest.count);
    if (!body) {
        GT_TRY(gt_tar_write_part(task, &rest, output, &tar_size));
        return gt_limit_check_ratio(task, tar_size, output->size, output->path);
    }
    GT_TRY(gt_input_stream(&archive->input, body->offset, archive->input.size - body->offset,
                           gt_output_append, output, task->error));
    return check_copy(task, output, items, count);
}

const gt_container gt_tar_container = {"tar", open_plain, stream_entry, rewrite};
const gt_container gt_tar_zstd_container = {"tar+zstd", open_compressed, stream_entry, rewrite};
