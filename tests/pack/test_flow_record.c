/* Symbol tables, and flow graphs to and from the records of a pack-v1 manifest. */
#include "documents.h"
#include "flow/flow.h"
#include "pack/format/flow_record.h"

static const char source[] =
    "id: main\n"
    "type: job\n"
    "title: T\n"
    "parameters: {long: 1, z: 2}\n"
    "nodes:\n"
    "  z: {emit.log: {bb: 1, c: 2}, routing: [{to: b}], err_map: {}, conversational: true}\n"
    "  b: {dw.agent: 1, operation: x, routing: [{to: z, status: ok}, {to: c, status: error}]}\n"
    "  c: {emit.log: 1, routing: [{to: z}, {to: d}], telemetry: {span_name: s, sampling: a}}\n"
    "  d: {emit.log: 1, routing: [{to: e, condition: x}]}\n"
    "  e: {emit.log: 1, routing: reply}\n"
    "  f: {emit.log: null}\n";

/* The order of keys counts. */
static void assert_same(const gt_value *actual, const gt_value *expected)
{
    assert_string_equal(to_json(actual), to_json(expected));
}

typedef struct encoded {
    const gt_value *graph, *symbols, *record;
} encoded;

static encoded encode_source(void)
{
    gt_compiled_flow flow;
    assert_int_equal(gt_flow_compile(&test_task, from_yaml(source), NULL, &flow), GT_OK);
    gt_symbols symbols = {.arena = test_task.arena};
    gt_symbols_add_flow(&symbols, flow.graph);
    encoded result = {.graph = flow.graph, .symbols = gt_symbols_seal(&symbols)};
    assert_int_equal(gt_flow_record_encode(&test_task, &symbols, flow.graph, &result.record),
                     GT_OK);
    return result;
}

TEST(names_become_indexes_into_sorted_tables)
{
    const encoded flow = encode_source();
    assert_same(flow.symbols, from_yaml("{component_ids: [dw.agent, emit.log], "
                                        "node_ids: [b, c, d, e, f, z], "
                                        "capability_names: [], pack_ids: []}"));
    const gt_value *nodes = gt_get(flow.record, "nodes");
    assert_same(gt_value_at(nodes, 1),
                from_yaml("{id: 0, component: {id: 0, pack_alias: null, operation: x}, "
                          "input: {mapping: 1}, output: {mapping: {}}, err_map: null, "
                          "routing: {Branch: {on_status: {error: 1, ok: 5}, default: null}}, "
                          "telemetry: {attributes: {}}, conversational: false}"));
    static const char *const routings[] = {"{Next: {node_id: 0}}",
                                           NULL,
                                           "{Branch: {on_status: {}, default: 2}}",
                                           "{Custom: [{condition: x, to: e}]}",
                                           "Reply",
                                           "End"};
    for (size_t i = 0; i < GT_COUNT(routings); i++) {
        if (routings[i])
            assert_same(gt_get(gt_value_at(nodes, i), "routing"), from_yaml(routings[i]));
    }
}

TEST(a_record_reads_back_whichever_order_its_keys_have)
{
    const encoded flow = encode_source();
    static const gt_cbor_order orders[] = {GT_CBOR_AS_IS, GT_CBOR_CANONICAL};
    for (size_t i = 0; i < GT_COUNT(orders); i++) {
        gt_str bytes;
        const gt_value *stored, *graph;
        assert_int_equal(gt_cbor_encode(&test_task, flow.record, orders[i], &bytes), GT_OK);
        assert_int_equal(gt_cbor_parse(&test_task, bytes, NULL, &stored), GT_OK);
        assert_int_equal(gt_flow_record_decode(&test_task, flow.symbols, stored, &graph), GT_OK);
        assert_same(graph, flow.graph);
    }
}

TEST(a_graph_that_the_tables_lack_is_refused)
{
    gt_symbols symbols = {.arena = test_task.arena};
    const gt_value *record;
    gt_symbols_seal(&symbols);
    assert_int_equal(gt_flow_record_encode(&test_task, &symbols, encode_source().graph, &record),
                     GT_ERR_INVALID);
}

