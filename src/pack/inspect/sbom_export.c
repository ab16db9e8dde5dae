/* Gathers what an SBOM says of a pack, for either format's writer. */
#include "pack/inspect/sbom_export.h"

#include <inttypes.h>
#include <time.h>

#include "base/io/clock.h"
#include "base/io/file.h"
#include "pack/format/component_key.h"
#include "pack/inspect/cyclonedx.h"
#include "pack/inspect/purl.h"
#include "pack/read/pack.h"
#include "value/codec/codec.h"

gt_status gt_sbom_digests_begin(gt_sbom_digests *self)
{
    self->size = 0;
    gt_hasher_begin(&self->blake3);
    GT_TRY(gt_sha1_begin(&self->sha1, self->task->error));
    return gt_sha256_begin(&self->sha256, self->task->error);
}

gt_status gt_sbom_digests_add(void *user, const void *bytes, size_t size, gt_error *error)
{
    (void)error;
    gt_sbom_digests *self = user;
    if (!self->skips_sha1)
        gt_sha1_add(&self->sha1, bytes, size);
    if (!self->known_blake3)
        gt_hasher_add(&self->blake3, bytes, size);
    gt_sha256_add(&self->sha256, bytes, size);
    self->size += size;
    self->done += size;
    return self->total ? gt_progress(self->task, "hashing", self->done, self->total)
                       : gt_check_cancelled(self->task);
}

void gt_sbom_digests_end(gt_sbom_digests *self, gt_value *facts)
{
    gt_arena *arena = self->task->arena;
    const gt_hash blake3 = gt_hasher_end(&self->blake3), sha256 = gt_sha256_end(&self->sha256);
    gt_put_text(facts, "blake3",
                gt_hash_hex(self->known_blake3 ? self->known_blake3 : &blake3).text);
    gt_put_text(facts, "sha256", gt_hash_hex(&sha256).text);
    if (!self->skips_sha1)
        gt_put_text(facts, "sha1", gt_sha1_end(&self->sha1, arena));
    gt_put_text(facts, "size", gt_format(arena, "%" PRIu64, self->size));
}

/* Describes all entries but the seal, or only those that are keys of `wanted` if that is given. */
static gt_status gather_files(gt_sbom_digests *digests, const gt_pack *pack, const gt_value *wanted,
                              gt_value *files)
{
    const gt_archive *archive = &pack->archive;
    GT_AUTO(gt_cursor) cursor = {0};
    for (const gt_archive_entry *entry = archive->entries;
         entry < archive->entries + archive->count; entry++) {
        if (gt_pack_is_seal(pack, &entry->info) || (wanted && !gt_get(wanted, entry->info.name)))
            continue;
        digests->known_blake3 = entry->info.digest;
        GT_TRY(gt_sbom_digests_begin(digests));
        GT_TRY(gt_archive_stream(archive, &cursor, entry, gt_sbom_digests_add, digests,
                                 digests->task->error));
        gt_value *file = gt_put_map(files, entry->info.name);
        gt_sbom_digests_end(digests, file);
        gt_put_text(file, "media_type", entry->info.media_type);
    }
    return GT_OK;
}

static void identify(gt_spdx_subject *subject)
{
    gt_hasher identity;
    gt_hasher_begin(&identity);
    GT_EACH_MEMBER (file, subject->files) {
        const gt_str hash = gt_value_str(gt_get(file->value, "blake3"));
        gt_hasher_add(&identity, file->key.data, file->key.size + 1);
        gt_hasher_add(&identity, hash.data, hash.size);
    }
    subject->identity = gt_hasher_end(&identity);
}

