/* The ZIP form's seal: the SBOM lists every entry, and an envelope signs it with the manifest. */
#include "pack/format/envelope.h"
#include "pack/format/sbom.h"
#include "pack/read/seal.h"

typedef struct listing {
    gt_pack *pack;
    gt_str sbom;
    const char *
        *digests; /* as the SBOM spells them, by position among the names; NULL if unlisted */
    size_t next;  /* an SBOM is nearly always sorted, which saves the search */
    gt_index media_types;
    gt_value *media_type_names;
} listing;

static const char *intern_media_type(listing *self, gt_str media_type)
{
    size_t number = gt_value_count(self->media_type_names);
    if (!gt_index_find(&self->media_types, media_type, &number)) {
        gt_push(self->media_type_names, gt_new_str(self->pack->arena, media_type));
        gt_index_add(&self->media_types, self->pack->arena, media_type, number);
    }
    return gt_value_text(gt_value_at(self->media_type_names, number));
}

static bool is_named(const gt_archive *archive, size_t position, gt_str name)
{
    return position < archive->count && gt_str_is(name, archive->by_name[position]->info.name);
}

static void check_line(void *user, const gt_sbom_line *line)
{
    listing *self = user;
    gt_pack *pack = self->pack;
    const gt_archive *archive = &pack->archive;
    const size_t at = is_named(archive, self->next, line->path)
                          ? self->next
                          : gt_archive_seek(archive, line->path);
    if (!is_named(archive, at, line->path)) {
        gt_pack_fault(pack, "PACK_ENTRY_MISSING", gt_arena_str(pack->arena, line->path),
                      "is in the SBOM but not in the archive");
        return;
    }
    gt_archive_entry *entry = archive->by_name[at];
    if (self->digests[at])
        gt_pack_fault(pack, "PACK_SBOM_INVALID", entry->info.name, "is in the SBOM twice");
    self->digests[at] = line->digest.data;
    self->next = at + 1;
    entry->info.media_type =
        line->media_type.size ? intern_media_type(self, line->media_type) : NULL;
    gt_seal_compare(pack, entry, &line->size, line->digest, "SBOM");
}

static bool is_signature_file(const char *name)
{
    return gt_text_is(name, GT_ENVELOPE_ENTRY) || gt_text_is(name, GT_CHAIN_ENTRY);
}

static gt_status check_content(const gt_task *task, gt_pack *pack, gt_str bytes)
{
    const gt_archive *archive = &pack->archive;
    const gt_archive_entry *sbom = pack->sbom;
    listing *self = GT_NEW(pack->arena, listing);
    const char **digests = GT_NEW_ARRAY(pack->arena, const char *, archive->count);
    if (!self || !digests)
        return gt_fail_memory(task->error);
    *self = (listing){pack, bytes, digests, .media_type_names = gt_new_list(pack->arena)};
    pack->sealed = self;

    GT_TRY(gt_sbom_read(task, sbom->info.name, bytes, check_line, self));
    for (size_t i = 0; i < archive->count; i++) {
        const gt_archive_entry *entry = archive->by_name[i];
        if (!digests[i] && entry != sbom && !is_signature_file(entry->info.name))
            gt_pack_fault(pack, "PACK_ENTRY_UNLISTED", entry->info.name,
                          "is not listed in the SBOM");
    }
    return GT_OK;
}

static gt_status add_to_hasher(void *user, const void *bytes, size_t size, gt_error *error)
{
    (void)error;
    gt_hasher_add(user, bytes, size);
    return GT_OK;
}

static gt_status signed_digest(const gt_task *task, const gt_pack *pack, gt_hash *digest)
{
    const listing *self = pack->sealed;
    gt_hasher hasher;
    gt_hasher_begin(&hasher);
    GT_TRY(gt_pack_stream(pack, gt_pack_find(pack, GT_MANIFEST_ENTRY), add_to_hasher, &hasher,
                          task->error));
    gt_hasher_add(&hasher, self->sbom.data, self->sbom.size);
    for (size_t i = 0; i < pack->archive.count; i++)
        if (self->digests[i])
            gt_sbom_digest_line(&hasher, pack->archive.by_name[i]->info.name, self->digests[i]);
    *digest = gt_hasher_end(&hasher);
    return GT_OK;
}

static gt_status gather(const gt_task *task, const gt_pack *pack, gt_evidence *evidence)
{
    gt_envelope envelope;
    GT_TRY(gt_pack_read_optional(task, pack, GT_ENVELOPE_ENTRY, &envelope.signature));
    GT_TRY(gt_pack_read_optional(task, pack, GT_CHAIN_ENTRY, &envelope.chain));
    gt_hash *digest = GT_NEW(task->arena, gt_hash);
    if (!digest)
        return gt_fail_memory(task->error);
    if (envelope.signature.data)
        GT_TRY(signed_digest(task, pack, digest));
    return gt_envelope_gather(task, &envelope, digest, evidence);
}

static gt_status sign(const gt_task *task, const gt_pack *pack, const struct gt_identity *identity,
                      gt_item files[GT_SIGNATURE_FILES])
{
    const listing *self = pack->sealed;
    for (size_t i = 0; i < pack->archive.count; i++)
        if (self->digests[i] && is_signature_file(pack->archive.by_name[i]->info.name))
            return gt_fail(task->error, GT_ERR_INVALID,
                           "the SBOM lists %s, so a new signature would damage the pack",
                           pack->archive.by_name[i]->info.name);
    gt_hash digest;
    gt_envelope envelope;
    GT_TRY(signed_digest(task, pack, &digest));
    GT_TRY(gt_envelope_write(task, identity, &digest, &envelope));
    files[0] = gt_item_of_bytes(GT_ENVELOPE_ENTRY, NULL, envelope.signature);
    files[1] = gt_item_of_bytes(GT_CHAIN_ENTRY, NULL, envelope.chain);
    return GT_OK;
}

const gt_seal gt_listed_seal = {false, check_content, gather, sign};
