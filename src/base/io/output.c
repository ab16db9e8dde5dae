/* Atomic files: written without a name or under a hidden one, then renamed. */
#include "base/io/output.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "base/io/file.h"
#include "base/stack.h"
#include "base/text/path.h"

const char *gt_temporary_name(gt_arena *arena, const char *directory)
{
    uint64_t unique = 0;
    if (getrandom(&unique, sizeof unique, GRND_NONBLOCK) != sizeof unique) {
        struct timespec now = {0};
        clock_gettime(CLOCK_MONOTONIC, &now);
        unique = (uint64_t)gettid() << 32 ^ (uint64_t)now.tv_nsec;
    }
    return gt_format(arena, "%s/.gtpack-%016" PRIx64 ".tmp", directory, unique);
}

gt_status gt_make_directories(const gt_task *task, const char *path, unsigned mode)
{
    if (gt_is_directory(path))
        return GT_OK;
    GT_TRY(gt_stack_require_for_path(path, task->error)); /* also to remove them again */
    const char *parent = gt_path_parent(task->arena, path);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (!gt_text_is(parent, path))
        GT_TRY(gt_make_directories(task, parent, mode));
    if (gt_os_make_folder(GT_HERE, path, mode) || (errno == EEXIST && gt_is_directory(path)))
        return GT_OK;
    return gt_fail_errno(task->error, "make the folder", path);
}

static gt_status fail_exists(const gt_task *task, const char *path)
{
    return gt_fail_at(task->error, GT_ERR_EXISTS, path, 0, "the file exists already");
}

/* These are links, which lead to a plain file when the stream is redirected to one. */
static bool is_standard_stream(const char *path)
{
    return gt_starts_with(path, "/dev/std") || gt_starts_with(path, "/dev/fd/") ||
           gt_starts_with(path, "/proc/self/fd/");
}

/* A rename would put a plain file in the place of a device such as /dev/null. */
gt_status gt_output_check(const gt_task *task, const char *path, unsigned flags)
{
    if ((flags & GT_OUTPUT_EXCLUSIVE) && gt_file_lstat(path).kind != GT_FILE_MISSING)
        return fail_exists(task, path);
    const gt_file_kind kind = is_standard_stream(path) ? GT_FILE_SPECIAL : gt_file_stat(path).kind;
    if (kind == GT_FILE_DIRECTORY || kind == GT_FILE_SPECIAL || gt_ends_with(path, "/"))
        return gt_fail_at(task->error, GT_ERR_USAGE, path, 0, "the output must be a file, not %s",
                          kind == GT_FILE_SPECIAL ? "a pipe or a device" : "a folder");
    return GT_OK;
}

static gt_status create(const gt_task *task, const char *path, gt_output *output)
{
    const char *directory = gt_path_parent(task->arena, path);
    const char *temporary = gt_temporary_name(task->arena, directory);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (output->flags & GT_OUTPUT_PARENTS)
        GT_TRY(gt_make_directories(task, directory, 0777));

    const mode_t mode = output->flags & GT_OUTPUT_PRIVATE ? 0600 : 0666;
    output->fd = gt_os_can_name_later() ? gt_os_open(GT_HERE, directory, GT_OS_UNNAMED, mode) : -1;
    if (output->fd < 0) {
        output->fd = gt_os_open(GT_HERE, temporary, GT_OS_NEW, mode);
        if (output->fd < 0)
            return gt_fail_errno(task->error, "create", path);
        output->temporary = temporary;
    }
    output->path = path;
    return GT_OK;
}

static gt_status create_in_memory(const gt_task *task, const char *path, gt_output *output)
{
    output->fd = gt_os_open_in_memory("gtpack-output");
    if (output->fd < 0)
        return gt_fail_errno(task->error, "make a file in memory for", path);
    output->path = path;
    return GT_OK;
}

gt_status gt_output_open(const gt_task *task, const char *path, unsigned flags, gt_output *output)
{
    *output = (gt_output){.flags = flags};
    if (flags & GT_OUTPUT_IN_MEMORY)
        return create_in_memory(task, path, output);
    GT_TRY(gt_output_check(task, path, flags));
    if (!(flags & GT_OUTPUT_IN_PLACE) || gt_file_stat(path).kind == GT_FILE_MISSING)
        return create(task, path, output);

    if (gt_file_lstat(path).kind == GT_FILE_SYMLINK) {
        char *target = gt_os_real_path(path);
        if (!target)
            return gt_fail_errno(task->error, "follow the link", path);
        path = gt_arena_adopt(task->arena, target);
        if (!path)
            return gt_fail_memory(task->error);
    }
    GT_TRY(create(task, path, output));
    gt_os_take_over_rights(output->fd, path);
    return GT_OK;
}

