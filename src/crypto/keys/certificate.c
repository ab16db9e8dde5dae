/* One certificate: its names, and making a self-signed one. */
#include "crypto/hash.h"
#include "crypto/keys/chain.h"
#include "crypto/openssl.h"

static const char *name_text(gt_arena *arena, const X509_NAME *name)
{
    const unsigned long rfc2253_in_utf8 = XN_FLAG_RFC2253 & ~(unsigned long)ASN1_STRFLGS_ESC_MSB;
    GT_AUTO(gt_openssl_scope) scope = {0};
    if (gt_openssl_enter(&scope, NULL) == GT_OK) {
        GT_OWNED(BIO) memory = gt_openssl.BIO_new(gt_openssl.BIO_s_mem());
        if (memory && gt_openssl.X509_NAME_print_ex(memory, name, 0, rfc2253_in_utf8) >= 0) {
            char *text = NULL;
            const long size = gt_openssl.BIO_ctrl(memory, BIO_CTRL_INFO, 0, &text);
            return size > 0 ? gt_arena_str(arena, (gt_str){text, (size_t)size}) : "(no name)";
        }
        if (gt_openssl_ran_out())
            gt_arena_mark_failed(arena);
    }
    return "(unreadable name)";
}

const char *gt_certificate_subject(gt_arena *arena, const X509 *certificate)
{
    return name_text(arena, gt_openssl.X509_get_subject_name(certificate));
}

const char *gt_certificate_issuer(gt_arena *arena, const X509 *certificate)
{
    return name_text(arena, gt_openssl.X509_get_issuer_name(certificate));
}

bool gt_certificate_is_self_signed(gt_arena *arena, X509 *certificate)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    if (gt_openssl_enter(&scope, NULL) != GT_OK ||
        gt_openssl.X509_NAME_cmp(gt_openssl.X509_get_subject_name(certificate),
                                 gt_openssl.X509_get_issuer_name(certificate)) == 0)
        return true;
    EVP_PKEY *own_key = gt_openssl.X509_get0_pubkey(certificate);
    const bool signed_itself = !own_key || gt_openssl.X509_verify(certificate, own_key) == 1;
    if (gt_openssl_ran_out())
        gt_arena_mark_failed(arena);
    return signed_itself;
}

/* Positive, and different for each key, since every dev certificate has the same issuer. */
static uint64_t serial_number_for(const gt_public_key *key)
{
    const gt_hash hash = gt_blake3(GT_BYTES_OF(key));
    uint64_t number = 1;
    for (size_t i = 0; i < sizeof number - 1; i++)
        number = number << 8 | hash.bytes[i];
    return number;
}

/* Nobody vouches for these dates, so they span all time: the end is RFC 5280's "no expiry". */
static bool fill(X509 *certificate, const gt_public_key *key, const char *common_name)
{
    const gt_openssl_table *ssl = &gt_openssl;
    X509_NAME *name = ssl->X509_get_subject_name(certificate);
    GT_OWNED(EVP_PKEY)
    own = ssl->EVP_PKEY_new_raw_public_key(EVP_PKEY_ED25519, NULL, key->bytes, GT_KEY_SIZE);
    /* OpenSSL names the algorithm only by signing, so any key signs for now. */
    GT_OWNED(EVP_PKEY)
    stand_in = ssl->EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, key->bytes, GT_KEY_SIZE);
    return own && stand_in && ssl->X509_set_version(certificate, X509_VERSION_3) &&
           ssl->ASN1_INTEGER_set_uint64(ssl->X509_get_serialNumber(certificate),
                                        serial_number_for(key)) &&
           ssl->X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_UTF8,
                                           (const unsigned char *)common_name, -1, -1, 0) &&
           ssl->X509_set_issuer_name(certificate, name) &&
           ssl->ASN1_TIME_set_string_X509(ssl->X509_getm_notBefore(certificate), "700101000000Z") &&
           ssl->ASN1_TIME_set_string_X509(ssl->X509_getm_notAfter(certificate),
                                          "99991231235959Z") &&
           ssl->X509_set_pubkey(certificate, own) &&
           ssl->X509_sign(certificate, stand_in, NULL) > 0;
}

static bool add_der(gt_buffer *buffer, X509 *certificate, bool signed_part)
{
    unsigned char *der = NULL;
    const int size = signed_part ? gt_openssl.i2d_re_X509_tbs(certificate, &der)
                                 : gt_openssl.i2d_X509(certificate, &der);
    if (size <= 0)
        return false;
    gt_buffer_add(buffer, der, (size_t)size);
    gt_openssl.CRYPTO_clear_free(der, (size_t)size, NULL, 0);
    return true;
}

gt_status gt_certificate_draft(const gt_task *task, const gt_public_key *key,
                               const char *common_name, gt_buffer *der, gt_buffer *message)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, task->error));
    GT_OWNED(X509) certificate = gt_openssl.X509_new();
    if (!certificate || !fill(certificate, key, common_name) || !add_der(der, certificate, false) ||
        !add_der(message, certificate, true))
        return gt_openssl_fail(task->error, "make a certificate");
    GT_TRY(gt_buffer_check(der, task->error));
    return gt_buffer_check(message, task->error);
}
