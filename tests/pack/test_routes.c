/* Each rule of static routes, kept and broken. */
#include "documents.h"
#include "pack/routes/routes.h"

#define PATH "public_path: /v1/web/a"
#define ROOT "source_root: assets/web"
#define SOUND "id: a, " PATH ", " ROOT

static gt_file_kind look(const void *files, const char *name)
{
    (void)files;
    static const char *const folders[] = {"assets/web", "assets/web/docs", "flows", NULL};
    return gt_text_is(name, "assets/web/index.html") ? GT_FILE_REGULAR
           : gt_text_in(name, folders)               ? GT_FILE_DIRECTORY
                                                     : GT_FILE_MISSING;
}

static void collect(void *findings, const gt_diagnostic *finding)
{
    if (finding->severity == GT_SEVERITY_ERROR) {
        assert_string_equal(finding->code, "PACK_STATIC_ROUTES_INVALID");
        assert_false(gt_is_blank(finding->hint));
    }
    assert_string_equal(finding->file, "pack.yaml");
    gt_push_text(findings, gt_format(test_task.arena, "%u: %s", finding->line, finding->message));
}

static const gt_value *sound;

static const gt_value *check_extension(const char *yaml, gt_status expected)
{
    gt_value *findings = gt_new_list(test_task.arena);
    const gt_routes_input input = {
        from_yaml(gt_format(test_task.arena, GT_ROUTES_EXTENSION ": %s", yaml)),
        "pack.yaml",
        look,
        NULL,
        collect,
        findings};
    if (gt_routes_check(&test_task, &input, &sound) != expected)
        fail_msg("%s gave %s", yaml, to_json(findings));
    return findings;
}

static const gt_value *check(const char *routes, gt_status expected)
{
    return check_extension(
        gt_format(test_task.arena, "{inline: {version: 1, routes: [{%s}]}}", routes), expected);
}

static void assert_finding(const gt_value *findings, size_t index, const char *words)
{
    if (!strstr(gt_value_str(gt_value_at(findings, index)).data, words))
        fail_msg("wanted %s in %s", words, to_json(findings));
}

static void passes(const char *routes)
{
    assert_int_equal(gt_value_count(check(routes, GT_OK)), 0);
}

static void fails(const char *routes, const char *words)
{
    const gt_value *findings = check(routes, GT_ERR_INVALID);
    assert_finding(findings, 0, words);
    assert_int_equal(gt_value_count(findings), 1);
    assert_non_null(strstr(test_error.message, words));
}

TEST(every_key_is_filled_in)
{
    passes(SOUND);
    assert_true(
        gt_value_equal(sound, from_yaml("[{" SOUND ", index_file: ~, spa_fallback: ~, cache: ~, "
                                        "exports: {}, scope: {tenant: false, team: false}}]")));
}

TEST(the_extension_needs_its_version_and_a_route)
{
    assert_finding(check_extension("{}", GT_ERR_INVALID), 0, "\"inline\" is missing");
    assert_finding(check_extension("{inline: 3}", GT_ERR_INVALID), 0, "inline: expected");
    const gt_value *findings =
        check_extension("{inline: {version: 2, routes: []}}", GT_ERR_INVALID);
    assert_finding(findings, 0, "only version 1");
    assert_finding(findings, 1, "at least one");
}

TEST(ids_and_paths_are_unique)
{
    passes(SOUND "}, {id: b, " PATH "/b, " ROOT);
    fails("id: ' ', " PATH ", " ROOT, "routes[0].id");
    fails(PATH ", " ROOT, "\"id\" is missing");
    fails(SOUND "}, {id: a, " PATH "/b, " ROOT, "has the id \"a\"");
    fails(SOUND "}, {id: b, " PATH ", " ROOT, "earlier route claims");
    fails("id: a, public_path: '/v1/web/{team}', " ROOT "}, "
          "{id: b, public_path: '/v1/web/{tenant}', " ROOT,
          "earlier route claims");
}