gt_status gt_write_at(int fd, const void *bytes, size_t size, uint64_t offset, const char *path,
                      gt_error *error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t put =
            gt_os_write_at(fd, (const char *)bytes + done, size - done, offset + done);
        if (put > 0) {
            done += (size_t)put;
            continue;
        }
        if (put == 0)
            errno = ENOSPC;
        if (errno != EINTR)
            return gt_fail_errno(error, "write", path);
    }
    return GT_OK;
}

gt_status gt_output_write_at(const gt_output *output, const void *bytes, size_t size,
                             uint64_t offset, gt_error *error)
{
    return gt_write_at(output->fd, bytes, size, offset, output->path, error);
}

gt_status gt_output_append(void *user, const void *bytes, size_t size, gt_error *error)
{
    gt_output *output = user;
    GT_TRY(gt_output_write_at(output, bytes, size, output->size, error));
    output->size += size;
    return GT_OK;
}

gt_status gt_output_append_file(const gt_task *task, gt_output *output, int fd, uint64_t size)
{
    enum {
        STEP = 64 << 20
    };
    /* Reserving room only gains speed. A full disk still shows at the writes. */
    (void)gt_os_reserve(output->fd, output->size, size);
    for (uint64_t from = 0; from < size;) {
        GT_TRY(gt_check_cancelled(task));
        const size_t wanted = GT_MIN(size - from, (uint64_t)STEP);
        const ssize_t copied = gt_os_copy(fd, from, output->fd, output->size, wanted);
        if (copied > 0) {
            from += (uint64_t)copied;
            output->size += (uint64_t)copied;
            continue;
        }
        /* The kernel could not copy. Plain reads and writes either work or name the fault. */
        char buffer[16 << 10];
        const size_t now = GT_MIN(wanted, sizeof buffer);
        GT_TRY(gt_read_at(fd, buffer, now, from, output->path, task->error));
        GT_TRY(gt_output_append(output, buffer, now, task->error));
        from += now;
    }
    return GT_OK;
}

/* Gives the file its name only if that is free. */
static bool claim_name(const gt_output *output)
{
    if (!output->temporary)
        return gt_os_name(output->fd, output->path);
    return gt_os_rename_to_free_name(GT_HERE, output->temporary, GT_HERE, output->path) ||
           (errno == EINVAL && gt_os_link(output->temporary, output->path));
}

static gt_status publish(const gt_task *task, gt_output *output, const char *temporary)
{
    if (claim_name(output))
        return GT_OK;
    if (output->flags & GT_OUTPUT_EXCLUSIVE)
        return errno == EEXIST ? fail_exists(task, output->path)
                               : gt_fail_errno(task->error, "create", output->path);
    if (!output->temporary && gt_os_name(output->fd, temporary))
        output->temporary = temporary;
    if (!output->temporary || !gt_os_rename(GT_HERE, output->temporary, GT_HERE, output->path))
        return gt_fail_errno(task->error, "create", output->path);
    output->temporary = NULL;
    return GT_OK;
}

gt_status gt_output_commit(const gt_task *task, gt_output *output)
{
    const char *directory = gt_path_parent(task->arena, output->path);
    const char *temporary = gt_temporary_name(task->arena, directory);
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_check_cancelled(task));

    /* Network file systems, where the file has a temporary name, report a full disk only here. */
    const bool sync = output->flags & GT_OUTPUT_SYNC;
    if ((sync && !gt_os_sync(output->fd)) ||
        (output->temporary && !gt_os_close(gt_os_duplicate(output->fd))))
        return gt_fail_errno(task->error, "write", output->path);
    GT_TRY(publish(task, output, temporary));
    if (sync) {
        GT_AUTO_FD int parent = gt_os_open(GT_HERE, directory, GT_OS_FOLDER, 0);
        (void)gt_os_sync(parent); /* if this fails, a crash still leaves a whole file */
    }
    gt_output_release(output);
    return GT_OK;
}

void gt_output_release(gt_output *output)
{
    if (output->temporary)
        gt_os_remove_file(output->temporary);
    if (output->path)
        gt_os_close(output->fd);
    *output = (gt_output){0};
}

gt_status gt_file_write(const gt_task *task, const char *path, gt_str bytes, unsigned flags)
{
    GT_AUTO(gt_output) output = {0};
    GT_TRY(gt_output_open(task, path, flags, &output));
    GT_TRY(gt_output_append(&output, bytes.data, bytes.size, task->error));
    return gt_output_commit(task, &output);
}
