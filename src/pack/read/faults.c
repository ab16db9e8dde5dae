/* Finds the faults of a pack's layout, and words all faults. */
#include "pack/read/faults.h"

#include <inttypes.h>

#include "base/buffer.h"
#include "pack/read/seal.h"

void gt_pack_fault(gt_pack *pack, const char *code, const char *name, const char *what)
{
    gt_value *fault = gt_push_map(pack->faults);
    gt_put_text(fault, "code", code);
    gt_put_text(fault, "message", name ? gt_format(pack->arena, "%s %s", name, what) : what);
    gt_put_text(fault, "path", name);
}

void gt_seal_compare(gt_pack *pack, const gt_archive_entry *entry, const uint64_t *size,
                     gt_str digest, const char *inventory)
{
    const gt_entry *found = &entry->info;
    gt_hash listed;

    if (entry->damage)
        return; /* its fault is on record */
    if (size && *size != found->size)
        gt_pack_fault(pack, "PACK_ENTRY_CHANGED", found->name,
                      gt_format(pack->arena,
                                "differs from the %s: it has %" PRIu64 " bytes, not %" PRIu64,
                                inventory, found->size, *size));
    else if (!gt_hex_decode(digest, &listed, sizeof listed) ||
             memcmp(&listed, found->digest, sizeof listed) != 0)
        gt_pack_fault(pack, "PACK_ENTRY_CHANGED", found->name,
                      gt_format(pack->arena, "differs from the %s: its BLAKE3 hash is %s, not %.*s",
                                inventory, gt_hash_hex(found->digest).text,
                                (int)GT_MIN(digest.size, sizeof(gt_hash_text)), digest.data));
}

/* "my-pack/" if the manifest is at my-pack/manifest.cbor. */
static const char *find_top_folder(const gt_pack *pack)
{
    for (size_t i = 0; i < pack->archive.count; i++) {
        const char *name = pack->archive.by_name[i]->info.name, *slash = strchr(name, '/');
        if (slash && gt_text_is(slash + 1, GT_MANIFEST_ENTRY))
            return gt_arena_str(pack->arena, (gt_str){name, (size_t)(slash - name) + 1});
    }
    return NULL;
}

static gt_status fail_not_a_pack(const gt_task *task, const gt_pack *pack)
{
    static const struct {
        const char *entry, *what, *advice;
    } kinds[] = {
        {"describe.json", "an extension (.gtxpack)", "name it in pack.extensions.json"},
        {"component.json", "an extension (.gtxpack)", "name it in pack.extensions.json"},
        {"manifest.json", "a designer export", "unzip it and run `greentic-pack build`"},
        {"pack.yaml", "an archive of a pack's source", "unpack it and run `greentic-pack build`"},
        {"pack.toml", "an archive of a pack's source", "unpack it and run `greentic-pack build`"},
        {NULL, "an archive of other files", "`greentic-pack build` makes a pack"},
    };
    size_t i = 0;
    while (kinds[i].entry && !gt_pack_find(pack, kinds[i].entry))
        i++;
    return gt_hint(gt_fail(task->error, GT_ERR_WRONG_KIND,
                           "this is %s, not a pack: it has no " GT_MANIFEST_ENTRY, kinds[i].what),
                   task->error, "%s", kinds[i].advice);
}

static gt_status find_root(const gt_task *task, gt_pack *pack)
{
    pack->root = "";
    if (gt_pack_find(pack, GT_MANIFEST_ENTRY))
        return GT_OK;
    if (gt_pack_find(pack, GT_SBOM_CBOR_ENTRY) || gt_pack_find(pack, GT_CONTENT_SIGNATURE_ENTRY) ||
        gt_pack_find(pack, GT_ENVELOPE_ENTRY)) {
        gt_pack_fault(pack, "PACK_ENTRY_MISSING", GT_MANIFEST_ENTRY, "is not in the archive");
        return GT_OK;
    }
    const char *top = find_top_folder(pack);
    if (!top)
        return fail_not_a_pack(task, pack);
    pack->root = top;
    gt_pack_fault(pack, "PACK_TOP_FOLDER", top,
                  "is a top folder around the pack, whose files must be at the archive's root");
    return GT_OK;
}

