/* Checking a chain's links, dates, revocation and purpose, and saying which certificate is at
 * fault. */
#include <time.h>

#include "base/io/clock.h"
#include "crypto/keys/anchors.h"
#include "crypto/openssl.h"

/* 112 bits: no MD5 or SHA-1 in a link, and no RSA key under 2048 bits. */
enum {
    SECURITY_LEVEL = 2
};

static const char *date_text(gt_arena *arena, const ASN1_TIME *date)
{
    struct tm utc;
    const char *text =
        gt_openssl.ASN1_TIME_to_tm(date, &utc) ? gt_time_text(arena, timegm(&utc)) : NULL;
    return text ? text : "an unreadable date";
}

static const char *list_fault(gt_arena *arena, const X509 *certificate, const char *fault)
{
    return gt_format(arena, "may be revoked: the revocation list of %s %s",
                     gt_certificate_issuer(arena, certificate), fault);
}

static const char *fault_phrase(gt_arena *arena, int code, const X509 *certificate)
{
    switch (code) {
    case X509_V_ERR_CERT_HAS_EXPIRED:
        return gt_format(arena, "expired on %s",
                         date_text(arena, gt_openssl.X509_get0_notAfter(certificate)));
    case X509_V_ERR_CERT_NOT_YET_VALID:
        return gt_format(arena, "is not valid before %s",
                         date_text(arena, gt_openssl.X509_get0_notBefore(certificate)));
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
        return gt_format(arena, "was issued by %s, which is neither in the chain nor trusted",
                         gt_certificate_issuer(arena, certificate));
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
        return "is a root that is not trusted";
    case X509_V_ERR_INVALID_CA:
    case X509_V_ERR_KEYUSAGE_NO_CERTSIGN:
        return "may not issue certificates";
    case X509_V_ERR_CERT_SIGNATURE_FAILURE:
        return "was not signed by its issuer";
    case X509_V_ERR_CERT_REVOKED:
        return "is revoked";
    case X509_V_ERR_UNABLE_TO_GET_CRL:
        return list_fault(arena, certificate, "is missing");
    case X509_V_ERR_CRL_HAS_EXPIRED:
        return list_fault(arena, certificate, "is out of date");
    case X509_V_ERR_CRL_NOT_YET_VALID:
        return list_fault(arena, certificate, "is not valid yet");
    case X509_V_ERR_CRL_SIGNATURE_FAILURE:
        return list_fault(arena, certificate, "is wrongly signed");
    default:
        return gt_format(arena, "is refused: %s", gt_openssl.X509_verify_cert_error_string(code));
    }
}

static gt_status refuse(const gt_task *task, const X509 *certificate, const char *phrase)
{
    return gt_fail(task->error, GT_ERR_UNTRUSTED, "the certificate of %s %s",
                   gt_certificate_subject(task->arena, certificate), phrase);
}

static gt_status explain(const gt_task *task, const X509_STORE_CTX *check)
{
    const int code = gt_openssl.X509_STORE_CTX_get_error(check);
    const X509 *certificate = gt_openssl.X509_STORE_CTX_get_current_cert(check);
    if (gt_openssl_ran_out())
        return gt_fail_memory(task->error);
    if (!certificate)
        return gt_fail(task->error, GT_ERR_UNTRUSTED, "the chain is refused: %s",
                       gt_openssl.X509_verify_cert_error_string(code));
    return refuse(task, certificate, fault_phrase(task->arena, code, certificate));
}

/* The stack borrows the certificates. NULL when memory runs out. */
static OPENSSL_STACK *stack_of(const gt_certificate *certificates, size_t count)
{
    GT_OWNED(OPENSSL_STACK) stack = gt_openssl.OPENSSL_sk_new_null();
    for (size_t i = 0; stack && i < count; i++)
        if (gt_openssl.OPENSSL_sk_push(stack, certificates[i].x509) <= 0)
            return NULL;
    return GT_STEAL(stack);
}

/* The stack borrows the lists. NULL when memory runs out. */
static OPENSSL_STACK *lists_of(const gt_anchors *anchors)
{
    GT_OWNED(OPENSSL_STACK) stack = gt_openssl.OPENSSL_sk_new_null();
    for (size_t i = 0; stack && anchors && i < GT_BUFFER_COUNT(&anchors->lists, X509_CRL *); i++)
        if (gt_openssl.OPENSSL_sk_push(stack, GT_BUFFER_ITEMS(&anchors->lists, X509_CRL *)[i]) <= 0)
            return NULL;
    return GT_STEAL(stack);
}

