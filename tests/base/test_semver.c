/* Versions by the SemVer specification, and requirements by Cargo's reference. */
#include "documents.h"
#include "value/semver.h"

static gt_semver version_of(const char *text)
{
    gt_semver version = {0};
    assert_true(gt_semver_parse(text, &version));
    return version;
}

TEST(only_strict_versions_parse)
{
    static const char *const invalid[] = {
        "",       "1.0",      "1.0.0.0",    "v1.0.0", "01.0.0",    "1.0.0 ",
        "1.0.0-", "1.0.0-01", "1.0.0-a..b", "1.0.0+", "1.0.0-a_b", "18446744073709551616.0.0",
        NULL};
    for (size_t i = 0; i < GT_COUNT(invalid); i++)
        assert_false(gt_semver_parse(invalid[i], NULL));
    assert_true(gt_str_is(version_of("1.2.3-0a.-+001").build, "001"));
}

TEST(precedence)
{
    static const char *const rising[] = {"1.0.0-1",          "1.0.0-alpha",  "1.0.0-alpha.1",
                                         "1.0.0-alpha.beta", "1.0.0-beta.2", "1.0.0-beta.11",
                                         "1.0.0+b",          "1.0.1",        "1.2.0",
                                         "1.10.0",           "2.0.0"};
    for (size_t i = 0; i < GT_COUNT(rising); i++)
        for (size_t j = 0; j < GT_COUNT(rising); j++) {
            const gt_semver a = version_of(rising[i]), b = version_of(rising[j]);
            const int order = gt_semver_compare(&a, &b);
            assert_true((order < 0) == (i < j) && (order > 0) == (i > j));
        }
}

static void assert_matches(const char *requirement, const char *versions, bool wanted)
{
    for (gt_str rest = gt_str_of(versions), part; gt_str_split(&rest, ' ', &part);) {
        const gt_semver version = version_of(gt_arena_str(test_task.arena, part));
        if (gt_requirement_matches(requirement, &version) != wanted)
            fail_msg("%s against %.*s", requirement, GT_STR_ARGS(part));
    }
}

TEST(requirements_take_and_refuse)
{
    static const char *const cases[][3] = {
        {"1.2.3", "1.2.3 1.9.0", "1.2.2 2.0.0 1.3.0-rc"},
        {"^0.2.3", "0.2.3 0.2.9", "0.3.0 0.2.2"},
        {"^0.0.3", "0.0.3", "0.0.4"},
        {"^0.0", "0.0.9", "0.1.0"},
        {"^0", "0.9.0", "1.0.0"},
        {"~1.2.3", "1.2.9", "1.3.0 1.2.2"},
        {"~1", "1.9.0", "2.0.0"},
        {"1.2.*", "1.2.0 1.2.9", "1.3.0"},
        {" * ", "0.0.0 9.0.0", "1.0.0-rc"},
        {">= 1 , <2", "1.0.0 1.9.9", "0.9.0 2.0.0 2.0.0-rc"},
        {">1.1", "1.2.0", "1.1.9"},
        {"<=1.1", "1.1.9", "1.2.0"},
        {"=1.1.1", "1.1.1+b", "1.1.2"},
        {"^1.0.0-rc.2", "1.0.0-rc.2 1.0.0-rc.10 1.1.0", "1.0.0-rc.1 1.0.1-rc.3"},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        assert_matches(cases[i][0], cases[i][1], true);
        assert_matches(cases[i][0], cases[i][2], false);
    }
}

TEST(malformed_requirements)
{
    static const char *const invalid[] = {"",       "latest", "1,",     ">=1 <2", "1.*.1", "*, 1",
                                          "1.2-rc", "==1",    "1 || 2", "01",     "1.",    NULL};
    for (size_t i = 0; i < GT_COUNT(invalid); i++) {
        assert_false(gt_requirement_is_valid(invalid[i]));
        assert_matches(invalid[i], "1.0.0", false);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(only_strict_versions_parse),
        TASK_TEST(precedence),
        TASK_TEST(requirements_take_and_refuse),
        TASK_TEST(malformed_requirements),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
