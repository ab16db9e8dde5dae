/* The flow compiler. Expected graphs are what the Rust greentic-pack writes as flow.json. */
#include "documents.h"
#include "flow/flow.h"
#include "flow/reference.h"

#define HEAD "id: main\ntype: messaging\n"
#define LEGACY HEAD "schema_version: 1\n"

static gt_compiled_flow compile(const char *source)
{
    gt_compiled_flow flow;
    if (gt_flow_compile_source(&test_task, gt_str_of(source), "main.ygtc", &flow) != GT_OK)
        fail_msg("%s\n%s", test_error.message, source);
    return flow;
}

/* A flow whose first node has this body, and may route to "a" and "b". */
static gt_compiled_flow compile_node(const char *head, const char *body)
{
    return compile(
        gt_format(test_task.arena, "%snodes:\n  n: {%s}\n  a: {x: 1}\n  b: {x: 1}\n", head, body));
}

/* `expected` has single quotes for double ones. */
static void assert_json(const gt_value *value, const char *expected)
{
    gt_str text;
    assert_non_null(value);
    assert_int_equal(gt_json_encode(&test_task, value, GT_JSON_COMPACT, &text), GT_OK);
    char *shown = gt_arena_bytes(test_task.arena, text.size);
    for (size_t i = 0; i < text.size; i++)
        shown[i] = (char)(text.data[i] == '"' ? '\'' : text.data[i]);
    assert_string_equal(shown, expected);
}

static const gt_value *first_node(gt_compiled_flow flow)
{
    return gt_value_at(gt_get(flow.graph, "nodes"), 0);
}

TEST(a_flow_compiles_to_the_layout_of_flow_json)
{
    const gt_compiled_flow flow = compile("type: component-config\n"
                                          "tags: [b, a, b]\n"
                                          "description: D\n"
                                          "title: T\n"
                                          "id: setup\n"
                                          "slot_schema: [{slot_type: date, name: day}]\n"
                                          "parameters: {z: 1, a: {y: 2, x: 3}}\n"
                                          "entrypoints: {hook: {path: /, node: z}}\n"
                                          "nodes:\n"
                                          "  z:\n"
                                          "    conversational: true\n"
                                          "    telemetry: {sampling: s, span_name: n}\n"
                                          "    err_map: {e: 1}\n"
                                          "    output: {lost: 1}\n"
                                          "    out_map: {o: 1}\n"
                                          "    emit.log: lost\n"
                                          "    in_map: {j: 1, i: 2}\n");
    assert_string_equal(flow.id, "setup");
    assert_string_equal(flow.kind, "component_config");
    assert_int_equal(flow.node_count, 1);
    assert_int_equal(flow.nodes[0].line, 10);
    assert_int_equal(gt_value_line(first_node(flow)), 10);
    assert_json(flow.graph, "{'schema_version':'flow-v1','id':'setup','kind':'component_config',"
                            "'entrypoints':{'default':'z','hook':{'node':'z','path':'/'}},"
                            "'nodes':{'z':{'id':'z','component':{'id':'emit.log'},"
                            "'input':{'mapping':{'i':2,'j':1}},'output':{'mapping':{'o':1}},"
                            "'err_map':{'mapping':{'e':1}},'routing':'end',"
                            "'telemetry':{'span_name':'n','attributes':{},'sampling':'s'},"
                            "'conversational':true}},"
                            "'metadata':{'title':'T','description':'D','tags':['a','b'],"
                            "'extra':{'a':{'x':3,'y':2},"
                            "'greentic.slot_schema':[{'name':'day','slot_type':'date'}],'z':1}}}");
}

TEST(the_default_entrypoint_is_start_or_in_or_the_first)
{
    static const char *const cases[][2] = {
        {HEAD, "{}"},
        {HEAD "nodes:\n", "{}"},
        {HEAD "nodes: {b: {x: 1}, a: {x: 1}}", "{'default':'b'}"},
        {HEAD "nodes: {b: {x: 1}, in: {x: 1}}", "{'default':'in'}"},
        {HEAD "start: b\nnodes: {in: {x: 1}, b: {x: 1}}", "{'default':'b'}"},
        {HEAD "start: b\nentrypoints: {default: a}\nnodes: {a: {x: 1}}", "{'default':'a'}"},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++)
        assert_json(gt_get(compile(cases[i][0]).graph, "entrypoints"), cases[i][1]);
}

