/* The schemas for editors say what the tables that read those files do, and no more. */
#include "documents.h"
#include "flow/parts.h"
#include "source/schemas.h"
#include "value/schema/editor.h"
#include "workspace/authoring.h"

static const gt_value *definitions;

static const gt_value *load(const gt_editor_schema *published)
{
    const gt_value *root = NULL;
    assert_ok(gt_json_parse(&test_task, published->json, published->name, &root));
    definitions = gt_get(root, "definitions");
    return root;
}

static void expect(bool holds, const char *path, const char *what)
{
    if (!holds)
        fail_msg("%s: the schema and the table differ in %s", path, what);
}

static bool has_type(const gt_value *published, const char *type)
{
    const gt_value *types = gt_get(published, "type");
    return gt_text_is(gt_value_text(types), type) || gt_list_has_text(types, type);
}

static void compare_words(const gt_schema *schema, const gt_value *listed, const char *path)
{
    size_t count = 0;
    for (const char *const *word = schema->words; *word; word++)
        for (gt_str rest = gt_str_of(*word), spelling; gt_str_split(&rest, '|', &spelling); count++)
            expect(gt_list_has_text(listed, gt_arena_str(test_task.arena, spelling)), path, *word);
    expect(count == gt_value_count(listed), path, "the number of words");
}

static void compare(const gt_schema *schema, const gt_value *published, const char *path);

static void compare_fields(const gt_schema *schema, const gt_value *published, const char *path)
{
    const gt_value *properties = gt_get(published, "properties");
    size_t count = 0;
    for (const gt_field *field = schema->fields; field->name; field++, count++) {
        const char *inner = gt_format(test_task.arena, "%s.%s", path, field->name);
        const gt_value *property = gt_get(properties, field->name);
        expect(property != NULL, inner, "having it");
        expect(gt_list_has_text(gt_get(published, "required"), field->name) ==
                   (field->presence == GT_FIELD_REQUIRED),
               inner, "requiring it");
        compare(field->schema, property, inner);
    }
    expect(count == gt_value_count(properties), path, "the number of fields");
    expect(gt_value_type(gt_get(published, "additionalProperties")) == GT_BOOL, path,
           "other fields");
}

static void compare(const gt_schema *schema, const gt_value *published, const char *path)
{
    const char *reference = gt_get_text(published, "$ref");
    if (reference)
        published = gt_get(definitions, reference + strlen("#/definitions/"));
    switch (schema->kind) {
    case GT_SCHEMA_ANY:
    case GT_SCHEMA_JSON:
        break;
    case GT_SCHEMA_ENUM:
        compare_words(schema, gt_get(published, "enum"), path);
        break;
    case GT_SCHEMA_BOOL:
        expect(has_type(published, "boolean"), path, "its type");
        break;
    case GT_SCHEMA_UINT:
        expect(has_type(published, "integer"), path, "its type");
        break;
    case GT_SCHEMA_LIST:
        expect(has_type(published, "array"), path, "its type");
        compare(schema->item, gt_get(published, "items"), path);
        break;
    case GT_SCHEMA_MAP:
        expect(has_type(published, "object"), path, "its type");
        compare(schema->item, gt_get(published, "additionalProperties"), path);
        break;
    case GT_SCHEMA_RECORD:
        expect(has_type(published, "object"), path, "its type");
        compare_fields(schema, published, path);
        break;
    default:
        expect(has_type(published, "string") && !gt_get(published, "enum"), path, "its type");
    }
}

TEST(packs_and_bundles)
{
    compare(&gt_schema_of_pack_yaml, load(&gt_editor_pack_yaml), "pack.yaml");
    compare(&gt_schema_of_pack_toml, load(&gt_editor_pack_toml), "pack.toml");
    compare(&gt_schema_of_bundle_yaml, load(&gt_editor_bundle_yaml), "bundle.yaml");
}

TEST(flows)
{
    compare(&gt_schema_of_flow, load(&gt_editor_flow), "flow");
    compare(&gt_schema_of_route, gt_get(definitions, "route"), "route");
    compare(&gt_schema_of_slot, gt_get(definitions, "slot"), "slot");

    const gt_value *keys = gt_get(gt_get(definitions, "node"), "properties");
    compare(&gt_schema_of_telemetry, gt_get(keys, "telemetry"), "telemetry");
    size_t count = 0;
    for (const char *key; (key = gt_flow_reserved_key(count)) != NULL; count++)
        expect(gt_get(keys, key) != NULL, "node", key);
    assert_int_equal(count, gt_value_count(keys));
}

int main(void)
{
    const struct CMUnitTest tests[] = {TASK_TEST(packs_and_bundles), TASK_TEST(flows)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
