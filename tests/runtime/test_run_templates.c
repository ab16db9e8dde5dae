/* Templates, mappings and conditions, apart from any flow. */
#include "documents.h"
#include "flow/expression/condition.h"
#include "flow/expression/template.h"

static const char roots_yaml[] =
    "{name: Ada, n: 3, half: 0.5, zero: 0, yes: true, off: false, none: null, empty: [], html: <b>,"
    " list: [a, b, c], map: {x: 1, y: 2}, people: [{name: Bo, pets: [cat]}, {name: Cy, age: 7}],"
    " odd: {'a b': 1, 'a.b': 2, 'a/b': 3, '~': 4, '@type': 5, '0': 6}, grüße: hallo,"
    " slash: /name, word: Übung, braces: '{{name}}'}";

static gt_status try_render(const char *source, gt_str *text)
{
    return gt_template_render(&(gt_meter){&test_task}, gt_str_of(source), from_yaml(roots_yaml),
                              text);
}

typedef const char *const pair[2];

static void assert_render(pair *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        gt_str text;
        if (try_render(cases[i][0], &text) != GT_OK)
            fail_msg("%s: %s", cases[i][0], test_error.message);
        if (!gt_str_is(text, cases[i][1]))
            fail_msg("%s gave \"%s\", not \"%s\"", cases[i][0], text.data, cases[i][1]);
    }
}

TEST(values_print_unescaped)
{
    static pair cases[] = {
        {"", ""},
        {"Hi {{name}}, {{ n }} {{half}} {{yes}} {{off}}", "Hi Ada, 3 0.5 true false"},
        {"[{{none}}{{missing}}{{missing.deeper}}]", "[]"},
        {"{{map}} {{list}} {{people}} {{empty}}", "[object] [a, b, c] [[object], [object]] []"},
        {"{{html}} {{{html}}} {{&html}} {{braces}}", "<b> <b> <b> {{name}}"},
        {"{{list.1}}{{list.[2]}}{{list[0]}}{{list.9}}{{map/x}}", "bca1"},
        {"{{odd.[a b]}}{{odd[\"a.b\"]}}{{odd.@type}}{{grüße}}", "125hallo"},
        {"{{this.name}} {{./name}} {{@root.name}}{{../name}}", "Ada Ada AdaAda"},
        {"a{{! note }}b{{!-- {{name}} --}}c{{!}}d", "abcd"},
        {"\\{{name}} a\\{{name}} \\\\{{name}} \\n }}", "{{name}} a{{name}} \\Ada \\n }}"},
        {"a{{{{raw}}}}{{name}}{{{{/raw}}}}b{{#raw}}{{n}}{{/raw}}", "a{{name}}b3"},
        {"{\"a\":{\"n\":{{n}}}}", "{\"a\":{\"n\":3}}"},
    };
    assert_render(cases, GT_COUNT(cases));
}

