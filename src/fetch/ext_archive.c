/* What a .gtxpack holds: component.json with the Wasm that it names, and describe.json. */
#include "archive/entry/pump.h"
#include "archive/open.h"
#include "base/text/text.h"
#include "fetch/ext.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"

#define COMPONENT_FILE "component.json"
#define DESCRIBE_FILE "describe.json"
#define NO_COMPONENT "the extension does not embed a runtime component"

static const gt_schema component_file = {GT_FIELDS(GT_REQUIRED(
    "component", GT_AS_RECORD(GT_REQUIRED("id", GT_AS_TEXT), GT_REQUIRED("asset", GT_AS_TEXT),
                              GT_REQUIRED("digest", GT_AS_TEXT))))};

gt_status gt_ext_open_input(const gt_task *task, gt_input *input, gt_archive *archive)
{
    GT_TRY(gt_archive_open(task, input, "an extension", archive));
    for (size_t i = 0; i < archive->count; i++)
        if (archive->entries[i].damage)
            return gt_fail_at(task->error, GT_ERR_DAMAGED, archive->input.name, 0,
                              "the entry \"%s\" is damaged: %s", archive->entries[i].info.name,
                              archive->entries[i].damage);
    return GT_OK;
}

/* The file was hashed by its name, and may have been replaced since. */
static gt_status hold_to_digest(const gt_task *task, gt_input *input, const char *digest)
{
    gt_hash hash;
    GT_TRY(gt_input_pin(task, input, &hash));
    return gt_digest_match(task, input->name, digest, gt_sha256_text(task->arena, &hash));
}

gt_status gt_ext_open(const gt_task *task, const gt_extension *extension, gt_archive *archive)
{
    GT_AUTO(gt_input) input = {0};
    gt_status status = gt_input_of_file(extension->file.path, &input, task->error);
    if (!extension->is_local)
        input.name = extension->reference;
    if (status == GT_OK)
        status = hold_to_digest(task, &input, extension->file.digest);
    if (status == GT_OK)
        status = gt_ext_open_input(task, &input, archive);
    if (status == GT_OK)
        return GT_OK;
    gt_error_prefix(task->error, "cannot open extension .gtxpack of \"%s\"", extension->id);
    /* A document named the file, not the caller. */
    const bool is_misnamed = status == GT_ERR_WRONG_KIND || status == GT_ERR_NOT_FOUND;
    return is_misnamed ? gt_error_rekind(task->error, GT_ERR_INVALID) : status;
}

/* "tool.gtxpack/describe.json", for errors. */
static const char *place_of(const gt_task *task, const gt_archive *archive, const char *name)
{
    return gt_format(task->arena, "%s/%s", archive->input.name, name);
}

static gt_status read_json(const gt_task *task, const gt_archive *archive,
                           const gt_archive_entry *entry, const gt_value **value)
{
    const char *file = place_of(task, archive, entry->info.name);
    gt_str text = {0};
    GT_TRY(gt_archive_read(task, archive, entry, &text));
    GT_TRY(gt_text_decode(task, text, file, &text));
    return gt_json_parse(task, text, file, value);
}

gt_status gt_ext_describe(const gt_task *task, const gt_archive *archive, const gt_value **value)
{
    const gt_archive_entry *entry = gt_archive_find(archive, DESCRIBE_FILE);
    if (!entry)
        return gt_fail_at(task->error, GT_ERR_INVALID, archive->input.name, 0,
                          "the extension has no " DESCRIBE_FILE " at its root");
    return read_json(task, archive, entry, value);
}

static gt_status read_component_file(const gt_task *task, const gt_archive *archive,
                                     gt_ext_component *component)
{
    const gt_archive_entry *entry = gt_archive_find(archive, COMPONENT_FILE);
    if (!entry)
        return gt_fail_at(task->error, GT_ERR_INVALID, archive->input.name, 0,
                          NO_COMPONENT ": it has no " COMPONENT_FILE " at its root");
    const gt_value *document = NULL;
    GT_TRY(read_json(task, archive, entry, &document));
    const gt_schema_options options = {.file = place_of(task, archive, COMPONENT_FILE),
                                       .unknown = GT_UNKNOWN_IGNORE};
    GT_TRY(gt_schema_check(task, &component_file, document, &options, &document));
    const gt_value *fields = gt_get(document, "component");
    *component = (gt_ext_component){gt_get_text(fields, "id"), gt_get_text(fields, "asset"),
                                    gt_get_text(fields, "digest")};
    return gt_arena_check(task->arena, task->error);
}

static gt_status check_digest(const gt_task *task, const gt_archive *archive,
                              const gt_archive_entry *entry, const char *expected)
{
    const char *found;
    GT_TRY(gt_archive_sha256(task, archive, NULL, entry, &found));
    if (gt_text_is(found, expected))
        return GT_OK;
    return gt_fail_at(task->error, GT_ERR_DAMAGED, archive->input.name, 0,
                      "embedded component digest mismatch: " COMPONENT_FILE
                      " says %s, but \"%s\" is %s",
                      expected, entry->info.name, found);
}

gt_status gt_ext_find_component(const gt_task *task, const gt_archive *archive,
                                gt_ext_component *component, const gt_archive_entry **entry)
{
    const char *file = archive->input.name;
    GT_TRY(read_component_file(task, archive, component));
    if (gt_is_blank(component->asset))
        return gt_fail_at(task->error, GT_ERR_INVALID, file, 0,
                          NO_COMPONENT ": the asset in " COMPONENT_FILE " is blank");
    *entry = gt_archive_find(archive, component->asset);
    if (!*entry)
        return gt_fail_at(task->error, GT_ERR_INVALID, file, 0,
                          NO_COMPONENT ": " COMPONENT_FILE " names \"%s\", which is not in it",
                          component->asset);
    component->size = (*entry)->info.size;
    return check_digest(task, archive, *entry, component->digest);
}

gt_status gt_ext_cache_component(const gt_fetcher *fetcher, const gt_extension *extension,
                                 gt_blob *blob)
{
    const gt_task *task = fetcher->task;
    GT_AUTO(gt_archive) archive = {0};
    gt_ext_component component = {0};
    const gt_archive_entry *entry = NULL;
    GT_TRY(gt_ext_open(task, extension, &archive));
    GT_TRY(gt_ext_find_component(task, &archive, &component, &entry));
    GT_TRY(gt_cache_find(fetcher, component.digest, blob));
    if (blob->path)
        return GT_OK;

    GT_AUTO(gt_cache_writer) writer = {0};
    GT_TRY(gt_cache_begin(fetcher, &writer));
    GT_TRY(gt_archive_stream(&archive, NULL, entry, gt_cache_append, &writer, task->error));
    return gt_cache_commit(fetcher, &writer, component.digest, component.asset, blob);
}