TEST(a_call_names_its_component_and_operation)
{
    static const struct {
        const char *head, *body, *call, *reference;
        bool builtin;
    } cases[] = {
        {HEAD, "greet: 1", "{'id':'S','operation':'greet'}", NULL},
        {HEAD, "greet: 1, retry: {max: 3}", "{'id':'S','operation':'greet'}", NULL},
        {HEAD, "greet: 1, operation: 5", "{'id':'S','operation':'greet'}", NULL},
        {HEAD, "acme.tool.run: 1", "{'id':'acme.tool.run'}", "acme.tool.run"},
        {HEAD, "acme.tool: 1, operation: run", "{'id':'S','operation':'run'}", "acme.tool"},
        {HEAD, "greet: 1, operation: a.b", "{'id':'a.b'}", "a.b"},
        {HEAD, "component.exec: {component: c, operation: run}", "{'id':'S'}", "c"},
        {HEAD, "component.exec: {component_ref: c}, run: 1", "{'id':'S','operation':'run'}", "c"},
        {HEAD, "template: x", "{'id':'template'}", "template"},
        {HEAD, "emit.response: 1", "{'id':'emit.response'}", "emit.response", true},
        {HEAD, "state.get: {key: k}", "{'id':'state.get'}", "state.get", true},
        {HEAD, "dw.agent: 1, operation: d", "{'id':'dw.agent','operation':'d'}", "dw.agent", true},
        {HEAD, "x: 1, operation: a2a", "{'id':'component.exec','operation':'a2a'}", "x", true},
        {LEGACY, "greet: 1", "{'id':'greet'}", "greet"},
        {LEGACY, "a: 1, b: 1, operation: x.y", "{'id':'b','operation':'x.y'}", "b"},
        {LEGACY, "component.exec: {operation: run}", "{'id':'S','operation':'run'}", NULL},
        {LEGACY, "component.exec: {operation: emit.log}", "{'id':'emit.log'}", "emit.log", true},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        const gt_compiled_flow flow = compile_node(cases[i].head, cases[i].body);
        gt_flow_node *node = flow.nodes;
        assert_int_equal(node->builtin, cases[i].builtin);
        assert_string_equal(node->reference ? node->reference : "none",
                            cases[i].reference ? cases[i].reference : "none");
        if (!node->component)
            assert_int_equal(gt_flow_bind(&test_task, &flow, node, "S"), GT_OK);
        assert_json(gt_get(first_node(flow), "component"), cases[i].call);
    }
}

TEST(a_named_component_binds_only_to_itself)
{
    const gt_compiled_flow flow = compile_node(HEAD, "my.tool.render: 1");
    assert_int_equal(gt_flow_bind(&test_task, &flow, flow.nodes, "my.tool.render"), GT_OK);
    assert_int_equal(gt_flow_bind(&test_task, &flow, flow.nodes, "my.tool"), GT_OK);
    assert_json(gt_get(first_node(flow), "component"), "{'id':'my.tool.render'}");
    assert_int_equal(gt_flow_bind(&test_task, &flow, flow.nodes, "my.to"), GT_ERR_INVALID);
    assert_int_equal(test_error.line, 4);
    assert_string_equal(test_error.message, "nodes.n: it calls \"my.tool.render\", but its sidecar "
                                            "resolves it to \"my.to\"");

    /* With an operation of its own, no runner would split the id. */
    const gt_compiled_flow old = compile_node(LEGACY, "my.tool: 1, operation: run");
    assert_int_equal(gt_flow_bind(&test_task, &old, old.nodes, "my"), GT_ERR_INVALID);
}

