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

static gt_status add_public_key(const gt_task *task, const char *path, const gt_key_part *part,
                                gt_keyring *ring)
{
    static const char wanted[] = "an Ed25519 public key";
    if (part && is_private(part))
        return gt_hint(gt_key_file_refuse(task, path, wanted, part), task->error,
                       "give its public half, which `openssl pkey -pubout -in KEY` prints");
    if (!part || !part->key)
        return gt_key_file_refuse(task, path, wanted, part);
    gt_buffer_add(&ring->keys, part->key, GT_KEY_SIZE);
    return gt_buffer_check(&ring->keys, task->error);
}

gt_status gt_keyring_add(const gt_task *task, const char *path, gt_keyring *ring)
{
    GT_AUTO(gt_key_file) file = {0};
    GT_TRY(gt_key_file_load(task, path, &file));
    const gt_str text = gt_secret_str(&file.content);
    /* The lines would be taken for comments, and a key that is meant to be revoked would not be. */
    if (gt_str_contains(text, "-----BEGIN") && gt_str_contains(text, "ssh-ed25519 AAAA"))
        return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                                  "the file mixes PEM with OpenSSH lines"),
                       task->error, "keep each form in a file of its own");
    const gt_key_part *first = file.parts;
    if (find_parts(&file, is_public, &first) == 0) {
        find_parts(&file, is_certificate, &first); /* Those after the first are its issuers. */
        return add_public_key(task, path, first, ring);
    }
    for (size_t i = 0; i < file.count; i++)
        if (is_public(&file.parts[i]))
            GT_TRY(add_public_key(task, path, &file.parts[i], ring));
    return GT_OK;
}

bool gt_keyring_has(const gt_keyring *ring, const void *key)
{
    for (size_t i = 0; key && i < gt_keyring_count(ring); i++)
        if (memcmp(gt_keyring_at(ring, i), key, GT_KEY_SIZE) == 0)
            return true;
    return false;
}

gt_status gt_public_key_load(const gt_task *task, const char *path, gt_public_key *key)
{
    GT_AUTO(gt_keyring) ring = {0};
    GT_TRY(gt_keyring_add(task, path, &ring));
    if (gt_keyring_count(&ring) != 1)
        return fail_several(task, path, gt_keyring_count(&ring));
    *key = *gt_keyring_at(&ring, 0);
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
