/* Picking the one key that was asked for out of a file. */
#include "crypto/keys/key.h"

#include "crypto/keys/decrypt.h"
#include "crypto/keys/keyfile.h"

static bool is_private(const gt_key_part *part)
{
    return part->form != GT_FORM_PUBLIC && part->form != GT_FORM_CERTIFICATE;
}

static bool is_public(const gt_key_part *part)
{
    return part->form == GT_FORM_PUBLIC;
}

static bool is_certificate(const gt_key_part *part)
{
    return part->form == GT_FORM_CERTIFICATE;
}

/* Counts the parts that fit, and stores the first of them, if any. */
static size_t find_parts(const gt_key_file *file, bool (*fits)(const gt_key_part *),
                         const gt_key_part **first)
{
    size_t count = 0;
    for (size_t i = 0; i < file->count; i++)
        if (fits(&file->parts[i]) && count++ == 0)
            *first = &file->parts[i];
    return count;
}

static gt_status fail_several(const gt_task *task, const char *path, size_t count)
{
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                              "expected one key, but the file holds %zu", count),
                   task->error, "keep each key in a file of its own");
}

gt_status gt_public_key_load(const gt_task *task, const char *path, gt_public_key *key)
{
    static const char wanted[] = "an Ed25519 public key";
    GT_AUTO(gt_key_file) file = {0};
    GT_TRY(gt_key_file_load(task, path, &file));
    const gt_key_part *part = file.parts;
    const size_t count = find_parts(&file, is_public, &part);
    if (count > 1)
        return fail_several(task, path, count);
    if (count == 0)
        find_parts(&file, is_certificate, &part);

    if (part && is_private(part))
        return gt_hint(gt_key_file_refuse(task, path, wanted, part), task->error,
                       "give its public half, which `openssl pkey -pubout -in KEY` prints");
    if (!part || !part->key)
        return gt_key_file_refuse(task, path, wanted, part);
    memcpy(key->bytes, part->key, GT_KEY_SIZE);
    return GT_OK;
}

static gt_status refuse_as_private(const gt_task *task, const char *path, const gt_key_part *part)
{
    const char *advice = "make one with `greentic-pack keygen --output KEY.pem`";
    if (part && part->form == GT_FORM_ENCRYPTED_SSH)
        advice = "take the passphrase off a copy, with `ssh-keygen -p -f COPY`";
    else if (part && part->key)
        advice = "signing takes the private key, as PKCS#8";
    return gt_hint(gt_key_file_refuse(task, path, "an Ed25519 private key", part), task->error,
                   "%s", advice);
}

static gt_status take_private_key(const gt_task *task, const char *path, const gt_key_part *part,
                                  gt_private_key *key)
{
    if (!part || part->form != GT_FORM_PRIVATE || !part->key)
        return refuse_as_private(task, path, part);
    memcpy(key->seed, part->key, GT_KEY_SIZE);
    if (!part->public_key)
        return GT_OK;
    gt_public_key derived;
    GT_TRY(gt_ed25519_public_key(key, &derived, task->error));
    if (memcmp(derived.bytes, part->public_key, GT_KEY_SIZE) != 0)
        return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                          "the key is damaged: its private and public halves do not match");
    return GT_OK;
}

gt_status gt_private_key_load(const gt_task *task, const gt_identity_options *options,
                              gt_private_key *key)
{
    const char *path = options->key_path;
    GT_AUTO(gt_key_file) file = {0};
    GT_TRY(gt_key_file_load(task, path, &file));
    const gt_key_part *part = file.parts;
    const size_t count = find_parts(&file, is_private, &part);
    if (count > 1)
        return fail_several(task, path, count);
    if (!part || part->form != GT_FORM_ENCRYPTED)
        return take_private_key(task, path, part, key);

    GT_AUTO(gt_secret) plain = {0};
    gt_key_part decrypted;
    GT_TRY(gt_key_decrypt(task, options, part->bytes, &plain, &decrypted));
    return take_private_key(task, path, &decrypted, key);
}
