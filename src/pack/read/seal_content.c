/* The seal of the zstd form. The manifest's reader has already compared the entries that the
 * manifest lists, so this file looks for unlisted entries and handles the two signatures. */
#include "pack/format/content.h"
#include "pack/format/sbom.h"
#include "pack/read/seal.h"

static gt_status check_content(const gt_task *task, gt_pack *pack, gt_str sbom)
{
    static const char *const head[] = {GT_MANIFEST_ENTRY, GT_SBOM_JSON_ENTRY,
                                       GT_CONTENT_SIGNATURE_ENTRY, GT_MANIFEST_SIGNATURE_ENTRY,
                                       NULL};
    (void)sbom;
    if (!pack->manifest.document)
        return GT_OK; /* its fault is on record */
    if (pack->manifest.shape != GT_MANIFEST_CONTENT)
        return gt_fail(task->error, GT_ERR_INVALID,
                       "it is SPDX, which needs a manifest that has each entry's hash");
    for (size_t i = 0; i < pack->archive.count; i++) {
        const gt_archive_entry *entry = pack->archive.by_name[i];
        if (!entry->in_manifest && !gt_text_in(entry->info.name, head))
            gt_pack_fault(pack, "PACK_ENTRY_UNLISTED", entry->info.name,
                          "is not listed in the manifest");
    }
    return GT_OK;
}

static gt_content_messages messages_of(const gt_pack *pack)
{
    const gt_hash manifest = gt_entry_digest(gt_pack_find(pack, GT_MANIFEST_ENTRY));
    const gt_hash sbom = gt_entry_digest(&pack->sbom->info);
    return (gt_content_messages){pack->content_hash, gt_manifest_message(&manifest, &sbom)};
}

static gt_status gather(const gt_task *task, const gt_pack *pack, gt_evidence *evidence)
{
    gt_content_messages *messages = GT_NEW(task->arena, gt_content_messages);
    if (!messages)
        return gt_fail_memory(task->error);
    *messages = messages_of(pack);
    gt_signed content = {GT_CONTENT_SIGNATURE_ENTRY, GT_BYTES_OF(&messages->content)};
    gt_signed manifest = {GT_MANIFEST_SIGNATURE_ENTRY, GT_BYTES_OF(&messages->manifest)};
    GT_TRY(gt_pack_read_optional(task, pack, content.name, &content.signature));
    GT_TRY(gt_pack_read_optional(task, pack, manifest.name, &manifest.signature));
    if (!content.signature.data)
        return manifest.signature.data
                   ? gt_fail(task->error, GT_ERR_UNTRUSTED, "the pack has %s but no %s",
                             manifest.name, content.name)
                   : GT_OK;
    gt_evidence_add(evidence, manifest.signature.data
                                  ? (gt_claim){{content, manifest}}
                                  : (gt_claim){{content}, .missing = manifest.name});
    return GT_OK;
}

static gt_status sign(const gt_task *task, const gt_pack *pack, const struct gt_identity *identity,
                      gt_item files[GT_SIGNATURE_FILES])
{
    const gt_content_messages messages = messages_of(pack);
    return gt_content_sign(task, identity, &messages, files);
}

const gt_seal gt_content_seal = {true, check_content, gather, sign};
