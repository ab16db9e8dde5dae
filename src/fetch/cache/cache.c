/* Our cache holds blobs/sha256/<hex of the content>, and aliases/<hex of the reference>. */
#include "fetch/cache/cache.h"

#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/text/path.h"

static const char blob_folder[] = GT_SHELF_OF_BLOBS;
static const char alias_folder[] = GT_SHELF_OF_ALIASES;

/* Returns NULL if there is no cache. */
static const char *path_in(const gt_fetcher *fetcher, const char *folder, const char *digest)
{
    const char *root = fetcher->options.cache_path;
    if (!root || !gt_is_digest(digest))
        return NULL;
    return gt_format(fetcher->task->arena, "%s/%s/%s", root, folder,
                     digest + GT_DIGEST_PREFIX_LENGTH);
}

/* Returns the blob's path as path_in does. Whatever is there stays while the task's arena lasts. */
static const char *hold_blob(const gt_fetcher *fetcher, const char *digest)
{
    const char *path = path_in(fetcher, blob_folder, digest);
    if (path)
        gt_shelf_hold(fetcher->holder, fetcher->task->arena, path);
    return path;
}

static gt_status make_folder(const gt_fetcher *fetcher, const char *folder, const char **path)
{
    const gt_task *task = fetcher->task;
    if (!fetcher->options.cache_path)
        return gt_hint(gt_fail(task->error, GT_ERR_USAGE, "there is no folder for downloads"),
                       task->error, "pass --cache-dir, or set XDG_CACHE_HOME or HOME");
    *path = gt_path_join(task->arena, fetcher->options.cache_path, folder);
    const gt_status status = gt_make_directories(task, *path, fetcher->folder_mode);
    if (status != GT_OK)
        gt_error_hint(task->error, "name a folder that can be written with --cache-dir");
    return status;
}

gt_status gt_cache_find(const gt_fetcher *fetcher, const char *digest, gt_blob *blob)
{
    const gt_task *task = fetcher->task;
    GT_TRY(gt_digest_check(task, digest));
    const char *path = hold_blob(fetcher, digest);
    const bool is_there = path && gt_is_file(path); /* asked first: another build may add it */
    if (is_there) {
        GT_TRY(gt_blob_of_file(task, path, digest, blob));
        if (blob->path)
            return GT_OK;
        gt_warn(task, "CACHE_DAMAGED", path, 0, "the cached file is damaged, and is not used");
    }
    return gt_cache_find_foreign(fetcher, digest, digest, blob);
}

gt_status gt_cache_read(const gt_fetcher *fetcher, const gt_blob *blob, gt_str *bytes)
{
    const char *found;
    GT_TRY(gt_file_read(fetcher->task, blob->path, GT_LIMIT_DOCUMENT_SIZE, bytes));
    GT_TRY(gt_digest_of(fetcher->task, *bytes, &found));
    return gt_digest_match(fetcher->task, blob->path, blob->digest, found);
}

gt_status gt_cache_put(const gt_fetcher *fetcher, gt_str bytes, gt_blob *blob)
{
    const gt_task *task = fetcher->task;
    const char *digest;
    GT_TRY(gt_digest_of(task, bytes, &digest));
    GT_TRY(gt_blob_of_file(task, hold_blob(fetcher, digest), digest, blob));
    if (blob->path)
        return GT_OK;
    GT_AUTO(gt_cache_writer) writer = {0};
    GT_TRY(gt_cache_begin(fetcher, &writer));
    GT_TRY(gt_cache_append(&writer, bytes.data, bytes.size, task->error));
    return gt_cache_commit(fetcher, &writer, NULL, NULL, blob);
}

/* Whether the failure is the folder's: missing, read-only, or another user's. */
static bool is_unwritable(gt_status status)
{
    return status == GT_ERR_IO || status == GT_ERR_NOT_FOUND || status == GT_ERR_USAGE;
}

/* This name serves only in errors. The true one is known at the commit. */
static gt_status open_download(const gt_task *task, const char *folder, gt_output *output)
{
    return gt_output_open(task, gt_path_join(task->arena, folder, "download"), 0, output);
}

static bool open_spare(const gt_fetcher *fetcher, gt_cache_writer *writer)
{
    gt_task quiet = *fetcher->task;
    quiet.error = NULL;
    const char *const folders[] = {gt_temporary_folder(), fetcher->spare_folder};
    for (size_t i = 0; i < GT_COUNT(folders) && !writer->is_spare; i++)
        writer->is_spare =
            folders[i] && open_download(&quiet, folders[i], &writer->output) == GT_OK;
    return writer->is_spare;
}

