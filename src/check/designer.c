/* Checks that a designer export says what it is, and holds the files that it lists. */
#include "check/designer.h"

#include "archive/open.h"
#include "base/findings.h"
#include "pack/format/vocabulary.h"
#include "value/codec/codec.h"

#define MANIFEST "manifest.json"
#define METADATA "metadata.json"
#define FLOW "flows/main.ygtc"
#define WRONG_TYPE "PACK_DW_MANIFEST_FIELD_TYPE"
#define EXPORT_AGAIN "export it from the designer again"

typedef struct reading {
    const gt_task *task;
    gt_archive archive;
    gt_value *summary;
} reading;

static void reading_release(reading *self)
{
    gt_archive_release(&self->archive);
}

static void report(const reading *self, const char *code, const char *entry, const char *message)
{
    gt_diagnose(self->task,
                &(gt_diagnostic){GT_SEVERITY_ERROR, code, message, entry, .hint = EXPORT_AGAIN});
}

/* `*map` is NULL if the entry is missing or is no JSON object, which is reported under `code`. */
static gt_status read_map(const reading *self, const char *name, const char *code,
                          const gt_value **map)
{
    const gt_task *task = self->task;
    const gt_archive_entry *entry = gt_archive_find(&self->archive, name);
    gt_str text = {0};
    gt_status status = entry ? gt_archive_read(task, &self->archive, entry, &text)
                             : gt_fail(task->error, GT_ERR_INVALID, "the export lacks this file");
    if (status == GT_OK)
        status = gt_json_parse(task, text, name, map);
    if (status == GT_OK && gt_value_type(*map) != GT_MAP)
        status = gt_fail(task->error, GT_ERR_INVALID, "this is not a JSON object");
    if (status != GT_ERR_INVALID && status != GT_ERR_DAMAGED)
        return status;
    *map = NULL;
    report(self, code, name, task->error->message);
    return GT_OK;
}

static void check_manifest(const reading *self, const gt_value *manifest)
{
    static const struct {
        const char *key;
        gt_type type;
        bool required;
    } fields[] = {
        {"manifest_id", GT_TEXT, true},
        {"manifest", GT_MAP, true},
        {"display_name", GT_TEXT},
        {"locale", GT_TEXT},
        {"tenant", GT_TEXT},
        {"provider_overrides", GT_MAP},
    };
    gt_arena *arena = self->task->arena;
    for (size_t i = 0; i < GT_COUNT(fields); i++) {
        const char *key = fields[i].key;
        const gt_value *value = gt_get(manifest, key);
        const bool is_text = fields[i].type == GT_TEXT;
        if (is_text)
            gt_put_text(self->summary, key, gt_value_text(value));
        if (!gt_value_is_none(value) && gt_value_type(value) != fields[i].type)
            report(self, WRONG_TYPE, MANIFEST,
                   gt_format(arena, "\"%s\" is not %s", key, gt_type_phrase(fields[i].type)));
        else if (manifest && fields[i].required &&
                 (is_text ? gt_is_blank(gt_value_text(value)) : gt_value_is_none(value)))
            report(self, "PACK_DW_MANIFEST_MISSING_FIELD", MANIFEST,
                   gt_format(arena, "\"%s\" is missing or blank", key));
    }
}

static void check_metadata(const reading *self, const gt_value *metadata)
{
    const gt_value *kind = gt_get(metadata, "kind");
    gt_put_text(self->summary, "pack_id", gt_get_text(metadata, "pack_id"));
    if (metadata && gt_is_blank(gt_get_text(metadata, "pack_id")))
        report(self, "PACK_DW_METADATA_MISSING_FIELD", METADATA, "\"pack_id\" is missing or blank");
    if (!gt_value_is_none(kind) && !gt_text_is(gt_value_text(kind), "DwApplication"))
        report(self, "PACK_DW_KIND_MISMATCH", METADATA, "\"kind\" is not \"DwApplication\"");
}

static void require_asset(const reading *self, const char *index, const char *path)
{
    if (path && !gt_archive_find(&self->archive, path))
        report(self, "PACK_DW_KNOWLEDGE_DANGLING_ASSET", index,
               gt_format(self->task->arena, "it lists \"%s\", which the export lacks", path));
}

static gt_status check_knowledge(const reading *self, const char *name)
{
    static const char code[] = "PACK_DW_KNOWLEDGE_INVALID_JSON";
    const gt_value *index = NULL;
    if (gt_archive_find(&self->archive, name))
        GT_TRY(read_map(self, name, code, &index));
    if (index && gt_value_type(gt_get(index, "files")) != GT_LIST)
        report(self, code, name, "\"files\" is not a list");
    GT_EACH_ITEM (file, gt_get(index, "files")) {
        require_asset(self, name, gt_get_text(file, "asset_path"));
        require_asset(self, name, gt_get_text(file, "vectors_asset_path"));
    }
    return GT_OK;
}

static gt_status check(const reading *self)
{
    const gt_archive *archive = &self->archive;
    for (size_t i = 0; i < archive->count; i++)
        if (archive->by_name[i]->damage)
            report(self, "PACK_ENTRY_CHANGED", archive->by_name[i]->info.name,
                   archive->by_name[i]->damage);
    const gt_value *manifest = NULL, *metadata = NULL;
    GT_TRY(read_map(self, MANIFEST, "PACK_DW_MANIFEST_INVALID_JSON", &manifest));
    check_manifest(self, manifest);
    GT_TRY(read_map(self, METADATA, "PACK_DW_METADATA_MISSING", &metadata));
    check_metadata(self, metadata);
    gt_put_text(self->summary, "executing_flow", gt_archive_find(archive, FLOW) ? FLOW : NULL);
    GT_TRY(check_knowledge(self, "knowledge_base.json"));
    return check_knowledge(self, "knowledge_corpus.json");
}

gt_status gt_check_designer_export(const gt_task *task, const char *path, const gt_value **summary)
{
    GT_AUTO(reading) self = {task, .summary = gt_new_map(task->arena)};
    gt_input input = {0};
    *summary = NULL;
    gt_status status = gt_input_of_file(path, &input, task->error);
    if (status == GT_OK)
        status = gt_archive_open(task, &input, "a pack", &self.archive);
    if (status != GT_OK)
        return status == GT_ERR_WRONG_KIND ? GT_OK : status;
    if (!gt_archive_find(&self.archive, MANIFEST) ||
        gt_archive_find(&self.archive, GT_MANIFEST_ENTRY))
        return GT_OK;
    *summary = self.summary;
    return gt_task_end(task, check(&self));
}
