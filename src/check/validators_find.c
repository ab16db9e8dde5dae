/* From the names of validators to their Wasm. */
#include <strings.h>

#include "base/io/file.h"
#include "base/text/path.h"
#include "check/validators.h"
#include "crypto/sha256.h"
#include "pack/read/pack.h"

#define LOCAL "local:"
#define OCI "oci://"
#define USUAL_REGISTRY OCI "ghcr.io/greenticai/validators/"

typedef struct search {
    gt_arena *arena;
    gt_value *validators;
    gt_value *seen; /* a map whose keys are a reference and a digest */
} search;

static void add(const search *self, const char *origin, const char *reference, const char *digest)
{
    if (gt_is_blank(reference))
        return;
    const char *key = gt_format(self->arena, "%s %s", reference, digest ? digest : "");
    if (!gt_put_str(self->seen, gt_str_of(key), gt_new_null(self->arena)))
        return;
    gt_value *validator = gt_push_map(self->validators);
    gt_put_text(validator, "origin", origin);
    gt_put_text(validator, "reference", reference);
    if (digest)
        gt_put_text(validator, "digest", digest);
}

/* An item is a reference, or {ref, digest}. */
static void add_item(const search *self, const char *origin, const gt_value *item)
{
    add(self, origin, gt_get(item, "ref") ? gt_get_text(item, "ref") : gt_value_text(item),
        gt_get_text(item, "digest"));
}

static void add_named(const search *self, const gt_manifest *manifest)
{
    const gt_value *providers =
        gt_get(gt_get(manifest->extensions, GT_PROVIDER_EXTENSION), "inline");
    add(self, "provider-extension", gt_get_text(providers, "validator_ref"),
        gt_get_text(providers, "validator_digest"));
    GT_EACH_ITEM (item, gt_get(providers, "validator_refs"))
        add_item(self, "provider-extension", item);

    const gt_value *annotation =
        gt_get(gt_get(gt_get(manifest->document, "meta"), "annotations"), "greentic.validators");
    add_item(self, "annotations", annotation);
    GT_EACH_ITEM (item, annotation)
        add_item(self, "annotations", item);
}

/* Gives the paths in bytewise order. */
static gt_status list_packs(const gt_task *task, const char *folder, const gt_value **paths)
{
    gt_file_info *files = NULL;
    size_t count = 0;
    GT_TRY(gt_directory_list(task, folder, &files, &count));
    gt_value *list = gt_new_list(task->arena);
    for (size_t i = 0; i < count; i++)
        if (gt_ends_with(files[i].name, ".gtpack"))
            gt_push_text(list, gt_path_join(task->arena, folder, files[i].name));
    *paths = list;
    return GT_OK;
}

gt_status gt_validators_find(const gt_task *task, const gt_doctor_options *options,
                             const gt_manifest *manifest, gt_value **validators)
{
    const search self = {task->arena, gt_new_list(task->arena), gt_new_map(task->arena)};
    *validators = self.validators;
    if (options->integrity_only)
        return GT_OK;
    for (const char *const *path = options->validator_files; path && *path; path++)
        add(&self, "local", gt_format(task->arena, LOCAL "%s", *path), NULL);
    for (const char *const *reference = options->validators; reference && *reference; reference++)
        add(&self, "cli", *reference, NULL);
    const gt_value *paths = NULL;
    if (options->validator_folder && gt_is_directory(options->validator_folder))
        GT_TRY(list_packs(task, options->validator_folder, &paths));
    GT_EACH_ITEM (path, paths)
        add(&self, "validators-root", gt_value_text(path), NULL);
    if (manifest && options->call)
        add_named(&self, manifest);
    return gt_arena_check(task->arena, task->error);
}

/* A prefix that ends within the host would also fit a longer host, which is somebody else's. */
static bool has_prefix(const char *reference, const char *prefix)
{
    return gt_starts_with(reference, prefix) &&
           (!gt_starts_with(prefix, OCI) || gt_ends_with(prefix, "/") ||
            strchr(prefix + strlen(OCI), '/') || reference[strlen(prefix)] == '/');
}