/* SPDX's digest of a package: that of its files' digests, sorted. */
static gt_status sum_files(const gt_task *task, gt_spdx_subject *subject)
{
    gt_value *files = gt_new_list(task->arena);
    GT_EACH_MEMBER (file, subject->files)
        gt_push(files, file->value);
    gt_sha1_state sum;
    GT_TRY(gt_sha1_begin(&sum, task->error));
    GT_EACH_ITEM (file, gt_list_sorted_by(task->arena, files, "sha1")) {
        const gt_str digest = gt_value_str(gt_get(file, "sha1"));
        gt_sha1_add(&sum, digest.data, digest.size);
    }
    subject->files_sum = gt_sha1_end(&sum, task->arena);
    return GT_OK;
}

static void describe_component(gt_arena *arena, gt_value *facts, const gt_component *component,
                               const gt_value *files)
{
    const gt_value *file = component->wasm_entry ? gt_get(files, component->wasm_entry) : NULL;
    const gt_str pinned = gt_str_skip(gt_str_of(component->digest), strlen("sha256:"));
    gt_hash digest;
    if (file) {
        gt_put_text(facts, "path", component->wasm_entry);
        gt_put(facts, "blake3", gt_get(file, "blake3"));
        gt_put(facts, "sha256", gt_get(file, "sha256"));
    } else if (gt_starts_with(component->digest, "sha256:") &&
               gt_hex_decode(pinned, &digest, GT_HASH_SIZE)) {
        gt_put_text(facts, "sha256", gt_hash_hex(&digest).text);
    }
    if (component->version)
        gt_put_text(facts, "release", component->version);
    if (component->source)
        gt_put_text(facts, "origin", component->source);
    const char *purl = gt_purl_of_reference(arena, component->source);
    gt_put_text(
        facts, "purl",
        purl ? purl
             : gt_purl(arena, component->id, component->version, gt_get_text(facts, "sha256")));
}

static const gt_value *components_of(gt_arena *arena, const gt_manifest *manifest,
                                     const gt_value *files)
{
    gt_value *components = gt_new_map(arena);
    for (size_t i = 0; i < manifest->component_count; i++) {
        const gt_component *component = manifest->components[i];
        describe_component(arena,
                           gt_put_map(components, gt_component_key(arena, components, component)),
                           component, files);
    }
    return components;
}

static const gt_value *dependencies_of(gt_arena *arena, const gt_manifest *manifest)
{
    gt_value *dependencies = gt_new_map(arena);
    GT_EACH_ITEM (dependency, manifest->dependencies)
        gt_put_str(dependencies, gt_value_str(gt_get(dependency, "pack_id")),
                   gt_get(dependency, "version_req"));
    return dependencies;
}

gt_status gt_sbom_describe_pack(const gt_task *task, const gt_pack *pack, gt_value *facts)
{
    const gt_manifest *manifest = &pack->manifest;
    gt_value *wanted = gt_new_map(task->arena), *files = gt_new_map(task->arena);
    for (size_t i = 0; i < manifest->component_count; i++)
        if (manifest->components[i]->wasm_entry)
            gt_put_bool(wanted, manifest->components[i]->wasm_entry, true);
    GT_TRY(gather_files(&(gt_sbom_digests){task, .skips_sha1 = true}, pack, wanted, files));
    gt_put_text(facts, "name", manifest->id);
    gt_put_text(facts, "release", manifest->version);
    gt_put_text(facts, "license", manifest->license);
    gt_put_text(facts, "purl", gt_purl(task->arena, manifest->id, manifest->version, NULL));
    gt_put(facts, "components", components_of(task->arena, manifest, files));
    return GT_OK;
}

static gt_status choose_time(const gt_task *task, const gt_manifest *manifest, const char **text)
{
    struct tm parts = {0};
    const bool is_dated = gt_ends_with(manifest->created_at, "Z") &&
                          strptime(manifest->created_at, "%Y-%m-%dT%H:%M:%S", &parts) &&
                          timegm(&parts) >= 0;
    int64_t seconds = 0;
    GT_TRY(gt_source_date(is_dated ? timegm(&parts) : GT_EPOCH_1980, &seconds, task->error));
    *text = gt_time_text(task->arena, seconds);
    if (!*text)
        *text = gt_time_text(task->arena, GT_EPOCH_1980);
    return GT_OK;
}

