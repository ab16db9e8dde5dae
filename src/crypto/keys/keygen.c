/* Making a key pair and writing its two files. */
#include <gtpack/sign.h>

#include "base/io/batch.h"
#include "base/io/file.h"
#include "base/text/path.h"
#include "crypto/keys/ed25519.h"
#include "crypto/keys/key.h"
#include "crypto/keys/pem.h"

/* What precedes an Ed25519 key in PKCS#8 and in SPKI, by RFC 8410. */
#define PRIVATE_PREFIX GT_STR("\x30\x2E\x02\x01\x00\x30\x05\x06\x03\x2B\x65\x70\x04\x22\x04\x20")
#define PUBLIC_PREFIX GT_STR("\x30\x2A\x30\x05\x06\x03\x2B\x65\x70\x03\x21\x00")

static gt_status write_key(const gt_task *task, gt_output *output, const char *label, gt_str prefix,
                           const unsigned char *key)
{
    /* A buffer that grew would leave copies behind. */
    const size_t whole_file = 256;
    GT_AUTO(gt_buffer) text = {0};
    if (!gt_buffer_reserve(&text, whole_file))
        return gt_fail_memory(task->error);
    char der[2 * GT_KEY_SIZE];
    memcpy(mempcpy(der, prefix.data, prefix.size), key, GT_KEY_SIZE);
    gt_pem_write(&text, label, (gt_str){der, prefix.size + GT_KEY_SIZE});
    gt_status status = gt_buffer_check(&text, task->error);
    if (status == GT_OK)
        status = gt_output_append(output, text.data, text.size, task->error);
    explicit_bzero(der, sizeof der);
    explicit_bzero(text.data, text.size);
    return status;
}

/* An empty file of this name exists for as long as a public key may lack its private half. */
static const char *marker_of(const gt_task *task, const char *public_path, const gt_public_key *key)
{
    return gt_format(task->arena, "%s/.gtpack-%.16s.tmp", gt_path_parent(task->arena, public_path),
                     gt_key_fingerprint(task->arena, key));
}

/* Removes the public key of a run that was killed before it wrote the private one. */
static void remove_orphan(const gt_task *task, const gt_key_files *files)
{
    const char *path = files->public_key_path;
    const gt_task quiet = gt_task_default(task->arena, NULL);
    gt_public_key key;
    if (gt_file_lstat(files->private_key_path).kind != GT_FILE_MISSING || !gt_is_file(path) ||
        gt_public_key_load(&quiet, path, &key) != GT_OK)
        return;
    const char *marker = marker_of(task, path, &key);
    if (gt_is_file(marker) && gt_os_remove_file(path))
        gt_os_remove_file(marker);
}

static gt_status write_pair(const gt_task *task, gt_key_files *files, bool force)
{
    GT_AUTO(gt_private_key) key = {0};
    gt_public_key public_key;
    GT_TRY(gt_private_key_random(&key, task->error));
    GT_TRY(gt_ed25519_public_key(&key, &public_key, task->error));
    files->fingerprint = gt_key_fingerprint(task->arena, &public_key);

    /* The private key is named last: from an old one that survives, its public half can be made
     * again. */
    const unsigned flags = GT_OUTPUT_SYNC | (force ? 0 : GT_OUTPUT_EXCLUSIVE);
    GT_AUTO(gt_batch) pair = {0};
    gt_output *private_file = NULL, *public_file = NULL;
    GT_TRY(gt_batch_open_with(task, &pair, files->private_key_path, flags | GT_OUTPUT_PRIVATE,
                              &private_file));
    GT_TRY(gt_batch_open_with(task, &pair, files->public_key_path, flags, &public_file));
    GT_TRY(write_key(task, private_file, "PRIVATE KEY", PRIVATE_PREFIX, key.seed));
    GT_TRY(write_key(task, public_file, "PUBLIC KEY", PUBLIC_PREFIX, public_key.bytes));
    const char *marker = marker_of(task, files->public_key_path, &public_key);
    GT_TRY(gt_batch_add(task, &pair, marker, GT_STR("")));
    GT_TRY(gt_batch_commit(task, &pair));
    gt_os_remove_file(marker);
    return GT_OK;
}

static gt_status generate(const gt_task *task, const char *path, bool force, gt_key_files *files)
{
    if (gt_is_blank(path))
        return gt_fail(task->error, GT_ERR_USAGE, "the key needs a file name");
    if (gt_ends_with(path, ".pub"))
        return gt_hint(gt_fail_at(task->error, GT_ERR_USAGE, path, 0,
                                  "a private key with this name would pass for a public one"),
                       task->error, "name it KEY.pem, and KEY.pub is written beside it");
    const gt_str stem = {path, strlen(path) - (gt_ends_with(path, ".pem") ? strlen(".pem") : 0)};
    files->private_key_path = gt_arena_text(task->arena, path);
    files->public_key_path = gt_format(task->arena, "%.*s.pub", GT_STR_ARGS(stem));
    GT_TRY(gt_arena_check(task->arena, task->error));
    remove_orphan(task, files);
    const gt_status status = write_pair(task, files, force);
    if (status == GT_ERR_EXISTS)
        gt_error_hint(task->error,
                      "choose another name, or pass --force to replace the key for good");
    return status;
}

gt_status gt_key_generate(const char *path, const gt_keygen_options *options, gt_arena *arena,
                          const gt_key_files **files, gt_error *error)
{
    *files = NULL;
    gt_keygen_options settings;
    GT_TRY(GT_OPTIONS_READ(&settings, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, settings.context, arena, error));
    gt_key_files *made = GT_NEW(arena, gt_key_files);
    if (!made)
        return gt_fail_memory(error);
    GT_TRY(gt_task_end(&task, generate(&task, path, settings.force, made)));
    *files = made;
    return GT_OK;
}
