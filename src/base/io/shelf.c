/* Each item has a byte in a lock file beside the shelf, at an offset that its name gives. Holders
 * share that byte, and pruning locks it alone, so one descriptor holds any number of items and a
 * killed process leaves no hold behind. */
#include "base/io/shelf.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/io/clock.h"
#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/scope.h"
#include "base/text/path.h"

#define BOUND_VARIABLE "GTPACK_CACHE_SIZE"
#define DEFAULT_BOUND (UINT64_C(10) << 30)

enum {
    DIGEST_DIGITS = 64,
    OFFSET_DIGITS = 15,
    MOST_LISTINGS = 5,
    CHECKS_IN_A_BOUND = 256
};

typedef struct item {
    const char *path;
    uint64_t size;
    int64_t used; /* when it, or a file in it, was last read or written, in nanoseconds */
} item;

static bool is_item(const char *name)
{
    return strspn(name, "0123456789abcdef") == DIGEST_DIGITS &&
           (name[DIGEST_DIGITS] == '\0' || name[DIGEST_DIGITS] == '.');
}

static uint64_t offset_of(const char *path)
{
    char digits[OFFSET_DIGITS + 1] = "";
    const char *name = gt_path_name(path);
    memcpy(digits, name, strnlen(name, OFFSET_DIGITS));
    return strtoull(digits, NULL, 16);
}

static const char *lock_path(gt_arena *arena, const char *folder)
{
    return gt_format(arena, "%s.lock", folder);
}

static int open_lock(gt_arena *arena, const char *folder)
{
    return gt_os_open(GT_HERE, lock_path(arena, folder), GT_OS_SHARED, 0666);
}

/* A shared lock needs only the right to read, so another user's cache can be held too. */
static int lock_of(gt_shelf_holder *holder, gt_arena *arena, const char *path)
{
    int known = holder->lock;
    if (known)
        return known - 1;
    const char *folder = gt_path_parent(arena, path);
    int fd = open_lock(arena, folder);
    if (fd < 0)
        fd = gt_os_open(GT_HERE, lock_path(arena, folder), GT_OS_READ, 0);
    if (fd < 0 || !gt_arena_adopt_fd(arena, fd))
        return -1;
    return atomic_compare_exchange_strong(&holder->lock, &known, fd + 1) ? fd : known - 1;
}

bool gt_shelf_hold(gt_shelf_holder *holder, gt_arena *arena, const char *path)
{
    const int lock = lock_of(holder, arena, path);
    while (lock >= 0 && !gt_os_share_byte(lock, offset_of(path)))
        if (errno != EINTR)
            return false;
    return lock >= 0;
}

gt_status gt_shelf_bound(uint64_t *bytes, gt_error *error)
{
    static const char units[] = "KMGT";
    const char *text = gt_variable(BOUND_VARIABLE);
    *bytes = DEFAULT_BOUND;
    if (!text)
        return GT_OK;
    char *rest;
    const uint64_t count = strtoull(text, &rest, 10);
    const char *unit = *rest ? strchr(units, gt_to_upper(*rest)) : NULL;
    rest += unit ? 1 + (rest[1] == 'i') : 0;
    if (!gt_is_digit(text[0]) || (*rest && strcasecmp(rest, "B") != 0))
        return gt_fail(error, GT_ERR_USAGE,
                       BOUND_VARIABLE " must be a size such as 500M or 2GiB, found \"%.40s\"",
                       text);
    *bytes = gt_multiply_capped(count, unit ? UINT64_C(1024) << (10 * (unit - units)) : 1);
    return GT_OK;
}

/* The files that are found in a folder. Those that vanish meanwhile are left out. */
typedef struct listing {
    gt_arena *arena;
    const char *folder;
    gt_buffer *files; /* of gt_file_info, each with its path for a name */
    bool items_only;
} listing;

static void collect(void *user, gt_file_info file)
{
    const listing *self = user;
    if (file.kind == GT_FILE_MISSING || (self->items_only && !is_item(file.name)))
        return;
    file.name = gt_path_join(self->arena, self->folder, file.name);
    gt_buffer_add(self->files, &file, sizeof file);
}

/* Listing a folder counts as reading it, so only its files tell when it was used. */
static item measure(gt_arena *arena, gt_file_info top)
{
    item total = {top.name, .used = top.modified};
    GT_AUTO(gt_buffer) pending = {0};
    gt_buffer_add(&pending, &top, sizeof top);
    for (size_t i = 0; i < GT_BUFFER_COUNT(&pending, gt_file_info); i++) {
        const gt_file_info file = GT_BUFFER_ITEMS(&pending, gt_file_info)[i];
        total.size = gt_add_capped(total.size, file.size);
        if (file.kind == GT_FILE_DIRECTORY)
            (void)gt_os_list(file.name, collect, &(listing){arena, file.name, &pending});
        else
            total.used = GT_MAX(total.used, file.accessed);
    }
    return total;
}

