/* The zstd form's seal. The manifest's reader has compared the entries that it lists; what is left
 * is that there be no others, and the two signatures. */
#include "pack/format/content.h"
#include "pack/format/sbom.h"
#include "pack/read/seal.h"
#include "trust/trust.h"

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

static gt_status accept_content_only(const gt_task *task, gt_pack *pack, const gt_trust *trust)
{
    static const char fault[] =
        "the pack has no " GT_MANIFEST_SIGNATURE_ENTRY
        ", so its signature covers its files' bytes, but not their names, the "
        "pack's name, its capabilities or its secrets";
    gt_trust given;
    GT_TRY(GT_OPTIONS_READ(&given, trust, task->error));
    if (pack->report.signature_ok && !given.content_only) {
        pack->report.signature_ok = false;
        return gt_hint(
            gt_fail(task->error, GT_ERR_UNTRUSTED, "%s; --content-only accepts that", fault),
            task->error, "or have it signed again with `greentic-pack sign`");
    }
    gt_warn(task, "PACK_CONTENT_ONLY", NULL, 0, "%s", fault);
    return GT_OK;
}

static gt_status check_signature(const gt_task *task, gt_pack *pack, const gt_trust *trust)
{
    const gt_content_messages messages = messages_of(pack);
    gt_signed signatures[] = {
        {GT_CONTENT_SIGNATURE_ENTRY, {(const char *)&messages.content, GT_HASH_SIZE}},
        {GT_MANIFEST_SIGNATURE_ENTRY, {(const char *)&messages.manifest, GT_HASH_SIZE}},
    };
    for (size_t i = 0; i < GT_COUNT(signatures); i++)
        GT_TRY(gt_pack_read_optional(task, pack, signatures[i].name, &signatures[i].signature));
    const bool has_first = signatures[0].signature.data, has_second = signatures[1].signature.data;
    if (has_second && !has_first)
        return gt_fail(task->error, GT_ERR_UNTRUSTED,
                       "the pack has " GT_MANIFEST_SIGNATURE_ENTRY
                       " but no " GT_CONTENT_SIGNATURE_ENTRY);

    GT_TRY(gt_trust_check_bare(task, "pack", signatures, (size_t)has_first + has_second, trust,
                               &pack->report));
    return has_first && !has_second ? accept_content_only(task, pack, trust) : GT_OK;
}

static gt_status sign(const gt_task *task, const gt_pack *pack, const struct gt_identity *identity,
                      gt_item files[GT_SIGNATURE_FILES])
{
    const gt_content_messages messages = messages_of(pack);
    return gt_content_sign(task, identity, &messages, files);
}

const gt_seal gt_content_seal = {true, check_content, check_signature, sign};
