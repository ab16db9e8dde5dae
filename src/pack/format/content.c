/* The content hash, and the making of the two signatures. */
#include "pack/format/content.h"

#include "crypto/keys/identity.h"

const char *const gt_content_groups[GT_CONTENT_GROUPS] = {"flows", "components", "assets"};

static gt_status hash_group(const gt_task *task, const gt_value *group, gt_hash *hash)
{
    const size_t count = gt_value_type(group) == GT_MAP ? gt_value_count(group) : 0;
    const gt_member *members = gt_members_sorted(task->arena, group, GT_KEYS_BYTEWISE);
    gt_hash *hashes = GT_NEW_ARRAY(task->arena, gt_hash, count);
    GT_TRY(gt_arena_check(task->arena, task->error));
    for (size_t i = 0; i < count; i++)
        if (!gt_hex_decode(gt_value_str(gt_get(members[i].value, "hash")), &hashes[i],
                           sizeof *hashes))
            return gt_fail(task->error, GT_ERR_INVALID, "the hash of \"%s\" is not 64 hex digits",
                           members[i].key.data);
    *hash = gt_blake3((gt_str){(const char *)hashes, count * sizeof *hashes});
    return GT_OK;
}

gt_status gt_content_hash(const gt_task *task, const gt_value *manifest, gt_hash *hash)
{
    gt_hash groups[GT_CONTENT_GROUPS];
    for (size_t i = 0; i < GT_CONTENT_GROUPS; i++)
        GT_TRY(hash_group(task, gt_get(manifest, gt_content_groups[i]), &groups[i]));
    *hash = gt_blake3((gt_str){(const char *)groups, sizeof groups});
    return GT_OK;
}

gt_hash gt_manifest_message(const gt_hash *manifest_digest, const gt_hash *sbom_digest)
{
    static const char domain[] = "gtpack-v1-manifest"; /* with its NUL */
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    gt_hasher_add(&hasher, domain, sizeof domain);
    gt_hasher_add(&hasher, manifest_digest, sizeof *manifest_digest);
    gt_hasher_add(&hasher, sbom_digest, sizeof *sbom_digest);
    return gt_hasher_end(&hasher);
}

static gt_status sign_one(const gt_task *task, const gt_identity *identity, const char *name,
                          const gt_hash *message, gt_item *file)
{
    gt_signature *signature = GT_NEW(task->arena, gt_signature);
    if (!signature)
        return gt_fail_memory(task->error);
    *file = gt_item_of_bytes(name, NULL, (gt_str){(const char *)signature, sizeof *signature});
    return gt_identity_sign(task, identity, GT_BYTES_OF(message), signature);
}

gt_status gt_content_sign(const gt_task *task, const gt_identity *identity,
                          const gt_content_messages *messages, gt_item files[2])
{
    if (identity->has_given_chain)
        gt_warn(
            task, "PACK_CHAIN_DROPPED", NULL, 0,
            "the zstd form holds no certificates, so the chain is left out; verify with --pubkey");
    GT_TRY(sign_one(task, identity, GT_CONTENT_SIGNATURE_ENTRY, &messages->content, &files[0]));
    return sign_one(task, identity, GT_MANIFEST_SIGNATURE_ENTRY, &messages->manifest, &files[1]);
}