gt_status gt_cache_begin(const gt_fetcher *fetcher, gt_cache_writer *writer)
{
    const gt_task *task = fetcher->task;
    const char *folder = NULL;
    GT_TRY(gt_sha256_begin(&writer->hash, task->error));
    gt_status status = make_folder(fetcher, blob_folder, &folder);
    if (status == GT_OK)
        status = open_download(task, folder, &writer->output);
    if (!is_unwritable(status) || !open_spare(fetcher, writer))
        return status;
    gt_http_forget_failure(task);
    return GT_OK;
}

gt_status gt_cache_append(void *user, const void *bytes, size_t size, gt_error *error)
{
    gt_cache_writer *writer = user;
    gt_sha256_add(&writer->hash, bytes, size);
    return gt_output_append(&writer->output, bytes, size, error);
}

gt_status gt_cache_rewind(void *user, gt_error *error)
{
    gt_cache_writer *writer = user;
    if (!gt_os_empty(writer->output.fd))
        return gt_fail_errno(error, "write", writer->output.path);
    writer->output.size = 0;
    return gt_sha256_begin(&writer->hash, error);
}

/* The file has no name, so it is read through a descriptor, and even a kill leaves nothing. */
static gt_status keep_spare(const gt_task *task, gt_cache_writer *writer, gt_blob *blob)
{
    const int fd = gt_os_duplicate(writer->output.fd);
    if (fd < 0)
        return gt_fail_errno(task->error, "keep", writer->output.path);
    if (gt_arena_adopt_fd(task->arena, fd))
        blob->path = gt_format(task->arena, "/proc/self/fd/%d", fd);
    gt_output_release(&writer->output);
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_cache_commit(const gt_fetcher *fetcher, gt_cache_writer *writer, const char *expected,
                          const char *what, gt_blob *blob)
{
    const gt_task *task = fetcher->task;
    const gt_hash hash = gt_sha256_end(&writer->hash);
    const char *digest = gt_sha256_text(task->arena, &hash);
    const gt_blob written = {hold_blob(fetcher, digest), digest, writer->output.size};
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (expected)
        GT_TRY(gt_digest_match(task, what, expected, digest));
    if (writer->is_spare) {
        if (what)
            gt_warn(task, "CACHE_UNWRITABLE", fetcher->options.cache_path, 0,
                    "the cache cannot be written, so %s is not kept for next time", what);
        *blob = written;
        return keep_spare(task, writer, blob);
    }
    /* All copies get one time, so that a build which is reading this blob sees no change when
     * another puts the same bytes in its place. */
    (void)gt_os_set_modified(writer->output.fd, (struct timespec){.tv_sec = 1});
    writer->output.path = written.path;
    GT_TRY(gt_output_commit(task, &writer->output));
    gt_shelf_make_room(task, written.path, written.size);
    *blob = written;
    return GT_OK;
}

void gt_cache_writer_release(gt_cache_writer *writer)
{
    gt_output_release(&writer->output);
}

gt_status gt_cache_alias(const gt_fetcher *fetcher, const char *reference, const char **digest)
{
    const char *key;
    *digest = NULL;
    GT_TRY(gt_digest_of(fetcher->task, gt_str_of(reference), &key));
    const char *path = path_in(fetcher, alias_folder, key);
    char text[GT_DIGEST_LENGTH + 1] = "";
    GT_AUTO_FD int fd = -1;
    if (path && gt_file_open(path, &fd, NULL, NULL) == GT_OK &&
        gt_read_at(fd, text, GT_DIGEST_LENGTH, 0, path, NULL) == GT_OK && gt_is_digest(text))
        *digest = gt_arena_text(fetcher->task->arena, text);
    return gt_arena_check(fetcher->task->arena, fetcher->task->error);
}

gt_status gt_cache_set_alias(const gt_fetcher *fetcher, const char *reference, const char *digest)
{
    const gt_task *task = fetcher->task;
    const char *known, *key, *folder = NULL;
    GT_TRY(gt_cache_alias(fetcher, reference, &known));
    if (gt_text_is(known, digest))
        return GT_OK;
    GT_TRY(gt_digest_of(task, gt_str_of(reference), &key));
    gt_status status = make_folder(fetcher, alias_folder, &folder);
    if (status == GT_OK)
        status =
            gt_file_write(task, gt_path_join(task->arena, folder, key + GT_DIGEST_PREFIX_LENGTH),
                          gt_str_of(gt_format(task->arena, "%s\n", digest)), 0);
    if (!is_unwritable(status))
        return status;
    gt_http_forget_failure(task);
    if (known)
        gt_warn(task, "CACHE_UNWRITABLE", fetcher->options.cache_path, 0,
                "the cache cannot be written, so offline %s still means %s",
                gt_url_redact(task->arena, reference), known);
    return GT_OK;
}
