"""Runs in several processes that update one key of a shared state folder."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from components import probe
from running import Flows, node

RUNS = 12
DAWDLE = "{{#each @root.in.list}}" * 2 + "{{/each}}" * 2  # so that the runs overlap


def append(old):
    return old + DAWDLE + "{{in.mark}}"


BY_BUILTINS = {
    "get": node("state.get", {"key": "key"}, "set"),
    "set": node("state.set", {"key": "key", "value": append("{{prev.value}}")}),
    "seed": node("state.set", {"key": "key", "value": ""}),
    "show": node("state.get", {"key": "key"}, "say"),
    "say": node("emit.log", "{{prev.value}}"),
}
BY_A_COMPONENT = {
    "get": node("acme.echo.read", "x", "set"),
    "set": node("acme.echo.write", append("{{prev}}")),
    "seed": node("acme.echo.write", ""),
    "show": node("acme.echo.read", "x", "say"),
    "say": node("emit.log", "{{prev}}"),
}


@pytest.mark.parametrize("nodes", [BY_BUILTINS, BY_A_COMPONENT], ids=["builtins", "component"])
def test_no_update_is_lost(pack, nodes):
    flows = Flows(pack, nodes, files={"components/acme.echo.wasm": probe()})
    marks = [chr(ord("A") + i) for i in range(RUNS)]

    def update(mark):
        flows({"mark": mark, "list": [0] * 300}, "--state", "state", "--session", mark)

    flows({}, "--state", "state", "--node", "seed")
    with ThreadPoolExecutor(RUNS) as pool:
        list(pool.map(update, marks))
    [kept] = flows({}, "--state", "state", "--node", "show")
    assert sorted(kept) == marks
