/* Reads trusted roots and revocation lists. */
#include "crypto/keys/anchors.h"

#include "crypto/keys/keyfile.h"
#include "crypto/keys/pem.h"
#include "crypto/openssl.h"

static size_t list_count(const gt_anchors *anchors)
{
    return GT_BUFFER_COUNT(&anchors->lists, X509_CRL *);
}

/* Bytes after the list could be a second one, which would then count for nothing. */
static gt_status add_list(const gt_task *task, gt_str der, const char *path, gt_anchors *anchors)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, task->error));
    const unsigned char *at = (const unsigned char *)der.data;
    GT_OWNED(X509_CRL) list = gt_openssl.d2i_X509_CRL(NULL, &at, (long)der.size);
    if (gt_openssl_ran_out())
        return gt_fail_memory(task->error);
    if (!list || (const char *)at != der.data + der.size)
        return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                          "expected a revocation list, but this is damaged or something else");
    X509_CRL **slot = GT_BUFFER_PUSH(&anchors->lists, X509_CRL *);
    if (!slot)
        return gt_fail_memory(task->error);
    *slot = GT_STEAL(list);
    return GT_OK;
}

static gt_status add_pem_lists(const gt_task *task, gt_str text, const char *path,
                               gt_anchors *anchors)
{
    gt_pem_block block;
    while (gt_pem_next(&text, &block)) {
        if (!gt_str_contains(block.label, "CRL"))
            continue;
        char *room = gt_arena_bytes(task->arena, block.body.size + 1);
        gt_str der;
        if (!room)
            return gt_fail_memory(task->error);
        if (!block.body.data || !gt_pem_decode(&block, room, &der))
            return gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "a revocation list is damaged");
        GT_TRY(add_list(task, der, path, anchors));
    }
    return GT_OK;
}

gt_status gt_anchors_add_roots(const gt_task *task, const char *path, gt_anchors *anchors)
{
    GT_AUTO(gt_key_file) file = {0};
    GT_AUTO(gt_chain) roots = {0};
    GT_TRY(gt_key_file_load(task, path, &file));
    GT_TRY(gt_chain_of_file(task, &file, path, &roots));
    gt_buffer_add(&anchors->roots, roots.certificates, roots.count * sizeof *roots.certificates);
    GT_TRY(gt_buffer_check(&anchors->roots, task->error));
    roots.count = 0; /* The anchors own them now. */
    return add_pem_lists(task, gt_secret_str(&file.content), path, anchors);
}

gt_status gt_anchors_add_lists(const gt_task *task, const char *path, gt_anchors *anchors)
{
    GT_AUTO(gt_secret) content = {0}; /* It may be a CA's key, named by mistake. */
    GT_TRY(gt_secret_read(task, path, &content));
    const size_t before = list_count(anchors);
    if (!gt_str_starts_with(gt_secret_str(&content), "\x30")) /* how DER starts */
        gt_secret_decode_text(task, &content);
    GT_TRY(add_pem_lists(task, gt_secret_str(&content), path, anchors));
    return list_count(anchors) > before ? GT_OK
                                        : add_list(task, gt_secret_str(&content), path, anchors);
}

void gt_anchors_release(gt_anchors *anchors)
{
    gt_chain_release(&(gt_chain){GT_BUFFER_ITEMS(&anchors->roots, gt_certificate),
                                 GT_BUFFER_COUNT(&anchors->roots, gt_certificate)});
    for (size_t i = 0; i < list_count(anchors); i++)
        gt_openssl.X509_CRL_free(GT_BUFFER_ITEMS(&anchors->lists, X509_CRL *)[i]);
    gt_buffer_release(&anchors->roots);
    gt_buffer_release(&anchors->lists);
}