TEST(the_rarer_forms_of_rusts_handlebars_are_taken)
{
    static pair cases[] = {
        {"{{#each list as |x|}}{{#each ../map as |y|}}{{../x}}{{y}} {{/each}}{{/each}}",
         "a1 a2 b1 b2 c1 c2 "},
        {"{{#each people as|p i|}}{{this.i}}{{../p.name}}{{./../n}}{{/each}}", "0Bo31Cy3"},
        {"A {{{~ name ~}}} B {{~{name}~}} C {{{name~}}} D {{ ~ name ~ }} E", "AAdaBAdaC AdaDAdaE"},
        {"{{and name}} {{and zero}} {{or list}} {{or none}}", "true false true false"},
        {"{{#if yes off}}y{{/if}} {{eq 1 1 2}} {{not off yes}} {{len list map}}", "y true true 3"},
        {"{{#each [1, \"]\", [2]]}}{{this}};{{/each}}{{len []}}", "1;];[2];0"},
        {"{{eq map {\"x\": 1, \"y\": 2}}} {{lookup {\"Ada\": \"A\"} name}}", "true A"},
        {"{{#with odd}}{{len [a b]}}{{eq [a b] 1}}{{/with}}", "0true"},
        {"{{#with \"\\u00e9\\r\\\"\\\\\"}}{{this}}{{/with}}", "é\r\"\\"},
        {"{{#with 'it\\'s \"\\user\"'}}{{this}}{{/with}}", "it's \"user\""},
        {"{{#*inline \"p\"}}<{{name}}>{{/inline}}{{> p}}{{> p people.[0]}}{{> p name=n}}"
         "{{#each people}}{{> p}}{{/each}}",
         "<Ada><Bo><3><Bo><Cy>"},
        {"{{#> absent}}{{name}}{{/absent}}", "Ada"},
        {"{{#if zero includeZero = true}}y{{/if}}", "y"},
        {"a{{!-- note }}b{{{{ raw }}}}{{n}}{{{{ /raw }}}}\\{{{{n}}}}", "ab{{n}}{{{{n}}}}"},
    };
    assert_render(cases, GT_COUNT(cases));
}

#define PART "{{#*inline \"p\"}}<{{name}}>{{/inline}}"
#define LAYOUT "{{#*inline \"l\"}}[{{> @partial-block}}]{{/inline}}"

TEST(partials_enclose_blocks_and_have_computed_names)
{
    static pair cases[] = {
        {LAYOUT "{{#> l}}{{name}}{{/l}}{{#> l map}}{{x}}{{/l}}{{#> l}}{{/l}}", "[Ada][1][]"},
        {LAYOUT "{{#> l}}a{{#> l}}b{{/l}}{{/l}}", "[a[b]]"},
        {LAYOUT "{{#*inline \"m\"}}({{#> l}}{{> @partial-block}}{{/l}}){{/inline}}{{#> m}}x{{/m}}",
         "([x])"},
        {"{{#*inline \"l\"}}{{#> @partial-block}}f{{/}}{{/}}{{> l}}{{#> l}}g{{/l}}", "fg"},
        {"{{#*inline \"l\"}}[{{> p}}]{{/inline}}{{#> l}}" PART "{{/l}}", "[<Ada>]"},
        {PART "{{> (lookup [\"p\"] 0) people.[0]}}", "<Bo>"},
        {"{{#*inline name}}a{{/inline}}{{> Ada}}", "a"},
        {"{{#*inline \"p\"}}{{@key}}{{../this}}{{/inline}}{{#each map}}{{> p n}}{{/each}}", "x1y2"},
    };
    assert_render(cases, GT_COUNT(cases));
}

TEST(blocks_choose_and_repeat)
{
    static pair cases[] = {
        {"{{#if name}}y{{else}}n{{/if}}{{#if zero}}y{{^}}n{{/if}}{{#if empty}}y{{/if}}", "yn"},
        {"{{#if zero includeZero=true}}y{{/if}}{{#unless off}}u{{/unless}}", "yu"},
        {"{{#unless yes}}a{{else}}{{name}}{{/unless}}", "Ada"},
        {"{{#if off}}a{{else if none}}b{{else if yes}}c{{else}}d{{/if}}!", "c!"},
        {"{{#if off}}a{{^if off}}b{{^}}c{{/if}}{{#if off}}a{{^each list}}{{.}}{{/if}}", "cabc"},
        {"{{#each list}}{{@index}}{{this}}{{#unless @last}},{{/unless}}{{/each}}", "0a,1b,2c"},
        {"{{#each map}}{{#if @first}}^{{/if}}{{@key}}={{.}};{{/each}}", "^x=1;y=2;"},
        {"{{#each empty}}a{{else}}none{{/each}}{{#each name}}a{{/each}}", "none"},
        {"{{#each people}}{{name}}<{{../name}}{{n}} {{/each}}", "Bo<Ada Cy<Ada "},
        {"{{#each people as |p i|}}{{#each pets}}{{i}}{{p.name}}{{@../index}}{{/each}}{{/each}}",
         "0Bo0"},
        {"{{#with map}}{{x}}{{/with}}{{#with none}}a{{else}}b{{/with}}", "1b"},
        {"{{#with map as |m|}}{{m.y}}{{/with}}", "2"},
        {"{{#people}}{{name}}{{n}} {{/people}}", "Bo3 Cy3 "},
        {"{{#map}}{{x}}{{/map}}{{#yes}}{{name}}{{/yes}}{{#off}}a{{else}}b{{/off}}", "1Adab"},
        {"{{^empty}}none{{/empty}}{{^list}}a{{/list}}{{#map.x}}{{.}}{{/map.x}}", "none1"},
    };
    assert_render(cases, GT_COUNT(cases));
}

