/* Computes, checks and compares the digests of blobs. */
#include "fetch/cache/blob.h"

#include "base/io/file.h"

bool gt_is_digest(const char *text)
{
    return gt_starts_with(text, GT_DIGEST_PREFIX) && strlen(text) == GT_DIGEST_LENGTH &&
           !text[GT_DIGEST_PREFIX_LENGTH +
                 strspn(text + GT_DIGEST_PREFIX_LENGTH, "0123456789abcdef")];
}

gt_status gt_digest_check(const gt_task *task, const char *text)
{
    if (gt_is_digest(text))
        return GT_OK;
    return gt_hint(gt_fail(task->error, GT_ERR_INVALID, "\"%.100s\" is not a SHA-256 digest",
                           text ? text : ""),
                   task->error, "write sha256: and 64 hex digits in lower case");
}

gt_status gt_digest_match(const gt_task *task, const char *what, const char *expected,
                          const char *found)
{
    if (gt_text_is(expected, found))
        return GT_OK;
    return gt_fail(task->error, GT_ERR_DAMAGED, "%s: digest mismatch: expected %s, found %s", what,
                   expected, found);
}

gt_status gt_blob_of_file(const gt_task *task, const char *path, const char *digest, gt_blob *blob)
{
    *blob = (gt_blob){0};
    if (!path || !gt_is_file(path))
        return GT_OK;
    gt_error error;
    gt_task quiet = *task;
    quiet.error = &error;
    gt_hash hash;
    uint64_t size;
    const gt_status status = gt_sha256_file(&quiet, path, &hash, &size);
    if (status == GT_ERR_MEMORY || status == GT_ERR_CANCELLED || status == GT_ERR_UNSUPPORTED) {
        if (task->error)
            *task->error = error;
        return status;
    }
    const char *found = status == GT_OK ? gt_sha256_text(task->arena, &hash) : NULL;
    if (found && (!digest || gt_text_is(found, digest)))
        *blob = (gt_blob){path, found, size};
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_digest_of(const gt_task *task, gt_str bytes, const char **digest)
{
    gt_hash hash;
    GT_TRY(gt_sha256(bytes, &hash, task->error));
    *digest = gt_sha256_text(task->arena, &hash);
    return gt_arena_check(task->arena, task->error);
}
