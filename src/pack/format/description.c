/* The schema of a description, and its hashing. */
#include "pack/format/description.h"

#include "crypto/sha256.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"

#define TYPE GT_REQUIRED("type", GT_AS_TEXT)

static gt_status check_type(const gt_place *place, const gt_value **value);

/* The type of a component's data: one of the variants below, by its "type". */
static const gt_schema type = {.kind = GT_SCHEMA_ANY, .check = check_type};
static const gt_schema free_map = {.kind = GT_SCHEMA_MAP, .item = GT_AS_ANY};

static const gt_schema additional = {
    GT_FIELDS(GT_DEFAULT("type", GT_AS_ENUM("allow", "forbid", "schema"), "allow"),
              GT_OPTIONAL("schema", &type))};

static const struct {
    const char *name;
    const gt_schema *schema;
} variants[] = {
    {"object",
     GT_AS_RECORD(TYPE, GT_FILLED("properties", GT_AS_MAP(&type)),
                  GT_FILLED("required", GT_AS_TEXTS), GT_FILLED("additional", &additional))},
    {"array", GT_AS_RECORD(TYPE, GT_REQUIRED("items", &type), GT_NULLABLE("min_items", GT_AS_UINT),
                           GT_NULLABLE("max_items", GT_AS_UINT))},
    {"string",
     GT_AS_RECORD(TYPE, GT_NULLABLE("min_len", GT_AS_UINT), GT_NULLABLE("max_len", GT_AS_UINT),
                  GT_NULLABLE("regex", GT_AS_TEXT), GT_NULLABLE("format", GT_AS_TEXT))},
    {"int", GT_AS_RECORD(TYPE, GT_NULLABLE("min", GT_AS_INT), GT_NULLABLE("max", GT_AS_INT))},
    {"float", GT_AS_RECORD(TYPE, GT_NULLABLE("min", GT_AS_FLOAT), GT_NULLABLE("max", GT_AS_FLOAT))},
    {"enum", GT_AS_RECORD(TYPE, GT_FILLED("values", GT_AS_LIST(GT_AS_ANY)))},
    {"one_of", GT_AS_RECORD(TYPE, GT_FILLED("variants", GT_AS_LIST(&type)))},
    {"ref", GT_AS_RECORD(TYPE, GT_REQUIRED("id", GT_AS_TEXT))},
    {"bool", GT_AS_RECORD(TYPE)},
    {"null", GT_AS_RECORD(TYPE)},
    {"bytes", GT_AS_RECORD(TYPE)},
};

static gt_status check_type(const gt_place *place, const gt_value **value)
{
    const char *name = gt_get_text(*value, "type");
    for (size_t i = 0; i < GT_COUNT(variants); i++)
        if (gt_text_is(name, variants[i].name))
            return gt_schema_check_at(place, variants[i].schema, *value, value);
    return gt_schema_fail(place, *value, "\"%s\" is not a type of data", name ? name : "");
}

static const gt_schema display_name = {
    GT_FIELDS(GT_REQUIRED("key", GT_AS_TEXT), GT_NULLABLE("fallback", GT_AS_TEXT))};

static const gt_schema typed_data = {GT_FIELDS(GT_REQUIRED("schema", &type))};

static const gt_schema redaction = {
    GT_FIELDS(GT_REQUIRED("json_pointer", GT_AS_TEXT), GT_REQUIRED("kind", GT_AS_ANY))};

static const gt_schema operation = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_TEXT), GT_NULLABLE("display_name", &display_name),
              GT_REQUIRED("input", &typed_data), GT_REQUIRED("output", &typed_data),
              GT_FILLED("defaults", &free_map), GT_FILLED("redactions", GT_AS_LIST(&redaction)),
              GT_FILLED("constraints", &free_map), GT_REQUIRED("schema_hash", GT_AS_TEXT))};

static const gt_schema info = {
    GT_FIELDS(GT_REQUIRED("id", GT_AS_ID), GT_REQUIRED("version", GT_AS_TEXT),
              GT_REQUIRED("role", GT_AS_TEXT), GT_NULLABLE("display_name", &display_name))};

static const gt_schema document = {
    GT_FIELDS(GT_REQUIRED("info", &info), GT_FILLED("provided_capabilities", GT_AS_TEXTS),
              GT_FILLED("required_capabilities", GT_AS_TEXTS), GT_FILLED("metadata", &free_map),
              GT_FILLED("operations", GT_AS_LIST(&operation)), GT_REQUIRED("config_schema", &type),
              GT_FILLED("outcomes", GT_AS_LIST(GT_AS_ANY)))};

static gt_status hash_of(const gt_task *task, const gt_value *value, const char **hex)
{
    gt_str canonical = {0};
    gt_hash digest;
    GT_TRY(gt_cbor_encode(task, value, GT_CBOR_CANONICAL, &canonical));
    GT_TRY(gt_sha256(canonical, &digest, task->error));
    *hex = gt_arena_text(task->arena, gt_hash_hex(&digest).text);
    return GT_OK;
}

gt_status gt_description_read(const gt_task *task, gt_str cbor, const char *file,
                              gt_description *description)
{
    const gt_value *value = NULL;
    GT_TRY(gt_cbor_parse(task, cbor, file, &value));
    const gt_schema_options options = {.file = file, .unknown = GT_UNKNOWN_IGNORE};
    GT_TRY(gt_schema_check(task, &document, value, &options, &value));

    gt_value *operations = gt_new_list(task->arena);
    GT_EACH_ITEM (item, gt_get(value, "operations")) {
        gt_value *schemas = gt_new_map(task->arena);
        gt_put(schemas, "input", gt_get(gt_get(item, "input"), "schema"));
        gt_put(schemas, "output", gt_get(gt_get(item, "output"), "schema"));
        gt_put(schemas, "config", gt_get(value, "config_schema"));
        const char *schema_hash = NULL;
        GT_TRY(hash_of(task, schemas, &schema_hash));
        gt_value *locked = gt_push_map(operations);
        gt_put(locked, "operation_id", gt_get(item, "id"));
        gt_put_text(locked, "schema_hash", schema_hash);
    }
    const gt_value *about = gt_get(value, "info");
    *description = (gt_description){
        .id = gt_get_text(about, "id"),
        .version = gt_get_text(about, "version"),
        .role = gt_get_text(about, "role"),
        .operations = gt_list_sorted_by(task->arena, operations, "operation_id"),
        .document = value,
    };
    return hash_of(task, value, &description->hash);
}

gt_status gt_description_has_hash(const gt_task *task, const gt_description *description,
                                  const char *hash, bool *matches)
{
    const char *older = NULL;
    GT_TRY(hash_of(task, gt_value_without(task->arena, description->document, "outcomes"), &older));
    *matches = gt_text_is(hash, description->hash) || gt_text_is(hash, older);
    return GT_OK;
}