/* The trusted certificate at the top may be an intermediate, whose own issuer is unknown here,
 * so no list can be checked for it. A root's list is checked for the link below the root. */
static int excuse_anchor(int passed, X509_STORE_CTX *check)
{
    if (passed)
        return passed;
    const int code = gt_openssl.X509_STORE_CTX_get_error(check);
    const void *path = gt_openssl.X509_STORE_CTX_get0_chain(check);
    return (code == X509_V_ERR_UNABLE_TO_GET_CRL || code == X509_V_ERR_CRL_SIGNATURE_FAILURE) &&
           gt_openssl.X509_STORE_CTX_get_error_depth(check) == gt_openssl.OPENSSL_sk_num(path) - 1;
}

/* OpenSSL consults one list of each issuer. Of two from the same second, that may be the older. */
static gt_status check_every_list(const gt_task *task, const OPENSSL_STACK *path,
                                  const OPENSSL_STACK *lists)
{
    for (int i = 0; i < gt_openssl.OPENSSL_sk_num(path); i++) {
        X509 *certificate = gt_openssl.OPENSSL_sk_value(path, i);
        for (int k = 0; k < gt_openssl.OPENSSL_sk_num(lists); k++)
            if (gt_openssl.X509_CRL_get0_by_cert(gt_openssl.OPENSSL_sk_value(lists, k), NULL,
                                                 certificate) == 1)
                return refuse(task, certificate, "is revoked");
    }
    return gt_openssl_ran_out() ? gt_fail_memory(task->error) : GT_OK;
}

static gt_status check_links(const gt_task *task, const gt_chain *chain, const gt_anchors *anchors)
{
    GT_OWNED(OPENSSL_STACK) offered = stack_of(chain->certificates, chain->count);
    GT_OWNED(OPENSSL_STACK) lists = lists_of(anchors);
    GT_OWNED(OPENSSL_STACK)
    trusted = anchors ? stack_of(GT_BUFFER_ITEMS(&anchors->roots, gt_certificate),
                                 GT_BUFFER_COUNT(&anchors->roots, gt_certificate))
                      : stack_of(&chain->certificates[chain->count - 1], 1);
    GT_OWNED(X509_STORE_CTX) check = gt_openssl.X509_STORE_CTX_new();
    if (!offered || !lists || !trusted || !check ||
        !gt_openssl.X509_STORE_CTX_init(check, NULL, chain->certificates[0].x509,
                                        (STACK_OF(X509) *)offered))
        return gt_fail_memory(task->error);
    gt_openssl.X509_STORE_CTX_set0_trusted_stack(check, (STACK_OF(X509) *)trusted);
    X509_VERIFY_PARAM *rules = gt_openssl.X509_STORE_CTX_get0_param(check);
    /* What is trusted need not be self-signed: an intermediate narrows the trust to its branch. */
    gt_openssl.X509_VERIFY_PARAM_set_flags(rules, X509_V_FLAG_PARTIAL_CHAIN);
    gt_openssl.X509_VERIFY_PARAM_set_auth_level(rules, SECURITY_LEVEL);
    if (anchors && anchors->lists.size) {
        gt_openssl.X509_STORE_CTX_set0_crls(check, (STACK_OF(X509_CRL) *)lists);
        gt_openssl.X509_STORE_CTX_set_verify_cb(check, excuse_anchor);
        gt_openssl.X509_VERIFY_PARAM_set_flags(rules,
                                               X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL);
    }
    if (gt_openssl.X509_verify_cert(check) != 1)
        return explain(task, check);

    const void *path = gt_openssl.X509_STORE_CTX_get0_chain(check);
    if (!anchors && (size_t)gt_openssl.OPENSSL_sk_num(path) != chain->count)
        return gt_fail(task->error, GT_ERR_UNTRUSTED,
                       "the chain is broken: not every certificate issued the one before it");
    return check_every_list(task, path, lists);
}

/* Where an extension is absent, OpenSSL reports every use as allowed. */
static gt_status check_purpose(const gt_task *task, X509 *leaf)
{
    if (!(gt_openssl.X509_get_extended_key_usage(leaf) & XKU_CODE_SIGN))
        return refuse(task, leaf, "is not for code signing, by its extended key usage");
    if (!(gt_openssl.X509_get_key_usage(leaf) & KU_DIGITAL_SIGNATURE))
        return refuse(task, leaf, "is not for digital signatures, by its key usage");
    return GT_OK;
}

gt_status gt_chain_verify(const gt_task *task, const gt_chain *chain, const gt_anchors *anchors)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, task->error));
    GT_TRY(check_links(task, chain, anchors));
    return check_purpose(task, chain->certificates[0].x509);
}
