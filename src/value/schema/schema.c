/* Walks the lists, maps and records of a document along its schema. */
#include "value/schema/schema.h"

#include "base/findings.h"
#include "value/schema/schema_scalar.h"

const gt_schema gt_plain_schemas[] = {
    {GT_SCHEMA_ANY},   {GT_SCHEMA_JSON}, {GT_SCHEMA_TEXT},   {GT_SCHEMA_NONBLANK},
    {GT_SCHEMA_ID},    {GT_SCHEMA_PATH}, {GT_SCHEMA_SEMVER}, {GT_SCHEMA_REQUIREMENT},
    {GT_SCHEMA_ENUM},  {GT_SCHEMA_BOOL}, {GT_SCHEMA_UINT},   {GT_SCHEMA_INT},
    {GT_SCHEMA_FLOAT},
};

const gt_schema gt_schema_of_texts = {.kind = GT_SCHEMA_LIST, .item = GT_AS_TEXT};

gt_status gt_schema_expect_map(const gt_place *place, const gt_value *value)
{
    static const gt_schema map = {GT_SCHEMA_MAP};
    return gt_value_type(value) == GT_MAP ? GT_OK : gt_schema_mismatch(place, &map, value);
}

/* One child's fault need not hide those of its siblings. */
static gt_status go_on(const gt_place *place, gt_status status, bool *failed)
{
    const char *code = place->options->code;
    return code ? gt_recover_noting(place->task, status, code, failed) : status;
}

static gt_status check_items(const gt_place *place, const gt_schema *schema, const gt_value *list,
                             gt_value *result)
{
    size_t index = 0;
    bool failed = false;
    GT_EACH_ITEM (item, list) {
        const gt_place inner = gt_place_of_item(place, index++);
        const gt_value *checked = NULL;
        GT_TRY(go_on(place, gt_schema_check_at(&inner, schema->item, item, &checked), &failed));
        gt_push(result, checked);
    }
    return failed ? gt_fail_reported(place->task) : GT_OK;
}

static gt_status check_members(const gt_place *place, const gt_schema *schema, const gt_value *map,
                               gt_value *result)
{
    bool failed = false;
    const gt_member *end;
    const gt_member *members = schema->keep_order
                                   ? gt_members_of(map, &end)
                                   : gt_members_sorted(place->task->arena, map, GT_KEYS_BYTEWISE);
    for (size_t i = 0; members && i < gt_value_count(map); i++) {
        const gt_str key = members[i].key;
        const gt_place inner = gt_place_of_key(place, key.data);
        if (strlen(key.data) != key.size)
            return gt_schema_fail(&inner, members[i].value, "the key holds a NUL character");
        const gt_value *checked = NULL;
        GT_TRY(go_on(place, gt_schema_check_at(&inner, schema->item, members[i].value, &checked),
                     &failed));
        gt_put_shared(result, key, checked);
    }
    return failed ? gt_fail_reported(place->task) : GT_OK;
}

static bool is_known(const gt_schema *schema, gt_str key)
{
    for (const gt_field *field = schema->fields; field->name; field++)
        if (gt_str_is(key, field->name) || (field->alias && gt_str_is(key, field->alias)))
            return true;
    return false;
}

/* The field that an unknown key most likely means, among those that the record lacks. */
static const char *nearest_field(const gt_schema *schema, const gt_value *record, const char *key)
{
    const char *nearest = NULL;
    for (const gt_field *field = schema->fields; field->name; field++)
        if (!gt_get(record, field->name) && gt_is_better_suggestion(key, field->name, nearest))
            nearest = field->name;
    return nearest;
}

static gt_status fail_missing(const gt_place *place, const gt_schema *schema,
                              const gt_value *record, const char *name)
{
    GT_EACH_MEMBER (member, record) {
        const char *key = member->key.data;
        if (!is_known(schema, member->key) && gt_text_is(nearest_field(schema, record, key), name))
            return gt_schema_fail(place, member->value,
                                  "unknown field \"%s\"; did you mean \"%s\", which is required?",
                                  key, name);
    }
    return gt_schema_fail(place, record, "the required field \"%s\" is missing", name);
}

static gt_status report_unknown(const gt_place *place, const gt_schema *schema,
                                const gt_value *record, const gt_member *member,
                                gt_unknown_keys mode)
{
    const char *key = member->key.data, *nearest = nearest_field(schema, record, key);
    const char *advice =
        nearest ? gt_format(place->task->arena, "; did you mean \"%s\"?", nearest) : "";
    if (mode == GT_UNKNOWN_REFUSE)
        return gt_schema_fail(place, member->value, "unknown field \"%s\"%s", key, advice);
    const bool is_foreign = gt_starts_with(key, "x-"); /* by custom, another tool's own */
    if (is_foreign || (mode == GT_UNKNOWN_SUSPECT && !nearest))
        return GT_OK;
    const char *path = gt_place_path(place);
    gt_warn(place->task, "SOURCE_UNKNOWN_FIELD", place->options->file, member->value->line,
            "%s%sunknown field \"%s\" is ignored%s", path, *path ? ": " : "", key, advice);
    return GT_OK;
}

