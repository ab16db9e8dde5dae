/* Files in a folder that only this user can write, each checked before it is believed. */
#include "runtime/wasm/cache.h"

#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/io/clock.h"
#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/io/output.h"
#include "base/io/shelf.h"

enum {
    CHUNK_SIZE = 64 << 10 /* a file within this is quicker hashed than stamped */
};

static bool is_ours(const char *path, mode_t forbidden)
{
    const gt_file_info folder = gt_file_stat(path);
    return folder.kind == GT_FILE_DIRECTORY && folder.owner == geteuid() &&
           !(folder.mode & forbidden);
}

const char *gt_private_cache_open(const gt_task *task)
{
    const char *parent = gt_user_cache_folder(task->arena);
    if (!parent)
        return NULL;
    const char *folder = gt_format(task->arena, "%s/" GT_SHELF_OF_CODE, parent);

    gt_error error = {0};
    const gt_task quiet = {task->context, task->arena, &error};
    const bool exists =
        gt_is_directory(folder) || gt_make_directories(&quiet, folder, S_IRWXU) == GT_OK;
    if (exists && is_ours(parent, S_IWGRP | S_IWOTH) && is_ours(folder, S_IRWXG | S_IRWXO))
        return folder;
    gt_warn(task, "CODE_CACHE_UNUSABLE", folder, 0, "compiled code is not cached: %s",
            exists ? "other users have access to this folder" : error.message);
    return NULL;
}

const char *gt_private_cache_path(gt_arena *arena, const char *cache, const gt_hash *key,
                                  const char *ending)
{

    return cache ? gt_format(arena, "%s/%s.%s", cache, gt_hash_hex(key).text, ending) : NULL;
}

/* Hashing megabytes of code would be a fifth of a warm start. So a file that is known to be sound
 * carries a stamp from its checksum in the nanoseconds of its time, which any write replaces. */
static long stamp_of(const gt_hash *checksum)
{
    uint32_t bits;
    memcpy(&bits, checksum->bytes, sizeof bits);
    return (long)(bits % (GT_NANOSECONDS_PER_SECOND - 1)) + 1;
}

static void stamp(int fd, const gt_hash *checksum)
{
    if (gt_os_sync_data(fd))
        (void)gt_os_set_modified(fd, (struct timespec){time(NULL), stamp_of(checksum)});
}

static gt_status write_checked(const gt_task *task, const char *path, gt_str bytes)
{
    const gt_hash checksum = gt_blake3(bytes);
    GT_AUTO(gt_output) output = {0};
    GT_TRY(gt_output_open(task, path, GT_OUTPUT_PRIVATE, &output));
    GT_TRY(gt_output_append(&output, bytes.data, bytes.size, task->error));
    GT_TRY(gt_output_append(&output, &checksum, sizeof checksum, task->error));
    if (bytes.size > CHUNK_SIZE)
        stamp(output.fd, &checksum);
    return gt_output_commit(task, &output);
}

void gt_private_cache_write(const gt_task *task, const char *path, gt_str bytes)
{
    /* This may run on a worker, which must not use the caller's callbacks. */
    const gt_task quiet = {gt_context_settings(&task->context), task->arena, NULL};
    if (path && write_checked(&quiet, path, bytes) == GT_OK)
        gt_shelf_make_room(&quiet, path, bytes.size);
}

static bool has_checksum(int fd, uint64_t size, const gt_hash *checksum)
{
    GT_AUTO_FREE char *chunk = malloc(CHUNK_SIZE);
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    for (uint64_t at = 0; at < size; at += CHUNK_SIZE) {
        const size_t part = GT_MIN(size - at, (uint64_t)CHUNK_SIZE);
        if (!chunk || gt_read_at(fd, chunk, part, at, "", NULL) != GT_OK)
            return false;
        gt_hasher_add(&hasher, chunk, part);
    }
    const gt_hash found = gt_hasher_end(&hasher);
    return gt_hash_equal(&found, checksum);
}

bool gt_private_cache_has(const char *path)
{
    GT_AUTO_FD int fd = -1;
    gt_file_info file = {0};
    gt_hash checksum;
    if (!path || gt_file_open(path, &fd, &file, NULL) != GT_OK || file.size < sizeof checksum)
        return false;
    const uint64_t size = file.size - sizeof checksum;
    if (gt_read_at(fd, &checksum, sizeof checksum, size, path, NULL) != GT_OK)
        return false;
    if (file.modified % GT_NANOSECONDS_PER_SECOND == stamp_of(&checksum))
        return true;
    if (!has_checksum(fd, size, &checksum))
        return false;
    if (size > CHUNK_SIZE)
        stamp(fd, &checksum);
    return true;
}

bool gt_private_cache_read(const gt_task *task, const char *path, gt_str *bytes)
{
    const gt_task quiet = {task->context, task->arena, NULL};
    if (!path || gt_file_read(&quiet, path, GT_LIMIT_DOCUMENT_SIZE, bytes) != GT_OK ||
        bytes->size < sizeof(gt_hash))
        return false;
    bytes->size -= sizeof(gt_hash);
    const gt_hash found = gt_blake3(*bytes);
    return memcmp(&found, bytes->data + bytes->size, sizeof found) == 0;
}