TEST(routes_take_their_simplest_form)
{
    static const char *const cases[][3] = {
        {HEAD, "[]", "'end'"},
        {HEAD, "out", "'end'"},
        {HEAD, "reply", "'reply'"},
        {HEAD, "[{to: out}]", "'end'"},
        {HEAD, "[{to: a}]", "{'next':{'node_id':'a'}}"},
        {HEAD, "[{to: a, out: true}]", "'end'"},
        {HEAD, "[{status: ok, reply: true}]", "'reply'"},
        {HEAD, "[{to: a, on_message: false}]", "{'next':{'node_id':'a'}}"},
        {HEAD, "[{}]", "{'custom':[{}]}"},
        {HEAD, "[{to: out, status: ok}]", "{'custom':[{'status':'ok','to':'out'}]}"},
        {HEAD, "[{to: a, condition: x}]", "{'custom':[{'condition':'x','to':'a'}]}"},
        {HEAD, "[{to: a, on_message: true}]", "{'custom':[{'on_message':true,'to':'a'}]}"},
        {HEAD, "[{to: a}, {to: b}]", "{'branch':{'on_status':{},'default':'b'}}"},
        {HEAD, "[{to: a, status: y}, {to: a, status: x}, {to: b, status: y}]",
         "{'branch':{'on_status':{'x':'a','y':'b'}}}"},
        {HEAD, "[{to: a, status: ok}, {to: b, status: 1.10}]",
         "{'branch':{'on_status':{'1.10':'b','ok':'a'}}}"},
        {HEAD, "[{to: a, status: 0.5}]", "{'custom':[{'status':'0.5','to':'a'}]}"},
        {HEAD, "[{out: true}, {to: out}]", "{'custom':[{'out':true},{'to':'out'}]}"},
        {LEGACY, "null", "'end'"},
        {LEGACY, "[{next: a}]", "{'custom':[{'next':'a'}]}"},
        {LEGACY, "[{to: a, status: null, note: x}]", "{'next':{'node_id':'a'}}"},
        {LEGACY, "[{to: a, condition: null}]", "{'custom':[{'condition':null,'to':'a'}]}"},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        const char *body = gt_format(test_task.arena, "x: 1, routing: %s", cases[i][1]);
        assert_json(gt_get(first_node(compile_node(cases[i][0], body)), "routing"), cases[i][2]);
    }
}

#define NODE(body) HEAD "nodes:\n  answer: {x: 1}\n  n:\n    " body
#define SLOTS(list) HEAD "nodes: {n: {x: 1}}\nslot_schema: " list

TEST(a_fault_has_a_line_a_place_and_a_cause)
{
    static const struct {
        const char *source;
        unsigned line;
        const char *message, *hint;
    } cases[] = {
        {"type: job", 1, "\"id\" is missing"},
        {"id: a\ntype: timer", 2, "\"timer\""},
        {HEAD "nodes: 3", 3, "nodes: expected a map"},
        {HEAD "nodes:\n- {id: a, type: x}", 3, "old spelling", "{greet: {my-component.render:"},
        {HEAD "start: frist\nnodes: {first: {x: 1}}", 3, "start: no node is named", "\"first\""},
        {HEAD "parameters: []\nnodes: {n: {x: 1}}", 3, "parameters: expected a map"},
        {HEAD "nodes: {a.b: {x: 1}}", 3, "nodes.a.b: a node's name must"},
        {LEGACY "nodes: {a b: {x: 1}}", 4, "nodes.a b: a node's name may"},
        {LEGACY "nodes: {n: {a/b: 1}}", 4, "\"a/b\" cannot name a component"},
        {LEGACY "nodes: {n: {component.exec: {}}}", 4, "needs an \"operation\""},
        {NODE("routing: out"), 5, "nodes.n: the node calls nothing", "emit.response"},
        {NODE("x: 1\n    y: 1"), 7, "both \"x\" and \"y\"", "indent"},
        {NODE("x: 1\n    ruoting: out"), 7, "one call", "did you mean \"routing\""},
        {NODE("\"x\\0y\": 1"), 6, "must start with a letter"},
        {NODE("x: 1\n    operation: a:b"), 7, "\"a:b\" cannot name a component"},
        {NODE("x: 1\n    retry: 3"), 7, "nodes.n.retry: expected a map"},
        {NODE("x: 1\n    telemetry: {span: a}"), 7, "nodes.n.telemetry: unknown field"},
        {NODE("mcp: {server: s, tool: ''}"), 6, "nodes.n.mcp.tool: must not be empty"},
        {NODE("x: 1\n    routing:"), 7, "nodes.n.routing: expected \"out\""},
        {NODE("x: 1\n    routing: answer"), 7, "found \"answer\"", "[{to: answer}]"},
        {NODE("x: 1\n    routing: [answer]"), 7, "routing[0]: expected a route"},
        {NODE("x: 1\n    routing:\n    - {to: answer, next: n}"), 8, "unknown field \"next\""},
        {NODE("x: 1\n    routing:\n    - out: true\n    - to: anwser"), 9,
         "nodes.n.routing[1].to: no node is named \"anwser\"", "did you mean \"answer\"?"},
        {NODE("x: 1\n    routing: [{to: out, condition: c}]"), 7, "\"out\"", "\"out: true\""},
        {NODE("x: 1\n    routing: [{to: answer}, {to: out}]"), 7, "routing[1].to", "\"out: true\""},
        {SLOTS("[{name: a, slot_type: string}]"), 4, "needs a \"pattern\""},
        {SLOTS("[{name: a, slot_type: enum}]"), 4, "needs \"enum_values\""},
        {SLOTS("[{name: a, slot_type: date}, {name: a, slot_type: date}]"), 4, "[1]: another slot"},
        {SLOTS("[{name: a, slot_type: string, pattern: '(a'}]"), 4, "\"(\" is never closed"},
        {SLOTS("[{name: a, slot_type: string, pattern: '[^]'}]"), 4, "\"[\" is never closed"},
        {SLOTS("[{name: a, slot_type: string, pattern: 'a(?=b)'}]"), 4, "look-ahead"},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        gt_compiled_flow flow;
        const gt_status status =
            gt_flow_compile_source(&test_task, gt_str_of(cases[i].source), "main.ygtc", &flow);
        if (status != GT_ERR_INVALID || test_error.line != cases[i].line ||
            !strstr(test_error.message, cases[i].message) ||
            (cases[i].hint && !strstr(test_error.hint, cases[i].hint)))
            fail_msg("%s\nline %u: %s (%s)", cases[i].source, test_error.line, test_error.message,
                     test_error.hint);
        assert_string_equal(test_error.file, "main.ygtc");
    }
}

