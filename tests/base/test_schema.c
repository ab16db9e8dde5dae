/* Schemas: the normalised copy, and the wording of each fault. */
#include "documents.h"
#include "value/schema/schema.h"

static gt_status refuse_odd(const gt_place *place, const gt_value **value)
{
    return (*value)->as.number.unsigned_value % 2 ? gt_schema_fail(place, *value, "it is odd")
                                                  : GT_OK;
}

static const gt_schema part;
static const gt_schema part = {
    GT_FIELDS(GT_REQUIRED("name", GT_AS_ID),
              GT_DEFAULT("kind", GT_AS(GT_WORDS("job", "event|events"), .any_case = true), "job"),
              GT_NULLABLE("title", GT_AS_NONBLANK), GT_OPTIONAL("version", GT_AS_SEMVER),
              GT_OPTIONAL("needs", GT_AS_REQUIREMENT),
              {"file", GT_AS_PATH, GT_FIELD_OPTIONAL, .alias = "path"},
              GT_OPTIONAL("even", GT_AS(GT_SCHEMA_UINT, .maximum = 10, .check = refuse_odd)),
              GT_OPTIONAL("weights", GT_AS(GT_SCHEMA_MAP, .item = GT_AS_FLOAT, .not_empty = true)),
              GT_OPTIONAL("extra", GT_AS_JSON), GT_UNLESS_EMPTY("parts", GT_AS_LIST(&part)))};

static const gt_schema filled = {GT_FIELDS(
    GT_FILLED("text", GT_AS_TEXT), GT_FILLED("flag", GT_AS_BOOL), GT_DEFAULT("n", GT_AS_INT, "-2"),
    GT_DEFAULT("free", GT_AS_JSON, "{}"), GT_FILLED("list", GT_AS_LIST(GT_AS_ANY)),
    GT_FILLED("inner", GT_AS_RECORD(GT_DEFAULT("on", GT_AS_BOOL, "true"))))};

static const gt_value *checked;

static gt_status check(const char *yaml, gt_unknown_keys unknown)
{
    const gt_schema_options options = {.file = "test.yaml", .unknown = unknown};
    return gt_schema_check(&test_task, &part, from_yaml(yaml), &options, &checked);
}

#define assert_checked(yaml) assert_string_equal(to_json(checked), to_json(from_yaml(yaml)))

TEST(the_copy_is_normalised_and_keeps_its_lines)
{
    assert_ok(check("parts: []\nextra: {b: 1, a: 2}\nweights: {z: 1, y: 0.5}\npath: .\\a\\b/\n"
                    "version: ~\ntitle: 1.10\nkind: Events\nname: n\n",
                    GT_UNKNOWN_REFUSE));
    assert_checked("{name: n, kind: event, title: '1.10', file: a/b, weights: {y: 0.5, z: 1.0}, "
                   "extra: {a: 2, b: 1}}");
    assert_int_equal(gt_get(checked, "file")->line, 4);
    assert_int_equal(gt_get(checked, "weights")->line, 3);
}

TEST(defaults_are_filled_in)
{
    assert_ok(gt_schema_check(&test_task, &filled, NULL, NULL, &checked));
    assert_checked("{text: '', flag: false, n: -2, free: {}, list: [], inner: {on: true}}");
}

TEST(faults_name_line_path_and_shape)
{
    static const char *const faults[][2] = {
        {"parts: {a: 1}", "parts: expected a list, found a map"},
        {"parts: [[]]", "parts[0]: expected a map, found a list"},
        {"parts: [{name: a}, {}]", "parts[1]: the required field \"name\" is missing"},
        {"parts: [{nmae: a}]", "unknown field \"nmae\"; did you mean \"name\""},
        {"parts: [{name: a b}]", "parts[0].name: expected an id"},
        {"version: 1.10", "such as 1.10.0"},
        {"version: v2", "such as 2.0.0"},
        {"version: [1]", "three numbers, found a list"},
        {"needs: latest", "version requirement"},
        {"title: ' '", "not blank"},
        {"title: 5", "found the number 5"},
        {"title: \"a\\0\"", "NUL"},
        {"weights: {\"a\\0\": 1}", "NUL"},
        {"weights: {}", "at least one"},
        {"weights: {a: x}", "weights.a: expected a number"},
        {"kind: jb", "expected \"job\" or \"event\", found \"jb\""},
        {"file: a/../..", "stays inside"},
        {"parts: [{name: a, file: a, path: a}]", "only one"},
        {"even: 3", "even: it is odd"},
        {"even: 12", "from 0 to 10"},
    };
    for (size_t i = 0; i < GT_COUNT(faults); i++)
        assert_fails(check(gt_format(test_task.arena, "name: n\n%s", faults[i][0]), 0),
                     GT_ERR_INVALID, 2, faults[i][1]);
    assert_string_equal(test_error.file, "test.yaml");
}

TEST(unknown_keys_follow_the_mode)
{
    const char *text = "name: n\nverison:\n  a: 1\nother: 2\n";
    assert_ok(check(text, GT_UNKNOWN_IGNORE));
    assert_ok(check(text, GT_UNKNOWN_KEEP));
    assert_checked("{name: n, kind: job, title: ~, other: 2, verison: {a: 1}}");
    assert_fails(check(text, GT_UNKNOWN_REFUSE), GT_ERR_INVALID, 2, "did you mean \"version\"");
    assert_ok(check(text, GT_UNKNOWN_DEFAULT));
    assert_checked("{name: n, kind: job, title: ~}");
    assert_string_equal(gt_buffer_str(&test_warnings).data,
                        "2: unknown field \"verison\" is ignored; did you mean \"version\"?\n"
                        "4: unknown field \"other\" is ignored\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(the_copy_is_normalised_and_keeps_its_lines),
        TASK_TEST(defaults_are_filled_in),
        TASK_TEST(faults_name_line_path_and_shape),
        TASK_TEST(unknown_keys_follow_the_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
