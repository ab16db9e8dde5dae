/* From the fields that a person gives for an extension to what a source stores. */
#include "base/text/ascii.h"
#include "base/text/path.h"
#include "source/edit/extension.h"
#include "value/codec/codec.h"

static gt_status trim(const gt_place *place, const gt_value **value)
{
    *value = gt_new_str(place->task->arena, gt_str_trim(gt_value_str(*value)));
    return gt_arena_check(place->task->arena, place->task->error);
}

static gt_status drop_blanks(const gt_place *place, const gt_value **list)
{
    gt_value *kept = gt_new_list(place->task->arena);
    GT_EACH_ITEM (item, *list)
        if (!gt_is_blank(gt_value_text(item)))
            gt_push(kept, gt_new_str(place->task->arena, gt_str_trim(gt_value_str(item))));
    *list = kept;
    return gt_arena_check(place->task->arena, place->task->error);
}

static gt_status read_priority(const gt_place *place, const gt_value **value)
{
    int64_t number = 0;
    if (gt_value_type(*value) == GT_TEXT) /* other text stays text, and is refused below */
        (void)gt_json_parse(place->task, gt_value_str(*value), NULL, value);
    if (gt_value_int(*value, &number) && number >= INT32_MIN && number <= INT32_MAX)
        return GT_OK;
    return gt_schema_fail(place, NULL, "it must be a whole number that fits in 32 bits");
}

static const gt_schema word = {.kind = GT_SCHEMA_NONBLANK, .check = trim};
static const gt_schema words = {.kind = GT_SCHEMA_LIST, .item = GT_AS_TEXT, .check = drop_blanks};

static const gt_schema provider_fields = {
    GT_FIELDS(GT_REQUIRED("id", &word), GT_REQUIRED("kind", &word),
              GT_OPTIONAL("title", GT_AS_TEXT), GT_OPTIONAL("description", GT_AS_TEXT),
              GT_OPTIONAL("route", GT_AS_TEXT), GT_OPTIONAL("flow", GT_AS_TEXT),
              GT_OPTIONAL("validator_ref", &word), GT_OPTIONAL("validator_digest", &word))};

static const gt_schema offer_fields = {GT_FIELDS(
    GT_REQUIRED("offer_id", &word), GT_REQUIRED("cap_id", &word),
    GT_DEFAULT("version", &word, "v1"), GT_REQUIRED("component_ref", &word),
    GT_REQUIRED("op", &word), GT_OPTIONAL("priority", GT_AS_CHECKED(GT_SCHEMA_ANY, read_priority)),
    GT_FILLED("requires_setup", GT_AS_BOOL), GT_OPTIONAL("qa_ref", &word),
    GT_OPTIONAL("hook_op_names", &words))};

static const gt_schema deployer_fields = {
    GT_FIELDS(GT_REQUIRED("contract_id", &word), GT_OPTIONAL("ops", &words),
              GT_UNLESS_EMPTY("flow_refs", GT_AS_MAP(&word)))};

static const gt_schema dependency_fields = {
    GT_FIELDS(GT_REQUIRED("id", &word), GT_REQUIRED("role", &word), GT_REQUIRED("ref", &word),
              GT_FILLED("allow_tags", GT_AS_BOOL))};

static gt_status check(const gt_task *task, const gt_schema *schema, const gt_value **fields)
{
    const gt_schema_options strictly = {.unknown = GT_UNKNOWN_REFUSE};
    return gt_task_end(task, gt_schema_check(task, schema, *fields, &strictly, fields));
}

static void copy(gt_value *to, const gt_value *from, const char *key)
{
    gt_put(to, key, gt_get(from, key));
}

static gt_value *list_of(gt_arena *arena, const char *spaced)
{
    gt_value *list = gt_new_list(arena);
    for (gt_str rest = gt_str_of(spaced), part; gt_str_split(&rest, ' ', &part);)
        gt_push(list, gt_new_str(arena, part));
    return list;
}

typedef struct schema_search {
    gt_arena *arena;
    const char *id; /* in lower case */
    const char *found;
} schema_search;

static gt_status consider_schema(void *user, const gt_source_file *file)
{
    schema_search *search = user;
    const char *name = gt_ascii_lower(search->arena, gt_str_of(gt_path_name(file->name)));
    if (strstr(name, search->id) && strstr(name, "config.schema") &&
        (!search->found || strcmp(file->name, search->found) < 0))
        search->found = gt_arena_text(search->arena, file->name);
    return GT_OK;
}