TEST(odd_but_valid_patterns_pass)
{
    static const char *const patterns[] = {"[(]", "\\(", "[]a]", "[[:alpha:]]", "(?<n>a)", "a]"};
    for (size_t i = 0; i < GT_COUNT(patterns); i++)
        compile(gt_format(test_task.arena, SLOTS("[{name: a, slot_type: string, pattern: '%s'}]"),
                          patterns[i]));
}

TEST(builtins_are_known_by_name)
{
    static const char *const builtins[] = {"emit.x",       "mcp",           "state.set",
                                           "session.wait", "dw.agent.desk", "dw.agent_graph"};
    static const char *const others[] = {"emit",      "mcp.x", "var.set.x", "flow.caller",
                                         "dw.agents", "",      NULL};
    for (size_t i = 0; i < GT_COUNT(builtins); i++)
        assert_true(gt_is_builtin(builtins[i]));
    for (size_t i = 0; i < GT_COUNT(others); i++)
        assert_false(gt_is_builtin(others[i]));
}

static bool is_known(const void *user, gt_str id)
{
    (void)user;
    return gt_str_is(id, "org") || gt_str_is(id, "org.tool");
}

TEST(a_reference_splits_at_the_last_dot_that_names_a_component)
{
    static const struct {
        const char *text, *component, *operation;
        bool known;
    } cases[] = {
        {"org.tool", "org.tool", NULL, true},
        {"org.tool.run", "org.tool", "run", true},
        {"org.tool.card.show", "org.tool", "card.show", true},
        {"org.toolbox", "org", "toolbox", true},
        {"a.b.c", "a.b", "c", false},
        {"a", "a", NULL, false},
        {"", "", NULL, false},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        gt_reference found;
        assert_int_equal(gt_reference_split(cases[i].text, is_known, NULL, &found), cases[i].known);
        assert_true(gt_str_is(found.component, cases[i].component));
        if (cases[i].operation)
            assert_string_equal(found.operation, cases[i].operation);
        else
            assert_null(found.operation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(a_flow_compiles_to_the_layout_of_flow_json),
        TASK_TEST(the_default_entrypoint_is_start_or_in_or_the_first),
        TASK_TEST(a_call_names_its_component_and_operation),
        TASK_TEST(a_named_component_binds_only_to_itself),
        TASK_TEST(routes_take_their_simplest_form),
        TASK_TEST(a_fault_has_a_line_a_place_and_a_cause),
        TASK_TEST(odd_but_valid_patterns_pass),
        TASK_TEST(builtins_are_known_by_name),
        TASK_TEST(a_reference_splits_at_the_last_dot_that_names_a_component),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