gt_status gt_pack_check_layout(const gt_task *task, gt_pack *pack)
{
    const gt_archive *archive = &pack->archive;
    GT_TRY(find_root(task, pack));
    for (size_t i = 0; i < GT_MOST_ODDITIES && archive->oddities[i].what; i++)
        gt_pack_fault(pack, "PACK_ENTRY_FORBIDDEN", archive->oddities[i].name,
                      gt_format(pack->arena, "%s, which the format does not allow",
                                archive->oddities[i].what));
    const gt_entry *litter = gt_pack_entry_at(pack, gt_archive_seek(archive, GT_STR("__MACOSX/")));
    if (litter && gt_starts_with(litter->name, "__MACOSX/._"))
        gt_pack_fault(pack, "PACK_ENTRY_FORBIDDEN", "__MACOSX/",
                      "holds metadata that the macOS Finder adds when it zips files");
    for (size_t i = 0; i < archive->count; i++)
        if (archive->by_name[i]->damage)
            gt_pack_fault(pack, "PACK_ENTRY_CHANGED", archive->by_name[i]->info.name,
                          archive->by_name[i]->damage);
    return GT_OK;
}

void gt_pack_report_faults(const gt_task *task, const gt_pack *pack, size_t first,
                           gt_severity severity)
{
    for (size_t i = first; i < gt_value_count(pack->faults); i++) {
        const gt_value *fault = gt_value_at(pack->faults, i);
        const char *code = gt_get_text(fault, "code"), *message = gt_get_text(fault, "message");
        if (code && message)
            gt_diagnose(
                task, &(gt_diagnostic){severity, code, message, pack->archive.input.name, 0, NULL});
    }
}

gt_status gt_pack_fail_damaged(const gt_task *task, const gt_pack *pack)
{
    enum {
        MOST_NAMED = 8
    };
    const size_t count = gt_value_count(pack->faults);
    if (count == 1 &&
        gt_text_is(gt_get_text(gt_value_at(pack->faults, 0), "code"), "PACK_SBOM_MISSING"))
        return gt_hint(
            gt_fail(task->error, GT_ERR_DAMAGED,
                    "the pack has no SBOM, so its entries cannot be checked"),
            task->error,
            "another tool may have made it: build it from its source with `greentic-pack "
            "build`, or look inside with `info --no-verify`");
    GT_AUTO(gt_buffer) summary = {0};
    for (size_t i = 0; i < GT_MIN(count, (size_t)MOST_NAMED); i++) {
        const gt_value *fault = gt_value_at(pack->faults, i);
        const char *name = gt_get_text(fault, "path");
        gt_buffer_add_text(&summary, i ? ", " : "");
        gt_buffer_add_text(&summary, name ? name : gt_get_text(fault, "message"));
    }
    if (count > MOST_NAMED)
        gt_buffer_format(&summary, " and %zu more", count - MOST_NAMED);
    GT_TRY(gt_buffer_check(&summary, task->error));
    return gt_hint(gt_fail(task->error, GT_ERR_DAMAGED, "the pack is damaged: %s",
                           gt_buffer_str(&summary).data),
                   task->error,
                   "get or build it again; `info` and `extract` look inside with --no-verify");
}

const gt_signer *gt_signer_copy(gt_arena *arena, const gt_signer *signer)
{
    gt_signer *copy = signer ? GT_NEW(arena, gt_signer) : NULL;
    if (!copy)
        return NULL;
    *copy = *signer;
    copy->subject = gt_arena_text(arena, signer->subject);
    copy->issuer = gt_arena_text(arena, signer->issuer);
    copy->fingerprint = gt_arena_text(arena, signer->fingerprint);
    copy->signed_at = gt_arena_text(arena, signer->signed_at);
    return copy;
}

const gt_report *gt_report_copy(gt_arena *arena, const gt_report *report)
{
    gt_report *copy = GT_NEW(arena, gt_report);
    if (!copy)
        return NULL;
    *copy = *report;
    copy->warnings = gt_value_copy(arena, report->warnings);
    copy->faults = gt_value_copy(arena, report->faults);
    copy->signer = gt_signer_copy(arena, report->signer);
    copy->record = report->record ? gt_value_copy(arena, report->record) : NULL;
    return gt_arena_check(arena, NULL) == GT_OK ? copy : NULL;
}