gt_status gt_sbom_document(const gt_task *task, gt_spdx_subject *subject,
                           const gt_manifest *manifest, gt_sbom_format format,
                           const gt_value **document)
{
    if (format != GT_SBOM_CYCLONEDX && format != GT_SBOM_SPDX)
        return gt_fail(task->error, GT_ERR_USAGE, "unknown SBOM format %d", (int)format);
    GT_TRY(choose_time(task, manifest, &subject->created));
    subject->files = gt_value_sorted(task->arena, subject->files);
    identify(subject);
    if (format == GT_SBOM_SPDX)
        GT_TRY(sum_files(task, subject));
    *document = format == GT_SBOM_SPDX ? gt_spdx_document(task->arena, subject)
                                       : gt_cyclonedx_document(task->arena, subject, manifest);
    return GT_OK;
}

static gt_status make_document(const gt_task *task, const gt_pack *pack, gt_sbom_format format,
                               const gt_value **document)
{
    const gt_manifest *manifest = &pack->manifest;
    gt_value *files = gt_new_map(task->arena);
    gt_sbom_digests digests = {task, pack->archive.unpacked_size,
                               .skips_sha1 = format != GT_SBOM_SPDX};
    GT_TRY(gather_files(&digests, pack, NULL, files));
    gt_spdx_subject subject = {
        .name = manifest->id,
        .version = manifest->version,
        .purl = gt_purl(task->arena, manifest->id, manifest->version, NULL),
        .description = manifest->description,
        .license = manifest->license,
        .homepage = manifest->homepage,
        .repository = gt_get_text(manifest->document, "repository"),
        .components = components_of(task->arena, manifest, files),
        .dependencies = dependencies_of(task->arena, manifest),
        .files = files,
    };
    return gt_sbom_document(task, &subject, manifest, format, document);
}

static gt_status encode(const gt_task *task, const gt_value *document, gt_str *text)
{
    const unsigned style = GT_JSON_PRETTY | GT_JSON_SORTED | GT_JSON_NEWLINE | GT_JSON_TERMINAL;
    return gt_json_encode(task, document, style, text);
}

gt_sbom_format gt_sbom_format_of(const char *path)
{
    return gt_ends_with(path, ".spdx.json") ? GT_SBOM_SPDX : GT_SBOM_CYCLONEDX;
}

gt_status gt_sbom_export(const gt_task *task, const char *path, gt_sbom_format format, gt_str *text)
{
    GT_OWNED(gt_pack) pack = NULL;
    GT_TRY(gt_pack_open_unsigned(path, &task->context, &pack, task->error));
    const gt_value *document;
    GT_TRY(make_document(task, pack, format, &document));
    return encode(task, document, text);
}

gt_status gt_sbom_save(const gt_task *task, const gt_value *document, const char *path,
                       const char *kind, const char *subject_path)
{
    if (!path)
        return GT_OK;
    if (gt_is_same_place(task, path, subject_path))
        return gt_fail_at(task->error, GT_ERR_USAGE, path, 0, "the SBOM would replace the %s",
                          kind);
    gt_str text;
    GT_TRY(encode(task, document, &text));
    return gt_file_write(task, path, text, GT_OUTPUT_PARENTS);
}

gt_status gt_pack_sbom(const gt_pack *pack, const gt_sbom_options *options, gt_arena *arena,
                       const gt_value **document, gt_error *error)
{
    gt_sbom_options how;
    GT_TRY(GT_OPTIONS_READ(&how, options, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, how.context, arena, error));
    gt_status status = make_document(&task, pack, how.format, document);
    if (status == GT_OK)
        status = gt_sbom_save(&task, *document, how.output_path, "pack", pack->archive.input.name);
    return gt_task_end(&task, status);
}
