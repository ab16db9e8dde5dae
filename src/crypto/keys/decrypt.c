/* Getting a passphrase, and decrypting PKCS#8 with it. */
#include "crypto/keys/decrypt.h"

#include "base/io/file.h"
#include "crypto/openssl.h"

enum {
    PASSPHRASE_CAPACITY = 1024
};

static gt_status read_passphrase(const gt_task *task, const char *path, gt_secret *room,
                                 gt_str *passphrase)
{
    const gt_status status = gt_secret_read(task, path, room);
    /* The path is not shown, since it may be the passphrase itself. */
    if (status != GT_OK && gt_file_stat(path).kind == GT_FILE_MISSING)
        return gt_hint(gt_fail(task->error, status, "the passphrase's file cannot be found"),
                       task->error, "give the path of a file that holds the passphrase");
    GT_TRY(status);
    gt_secret_decode_text(task, room);
    gt_str rest = gt_secret_str(room);
    gt_str_split(&rest, '\n', passphrase);
    if (passphrase->size && passphrase->data[passphrase->size - 1] == '\r')
        passphrase->size--;
    return gt_arena_check(task->arena, task->error);
}

static gt_status get_passphrase(const gt_task *task, const gt_identity_options *options,
                                gt_secret *room, gt_str *passphrase)
{
    if (options->passphrase_path)
        return read_passphrase(task, options->passphrase_path, room, passphrase);
    if (!options->ask_passphrase)
        return gt_fail_at(task->error, GT_ERR_USAGE, options->key_path, 0,
                          "the key is encrypted, and no passphrase was given");
    GT_TRY(gt_secret_new(task, PASSPHRASE_CAPACITY, room));
    size_t size = 0;
    gt_error unwanted;
    GT_TRY(options->ask_passphrase(options->user, options->key_path, room->data, room->size, &size,
                                   task->error ? task->error : &unwanted));
    *passphrase = (gt_str){room->data, GT_MIN(size, room->size)};
    return GT_OK;
}

static gt_status fail_wrong_passphrase(const gt_task *task, const char *path)
{
    return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "the passphrase is wrong");
}

static gt_status decrypt(const gt_task *task, const char *path, gt_str encrypted, gt_str passphrase,
                         gt_secret *plain)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, task->error));
    const unsigned char *at = (const unsigned char *)encrypted.data;
    GT_OWNED(X509_SIG) sealed = gt_openssl.d2i_X509_SIG(NULL, &at, (long)encrypted.size);
    if (!sealed)
        return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "the encrypted key is damaged");
    const X509_ALGOR *scheme;
    const ASN1_OCTET_STRING *content;
    gt_openssl.X509_SIG_get0(sealed, &scheme, &content);

    /* PKCS8_decrypt would go on to parse the key, and refuse version 2. */
    unsigned char *bytes = NULL;
    int size = 0;
    if (!gt_openssl.PKCS12_pbe_crypt(scheme, passphrase.data, (int)passphrase.size, content->data,
                                     content->length, &bytes, &size, 0)) {
        if (ERR_GET_REASON(gt_openssl.ERR_peek_last_error()) == PKCS12_R_PKCS12_CIPHERFINAL_ERROR)
            return fail_wrong_passphrase(task, path);
        const gt_status failure = gt_openssl_fail(task->error, "decrypt the key");
        gt_error_locate(task->error, path, 0);
        if (failure == GT_ERR_UNSUPPORTED)
            gt_error_hint(
                task->error,
                "encrypt it anew, with `openssl pkcs8 -topk8 -provider legacy -provider default`");
        return failure;
    }
    const gt_status status = gt_secret_new(task, (size_t)size, plain);
    if (status == GT_OK)
        memcpy(plain->data, bytes, plain->size);
    gt_openssl.CRYPTO_clear_free(bytes, (size_t)size, NULL, 0);
    return status;
}

gt_status gt_key_decrypt(const gt_task *task, const gt_identity_options *options, gt_str encrypted,
                         gt_secret *plain, gt_key_part *part)
{
    GT_AUTO(gt_secret) room = {0};
    gt_str passphrase = GT_STR("");
    GT_TRY(get_passphrase(task, options, &room, &passphrase));
    GT_TRY(decrypt(task, options->key_path, encrypted, passphrase, plain));
    *part = gt_key_part_of_der(gt_secret_str(plain));
    /* One wrong passphrase in 256 leaves padding that looks right. */
    return part->form == GT_FORM_PRIVATE ? GT_OK : fail_wrong_passphrase(task, options->key_path);
}