#define SYMBOLS "{component_ids: [c], node_ids: [a, b]}"
#define NODE(id, component, routing)                                                               \
    "{id: " id ", component: {id: " component "}, input: {mapping: 1}, output: {mapping: 2}, "     \
    "routing: " routing "}"

static const gt_value *record_of(const char *nodes)
{
    return from_yaml(gt_format(test_task.arena, "{id: main, kind: job, nodes: [%s]}", nodes));
}

TEST(an_older_node_gains_the_fields_it_lacks)
{
    const gt_value *graph;
    assert_int_equal(gt_flow_record_decode(&test_task, from_yaml(SYMBOLS),
                                           record_of(NODE("1", "0", "End")), &graph),
                     GT_OK);
    assert_same(
        gt_get(graph, "nodes"),
        from_yaml("b: {id: b, component: {id: c}, input: {mapping: 1}, output: {mapping: 2}, "
                  "routing: end, telemetry: {attributes: {}}, conversational: false}"));
}

TEST(a_malformed_record_is_a_read_error)
{
    static const struct {
        const char *nodes, *message;
        bool only_in_decoding;
    } cases[] = {
        {NODE("2", "0", "End"), "flow \"main\": index 2 is out of range"},
        {NODE("-1", "0", "End"), "must be a number from 0"},
        {NODE("0", "1", "End"), "node \"a\": index 1 is out of range"},
        {NODE("0", "0", "{Next: {node_id: 18446744073709551615}}"), "out of range"},
        {NODE("0", "0", "{Next: 0}"), "must be a number from 0"},
        {NODE("0", "0", "{Branch: {on_status: {ok: 2}}}"), "out of range"},
        {NODE("0", "0", "{Branch: {default: 2}}"), "out of range"},
        {NODE("0", "0", "{Branch: 1}"), "\"routing\" must be"},
        {NODE("0", "0", "{\"Next\\0\": {node_id: 0}}"), "must be"},
        {NODE("0", "0", "[End]"), "\"routing\" must be"},
        {NODE("0", "0", "Stop"), "\"routing\" must be"},
        {"{id: 0}", "\"component\" must be a map"},
        {"7", "must be a number from 0"},
        {NODE("0", "0", "End") "," NODE("0", "0", "End"), "node \"a\" is there twice", true},
        {NODE("0", "0", "{Next: {node_id: 1}}"), "routes to \"b\", which is no node", true},
    };
    for (size_t i = 0; i < GT_COUNT(cases); i++) {
        const gt_value *record = record_of(cases[i].nodes), *graph;
        assert_int_equal(gt_flow_record_check(from_yaml(SYMBOLS), record, NULL, NULL),
                         cases[i].only_in_decoding ? GT_OK : GT_ERR_INVALID);
        assert_int_equal(gt_flow_record_decode(&test_task, from_yaml(SYMBOLS), record, &graph),
                         GT_ERR_INVALID);
        if (!strstr(test_error.message, cases[i].message))
            fail_msg("%s: %s", cases[i].nodes, test_error.message);
    }
}

TEST(stored_tables_must_be_lists_of_names)
{
    static const char *const malformed[] = {"[]", "{node_ids: a}", "{pack_ids: [1]}",
                                            "{node_ids: [\"a\\0b\"]}"};
    assert_int_equal(gt_symbols_check(from_yaml(SYMBOLS), &test_error), GT_OK);
    for (size_t i = 0; i < GT_COUNT(malformed); i++)
        assert_int_equal(gt_symbols_check(from_yaml(malformed[i]), &test_error), GT_ERR_INVALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TASK_TEST(names_become_indexes_into_sorted_tables),
        TASK_TEST(a_record_reads_back_whichever_order_its_keys_have),
        TASK_TEST(a_graph_that_the_tables_lack_is_refused),
        TASK_TEST(an_older_node_gains_the_fields_it_lacks),
        TASK_TEST(a_malformed_record_is_a_read_error),
        TASK_TEST(stored_tables_must_be_lists_of_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