static gt_status download(const gt_task *task, const gt_doctor_options *options,
                          const char *reference, const char *digest, const char **path)
{
    static const char *const usual[] = {USUAL_REGISTRY, NULL};
    const char *const *prefix = options->allowed_validators;
    if (!prefix || !*prefix)
        prefix = usual;
    while (*prefix && !has_prefix(reference, *prefix))
        prefix++;
    if (!*prefix)
        return gt_hint(
            gt_fail(task->error, GT_ERR_UNTRUSTED, "it has none of the allowed prefixes"),
            task->error, "if you trust it, pass its prefix as --validator-allow");
    if (!options->download)
        return gt_fail(task->error, GT_ERR_UNSUPPORTED, "nothing can be downloaded here");
    return options->download(options->download_user, reference, digest, options->context,
                             task->arena, path, task->error);
}

static gt_status take_from_pack(const gt_task *task, const char *path, gt_str bytes,
                                gt_value *components)
{
    static const char *const worlds[] = {"greentic:pack-validate@0.1.0/pack-validator",
                                         "greentic:pack-validate/pack-validator@0.1.0", NULL};
    const gt_context quiet = gt_context_settings(&task->context);
    const gt_open_options options = {sizeof options, &quiet};
    gt_input input = gt_input_of_bytes(path, bytes);
    GT_OWNED(gt_pack) pack = NULL;
    GT_TRY(gt_pack_open_input(&input, &options, NULL, NULL, &pack, task->error));
    const gt_manifest *manifest = gt_pack_manifest(pack);
    for (size_t i = 0; i < manifest->component_count; i++) {
        const gt_component *component = manifest->components[i];
        gt_str wasm = {0};
        if (!gt_text_in(component->world, worlds))
            continue;
        if (!component->wasm_entry)
            return gt_fail(task->error, GT_ERR_INVALID, "the pack does not hold the Wasm of \"%s\"",
                           component->id);
        GT_TRY(gt_pack_read_optional(task, pack, component->wasm_entry, &wasm));
        gt_put(components, gt_format(task->arena, "%s in %s", component->id, path),
               gt_new_bytes(task->arena, wasm.data, wasm.size));
    }
    return GT_OK;
}

static gt_status read_file(const gt_task *task, const char *path, const char *digest, gt_str *bytes)
{
    if (!gt_is_file(path))
        return gt_fail(task->error, GT_ERR_NOT_FOUND, "\"%s\" is not a file", path);
    GT_TRY(gt_file_read(task, path, GT_LIMIT_DOCUMENT_SIZE, bytes));
    gt_hash found;
    if (!digest)
        return GT_OK;
    GT_TRY(gt_sha256(*bytes, &found, task->error));
    if (strcasecmp(gt_sha256_text(task->arena, &found), digest) == 0)
        return GT_OK;
    return gt_fail(task->error, GT_ERR_DAMAGED, "the file does not have the digest %s", digest);
}

/* `name` stands for the file in messages. */
static gt_status take_from_file(const gt_task *task, const char *path, const char *name,
                                const char *digest, gt_value *components)
{
    gt_str bytes = {0};
    GT_TRY(read_file(task, path, digest, &bytes));
    if (!gt_ends_with(path, ".wasm") && (bytes.size < 4 || memcmp(bytes.data, "\0asm", 4) != 0))
        return take_from_pack(task, name, bytes, components);
    gt_put(components, name, gt_new_bytes(task->arena, bytes.data, bytes.size));
    return GT_OK;
}

static gt_status load(const gt_task *task, const gt_doctor_options *options,
                      const gt_value *validator, gt_value *components)
{
    const char *reference = gt_get_text(validator, "reference"), *path = reference;
    const char *digest = gt_get_text(validator, "digest");
    if (gt_text_is(gt_get_text(validator, "origin"), "local"))
        path = reference += strlen(LOCAL);
    if (gt_starts_with(reference, OCI)) {
        GT_TRY(download(task, options, reference, digest, &path));
        return take_from_file(task, path, reference, NULL, components);
    }
    if (digest || !gt_is_directory(path))
        return take_from_file(task, path, reference, digest, components);
    const gt_value *paths = NULL;
    GT_TRY(list_packs(task, path, &paths));
    GT_EACH_ITEM (pack, paths)
        GT_TRY(take_from_file(task, gt_value_text(pack), gt_value_text(pack), NULL, components));
    return GT_OK;
}

gt_status gt_validator_load(const gt_task *task, const gt_doctor_options *options,
                            const gt_value *validator, const gt_value **components)
{
    gt_value *found = gt_new_map(task->arena);
    *components = found;
    GT_TRY(gt_task_end(task, load(task, options, validator, found)));
    if (gt_value_count(found) > 0)
        return GT_OK;
    return gt_fail(task->error, GT_ERR_INVALID,
                   "it has no component of the world greentic:pack-validate/pack-validator@0.1.0");
}
