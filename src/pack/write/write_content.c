/* Writes the zstd form: the payloads first, since the head holds their hashes. */
#include "pack/write/write_content.h"

#include "archive/tar/tar.h"
#include "base/io/clock.h"
#include "pack/format/sbom.h"
#include "pack/format/spdx.h"
#include "pack/read/pack.h"
#include "value/codec/codec.h"

enum {
    UNSIGNED_HEAD = 2,
    SIGNED_HEAD = 4
};

typedef struct sealing {
    const gt_content_plan *plan;
    const char *path;
    gt_item *items; /* the head, then the payloads in order */
    size_t head_count;
} sealing;

static int compare_with_item(const void *name, const void *item)
{
    return strcmp(name, ((const gt_item *)item)->name);
}

static gt_status find_payload(const gt_task *task, const sealing *self, const gt_value *record,
                              const gt_item **item)
{
    const char *name = gt_get_text(record, "path");
    *item = bsearch(name, self->items + self->head_count, self->plan->item_count, sizeof **item,
                    compare_with_item);
    if (!*item)
        return gt_fail(task->error, GT_ERR_USAGE, "the manifest lists \"%s\", which the plan lacks",
                       name);
    return GT_OK;
}

static gt_status record_hashes(const gt_task *task, const sealing *self, gt_hash *content_hash)
{
    const gt_content_plan *plan = self->plan;
    for (size_t i = 0; i < plan->record_count; i++) {
        const gt_item *item;
        GT_TRY(find_payload(task, self, plan->records[i], &item));
        gt_put_text(plan->records[i], "hash", gt_hash_hex(&item->digest).text);
    }
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_content_hash(task, plan->manifest, content_hash));
    gt_put_text(plan->manifest, "content_hash", gt_hash_hex(content_hash).text);
    return GT_OK;
}

static gt_status describe_component(const gt_task *task, const gt_item *item, gt_value *description)
{
    gt_hasher hasher;
    GT_TRY(gt_item_hash(item, &hasher, task->error));
    gt_put_text(description, "path", item->name);
    gt_put_text(description, "hash", gt_spdx_checksum(task->arena, &hasher));
    return GT_OK;
}

static gt_status encode_sbom(const gt_task *task, const sealing *self, const gt_hash *content_hash,
                             gt_str *bytes)
{
    const gt_value *manifest = self->plan->manifest;
    gt_value *components = gt_new_map(task->arena);
    GT_EACH_MEMBER (component, gt_get(manifest, "components")) {
        const gt_item *item;
        GT_TRY(find_payload(task, self, component->value, &item));
        GT_TRY(describe_component(task, item, gt_put_map(components, component->key.data)));
    }
    int64_t created = 0;
    gt_value_int(gt_get(manifest, "created_at"), &created);
    const gt_spdx_subject subject = {
        .name = gt_get_text(manifest, "name"),
        .version = gt_get_text(manifest, "version"),
        .description = gt_get_text(manifest, "description"),
        .license = gt_get_text(manifest, "license"),
        .homepage = gt_get_text(manifest, "homepage"),
        .repository = gt_get_text(manifest, "repository"),
        .created = gt_time_text(task->arena, created),
        .identity = *content_hash,
        .components = components,
        .dependencies = gt_get(manifest, "dependencies"),
    };
    return gt_json_encode(task, gt_spdx_document(task->arena, &subject),
                          GT_JSON_PRETTY | GT_JSON_NEWLINE, bytes);
}

static gt_status check_limits(const gt_task *task, const sealing *self)
{
    const size_t count = self->head_count + self->plan->item_count;
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        const gt_item *item = &self->items[i];
        total += item->size;
        GT_TRY(gt_limit_check(task, GT_LIMIT_NAME_LENGTH, strlen(item->name), self->path));
        if (i < self->head_count)
            GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, item->size, item->name));
    }
    GT_TRY(gt_limit_check(task, GT_LIMIT_ENTRIES, count, self->path));
    return gt_limit_check(task, GT_LIMIT_UNPACKED_SIZE, total, self->path);
}

static gt_status make_head(const gt_task *task, void *user)
{
    const sealing *self = user;
    gt_content_messages messages;
    gt_str manifest, sbom;
    GT_TRY(record_hashes(task, self, &messages.content));
    GT_TRY(gt_cbor_encode(task, self->plan->manifest, GT_CBOR_CANONICAL, &manifest));
    GT_TRY(encode_sbom(task, self, &messages.content, &sbom));
    self->items[0] = gt_item_of_bytes(GT_MANIFEST_ENTRY, NULL, manifest);
    self->items[1] = gt_item_of_bytes(GT_SBOM_JSON_ENTRY, NULL, sbom);

    if (self->plan->identity) {
        const gt_hash manifest_digest = gt_blake3(manifest), sbom_digest = gt_blake3(sbom);
        messages.manifest = gt_manifest_message(&manifest_digest, &sbom_digest);
        GT_TRY(gt_content_sign(task, self->plan->identity, &messages, &self->items[UNSIGNED_HEAD]));
    }
    return check_limits(task, self);
}

gt_status gt_content_write(const gt_task *task, const gt_content_plan *plan, gt_output *output)
{
    const char *path = output ? output->path : NULL;
    gt_item **sorted;
    GT_TRY(gt_items_sort(task, path, plan->items, plan->item_count, &sorted));
    sealing self = {plan, path, .head_count = plan->identity ? SIGNED_HEAD : UNSIGNED_HEAD};
    const size_t count = self.head_count + plan->item_count;
    self.items = GT_NEW_ARRAY(task->arena, gt_item, count);
    if (!self.items)
        return gt_fail_memory(task->error);
    for (size_t i = 0; i < plan->item_count; i++)
        self.items[self.head_count + i] = *sorted[i];
    if (!output)
        return make_head(task, &self);
    return gt_tar_zstd_write(task, self.items, count, self.head_count,
                             &(gt_completion){make_head, &self}, output);
}
