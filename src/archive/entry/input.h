/* Bytes that any thread can read at any offset: a file, or a pack inside a bundle. */
#ifndef GT_ARCHIVE_ENTRY_INPUT_H
#define GT_ARCHIVE_ENTRY_INPUT_H

#include "base/task.h"

/* Messages use these for an input whose caller gave it no name. */
#define GT_UNNAMED_BYTES "<memory>"
#define GT_UNNAMED_FD "<descriptor>"

typedef struct gt_input gt_input;
struct gt_input {
    const char *name; /* for errors */
    uint64_t size;
    gt_status (*read)(const gt_input *self, void *bytes, size_t size, uint64_t offset,
                      gt_error *error);
    void (*close)(gt_input *self); /* may be NULL */
    union {
        int fd;
        const void *data;
        void *state;
    } of;
};

/* `path` must outlive the input. */
gt_status gt_input_of_file(const char *path, gt_input *input, gt_error *error);
/* These two keep a descriptor, or a copy of the bytes, of their own. `name` must outlive the input.
 * The descriptor must be that of a regular file, and its offset is neither used nor moved. */
gt_status gt_input_copy_fd(const char *name, int fd, gt_input *input, gt_error *error);
gt_status gt_input_copy_bytes(const char *name, gt_str bytes, gt_input *input, gt_error *error);
/* These two borrow what they are given. */
gt_input gt_input_of_fd(const char *name, int fd, uint64_t size);
gt_input gt_input_of_bytes(const char *name, gt_str bytes);
void gt_input_release(gt_input *input);

/* Reads exactly `size` bytes. A range past the end is GT_ERR_DAMAGED: the file is cut short. */
gt_status gt_input_read(const gt_input *input, void *bytes, size_t size, uint64_t offset,
                        gt_error *error);
gt_status gt_input_stream(const gt_input *input, uint64_t offset, uint64_t size, gt_sink sink,
                          void *user, gt_error *error);
gt_status gt_fail_cut_short(const gt_input *input, gt_error *error);

/* A gt_sink that copies to where the `char *` at `user` points, and moves that on. */
gt_status gt_memory_sink(void *user, const void *bytes, size_t size, gt_error *error);

/* Reads ahead into the caller's buffer, so that many small reads cost one system call. */
typedef struct gt_window {
    const gt_input *input;
    unsigned char *buffer;
    size_t capacity;
    uint64_t end; /* it does not read ahead past this offset */
    uint64_t start;
    size_t filled;
} gt_window;

/* Points at `size` bytes, at most the capacity, which are valid until the next call. */
gt_status gt_window_get(gt_window *window, uint64_t offset, size_t size,
                        const unsigned char **bytes, gt_error *error);

#endif
