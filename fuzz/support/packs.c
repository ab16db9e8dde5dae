/* Packs and archives in memory. */
#include "support/packs.h"

#include "archive/open.h"
#include "archive/tar/tar_header.h"
#include "pack/format/sbom.h"

static gt_status encode(const gt_task *task, const char *name, const gt_value *content,
                        gt_str *bytes)
{
    *bytes = gt_value_str(content);
    if (gt_value_type(content) == GT_TEXT || gt_value_type(content) == GT_BYTES)
        return GT_OK;
    if (gt_ends_with(name, ".cbor"))
        return gt_cbor_encode(task, content, GT_CBOR_AS_IS, bytes);
    return gt_ends_with(name, ".json") ? gt_json_encode(task, content, GT_JSON_COMPACT, bytes)
                                       : gt_yaml_encode(task, content, bytes);
}

void fuzz_add_file(const gt_task *task, fuzz_files *files, const char *name,
                   const gt_value *content)
{
    gt_str bytes;
    if (files->count >= FUZZ_MOST_FILES || !content ||
        !fuzz_accepted(task, encode(task, name, content, &bytes)))
        return;
    gt_item *item = &files->items[files->count++];
    *item = gt_item_of_bytes(name, "application/octet-stream", bytes);
    item->digest = gt_blake3(bytes);
}

bool fuzz_add_sbom(const gt_task *task, fuzz_files *files)
{
    gt_item **sorted;
    if (!fuzz_accepted(task, gt_items_sort(task, NULL, files->items, files->count, &sorted)))
        return false;
    gt_str bytes;
    REQUIRE_OK(task, gt_sbom_write(task, sorted, files->count, &bytes));
    files->items[files->count++] = gt_item_of_bytes(GT_SBOM_CBOR_ENTRY, NULL, bytes);
    return true;
}

gt_str fuzz_tar_of(const gt_task *task, const fuzz_files *files)
{
    GT_AUTO(gt_buffer) tar = {0};
    for (const gt_item *item = files->items; item < files->items + files->count; item++) {
        gt_tar_add_header(&tar, item->name, item->size);
        gt_buffer_add(&tar, item->from.bytes, item->size);
        gt_buffer_extend(&tar, gt_tar_padding(item->size));
    }
    gt_buffer_extend(&tar, GT_TAR_TRAILER);
    return gt_buffer_keep(&tar, task->arena);
}

gt_pack *fuzz_open_pack(const gt_task *task, gt_str bytes, bool no_verify)
{
    const gt_open_options options = {sizeof options, &task->context, .no_verify = no_verify};
    gt_input input = gt_input_of_bytes("input", bytes);
    gt_pack *pack;
    if (!fuzz_accepted(task, gt_pack_open_input(&input, &options, NULL, NULL, &pack, task->error)))
        return NULL;
    REQUIRE(no_verify || (pack->report.sbom_ok && gt_value_count(pack->report.faults) == 0));
    return pack;
}

static void check_entry(const gt_task *task, const gt_archive *archive, gt_cursor *cursor,
                        const gt_archive_entry *entry)
{
    fuzz_require_safe_name(entry->info.name);
    REQUIRE(gt_archive_find(archive, entry->info.name) == entry);
    GT_AUTO(gt_buffer) bytes = {0};
    const gt_status status =
        gt_archive_stream(archive, cursor, entry, gt_buffer_sink, &bytes, task->error);
    REQUIRE(bytes.size <= entry->info.size);
    if (fuzz_accepted(task, status))
        REQUIRE(bytes.size == entry->info.size);
    else
        REQUIRE(entry->damage);
}

void fuzz_check_archive(const gt_task *task, gt_str bytes)
{
    gt_input input = gt_input_of_bytes("input", bytes);
    GT_AUTO(gt_archive) archive = {0};
    if (!fuzz_accepted(task, gt_archive_open(task, &input, "a pack", &archive)))
        return;
    REQUIRE(archive.count <= task->context.limits[GT_LIMIT_ENTRIES]);
    REQUIRE(archive.unpacked_size <= task->context.limits[GT_LIMIT_UNPACKED_SIZE]);
    GT_AUTO(gt_cursor) cursor = {0};
    for (size_t i = 0; i < archive.count; i++)
        check_entry(task, &archive, &cursor, archive.by_name[i]);
    gt_pack_close(fuzz_open_pack(task, bytes, true));
}