static gt_status check_unknown(const gt_place *place, const gt_schema *schema,
                               const gt_value *record, gt_value *result)
{
    const gt_unknown_keys mode = schema->unknown ? schema->unknown : place->options->unknown;
    if (mode == GT_UNKNOWN_IGNORE)
        return GT_OK;
    const bool keep = mode == GT_UNKNOWN_KEEP;
    GT_EACH_MEMBER (member, keep ? gt_value_sorted(place->task->arena, record) : record) {
        if (is_known(schema, member->key))
            continue;
        if (keep)
            gt_put_shared(result, member->key, member->value);
        else
            GT_TRY(report_unknown(place, schema, record, member, mode));
    }
    return GT_OK;
}

/* `*value` is what the record gave, and becomes what the result gets: NULL to leave it out. */
static gt_status check_field(const gt_place *place, const gt_field *field, unsigned record_line,
                             const gt_value **value)
{
    gt_arena *arena = place->task->arena;
    const gt_schema *schema = field->schema;
    if (gt_value_is_none(*value) && field->presence != GT_FIELD_REQUIRED) {
        const unsigned line = *value ? (*value)->line : record_line;
        if (field->presence != GT_FIELD_DEFAULTED) {
            const bool as_null = field->presence == GT_FIELD_NULLABLE;
            *value = as_null ? gt_at_line(gt_new_null(arena), line) : NULL;
            return GT_OK;
        }
        *value = gt_at_line(gt_schema_default(arena, field), line);
        if (gt_value_type(*value) == GT_TEXT && !field->fallback)
            return GT_OK;
    }
    GT_TRY(gt_schema_check_at(place, schema, *value, value));
    const gt_type type = gt_value_type(*value);
    if (field->presence == GT_FIELD_UNLESS_EMPTY && (type == GT_LIST || type == GT_MAP) &&
        gt_value_count(*value) == 0)
        *value = NULL;
    return GT_OK;
}

static gt_status check_record(const gt_place *place, const gt_schema *schema,
                              const gt_value *record, gt_value *result)
{
    size_t known = 0;
    bool failed = false, incomplete = false;
    for (const gt_field *field = schema->fields; field->name; field++) {
        const gt_str name = gt_str_of(field->name);
        const gt_value *value = gt_get_str(record, name);
        const gt_value *aliased = field->alias ? gt_get(record, field->alias) : NULL;
        if (value && aliased)
            return gt_schema_fail(place, aliased, "\"%s\" and \"%s\" are one field; give only one",
                                  field->name, field->alias);
        value = value ? value : aliased;
        known += value != NULL;
        if (!value && field->presence == GT_FIELD_REQUIRED) {
            GT_TRY(go_on(place, fail_missing(place, schema, record, field->name), &incomplete));
            continue;
        }
        const gt_place inner = gt_place_of_key(place, field->name);
        GT_TRY(go_on(place, check_field(&inner, field, record->line, &value), &failed));
        gt_put_shared(result, name, value);
    }
    if (known < gt_value_count(record) && !incomplete) /* whose error names the misspelt key */
        GT_TRY(check_unknown(place, schema, record, result));
    return failed || incomplete ? gt_fail_reported(place->task) : GT_OK;
}

static gt_status check_group(const gt_place *place, const gt_schema *schema, const gt_value **value)
{
    const gt_value *group = *value;
    const gt_type type = schema->kind == GT_SCHEMA_LIST ? GT_LIST : GT_MAP;
    if (group->type != type && group->type != GT_NULL)
        return gt_schema_mismatch(place, schema, group);
    if (schema->not_empty && gt_value_count(group) == 0)
        return gt_schema_fail(place, group, "expected at least one entry");

    size_t room = schema->kind == GT_SCHEMA_RECORD ? 0 : gt_value_count(group);
    while (schema->kind == GT_SCHEMA_RECORD && schema->fields[room].name)
        room++;
    gt_value *result = gt_at_line(gt_new_group(place->task->arena, type, room), group->line);
    *value = result;
    if (schema->kind == GT_SCHEMA_RECORD)
        return check_record(place, schema, group, result);
    return type == GT_LIST ? check_items(place, schema, group, result)
                           : check_members(place, schema, group, result);
}

gt_status gt_schema_check_at(const gt_place *place, const gt_schema *schema, const gt_value *value,
                             const gt_value **result)
{
    static const gt_value nothing = {.type = GT_NULL};
    const gt_task *task = place->task;
    value = value ? value : &nothing;
    if (schema->kind >= GT_SCHEMA_LIST)
        GT_TRY(check_group(place, schema, &value));
    else if (schema->kind == GT_SCHEMA_JSON)
        value = gt_value_sorted(task->arena, value);
    else if (schema->kind != GT_SCHEMA_ANY)
        GT_TRY(gt_schema_check_scalar(place, schema, &value));
    if (schema->check) {
        GT_TRY(gt_arena_check(task->arena, task->error)); /* a hook may trust its value's schema */
        GT_TRY(schema->check(place, &value));
    }
    *result = value;
    return GT_OK;
}

gt_status gt_schema_check(const gt_task *task, const gt_schema *schema, const gt_value *value,
                          const gt_schema_options *options, const gt_value **result)
{
    static const gt_schema_options defaults = {0};
    const gt_place root = {.task = task, .options = options ? options : &defaults};
    return gt_task_end(task, gt_schema_check_at(&root, schema, value, result));
}
