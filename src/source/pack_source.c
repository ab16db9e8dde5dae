/* Loading a source's document, and keeping the sound fields of one that has errors. */
#include "source/source.h"
#include "value/codec/codec.h"

void gt_pack_source_decode(gt_pack_source *pack, gt_source_form form, const gt_value *checked)
{
    const gt_value *head = form == GT_FORM_TOML ? gt_get(checked, "pack") : checked;
    const char *display_name = gt_get_text(head, "display_name");
    *pack = (gt_pack_source){
        .typed = pack->typed,
        .checked = checked,
        .salvaged = pack->salvaged,
        .head = head,
        .id = gt_get_text(head, form == GT_FORM_TOML ? "name" : "pack_id"),
        .version = gt_get_text(head, "version"),
        .name = display_name ? display_name : gt_get_text(head, "name"),
        .publisher = gt_get_text(head, "publisher"),
        .kind = gt_pack_kind_of(gt_get_text(head, "kind")),
        .flows = gt_get(checked, "flows"),
        .components = gt_get(checked, "components"),
        .assets = gt_get(checked, "assets"),
        .dependencies = gt_get(checked, "dependencies"),
        .capabilities = gt_get(checked, "capabilities"),
        .extensions = gt_get(checked, "extensions"),
        .agents = gt_get(checked, "agents"),
        .bootstrap = gt_get(checked, "bootstrap"),
        .distribution = gt_get(checked, "distribution"),
    };
}

/* Checks one field of the document silently, and says whether it is right. */
static bool check_alone(const gt_source *source, const gt_field *field, const gt_value *document,
                        const gt_value **value)
{
    gt_task quiet = *source->task;
    quiet.context.diagnose = NULL;
    quiet.keep_going = false;
    quiet.error = NULL;
    const gt_schema alone = {GT_FIELDS(*field), .unknown = GT_UNKNOWN_IGNORE};
    const gt_value *checked = NULL;
    const bool is_right = gt_schema_check(&quiet, &alone, document, NULL, &checked) == GT_OK;
    *value = gt_get(checked, field->name);
    return is_right;
}

static const gt_value *salvage_members(const gt_source *source, const gt_field *field)
{
    gt_arena *arena = source->task->arena;
    gt_value *kept = gt_new_map(arena);
    GT_EACH_MEMBER (member, gt_get(source->pack.typed, field->name)) {
        const gt_value *one = gt_new_pair(arena, member->key, member->value);
        if (check_alone(source, field, gt_new_pair(arena, gt_str_of(field->name), one), &one))
            gt_put_shared(kept, member->key, gt_get_str(one, member->key));
    }
    return kept;
}

/* Decodes only those fields of the typed document that are right, and reports nothing. */
static gt_status salvage(gt_source *source, const gt_schema *schema)
{
    gt_value *kept = gt_new_map(source->task->arena);
    for (const gt_field *field = schema->fields; field->name; field++) {
        const gt_value *value = NULL;
        if (check_alone(source, field, source->pack.typed, &value))
            gt_put(kept, field->name, value);
        else if (field->schema->kind == GT_SCHEMA_MAP)
            gt_put(kept, field->name, salvage_members(source, field));
    }
    gt_pack_source_decode(&source->pack, source->folder.form, kept);
    if (!source->pack.typed || !source->pack.components)
        source->lost |= GT_OF_COMPONENTS;
    source->pack.salvaged = true;
    return gt_arena_check(source->task->arena, source->task->error);
}

static gt_status check(gt_source *source, const gt_schema *schema, const gt_schema_options *options)
{
    const gt_value *checked = NULL;
    GT_TRY(gt_schema_check(source->task, schema, source->pack.typed, options, &checked));
    gt_pack_source_decode(&source->pack, source->folder.form, checked);
    return GT_OK;
}

gt_status gt_source_load(gt_source *source, const gt_schema *schema)
{
    GT_TRY(gt_folder_read_ignore(&source->folder));
    const gt_task *task = source->task;
    const gt_schema_options options = {source->folder.document.path, .code = GT_SOURCE_INVALID};
    gt_status status = gt_document_load(task, options.file, &source->pack.typed);
    if (status == GT_OK)
        status = check(source, schema, &options);
    else
        source->pack.typed = NULL;
    GT_TRY(gt_recover(task, status, options.code));
    return status == GT_OK ? GT_OK : salvage(source, schema);
}

gt_status gt_source_replace(gt_source *source, const gt_schema *schema, const char *key,
                            const gt_value *list)
{
    if (gt_value_count(list) == 0 && gt_value_count(gt_get(source->pack.typed, key)) == 0)
        return GT_OK;
    gt_value *typed = gt_value_clone(source->task->arena, source->pack.typed);
    gt_put(typed, key, list);
    source->pack.typed = typed;
    const gt_schema_options options = {source->folder.document.path, .unknown = GT_UNKNOWN_IGNORE};
    return source->pack.salvaged ? salvage(source, schema) : check(source, schema, &options);
}
