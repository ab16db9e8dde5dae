/* A file as a run of zstd frames, and the stream of bytes that they hold. */
#ifndef GT_ARCHIVE_TAR_FRAMES_H
#define GT_ARCHIVE_TAR_FRAMES_H

#include "archive/entry/archive.h"
#include "base/pool.h"

enum {
    GT_FRAME_SIZE = 2 << 20, /* what we cut at: the window of level 3, so little is lost */
    GT_ZSTD_LEVEL = 3
};

typedef struct gt_frame {
    uint64_t offset, stored_size; /* in the file */
    uint64_t start, size;         /* in the stream; sure only after the scan */
} gt_frame;

typedef struct gt_frames {
    const gt_input *input;
    gt_frame *frames;
    size_t count;
} gt_frames;

/* Finds the frames from their headers alone. They live in the task's arena. */
gt_status gt_frames_index(const gt_task *task, const gt_input *input, gt_frames *frames);

/* Decompresses frames side by side, and gives the stream to `sink` in order. */
gt_status gt_frames_scan(const gt_task *task, const gt_frames *frames, gt_sink sink, void *user);

/* Streams a range after the scan. It is cheap to go on from where the cursor stopped. */
gt_status gt_frames_stream(const gt_frames *frames, gt_cursor *cursor, uint64_t start,
                           uint64_t size, gt_sink sink, void *user, gt_error *error);

/* Streams a range of an open archive's tar, whether it is plain or in frames. */
gt_status gt_tar_stream(const gt_archive *archive, gt_cursor *cursor, uint64_t start, uint64_t size,
                        gt_sink sink, void *user, gt_error *error);

#endif
