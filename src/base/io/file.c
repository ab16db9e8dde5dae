/* Opening, reading and listing. */
#include "base/io/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "base/buffer.h"
#include "base/io/clock.h"
#include "base/stack.h"
#include "base/text/path.h"

GT_DEFINE_OWNED(DIR, closedir)

gt_file_info gt_file_info_of(const struct stat *status, const char *name)
{
    gt_file_info info = {.name = name, .kind = GT_FILE_SPECIAL};
    if (S_ISREG(status->st_mode))
        info.kind = GT_FILE_REGULAR;
    else if (S_ISDIR(status->st_mode))
        info.kind = GT_FILE_DIRECTORY;
    else if (S_ISLNK(status->st_mode))
        info.kind = GT_FILE_SYMLINK;
    info.size = info.kind == GT_FILE_REGULAR ? (uint64_t)status->st_size : 0;
    info.modified = (int64_t)((uint64_t)status->st_mtim.tv_sec * GT_NANOSECONDS_PER_SECOND +
                              (uint64_t)status->st_mtim.tv_nsec);
    return info;
}

static gt_file_info examine(const char *path, int flags)
{
    struct stat status;
    if (fstatat(AT_FDCWD, path, &status, flags) != 0)
        return (gt_file_info){.name = path, .kind = GT_FILE_MISSING};
    return gt_file_info_of(&status, path);
}

gt_file_info gt_file_stat(const char *path)
{
    return examine(path, 0);
}

gt_file_info gt_file_lstat(const char *path)
{
    return examine(path, AT_SYMLINK_NOFOLLOW);
}

bool gt_is_file(const char *path)
{
    return gt_file_stat(path).kind == GT_FILE_REGULAR;
}

bool gt_is_directory(const char *path)
{
    return gt_file_stat(path).kind == GT_FILE_DIRECTORY;
}

static gt_status open_any(const char *path, int *fd, gt_file_info *info, gt_error *error)
{
    *fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    struct stat status;
    if (*fd < 0 || fstat(*fd, &status) != 0) {
        const gt_status failure = gt_fail_errno(error, "open", path);
        gt_close_scoped(fd);
        return failure;
    }
    *info = gt_file_info_of(&status, path);
    return GT_OK;
}

static gt_status fail_not_regular(const gt_file_info *info, gt_error *error)
{
    return gt_fail_at(error, GT_ERR_WRONG_KIND, info->name, 0, "this is %s, not a regular file",
                      info->kind == GT_FILE_DIRECTORY ? "a folder" : "a pipe or a device");
}

gt_status gt_file_open(const char *path, int *fd, gt_file_info *info, gt_error *error)
{
    gt_file_info found = {0};
    GT_TRY(open_any(path, fd, &found, error));
    if (info)
        *info = found;
    if (found.kind == GT_FILE_REGULAR)
        return GT_OK;
    gt_close_scoped(fd);
    return fail_not_regular(&found, error);
}

gt_status gt_read_at(int fd, void *bytes, size_t size, uint64_t offset, const char *path,
                     gt_error *error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t got = pread(fd, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (got == 0)
            return gt_fail_at(error, GT_ERR_DAMAGED, path, 0,
                              "the file was cut short while it was being read");
        else if (errno != EINTR)
            return gt_fail_errno(error, "read", path);
    }
    return GT_OK;
}

static gt_status read_to_end(const gt_task *task, int fd, const gt_file_info *info, gt_limit limit,
                             gt_buffer *content)
{
    enum {
        STEP = 16 << 10
    };
    for (;;) {
        /* One byte more than a file's size shows its end. A pipe fills each step before the next,
         * so a key that comes through one is never moved, and can be wiped. */
        const size_t room = content->size <= info->size && info->size
                                ? info->size - content->size + 1
                                : STEP - content->size % STEP;
        char *end = gt_buffer_reserve(content, room);
        if (!end)
            return gt_fail_memory(task->error);
        const ssize_t got = read(fd, end, room);
        if (got == 0)
            return GT_OK;
        if (got > 0)
            content->size += (size_t)got;
        else if (errno == EINTR)
            GT_TRY(gt_check_cancelled(task));
        else
            return gt_fail_errno(task->error, "read", info->name);
        GT_TRY(gt_limit_check(task, limit, content->size, info->name));
    }
}

