"""`run`: which flow it takes when none is named, and what a missing secret stops."""

import json

import pytest

from harness import write_files
from running import Flows, flow, node, say, trace_of
from sources import HEAD


@pytest.mark.parametrize(
    ("listed", "unlisted", "chosen"),
    [
        ({"main": ["default"]}, ["approve"], "main"),
        ({"zeta": ["default"]}, ["approve", "main"], "zeta"),
        ({"main": [], "audit": []}, ["approve", "zeta"], "main"),
        ({"main": [], "zeta": ["default"]}, [], "zeta"),
        ({"beta": [], "gamma": []}, [], "beta"),
        ({}, ["approve", "main"], "main"),
    ],
)
def test_a_new_flow_does_not_take_over(pack, tmp_path, listed, unlisted, chosen):
    items = [{"id": id, "file": f"flows/{id}.ygtc", "tags": tags} for id, tags in listed.items()]
    files = {
        f"flows/{id}.ygtc": json.dumps(flow(id, {"a": say(id)})) for id in [*listed, *unlisted]
    }
    files["pack.yaml"] = f"{HEAD}flows: {json.dumps(items)}\n"
    pack("build", write_files(tmp_path / "source", files), "--output", "app.gtpack")
    assert pack("run", "app.gtpack").json == [chosen]


def test_a_missing_secret_stops_only_the_node_that_requires_it(pack, tmp_path):
    scope = {"env": "dev", "tenant": "demo"}
    secrets = [
        {"key": "API_KEY", "scope": scope},
        {"key": "EXTRA", "required": False, "scope": scope},
    ]
    component = {"id": "acme.echo", "version": "1.0.0", "wasm": "components/acme.echo.wasm"}
    component["capabilities"] = {"host": {"secrets": {"required": secrets}}}
    nodes = {"a": say("first", "b"), "b": node("acme.echo.op")}
    other = flow("other", {"a": say("fine")})
    flows = Flows(pack, nodes, other, head=f"components: {json.dumps([component])}\n")

    spared = flows.start({}, "--flow", "other")
    assert spared.json == ["fine"] and '"API_KEY" was not given' in spared.stderr
    stopped = flows.start({}, "--trace", code=1)
    assert [step["node"] for step in trace_of(stopped)] == ["a", "b"]
    assert "requires secrets that are missing: API_KEY\n" in stopped.stderr
    (tmp_path / "key").write_text("hunter2")
    assert flows({}, "--secret", "API_KEY=@key") == ["first", "op"]


def test_the_secrets_of_agents_count(pack):
    agents = {"helper": {"llm": {"provider": "openai", "credential_ref": "openai"}}}
    flows = Flows(pack, {"a": say("fine")}, head=f"agents: {json.dumps(agents)}\n")
    assert pack("info", flows.path, "--json").json["secrets"][0]["key"] == "llm/openai"
    assert "llm/openai" in pack("info", flows.path).stdout
    assert '"llm/openai" was not given' in flows.start().stderr