TEST(helpers_compute)
{
    static pair cases[] = {
        {"{{eq n 3}} {{eq name 'Ada'}} {{eq n \"3\"}} {{ne n 4}}", "true true false true"},
        {"{{eq missing null}} {{eq list list}} {{eq half 0.5}}", "true true true"},
        {"{{gt n 2}} {{gt n 3}} {{gte n 3}} {{lt -1 half}} {{lte n 2}}",
         "true false true true false"},
        {"{{gt \"10\" 9}} {{gt \"10\" \"9\"}} {{gt list 1}}", "true false false"},
        {"{{gt yes off}} {{gt yes yes}} {{lte yes yes}} {{lt yes off}}", "true false true false"},
        {"{{and yes n name}} {{and yes n off}} {{or off zero n}} {{not empty}}",
         "true false true true"},
        {"{{len list}}{{len map}}{{len name}}{{len none}}{{log name}}", "3230"},
        {"{{lookup list 1}}{{lookup map \"y\"}}{{lookup (lookup people 0) 'name'}}", "b2Bo"},
        {"{{#if (and (gt (len list) 2) (not off))}}many{{/if}}", "many"},
        {"{{#eq n 3}}three{{else}}other{{/eq}}{{eq \"}}\\\"\" '}}\"'}}", "threetrue"},
    };
    assert_render(cases, GT_COUNT(cases));
}

TEST(white_space_is_controlled)
{
    static pair cases[] = {
        {"a \n {{~name~}} \n b {{~{name}~}} c", "aAdabAdac"},
        {"{{#if yes~}}  a  {{~else~}} b {{~/if}} {{~!-- c --~}} d {{~! e ~}} f", "adf"},
        {"List:\n  {{#each list}}\n- {{this}}\n  {{/each}}\nEnd", "List:\n- a\n- b\n- c\nEnd"},
        {"{{#if off}}\r\na\r\n{{else}}\r\nb\r\n{{/if}}", "b\r\n"},
        {"a {{{{~raw~}}}} {{n}} {{{{~/raw~}}}} b {{{{raw}}}} c {{{{/raw}}}} d", "a{{n}}b c  d"},
        {"a\n{{{{raw}}}}\n{{n}}\n{{{{/raw}}}}\nb", "a\n{{n}}\nb"},
        {"a {{#if yes}}\nb{{/if}}\n {{name}}\n", "a \nb\n Ada\n"},
    };
    assert_render(cases, GT_COUNT(cases));
}

