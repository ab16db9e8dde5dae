/* Reading, ordering and writing chains. */
#include "crypto/keys/chain.h"

#include "crypto/keys/pem.h"
#include "crypto/openssl.h"

static gt_status add_certificate(const gt_task *task, gt_str der, const char *path, gt_chain *chain)
{
    const unsigned char *at = (const unsigned char *)der.data;
    X509 *x509 = gt_openssl.d2i_X509(NULL, &at, (long)der.size);
    if (gt_openssl_ran_out()) { /* one that lacks its key may come back all the same */
        gt_openssl.X509_free(x509);
        return gt_fail_memory(task->error);
    }
    if (!x509)
        return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "certificate %zu is damaged",
                          chain->count + 1);
    gt_certificate *added = &chain->certificates[chain->count++];
    added->x509 = x509;
    const char *kept = gt_arena_str(task->arena, der);
    GT_TRY(gt_arena_check(task->arena, task->error));
    added->part = gt_key_part_of_der((gt_str){kept, der.size});
    return GT_OK;
}

gt_status gt_chain_of_file(const gt_task *task, const gt_key_file *file, const char *path,
                           gt_chain *chain)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, task->error));
    chain->certificates = GT_NEW_ARRAY(task->arena, gt_certificate, file->count + 1);
    if (!chain->certificates)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < file->count; i++)
        if (file->parts[i].form == GT_FORM_CERTIFICATE)
            GT_TRY(add_certificate(task, file->parts[i].bytes, path, chain));
    return chain->count ? GT_OK : gt_key_file_refuse(task, path, "a certificate", file->parts);
}

gt_status gt_chain_load(const gt_task *task, const char *path, gt_chain *chain)
{
    GT_AUTO(gt_key_file) file = {0};
    GT_TRY(gt_key_file_load(task, path, &file));
    return gt_chain_of_file(task, &file, path, chain);
}

gt_status gt_chain_parse(const gt_task *task, gt_str text, gt_chain *chain)
{
    if (text.size > GT_CHAIN_MOST_BYTES)
        return gt_fail(task->error, GT_ERR_INVALID, "the chain is longer than %d bytes",
                       GT_CHAIN_MOST_BYTES);
    GT_AUTO(gt_key_file) file = {0};
    GT_TRY(gt_key_file_parse_pem(task, text, NULL, &file));
    if (file.count > GT_CHAIN_MOST_CERTIFICATES)
        return gt_fail(task->error, GT_ERR_INVALID, "the chain has more than %d certificates",
                       GT_CHAIN_MOST_CERTIFICATES);
    for (size_t i = 0; i < file.count; i++)
        if (file.parts[i].form != GT_FORM_CERTIFICATE)
            return gt_key_file_refuse(task, NULL, "a certificate", &file.parts[i]);
    return gt_chain_of_file(task, &file, NULL, chain);
}

static void shorten(gt_chain *chain, size_t count)
{
    while (chain->count > count)
        gt_openssl.X509_free(chain->certificates[--chain->count].x509);
}

void gt_chain_release(gt_chain *chain)
{
    shorten(chain, 0);
}

/* The position of a later certificate that `position` names as its issuer; else the count. */
static size_t find_issuer(const gt_chain *chain, size_t position)
{
    const X509 *issued = chain->certificates[position].x509;
    const X509_NAME *issuer = gt_openssl.X509_get_issuer_name(issued);
    if (gt_openssl.X509_NAME_cmp(issuer, gt_openssl.X509_get_subject_name(issued)) == 0)
        return chain->count;
    for (position++; position < chain->count; position++) {
        const X509 *candidate = chain->certificates[position].x509;
        if (gt_openssl.X509_NAME_cmp(issuer, gt_openssl.X509_get_subject_name(candidate)) == 0)
            break;
    }
    return position;
}

void gt_chain_arrange(gt_chain *chain, size_t leaf)
{
    size_t placed = 0;
    for (size_t next = leaf; next < chain->count; next = find_issuer(chain, placed++)) {
        const gt_certificate displaced = chain->certificates[placed];
        chain->certificates[placed] = chain->certificates[next];
        chain->certificates[next] = displaced;
    }
    shorten(chain, placed);
}

gt_str gt_chain_text(gt_arena *arena, const gt_chain *chain)
{
    GT_AUTO(gt_buffer) text = {0};
    for (size_t i = 0; i < chain->count; i++)
        gt_pem_write(&text, "CERTIFICATE", chain->certificates[i].part.bytes);
    return gt_buffer_keep(&text, arena);
}
