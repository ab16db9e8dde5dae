/* Ed25519 through OpenSSL, which wipes its own copies of a key. */
#include "crypto/keys/ed25519.h"

#include <unistd.h>

#include "crypto/hash.h"
#include "crypto/openssl.h"

void gt_private_key_release(gt_private_key *key)
{
    explicit_bzero(key, sizeof *key);
}

gt_status gt_private_key_random(gt_private_key *key, gt_error *error)
{
    if (getentropy(key->seed, sizeof key->seed) != 0)
        return gt_fail_errno(error, "get random bytes", NULL);
    return GT_OK;
}

static EVP_PKEY *import_private(const gt_private_key *key)
{
    return gt_openssl.EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, key->seed, GT_KEY_SIZE);
}

gt_status gt_ed25519_public_key(const gt_private_key *key, gt_public_key *public_key,
                                gt_error *error)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, error));
    GT_OWNED(EVP_PKEY) pair = import_private(key);
    size_t size = GT_KEY_SIZE;
    if (!pair || !gt_openssl.EVP_PKEY_get_raw_public_key(pair, public_key->bytes, &size))
        return gt_openssl_fail(error, "use an Ed25519 key");
    return GT_OK;
}

gt_status gt_ed25519_sign(const gt_private_key *key, gt_str message, gt_signature *signature,
                          gt_error *error)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, error));
    GT_OWNED(EVP_PKEY) pair = import_private(key);
    GT_OWNED(EVP_MD_CTX) signing = gt_openssl.EVP_MD_CTX_new();
    size_t size = GT_SIGNATURE_SIZE;
    if (!pair || !signing || gt_openssl.EVP_DigestSignInit(signing, NULL, NULL, NULL, pair) != 1 ||
        gt_openssl.EVP_DigestSign(signing, signature->bytes, &size,
                                  (const unsigned char *)message.data, message.size) != 1)
        return gt_openssl_fail(error, "sign with Ed25519");
    return GT_OK;
}

gt_status gt_ed25519_verify(const gt_public_key *key, gt_str message, gt_str signature, bool *good,
                            gt_error *error)
{
    *good = false;
    if (signature.size != GT_SIGNATURE_SIZE)
        return GT_OK;
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, error));
    GT_OWNED(EVP_PKEY)
    point = gt_openssl.EVP_PKEY_new_raw_public_key(EVP_PKEY_ED25519, NULL, key->bytes, GT_KEY_SIZE);
    GT_OWNED(EVP_MD_CTX) check = gt_openssl.EVP_MD_CTX_new();
    if (!point || !check || gt_openssl.EVP_DigestVerifyInit(check, NULL, NULL, NULL, point) != 1)
        return gt_openssl_fail(error, "check an Ed25519 signature");
    *good =
        gt_openssl.EVP_DigestVerify(check, (const unsigned char *)signature.data, signature.size,
                                    (const unsigned char *)message.data, message.size) == 1;
    return !*good && gt_openssl_ran_out() ? gt_fail_memory(error) : GT_OK;
}

const char *gt_key_fingerprint(gt_arena *arena, const gt_public_key *key)
{
    const gt_hash hash = gt_blake3(GT_BYTES_OF(key));
    return gt_arena_text(arena, gt_hash_hex(&hash).text);
}