TEST(bad_syntax_names_its_cause)
{
    static pair cases[] = {
        {"{{name", "expected \"}}\" at its end"},
        {"{{}}", "expected a path"},
        {"{{{name}} x", "expected \"}}\""},
        {"{{#if yes}}a", "expected {{/if}}"},
        {"{{#if yes}}a{{/each}}", "expected {{/if}}"},
        {"{{#if yes}}a{{else}}b{{else}}c{{/if}}", "expected {{/if}}"},
        {"{{#if}}a{{/if}}", "lacks its argument"},
        {"{{if yes}}", "needs \"#\""},
        {"a{{/if}}", "has no block"},
        {"a{{else}}", "outside a block"},
        {"{{upper name}}", "no helper is named \"upper\""},
        {"{{eq 1}}", "\"eq\" cannot take 1 argument"},
        {"{{not (eq 1 2}}", "expected \")\""},
        {"{{len '\\ud800'}}", "valid Unicode"},
        {"{{len {\"a\": }}}", "expected a path"},
        {"{{eq 'a 1}}", "closing quote"},
        {"{{> part}}", "defines no partial \"part\""},
        {"{{#*inline \"p\"}}{{> p}}{{/inline}}{{> p}}", "nest too deeply"},
        {"{{#*inline p}}{{/inline}}", "a name in quotes"},
        {LAYOUT "{{> l}}", "defines no partial \"@partial-block\""},
        {"{{#if yes}}a{{/}}", "expected {{/if}}"},
        {"{{!-- a }", "never closed"},
        {"{{{{raw}}}}a", "never closed"},
        {"{{#each list as |a b c|}}{{/each}}", "expected \"|\""},
    };
    gt_str text;
    for (size_t i = 0; i < GT_COUNT(cases); i++)
        assert_fails(try_render(cases[i][0], &text), GT_ERR_INVALID, 0, cases[i][1]);
}

TEST(depth_and_work_are_bounded)
{
    gt_str text;
    gt_arena *arena = test_task.arena;
    const char *deep[] = {
        repeated("{{#if yes}}", 5000),
        gt_format(arena, "{{not %s", repeated("(not ", 5000)),
        gt_format(arena, "{{#if off}}%s", repeated("{{else if off}}", 5000)),
    };
    for (size_t i = 0; i < GT_COUNT(deep); i++)
        assert_fails(try_render(deep[i], &text), GT_ERR_INVALID, 0, "nests too deeply");

    /* 3^40 turns that print nothing. */
    test_task.context.limits[GT_LIMIT_FLOW_MEMORY] = 1 << 20;
    const char *endless =
        gt_format(arena, "%s%s", repeated("{{#each @root.list}}", 40), repeated("{{/each}}", 40));
    assert_fails(try_render(endless, &text), GT_ERR_LIMIT, 0, "--max-flow-memory");
}

static gt_status try_map(const char *mapping, gt_mapping_syntax syntax, const gt_value **rendered)
{
    return gt_mapping_render(&(gt_meter){&test_task}, from_yaml(mapping), from_yaml(roots_yaml),
                             syntax, rendered);
}

TEST(a_lone_path_keeps_its_type)
{
    static pair cases[] = {
        {"['{{n}}', ' {{ map }} ', '{{none}}', '{{missing}}']", "[3,{\"x\":1,\"y\":2},null,\"\"]"},
        {"['{{list[1]}}', '{{list.1}}', '{{odd.0}}', '{{odd[\"a b\"]}}']", "[\"b\",\"\",6,1]"},
        {"['{{this.n}}', '{{n}}{{n}}', '{{len list}}', '{{{n}}}']", "[3,\"33\",\"3\",\"3\"]"},
        {"{'{{n}}': {deep: ['{{yes}}', 1]}}", "{\"{{n}}\":{\"deep\":[true,1]}}"},
        {"['/name', '{{braces}}']", "[\"/name\",\"{{name}}\"]"},
    };
    const gt_value *rendered;
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        assert_ok(try_map(cases[i][0], GT_MAPPING_TEMPLATES, &rendered));
        assert_string_equal(to_json(rendered), cases[i][1]);
    }
}

TEST(pointers_start_at_a_root)
{
    const gt_value *rendered;
    assert_ok(try_map("[/n, /list/2, /odd/a~1b, /odd/~0, /help, /, '{{slash}}']", GT_MAPPING_BOTH,
                      &rendered));
    assert_string_equal(to_json(rendered), "[3,\"c\",3,4,\"/help\",\"/\",\"/name\"]");
    assert_fails(try_map("/list/3", GT_MAPPING_BOTH, &rendered), GT_ERR_RUNTIME, 0, "\"/list/3\"");
}

