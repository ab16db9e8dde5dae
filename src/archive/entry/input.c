/* Files and memory as sources, and reading ahead. */
#include "archive/entry/input.h"

#include "base/io/file.h"
#include "crypto/hash.h"

static gt_status read_file(const gt_input *self, void *bytes, size_t size, uint64_t offset,
                           gt_error *error)
{
    return gt_read_at(self->of.fd, bytes, size, offset, self->name, error);
}

static void close_file(gt_input *self)
{
    gt_os_close(self->of.fd);
}

gt_status gt_input_of_file(const char *path, gt_input *input, gt_error *error)
{
    int fd = -1;
    gt_file_info info = {0};
    GT_TRY(gt_file_open(path, &fd, &info, error));
    *input = (gt_input){path, info.size, read_file, close_file, {.fd = fd}};
    return GT_OK;
}

gt_status gt_input_copy_fd(const char *name, int fd, gt_input *input, gt_error *error)
{
    GT_AUTO_FD int own = gt_os_duplicate(fd);
    const gt_file_info info = own < 0 ? (gt_file_info){0} : gt_os_examine(own, name);
    if (info.kind == GT_FILE_MISSING)
        return gt_fail_errno(error, "use the descriptor", name);
    if (info.kind != GT_FILE_REGULAR)
        return gt_hint(gt_fail_at(error, GT_ERR_WRONG_KIND, name, 0,
                                  "the descriptor is not that of a regular file"),
                       error, "read a pipe or a socket to its end, and open those bytes");
    *input = (gt_input){name, info.size, read_file, close_file, {.fd = own}};
    own = -1;
    return GT_OK;
}

gt_input gt_input_of_fd(const char *name, int fd, uint64_t size)
{
    return (gt_input){name, size, read_file, NULL, {.fd = fd}};
}

static gt_status read_memory(const gt_input *self, void *bytes, size_t size, uint64_t offset,
                             gt_error *error)
{
    (void)error;
    memcpy(bytes, (const char *)self->of.data + offset, size);
    return GT_OK;
}

gt_input gt_input_of_bytes(const char *name, gt_str bytes)
{
    return (gt_input){name, bytes.size, read_memory, NULL, {.data = bytes.data}};
}

static void free_memory(gt_input *self)
{
    free(self->of.state);
}

gt_status gt_input_copy_bytes(const char *name, gt_str bytes, gt_input *input, gt_error *error)
{
    if (!bytes.data && bytes.size)
        return gt_fail(error, GT_ERR_USAGE, "no bytes were given");
    void *copy = malloc(GT_MAX(bytes.size, (size_t)1));
    if (!copy)
        return gt_fail_memory(error);
    if (bytes.size)
        memcpy(copy, bytes.data, bytes.size);
    *input = (gt_input){name, bytes.size, read_memory, free_memory, {.state = copy}};
    return GT_OK;
}

void gt_input_release(gt_input *input)
{
    if (input->close)
        input->close(input);
    *input = (gt_input){0};
}

gt_status gt_fail_cut_short(const gt_input *input, gt_error *error)
{
    return gt_hint(gt_fail_at(error, GT_ERR_DAMAGED, input->name, 0, "the file is cut short"),
                   error, "download or copy it again");
}

gt_status gt_input_read(const gt_input *input, void *bytes, size_t size, uint64_t offset,
                        gt_error *error)
{
    if (gt_add_capped(offset, size) > input->size)
        return gt_fail_cut_short(input, error);
    return size ? input->read(input, bytes, size, offset, error) : GT_OK;
}

gt_status gt_input_stream(const gt_input *input, uint64_t offset, uint64_t size, gt_sink sink,
                          void *user, gt_error *error)
{
    GT_AUTO_FREE char *buffer = malloc(gt_piece_size(size, 0) + 1);
    if (!buffer)
        return gt_fail_memory(error);
    for (uint64_t piece = 0; piece * GT_PIECE_SIZE < size; piece++) {
        const size_t now = gt_piece_size(size, piece);
        GT_TRY(gt_input_read(input, buffer, now, offset + piece * GT_PIECE_SIZE, error));
        GT_TRY(sink(user, buffer, now, error));
    }
    return GT_OK;
}

gt_status gt_memory_sink(void *user, const void *bytes, size_t size, gt_error *error)
{
    (void)error;
    char **end = user;
    *end = mempcpy(*end, bytes, size);
    return GT_OK;
}

gt_status gt_window_get(gt_window *window, uint64_t offset, size_t size,
                        const unsigned char **bytes, gt_error *error)
{
    if (offset < window->start || gt_add_capped(offset, size) > window->start + window->filled) {
        const uint64_t ahead = window->end > offset ? window->end - offset : 0;
        const size_t wanted = GT_MAX(size, GT_MIN(ahead, window->capacity));
        window->filled = 0;
        GT_TRY(gt_input_read(window->input, window->buffer, wanted, offset, error));
        window->start = offset;
        window->filled = wanted;
    }
    *bytes = window->buffer + (offset - window->start);
    return GT_OK;
}