static int by_last_use(const void *a, const void *b)
{
    const item *first = a, *second = b;
    return first->used != second->used ? (first->used > second->used) - (first->used < second->used)
                                       : strcmp(first->path, second->path);
}

/* A listing ends early if another process removes a file from under it, so it starts again. */
static gt_status list_files(const gt_task *task, const char *folder, gt_buffer *files)
{
    for (unsigned tries = 0; tries < MOST_LISTINGS; tries++) {
        files->size = 0;
        if (gt_os_list(folder, collect, &(listing){task->arena, folder, files, true}))
            break;
        if (errno != ENOENT)
            return gt_fail_errno(task->error, "list", folder);
    }
    return GT_OK;
}

static gt_status list_items(const gt_task *task, const char *folder, gt_buffer *items)
{
    GT_AUTO(gt_buffer) files = {0};
    GT_TRY(list_files(task, folder, &files));
    GT_TRY(gt_buffer_check(&files, task->error));
    GT_TRY(gt_arena_check(task->arena, task->error));
    for (size_t i = 0; i < GT_BUFFER_COUNT(&files, gt_file_info); i++) {
        const item found = measure(task->arena, GT_BUFFER_ITEMS(&files, gt_file_info)[i]);
        gt_buffer_add(items, &found, sizeof found);
    }
    GT_TRY(gt_buffer_check(items, task->error));
    if (items->size)
        qsort(items->data, GT_BUFFER_COUNT(items, item), sizeof(item), by_last_use);
    return gt_arena_check(task->arena, task->error);
}

static gt_status remove_unless_held(const gt_task *task, int lock, const item *old, bool dry_run,
                                    gt_shelf_tally *tally)
{
    if (!gt_os_try_lock_byte(lock, offset_of(old->path))) {
        tally->held++;
        return errno == EAGAIN || errno == EACCES ? GT_OK
                                                  : gt_fail_errno(task->error, "lock", old->path);
    }
    if (!dry_run && !gt_remove_tree(old->path))
        return gt_fail_errno(task->error, "remove", old->path);
    (void)gt_os_unlock_byte(lock, offset_of(old->path));
    tally->kept--;
    tally->kept_bytes -= old->size;
    tally->removed++;
    tally->removed_bytes += old->size;
    return GT_OK;
}

gt_status gt_shelf_prune(const gt_task *task, const char *folder, gt_shelf_rule rule,
                         gt_shelf_tally *tally)
{
    GT_AUTO(gt_buffer) list = {0};
    GT_TRY(list_items(task, folder, &list));
    const item *items = GT_BUFFER_ITEMS(&list, item);
    *tally = (gt_shelf_tally){.kept = GT_BUFFER_COUNT(&list, item)};
    for (size_t i = 0; i < GT_BUFFER_COUNT(&list, item); i++)
        tally->kept_bytes += items[i].size;

    GT_AUTO_FD int lock = -1;
    for (size_t i = 0; i < GT_BUFFER_COUNT(&list, item); i++) {
        if (tally->kept_bytes <= rule.most_bytes &&
            items[i].used / GT_NANOSECONDS_PER_SECOND >= rule.unused_since)
            break;
        GT_TRY(gt_check_cancelled(task));
        if (lock < 0 && (lock = open_lock(task->arena, folder)) < 0)
            return gt_fail_errno(task->error, "lock", folder);
        GT_TRY(remove_unless_held(task, lock, &items[i], rule.dry_run, tally));
    }
    return GT_OK;
}

/* Listing a full shelf for each small item would be slow. So an item's digest draws a lot, which it
 * wins in proportion to its size, and the shelf outgrows its bound by under a hundredth. */
void gt_shelf_make_room(const gt_task *task, const char *path, uint64_t size)
{
    gt_error error = {0};
    gt_shelf_rule rule = {0};
    if (gt_shelf_bound(&rule.most_bytes, &error) != GT_OK)
        gt_warn(task, "CACHE_SIZE_INVALID", NULL, 0, "%s", error.message);
    if (offset_of(path) % (rule.most_bytes / CHECKS_IN_A_BOUND + 1) >= size)
        return;
    GT_OWNED(gt_arena) arena = gt_arena_new();
    const gt_task own = {task->context, arena, &error};
    const gt_status status =
        arena ? gt_shelf_prune(&own, gt_path_parent(arena, path), rule, &(gt_shelf_tally){0})
              : GT_ERR_MEMORY;
    if (status == GT_ERR_IO)
        gt_warn(task, "CACHE_NOT_PRUNED", error.file, 0, "%s", error.message);
}
