/* Flows, from their source to a manifest's record and back. */
#include "flow/flow.h"

#include "pack/format/flow_record.h"
#include "support/fuzz.h"

static gt_status bind_nodes(const gt_task *task, const gt_compiled_flow *flow)
{
    for (gt_flow_node *node = flow->nodes; node < flow->nodes + flow->node_count; node++)
        if (!node->component)
            GT_TRY(gt_flow_bind(task, flow, node, node->reference ? node->reference : "bound"));
    return GT_OK;
}

static void check_record(const gt_task *task, const gt_value *graph)
{
    gt_symbols symbols = {.arena = task->arena};
    gt_symbols_add_flow(&symbols, graph);
    const gt_value *stored = gt_symbols_seal(&symbols), *record, *decoded, *again;
    REQUIRE_OK(task, gt_flow_record_encode(task, &symbols, graph, &record));
    REQUIRE_OK(task, gt_symbols_check(stored, task->error));
    REQUIRE_OK(task, gt_flow_record_decode(task, stored, record, &decoded));
    REQUIRE_OK(task, gt_flow_record_encode(task, &symbols, decoded, &again));
    REQUIRE(gt_value_equal(record, again));
}

void fuzz_one(const gt_task *task, gt_str input)
{
    gt_task lenient = *task;
    lenient.keep_going = true;
    gt_compiled_flow flow;
    const bool is_sound =
        fuzz_accepted(&lenient, gt_flow_compile_source(&lenient, input, "input", &flow)) &&
        !flow.broken;
    const bool compiles = fuzz_accepted(task, gt_flow_compile_source(task, input, "input", &flow));
    REQUIRE(compiles == is_sound);
    if (compiles && fuzz_accepted(task, bind_nodes(task, &flow)))
        check_record(task, flow.graph);
}