gt_status gt_make_provider(const gt_folder *folder, const gt_value *fields,
                           const gt_value **provider)
{
    gt_arena *arena = folder->task->arena;
    GT_TRY(check(folder->task, &provider_fields, &fields));
    const char *id = gt_get_text(fields, "id"), *kind = gt_get_text(fields, "kind");
    schema_search search = {arena, gt_ascii_lower(arena, gt_str_of(id))};
    if (gt_is_directory(gt_path_join(arena, folder->path, "schemas")))
        GT_TRY(gt_folder_walk(folder, "schemas", consider_schema, &search));

    gt_value *item = gt_new_map(arena);
    gt_put_text(item, "provider_type", id);
    gt_push_text(gt_put_list(item, "capabilities"), kind);
    gt_put(item, "ops",
           list_of(arena, gt_text_is(kind, "messaging") ? "send receive"
                          : gt_text_is(kind, "events")  ? "emit subscribe"
                                                        : "run"));
    gt_put_text(item, "config_schema_ref",
                search.found ? search.found
                             : gt_format(arena, "schemas/%s/%s/config.schema.json", kind, id));
    gt_value *runtime = gt_put_map(item, "runtime");
    gt_put_text(runtime, "component_ref", id);
    gt_put_text(runtime, "export", "provider");
    gt_put_text(runtime, "world", "greentic:provider/schema-core@1.0.0");
    GT_EACH_MEMBER (field, gt_value_without(arena, gt_value_without(arena, fields, "id"), "kind"))
        gt_put_shared(item, field->key, field->value);
    *provider = item;
    return gt_arena_check(arena, folder->task->error);
}

gt_status gt_make_offer(const gt_task *task, const gt_value *fields, const gt_value **offer)
{
    GT_TRY(check(task, &offer_fields, &fields));
    if (gt_value_is_true(gt_get(fields, "requires_setup")) && !gt_get(fields, "qa_ref"))
        return gt_fail(task->error, GT_ERR_INVALID, "an offer that requires setup needs a qa_ref");
    gt_value *item = gt_new_map(task->arena);
    copy(item, fields, "offer_id");
    copy(item, fields, "cap_id");
    copy(item, fields, "version");
    gt_value *provider = gt_put_map(item, "provider");
    copy(provider, fields, "component_ref");
    copy(provider, fields, "op");
    gt_put_uint(item, "priority", 0);
    copy(item, fields, "priority");
    copy(item, fields, "requires_setup");
    if (gt_get(fields, "qa_ref"))
        copy(gt_put_map(item, "setup"), fields, "qa_ref");
    if (gt_value_count(gt_get(fields, "hook_op_names")) > 0)
        gt_put(gt_put_map(item, "applies_to"), "op_names", gt_get(fields, "hook_op_names"));
    *offer = item;
    return gt_arena_check(task->arena, task->error);
}

gt_status gt_make_deployer(const gt_task *task, const gt_value *fields, const gt_value **deployer)
{
    gt_arena *arena = task->arena;
    GT_TRY(check(task, &deployer_fields, &fields));
    const gt_value *ops = gt_get(fields, "ops");
    if (!ops)
        ops = list_of(arena, "generate plan apply destroy status rollback");
    else if (gt_value_count(ops) == 0)
        return gt_fail(task->error, GT_ERR_INVALID, "a deployer needs at least one operation");

    gt_value *payload = gt_new_map(arena), *flows = gt_put_map(payload, "flow_refs");
    GT_EACH_ITEM (op, gt_text_set(arena, ops))
        gt_put_text(flows, gt_value_text(op), gt_format(arena, "flows/%s.ygtc", gt_value_text(op)));
    copy(payload, fields, "flow_refs");
    gt_value *provided = gt_push_map(gt_put_list(payload, "provides"));
    gt_put_text(provided, "capability", GT_DEPLOYER_KEY);
    gt_put(provided, "contract", gt_get(fields, "contract_id"));
    gt_put(provided, "ops", ops);
    gt_put_uint(payload, "version", 1);
    *deployer = payload;
    return gt_arena_check(arena, task->error);
}

gt_status gt_make_dependency(const gt_task *task, const gt_value *fields, const gt_value **item)
{
    GT_TRY(check(task, &dependency_fields, &fields));
    const char *kind = gt_ext_source_kind(gt_get_text(fields, "ref"));
    gt_value *made = gt_new_map(task->arena), *source = gt_put_map(made, "source");
    copy(made, fields, "id");
    copy(made, fields, "role");
    gt_put_text(source, "kind", kind ? kind : "unknown"); /* the check below names the scheme */
    copy(source, fields, "ref");
    copy(source, fields, "allow_tags");
    *item = made;
    return check(task, &gt_schema_of_ext_item, item);
}
