"""Flows as their author meets them: what `build` makes of one, and what it says of a slip."""

import json
import zipfile

import cbor2
import pytest

from harness import write_files

PACK = "pack_id: demo\nversion: 1.0.0\nkind: application\npublisher: Example\n"
HEAD = "id: main\ntype: messaging\nnodes:\n"
ANSWER = "  answer:\n    emit.response: {text: hi}\n"


@pytest.fixture
def build(pack, tmp_path):
    def run(flow, *flags, code=0):
        write_files(tmp_path / "demo", {"pack.yaml": PACK, "flows/main.ygtc": flow})
        return pack("build", "demo", "--output", "demo.gtpack", *flags, code=code)

    return run


@pytest.mark.parametrize(
    ("nodes", "line", "words"),
    [
        (
            "  ask:\n    emit.log: {}\n    routing:\n      - to: anwser\n",
            7,
            ["nodes.ask.routing[0].to", 'no node is named "anwser"', 'did you mean "answer"?'],
        ),
        ("  ask:\n    emit.log: {}\n    routnig: out\n", 6, ["nodes.ask", 'mean "routing"']),
        ("  ask:\n    emit.log:\n    text: hi\n", 6, ['"emit.log" and "text"', "indent"]),
        ("  ask:\n    emit.log: {}\n    routing: answer\n", 6, ["routing: [{to: answer}]"]),
        ("  ask:\n    mcp: {server: s}\n", 5, ["nodes.ask.mcp", '"tool"']),
        ("  ask:\n    greet: {}\n", 4, ["ask"]),
        (ANSWER, 6, ['duplicate key "answer"']),
    ],
)
def test_a_slip_is_named_with_its_place(build, tmp_path, nodes, line, words):
    stderr = build(HEAD + nodes + ANSWER, code=1).stderr
    for word in [f"flows/main.ygtc:{line}", *words]:
        assert word in stderr
    assert not (tmp_path / "demo.gtpack").exists()


def test_the_old_spelling_is_shown_todays(build):
    stderr = build(HEAD + "  - id: greet\n    type: component\n", code=1).stderr
    assert "old spelling" in stderr
    assert "{greet: {my-component.render:" in stderr


def test_a_name_in_an_error_stays_text(build):
    flow = HEAD + '  ask: {emit.log: {}, routing: [{to: "\\e[2J"}]}\n'
    stderr = build(flow, code=1).stderr
    assert "[2J" in stderr
    assert "\x1b" not in stderr


def test_the_manifest_and_flow_json_hold_one_graph(build, tmp_path):
    nodes = "  load:\n    state.get: {key: k}\n    retry: {max: 3}\n    routing: [{to: answer}]\n"
    build((HEAD + nodes + ANSWER).replace("\n", "\r\n").encode("utf-16"), "--dev")
    with zipfile.ZipFile(tmp_path / "demo.gtpack") as archive:
        manifest = cbor2.loads(archive.read("manifest.cbor"))
        load = json.loads(archive.read("flows/main/flow.json"))["nodes"]["load"]
    assert load["component"] == {"id": "state.get"}
    assert load["routing"] == {"next": {"node_id": "answer"}}

    assert manifest["symbols"]["node_ids"] == ["answer", "load"]
    assert manifest["symbols"]["component_ids"] == ["emit.response", "state.get"]
    stored = manifest["flows"][0]["flow"]["nodes"][0]
    assert (stored["id"], stored["component"]["id"]) == (1, 1)
    assert stored["routing"] == {"Next": {"node_id": 0}}
    assert stored["input"] == load["input"] == {"mapping": {"key": "k"}}