TEST(a_public_path_has_literals_and_two_placeholders)
{
    static const char *const cases[][2] = {
        {"/v1/webs/a", "does not start"}, {"v1/web/a", "does not start"},
        {"/v1/web/", "empty segment"},    {"/v1/web/a/", "final slash"},
        {"/v1/web/a//b", "empty"},        {"/v1/web/*", "wildcard"},
        {"/v1/web/a?b", "query"},         {"/v1/web/a#b", "fragment"},
        {"/v1/web/{user}", "unknown"},    {"/v1/web/x{team}", "\"x{team}\""},
        {"/v1/web/[a-z]+", "\"[a-z]+\""}, {"/v1/web/..", "segment \"..\""},
        {"/v1/web/.", "segment \".\""},   {"/v1/web/%2e", "\"%2e\""},
    };
    passes("id: a, public_path: '/v1/web/A-z_0.9/{tenant}/{team}/x', " ROOT);
    for (size_t i = 0; i < GT_COUNT(cases); i++)
        fails(gt_format(test_task.arena, "id: a, public_path: '%s', " ROOT, cases[i][0]),
              cases[i][1]);
}

TEST(the_source_root_is_a_folder_under_assets)
{
    passes(SOUND "/docs");
    fails("id: a, " PATH ", source_root: flows", "not under assets/");
    fails(SOUND "/../../flows", "climbs out");
    fails(SOUND "/", "empty");
    fails(SOUND "/none, index_file: index.html", "no folder \"assets/web/none\"");
    fails(SOUND "/index.html", "is not a folder");
}

TEST(pages_are_files_inside_it)
{
    passes(SOUND ", index_file: index.html, spa_fallback: index.html");
    fails(SOUND ", index_file: none.html", "no file \"assets/web/none.html\"");
    fails(SOUND ", spa_fallback: none.html", "no file \"assets/web/none.html\"");
    fails(SOUND ", index_file: docs", "is not a file");
    fails(SOUND ", index_file: /index.html", "absolute");
    fails(SOUND "/docs, spa_fallback: ../index.html", "climbs out");
}

TEST(a_team_needs_a_tenant)
{
    passes(SOUND ", scope: {tenant: true, team: true}");
    fails(SOUND ", scope: {team: true}", "\"tenant\" is not");
}

TEST(an_age_goes_with_its_strategy)
{
    passes(SOUND ", cache: {strategy: none}");
    passes(SOUND ", cache: {strategy: public-max-age, max_age_seconds: 0}");
    fails(SOUND ", cache: {strategy: public-max-age}", "needs \"max_age_seconds\"");
    fails(SOUND ", cache: {strategy: none, max_age_seconds: 0}", "takes no");
    fails(SOUND ", cache: {strategy: public-max-age, max_age_seconds: -1}", "max_age_seconds");
    fails(SOUND ", cache: {strategy: forever}", "forever");
}

TEST(exports_are_unique_across_the_pack)
{
    passes(SOUND ", exports: {url: x}}, {id: b, " PATH "/b, " ROOT ", exports: {url: y}");
    fails(SOUND ", exports: {url: x}}, {id: b, " PATH "/b, " ROOT ", exports: {base: x}",
          "already");
    fails(SOUND ", exports: {a: x, b: x}", "already");
    fails(SOUND ", exports: {url: ''}", "exports.url");
    fails(SOUND ", exports: {' ': x}", "key is blank");
}

TEST(every_finding_is_reported_at_its_line)
{
    const gt_value *findings =
        check("id: x,\n public_path: /x,\n source_root: x,\n scope: {team: true}},"
              "\n {" SOUND ", index_fle: a",
              GT_ERR_INVALID);
    assert_finding(findings, 0,
                   "2: extensions.greentic.static-routes.v1.inline.routes[0].public_path");
    assert_finding(findings, 1, "3: ");
    assert_finding(findings, 2, "4: ");
    assert_finding(findings, 3, "did you mean \"index_file\"");
    assert_int_equal(test_error.line, 2);
    assert_int_equal(gt_value_count(sound), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(every_key_is_filled_in),
        TASK_TEST(the_extension_needs_its_version_and_a_route),
        TASK_TEST(ids_and_paths_are_unique),
        TASK_TEST(a_public_path_has_literals_and_two_placeholders),
        TASK_TEST(the_source_root_is_a_folder_under_assets),
        TASK_TEST(pages_are_files_inside_it),
        TASK_TEST(a_team_needs_a_tenant),
        TASK_TEST(an_age_goes_with_its_strategy),
        TASK_TEST(exports_are_unique_across_the_pack),
        TASK_TEST(every_finding_is_reported_at_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
