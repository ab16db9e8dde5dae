/* Puts an image and its detached signature in place. Neither gets its name before both are
 * whole. */
#include "workspace/build/artifact.h"

#include <strings.h>

#include "archive/entry/pump.h"
#include "archive/squashfs/squashfs.h"
#include "base/io/batch.h"
#include "base/text/path.h"
#include "crypto/keys/key.h"
#include "trust/detached.h"

static gt_status check_public_key(const gt_task *task, const gt_identity *identity,
                                  const char *path)
{
    if (!gt_is_file(path))
        return GT_OK;
    gt_public_key key;
    GT_TRY(gt_public_key_load(task, path, &key));
    if (memcmp(&key, &identity->public_key, sizeof key) == 0)
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                              "this is not the public half of the signing key"),
                   task->error, "nobody could verify the bundle with it; replace or remove it");
}

static gt_status check_key(const gt_task *task, const gt_artifact_options *options)
{
    const char *id, *path = options->key_path;
    GT_TRY(gt_detached_key_id(task, &options->identity->public_key, &id));
    if (options->key_id && strcasecmp(options->key_id, id) != 0)
        return gt_fail(task->error, GT_ERR_INVALID, "the signing key's id is %s, not %s", id,
                       options->key_id);
    if (!path)
        return GT_OK;
    GT_TRY(check_public_key(task, options->identity, gt_format(task->arena, "%s.pub", path)));
    if (!gt_ends_with(path, ".pem"))
        return GT_OK;
    const int stem = (int)(strlen(path) - strlen(".pem"));
    return check_public_key(task, options->identity,
                            gt_format(task->arena, "%.*s.pub", stem, path));
}

gt_status gt_artifact_check(const gt_task *task, const char *path,
                            const gt_artifact_options *options, const char **signature_path)
{
    *signature_path = NULL;
    gt_artifact_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, task->error));
    GT_TRY(gt_squashfs_check_settings(&(gt_squashfs_settings){given.compression, given.level},
                                      task->error));
    if (!given.identity)
        return given.key_id || given.builder_id || given.signature_path
                   ? gt_fail(task->error, GT_ERR_USAGE, "a signature needs a key to sign with")
                   : GT_OK;
    GT_TRY(check_key(task, &given));
    const char *detached = given.signature_path
                               ? given.signature_path
                               : gt_format(task->arena, "%s" GT_DETACHED_SUFFIX, path);
    if (gt_is_same_place(task, path, detached))
        return gt_fail_at(task->error, GT_ERR_USAGE, detached, 0,
                          "the signature would overwrite the artifact");
    GT_TRY(gt_identity_check_output(task, given.identity, path));
    GT_TRY(gt_identity_check_output(task, given.identity, detached));
    *signature_path = detached;
    return gt_arena_check(task->arena, task->error);
}

static gt_status digest_of(const gt_task *task, const gt_output *image, gt_hash *digest)
{
    const gt_input input = gt_input_of_fd(image->path, image->fd, image->size);
    return gt_input_sha256(task, &input, digest);
}

static gt_status add_signature(const gt_task *task, gt_batch *outputs, const gt_output *image,
                               const char *signature_path, const gt_artifact_options *options)
{
    gt_hash digest;
    GT_TRY(digest_of(task, image, &digest));
    const gt_statement statement = {GT_EVIDENCE_BUNDLE, gt_path_name(image->path), &digest,
                                    options->builder_id};
    gt_value *envelopes;
    gt_str text;
    GT_TRY(gt_envelopes_sign(task, options->identity, &statement, NULL, &envelopes));
    GT_TRY(gt_envelopes_encode(task, envelopes, &text));
    return gt_batch_add(task, outputs, signature_path, text);
}

static gt_status commit_unsigned(const gt_task *task, gt_batch *outputs, const gt_output *image)
{
    const char *old = gt_format(task->arena, "%s" GT_DETACHED_SUFFIX, image->path);
    bool stale = false;
    if (gt_is_file(old)) {
        gt_hash digest;
        GT_TRY(digest_of(task, image, &digest));
        GT_TRY(gt_detached_is_stale(task, old, &digest, &stale));
    }
    outputs->outdated = stale ? old : NULL;
    GT_TRY(gt_batch_commit(task, outputs));
    if (stale)
        gt_warn(task, "BUNDLE_SIGNATURE_REMOVED", old, 0,
                "removed: it signed the artifact that this one replaces");
    return GT_OK;
}

gt_status gt_artifact_write(const gt_task *task, const char *path, gt_item *items, size_t count,
                            const gt_artifact_options *options, const gt_completion *last_check)
{
    gt_artifact_options given;
    GT_TRY(GT_OPTIONS_READ(&given, options, task->error));
    const char *signature_path;
    GT_TRY(gt_artifact_check(task, path, options, &signature_path));
    GT_AUTO(gt_batch) outputs = {0};
    gt_output *image = NULL;
    GT_TRY(gt_batch_open(task, &outputs, path, &image));
    const gt_squashfs_settings settings = {given.compression, given.level};
    GT_TRY(gt_squashfs_write(task, items, count, &settings, image));
    if (last_check)
        GT_TRY(last_check->run(task, last_check->user));
    if (!signature_path)
        return commit_unsigned(task, &outputs, image);
    GT_TRY(add_signature(task, &outputs, image, signature_path, &given));
    return gt_batch_commit(task, &outputs);
}