static bool holds(const char *text)
{
    bool result;
    const gt_condition condition = gt_condition_parse(gt_str_of(text));
    assert_ok(
        gt_condition_check(&(gt_meter){&test_task}, &condition, from_yaml(roots_yaml), &result));
    return result;
}

TEST(conditions_compare_text_and_numbers)
{
    static const char *const true_ones[] = {
        "name == \"ada\"", "name==ADA",        "n == 3",           "yes == true",
        "none == null",    "missing != a",     "name != \"a==b\"", "n >= 3",
        "n > 2.5",         "half < 1e0",       "map.x <= \"1\"",   "name contains \"DA\"",
        "list contains b", "word contains üB", "html == \"<b>\"",
    };
    static const char *const false_ones[] = {
        "",        "yes",      "missing == \"\"", "missing < 1",        "name > 1",
        "n > two", "n == 3.0", "list.0 == a",     "missing contains a", "n == 3 && n == 3",
        "n < 3",   "\"a==b\"", "name != ada",     "word == übung",
    };
    for (size_t i = 0; i < GT_COUNT(true_ones); i++)
        if (!holds(true_ones[i]))
            fail_msg("%s does not hold", true_ones[i]);
    for (size_t i = 0; i < GT_COUNT(false_ones); i++)
        if (holds(false_ones[i]))
            fail_msg("%s holds", false_ones[i]);
}

TEST(any_run_of_tokens_renders_or_is_refused)
{
    static const char *const tokens[] = {
        "{{",
        "{{",
        "}}",
        "}}",
        "{",
        "}",
        "~",
        "#",
        "/",
        "^",
        "!",
        "--",
        "\\",
        "\"",
        "(",
        ")",
        "[",
        "]",
        ".",
        "../",
        "@",
        " ",
        "\n",
        "if ",
        "each ",
        "else",
        "eq ",
        "list",
        "1",
        "as |",
        "|",
        "=",
        "{{#list}}",
        "{{/list}}",
        "{{name}}",
        "{{{{raw}}}}",
        "{{{{/raw}}}}",
        "{{#*inline 'p'}}",
        "{{#> p}}",
        "{{> @partial-block}}",
        "{{/}}",
    };
    const gt_value *roots = from_yaml(roots_yaml);
    size_t rendered = 0;
    for (int round = 0; round < 20000; round++) {
        GT_OWNED(gt_arena) arena = gt_arena_new();
        gt_task task = test_task;
        task.arena = arena;
        const char *source = "";
        for (uint64_t left = random_bits() % 10; left; left--)
            source = gt_format(arena, "%s%s", source, RANDOM_OF(tokens));
        gt_str text;
        const gt_status status =
            gt_template_render(&(gt_meter){&task}, gt_str_of(source), roots, &text);
        assert_true(status == GT_OK || status == GT_ERR_INVALID);
        if (!strstr(source, "{{"))
            assert_string_equal(text.data, source);
        rendered += status == GT_OK;
    }
    assert_in_range(rendered, 5000, 19000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(values_print_unescaped),
        TASK_TEST(the_rarer_forms_of_rusts_handlebars_are_taken),
        TASK_TEST(partials_enclose_blocks_and_have_computed_names),
        TASK_TEST(blocks_choose_and_repeat),
        TASK_TEST(helpers_compute),
        TASK_TEST(white_space_is_controlled),
        TASK_TEST(bad_syntax_names_its_cause),
        TASK_TEST(depth_and_work_are_bounded),
        TASK_TEST(a_lone_path_keeps_its_type),
        TASK_TEST(pointers_start_at_a_root),
        TASK_TEST(conditions_compare_text_and_numbers),
        TASK_TEST(any_run_of_tokens_renders_or_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
