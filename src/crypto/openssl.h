/* Loads OpenSSL's libcrypto at its first use. Only src/crypto/ includes this.
 *
 * It starts with its default settings. Skipping its configuration file would save a millisecond,
 * but for the whole process, libcurl's TLS and an embedder's own use included. */
#ifndef GT_CRYPTO_OPENSSL_H
#define GT_CRYPTO_OPENSSL_H

/* The low-level SHA-256 is deprecated, but unlike EVP it starts no provider. */
#define OPENSSL_SUPPRESS_DEPRECATED

#include <openssl/err.h>
#include <openssl/hmac.h>
#include <openssl/pkcs12.h>
#include <openssl/sha.h>
#include <openssl/x509v3.h>

#include "base/lazy.h"
#include "base/scope.h"

/* clang-format off */
#define GT_OPENSSL_FUNCTIONS(X) \
    X(ASN1_INTEGER_set_uint64) X(ASN1_TIME_set_string_X509) X(ASN1_TIME_to_tm) \
    X(BIO_ctrl) X(BIO_free) X(BIO_new) X(BIO_s_mem) \
    X(CRYPTO_clear_free) \
    X(ERR_peek_last_error) X(ERR_pop_to_mark) X(ERR_reason_error_string) X(ERR_set_mark) \
    X(EVP_DigestSign) X(EVP_DigestSignInit) X(EVP_DigestVerify) X(EVP_DigestVerifyInit) \
    X(EVP_MD_CTX_free) X(EVP_MD_CTX_new) \
    X(EVP_PKEY_free) X(EVP_PKEY_get_raw_public_key) \
    X(EVP_PKEY_new_raw_private_key) X(EVP_PKEY_new_raw_public_key) \
    X(EVP_sha256) X(HMAC) \
    X(OPENSSL_sk_free) X(OPENSSL_sk_new_null) X(OPENSSL_sk_num) X(OPENSSL_sk_push) \
    X(OPENSSL_sk_value) \
    X(PKCS12_pbe_crypt) \
    X(SHA1_Final) X(SHA1_Init) X(SHA1_Update) \
    X(SHA256_Final) X(SHA256_Init) X(SHA256_Update) \
    X(X509_CRL_free) X(X509_CRL_get0_by_cert) \
    X(X509_NAME_add_entry_by_txt) X(X509_NAME_cmp) X(X509_NAME_print_ex) \
    X(X509_SIG_free) X(X509_SIG_get0) \
    X(X509_STORE_CTX_free) X(X509_STORE_CTX_get0_chain) X(X509_STORE_CTX_get0_param) \
    X(X509_STORE_CTX_get_current_cert) X(X509_STORE_CTX_get_error) X(X509_STORE_CTX_init) \
    X(X509_STORE_CTX_new) X(X509_STORE_CTX_set0_trusted_stack) \
    X(X509_STORE_CTX_get_error_depth) X(X509_STORE_CTX_set0_crls) X(X509_STORE_CTX_set_verify_cb) \
    X(X509_VERIFY_PARAM_set_auth_level) X(X509_VERIFY_PARAM_set_flags) \
    X(X509_free) X(X509_get0_notAfter) X(X509_get0_notBefore) X(X509_get0_pubkey) \
    X(X509_get_extended_key_usage) X(X509_get_issuer_name) X(X509_get_key_usage) \
    X(X509_get_serialNumber) X(X509_get_subject_name) X(X509_getm_notAfter) \
    X(X509_getm_notBefore) X(X509_new) X(X509_set_issuer_name) X(X509_set_pubkey) \
    X(X509_set_version) X(X509_sign) X(X509_verify) X(X509_verify_cert) \
    X(X509_verify_cert_error_string) \
    X(d2i_X509) X(d2i_X509_CRL) X(d2i_X509_SIG) X(i2d_X509) X(i2d_re_X509_tbs)
/* clang-format on */

typedef struct gt_openssl_table {
    GT_OPENSSL_FUNCTIONS(GT_LAZY_POINTER)
} gt_openssl_table;

/* gt_openssl_load fills this table. */
extern gt_openssl_table gt_openssl;

gt_status gt_openssl_load(gt_error *error);

/* A scope covers a stretch of work in OpenSSL. Declare it `GT_AUTO(gt_openssl_scope) scope = {0};`
 * before any OpenSSL object, and the thread's error queue is left as it was found. */
typedef struct gt_openssl_scope {
    bool entered;
} gt_openssl_scope;

/* Loads OpenSSL if need be. */
gt_status gt_openssl_enter(gt_openssl_scope *scope, gt_error *error);
void gt_openssl_scope_release(gt_openssl_scope *scope);

/* Says whether memory has run out since a scope was last entered. OpenSSL often reports that as a
 * bad certificate or signature, or not at all. */
bool gt_openssl_ran_out(void);
/* Reports the failure of a call that no input can cause to fail. The message is "cannot <action>:
 * <OpenSSL's reason>", or says that memory ran out. */
gt_status gt_openssl_fail(gt_error *error, const char *action);

GT_DEFINE_OWNED(BIO, gt_openssl.BIO_free)
GT_DEFINE_OWNED(EVP_MD_CTX, gt_openssl.EVP_MD_CTX_free)
GT_DEFINE_OWNED(EVP_PKEY, gt_openssl.EVP_PKEY_free)
GT_DEFINE_OWNED(OPENSSL_STACK, gt_openssl.OPENSSL_sk_free)
GT_DEFINE_OWNED(X509, gt_openssl.X509_free)
GT_DEFINE_OWNED(X509_CRL, gt_openssl.X509_CRL_free)
GT_DEFINE_OWNED(X509_SIG, gt_openssl.X509_SIG_free)
GT_DEFINE_OWNED(X509_STORE_CTX, gt_openssl.X509_STORE_CTX_free)

#endif