gt_status gt_file_read(const gt_task *task, const char *path, gt_limit limit, gt_str *bytes)
{
    GT_AUTO_FD int fd = -1;
    gt_file_info info = {0};
    GT_TRY(open_any(path, &fd, &info, task->error));
    if (info.kind == GT_FILE_DIRECTORY)
        return fail_not_regular(&info, task->error);
    if (info.kind == GT_FILE_SPECIAL && fcntl(fd, F_SETFL, 0) != 0)
        return gt_fail_errno(task->error, "read", path);
    GT_TRY(gt_limit_check(task, limit, info.size, path));

    GT_AUTO(gt_buffer) content = {0};
    GT_TRY(read_to_end(task, fd, &info, limit, &content));
    *bytes = gt_buffer_keep(&content, task->arena);
    return gt_arena_check(task->arena, task->error);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const gt_file_info *)a)->name, ((const gt_file_info *)b)->name);
}

gt_status gt_directory_list(const gt_task *task, const char *path, gt_file_info **items,
                            size_t *count)
{
    GT_TRY(gt_stack_require_for_path(path, task->error)); /* those who walk a tree recurse */
    GT_OWNED(DIR) directory = opendir(path);
    if (!directory)
        return gt_fail_errno(task->error, "list", path);

    GT_AUTO(gt_buffer) found = {0};
    for (const struct dirent *item; errno = 0, (item = readdir(directory));) {
        if (gt_text_is(item->d_name, ".") || gt_text_is(item->d_name, ".."))
            continue;
        struct stat status;
        if (fstatat(dirfd(directory), item->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            return gt_fail_errno(task->error, "examine",
                                 gt_format(task->arena, "%s/%s", path, item->d_name));
        const gt_file_info info =
            gt_file_info_of(&status, gt_arena_text(task->arena, item->d_name));
        gt_buffer_add(&found, &info, sizeof info);
    }
    if (errno)
        return gt_fail_errno(task->error, "list", path);

    *count = GT_BUFFER_COUNT(&found, gt_file_info);
    *items = GT_BUFFER_ITEMS(&found, gt_file_info);
    gt_buffer_keep(&found, task->arena);
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (*count)
        qsort(*items, *count, sizeof **items, compare_names);
    return GT_OK;
}

const char *gt_real_path(const gt_task *task, const char *path)
{
    GT_AUTO_FREE char *real = realpath(path, NULL);
    if (!real && errno == ENOMEM)
        gt_arena_mark_failed(task->arena);
    return gt_arena_text(task->arena, real);
}

/* As gt_path_name, but it passes over final slashes. */
static const char *last_name(gt_arena *arena, const char *path)
{
    size_t end = strlen(path);
    while (end && path[end - 1] == '/')
        end--;
    return gt_path_name(gt_arena_str(arena, (gt_str){path, end}));
}

const char *gt_future_path(const gt_task *task, const char *path)
{
    const char *real = gt_real_path(task, path);
    if (real)
        return real;
    const char *above = gt_path_parent(task->arena, path);
    if (gt_text_is(above, path) || gt_arena_check(task->arena, NULL) != GT_OK)
        return path;
    const char *folder = gt_future_path(task, above), *name = last_name(task->arena, path);
    if (gt_text_is(name, ".."))
        return gt_path_parent(task->arena, folder);
    const char *joined = gt_text_is(name, ".") ? folder : gt_path_join(task->arena, folder, name);
    real = gt_real_path(task, joined); /* ".." may have led back to what exists */
    return real ? real : joined;
}

gt_file_id gt_file_identify(const gt_task *task, const char *path)
{
    gt_file_id id = {path ? gt_future_path(task, path) : NULL};
    struct stat status;
    if (id.path && stat(id.path, &status) == 0)
        id = (gt_file_id){id.path, status.st_dev, status.st_ino, .exists = true};
    return id;
}

bool gt_file_id_equal(gt_file_id a, gt_file_id b)
{
    if (a.exists && b.exists)
        return a.device == b.device && a.inode == b.inode;
    return a.path && b.path && gt_text_is(a.path, b.path);
}

bool gt_is_same_place(const gt_task *task, const char *a, const char *b)
{
    return a && b && gt_file_id_equal(gt_file_identify(task, a), gt_file_identify(task, b));
}
