"""The time of a run, and the state that it writes."""

import fcntl

import pytest

from components import probe
from running import Flows, flow, node, say

LOOPS = "{{#each @root.in.list}}" * 5 + "{{/each}}" * 5
ENDLESS = ["--max-steps", 10**15, "--max-flow-memory", 10**15, "--max-call-ms", 10**9]
TIME_IS_UP = "past the limit of 100 milliseconds for a flow run (--max-flow-ms)"


def with_probe(pack, nodes, *others):
    return Flows(pack, nodes, *others, files={"components/acme.echo.wasm": probe()})


@pytest.mark.parametrize(
    "nodes",
    [
        {"a": node("var.set", {"name": "x", "value": 1}, "a")},
        {"a": say("x" + LOOPS)},
        {"a": node("flow.call", {"flow_id": "inner"})},
        {"a": node("acme.echo.loop", "x")},
        {"a": node("acme.echo.again", "x")},
    ],
    ids=["steps", "template", "inner flow", "component", "retries"],
)
def test_time_runs_out_wherever_the_run_is(pack, nodes):
    flows = with_probe(pack, nodes, flow("inner", {"b": node("acme.echo.loop", "x")}))
    error = flows.error({"list": [0] * 1000}, *ENDLESS, "--retries", 10**6, "--max-flow-ms", 100)
    assert TIME_IS_UP in error
    assert 'flow "main"' in error


def test_time_runs_out_while_another_run_has_the_session(pack, tmp_path):
    flows = Flows(pack, {"a": say("done")})
    flags = ["--state", "state", "--max-flow-ms"]
    assert flows({}, *flags, 600_000) == ["done"]
    with (tmp_path / "state/.lock").open("r+b") as locks:
        fcntl.lockf(locks, fcntl.LOCK_EX)
        assert TIME_IS_UP in flows.error({}, *flags, 100)


def test_a_call_keeps_its_own_shorter_limit(pack):
    flows = with_probe(pack, {"a": node("acme.echo.loop", "x")})
    assert "--max-call-ms" in flows.error({}, "--max-call-ms", 50, "--max-flow-ms", 600_000)


def writing(key, value):
    return {
        "grow": node("var.set", {"name": "k", "value": "x{{vars.k}}"}, "keep"),
        "keep": node("state.set", {"key": key, "value": value}, "grow"),
    }


@pytest.mark.parametrize("value", ["{{in.text}}", 1], ids=["large values", "many keys"])
def test_state_counts_towards_the_memory_of_a_flow(pack, tmp_path, value):
    flows = Flows(pack, writing("{{vars.k}}", value))
    for store in [[], ["--state", "state"]]:
        error = flows.error({"text": "v" * 20_000}, "--max-flow-memory", 300_000, *store)
        assert "the state that the run writes" in error
        assert "--max-flow-memory" in error
    assert 0 < sum(path.stat().st_size for path in (tmp_path / "state").iterdir()) <= 300_000


def test_a_key_that_is_written_again_counts_once(pack):
    flows = Flows(pack, writing("same", "{{in.text}}"))
    flags = ["--max-flow-memory", 300_000, "--max-steps", 500]
    assert "--max-steps" in flows.error({"text": "v" * 20_000}, *flags)


def test_state_that_a_component_writes_counts_too(pack):
    fill = {
        f"k{i}": node("state.set", {"key": f"k{i}", "value": 1}, f"k{i + 1}") for i in range(70)
    }
    flows = with_probe(pack, fill | {"k70": node("acme.echo.write", "{{in.text}}")})
    flows({"text": "v"}, "--max-flow-memory", 300_000)
    error = flows.error({"text": "v" * 20_000}, "--max-flow-memory", 300_000)
    assert 'node "k70"' in error
    assert "the state that the run writes" in error
