/* Opens and reads files, lists folders and resolves paths. */
#include "base/io/file.h"

#include <errno.h>

#include "base/buffer.h"
#include "base/stack.h"
#include "base/text/path.h"
#include "base/text/text.h"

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
    *fd = gt_os_open(GT_HERE, path, GT_OS_READ, 0);
    if (*fd < 0 || (*info = gt_os_examine(*fd, path)).kind == GT_FILE_MISSING) {
        const gt_status failure = gt_fail_errno(error, "open", path);
        gt_close_scoped(fd);
        return failure;
    }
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
        const ssize_t got = gt_os_read_at(fd, (char *)bytes + done, size - done, offset + done);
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
        const ssize_t got = gt_os_read(fd, end, room);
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
    if (info.kind == GT_FILE_SPECIAL && !gt_os_make_blocking(fd))
        return gt_fail_errno(task->error, "read", path);
    GT_TRY(gt_limit_check(task, limit, info.size, path));

    GT_AUTO(gt_buffer) content = {0};
    GT_TRY(read_to_end(task, fd, &info, limit, &content));
    *bytes = gt_buffer_keep(&content, task->arena);
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_text_load(const gt_task *task, const char *path, gt_str *text)
{
    gt_str bytes;
    GT_TRY(gt_file_read(task, path, GT_LIMIT_SOURCE_SIZE, &bytes));
    return gt_text_decode(task, bytes, path, text);
}

typedef struct listing {
    gt_arena *arena;
    gt_buffer *files;
    const char *unexamined; /* the name that ended the listing, if one did */
} listing;

static void add_file(void *user, gt_file_info file)
{
    listing *self = user;
    file.name = gt_arena_text(self->arena, file.name);
    if (file.kind == GT_FILE_MISSING)
        self->unexamined = file.name;
    gt_buffer_add(self->files, &file, sizeof file);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const gt_file_info *)a)->name, ((const gt_file_info *)b)->name);
}

gt_status gt_directory_list(const gt_task *task, const char *path, gt_file_info **items,
                            size_t *count)
{
    GT_TRY(gt_stack_require_for_path(path, task->error)); /* a caller that walks a tree recurses */
    GT_AUTO(gt_buffer) found = {0};
    listing self = {task->arena, &found};
    if (!gt_os_list(path, add_file, &self))
        return self.unexamined
                   ? gt_fail_errno(task->error, "examine",
                                   gt_format(task->arena, "%s/%s", path, self.unexamined))
                   : gt_fail_errno(task->error, "list", path);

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
    GT_AUTO_FREE char *real = gt_os_real_path(path);
    if (!real && errno == ENOMEM)
        gt_arena_mark_failed(task->arena);
    return gt_arena_text(task->arena, real);
}

/* Returns the last name in a path, ignoring any slashes after it. */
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
    const char *future = path ? gt_future_path(task, path) : NULL;
    const gt_file_info file = future ? gt_file_stat(future) : (gt_file_info){0};
    return (gt_file_id){future, file.device, file.inode, .exists = file.kind != GT_FILE_MISSING};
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
