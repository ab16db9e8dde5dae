"""Where a flow goes: routes, errors, sub-flows, waits, and the limits on all of them."""

import fcntl
import json
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from running import Flows, flow, node, say, trace_of

ECHO_INPUT = "acme.echo.run", {"payload": "{{in.say}}"}
FAILURE = {"ok": False, "error": {"code": "E_BUSY", "message": "try later", "retryable": True}}
ON_ERROR = 'event == "on_error"'


def ends(*names):
    return {name: say(name) for name in names}


def test_a_status_picks_a_branch(pack):
    routes = [{"status": "paid", "to": "paid"}, {"status": "404", "to": "gone"}, {"to": "other"}]
    flows = Flows(pack, {"a": node(*ECHO_INPUT, routes)} | ends("paid", "gone", "other"))
    for status, end in [("paid", "paid"), (404, "gone"), ("PAID", "other"), (None, "other")]:
        assert flows({"say": {"status": status}}) == [end]


def test_the_first_route_that_applies_is_taken(pack):
    routes = [
        {"condition": "total > 100", "to": "large"},
        {"condition": 'response.text contains "HELP"', "to": "help"},
        {"condition": 'event == "refund"', "to": "refund"},
        {"condition": 'event == "on_submit"', "to": "plain"},
    ]
    flows = Flows(pack, {"a": node(*ECHO_INPUT, routes)} | ends("large", "help", "refund", "plain"))
    assert flows({"say": {"total": "100.5"}, "text": "help"}) == ["large"]
    assert flows({"say": {"total": 100}, "input": {"text": "oh help me"}}) == ["help"]
    assert flows({"say": {"outcome": "refund"}}) == ["refund"]
    assert flows({"say": {}}) == ["plain"]


def test_a_failure_ends_the_flow_unless_it_has_a_route(pack):
    routes = [{"condition": ON_ERROR, "to": "sorry"}, {"to": "fine"}]
    nodes = {
        "bare": node(*ECHO_INPUT),
        "routed": node(*ECHO_INPUT, routes, err_map={"why": "/result/error/message"}),
        "trap": node("acme.echo.trap", {}, routes),
        "sorry": say(["{{prev}}", "{{node.routed.errors[0].code}}", "{{state.nodes.routed.ok}}"]),
    }
    flows = Flows(pack, nodes | ends("fine"))
    failed = flows.start({"say": FAILURE}, "--trace", code=1)
    assert 'flow "main", node "bare": acme.echo.run failed: E_BUSY: try later' in failed.stderr
    assert "E_BUSY" in trace_of(failed)[0]["error"]
    assert flows({"say": {"ok": False, "error": "text"}}) == {"ok": False, "error": "text"}
    assert flows({"say": FAILURE}, "--node", "routed") == [[{"why": "try later"}, "E_BUSY", False]]
    assert flows({"say": {"result": 1, "error": {}}}, "--node", "routed") == ["fine"]
    assert "acme.echo" in flows.error({}, "--node", "trap")


def test_an_error_route_gets_the_error_of_a_tool_as_any_other_failure(pack):
    routes = [{"condition": ON_ERROR, "to": "sorry"}]
    flows = Flows(pack, {"a": node(*ECHO_INPUT, routes), "sorry": say("{{prev}}")})
    error = {"code": "tool_error", "message": "gone (status 410)", "status": 410}
    given = {"error": {"message": "gone", "status": 410}}
    assert flows({"say": given}) == [{"ok": False, "error": error}]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (say("{{#if x}}"), "bad template"),
        (node("var.set", {"name": "x", "value": "/prev/absent"}), '"/prev/absent"'),
        (node("state.get"), '"key"'),
        (node("flow.call", {"flow_id": "absent"}), 'no flow "absent"'),
        (node("flow.call", {"flow_id": "main"}), "more than 16 deep"),
        (node("session.wait"), "no node to resume at"),
        (node("approval.call"), '"approval.call" needs an outside platform'),
        (node("mcp", {"server": "s", "tool": "t"}), '"mcp" needs an outside platform'),
        (node("provider.invoke", {"provider_type": "absent", "op": "x"}), "absent"),
    ],
)
def test_a_builtin_at_fault_names_its_node_and_cause(pack, call, words):
    error = Flows(pack, {"a": call}).error()
    assert 'node "a"' in error and words in error


def test_a_called_flow_has_state_of_its_own(pack):
    nodes = {
        "set": node("var.set", {"name": "x", "value": 1}, "call"),
        "call": node("flow.call", {"flow_id": "{{in.flow}}", "input": {"n": 2}}, "end"),
        "end": say({"got": "{{prev}}", "x": "{{vars.x}}"}),
    }
    inner = flow("inner", {"a": say(["{{in.n}}", "{{vars.x}}"])})
    waits = flow("waits", {"a": node("session.wait", {}, "a")})
    flows = Flows(pack, nodes, inner, waits)
    assert flows({"flow": "inner"}) == [{"got": [[2, ""]], "x": 1}]
    assert "a called flow cannot" in flows.error({"flow": "waits"})
    assert "--max-steps" in flows.error({"flow": "inner"}, "--max-steps", 3)


def test_a_jump_does_not_return(pack):
    seen = ["{{prev}}", "{{state.input}}", "{{in.n}}", "{{state.redirect_count}}"]
    nodes = {
        "go": node("flow.goto", {"flow": "other", "node": "b", "input": "carried"}, "never"),
        "loop": node("flow.goto", {"flow": "main", "node": "loop", "max_redirects": "{{in.n}}"}),
        "steer": node(*ECHO_INPUT, "never"),
    }
    flows = Flows(pack, nodes | ends("never"), flow("other", {"a": say(0), "b": say(seen)}))
    assert flows({"n": 5}) == [["carried", "carried", 5, 1]]
    assert "jumped 3 times" in flows.error({}, "--node", "loop")
    assert "jumped 7 times" in flows.error({"n": 7}, "--node", "loop")

    def steered(**control):
        return {"say": {"greentic_control": {"v": 1} | control}}, "--node", "steer"

    assert flows(*steered(action="jump", flow="other", node="b", payload=9)) == [[9, 9, "", 1]]
    response = {"text": "bye", "card_cbor": None, "needs_user": None}
    assert flows(*steered(action="respond", text="bye")) == [response]
    assert flows(*steered(action="dance")) == ["never"]
    assert "greentic_control" in flows.error(*steered(action="respond", v=2))


def test_a_provider_is_called_through_its_maps(pack):
    kind = "greentic.provider-extension.v1"
    runtime = {"component_ref": "acme.echo", "export": "schema-core-api"}
    provider = {
        "provider_type": "acme.mail",
        "capabilities": ["send"],
        "ops": ["send"],
        "config_schema_ref": "schemas/c.json",
        "runtime": runtime | {"world": "greentic:provider/schema-core@1.0.0"},
    }
    extension = {"kind": kind, "version": "1.0.0", "inline": {"providers": [provider]}}
    call = {"provider_type": "acme.mail", "op": "send", "input": {"why": "{{in.text}}"}}
    maps = {"in_map": {"error": {"why": "/input/why"}}, "out_map": {"error": "/result/error"}}
    head = f"extensions: {json.dumps({kind: extension})}\n"
    nodes = {"a": node("provider.invoke", call | maps)}
    flows = Flows(pack, nodes, head=head, files={"schemas/c.json": "{}"})
    assert flows({"text": "/in"}) == {"error": {"why": "/in"}}


def test_state_lasts_only_in_a_folder(pack):
    nodes = {
        "get": node("state.get", {"key": "k"}, "set"),
        "set": node("state.set", {"key": "k", "value": "{{in.v}}"}, "end"),
        "end": say(["{{node.get.found}}", "{{node.get.value}}"]),
    }
    flows = Flows(pack, nodes)
    assert flows({"v": 1}) == flows({"v": {"a": 2}}, "--state", "s") == [[False, None]]
    assert flows({"v": 3}, "--state", "s") == [[True, {"a": 2}]]


DIALOGUE = {
    "ask": node("emit.response", {"text": "Name?", "vars_out": {"n": "{{in.n}}"}}, "wait"),
    "wait": node("session.wait", {"reason": "a name"}, "greet"),
    "greet": node("acme.echo.run", {"payload": ["{{in.name}}", "{{vars.n}}", "{{node.ask.text}}"]}),
}


@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_a_wait_resumes_by_session(pack, form):
    flows = Flows(pack, DIALOGUE, form=form)
    ann, bob = (("--state", "s", "--session", name) for name in ["ann", "../bob"])
    pending = flows({"n": 1}, *ann)
    snapshot = pending.pop("resume")
    assert pending == {"status": "pending", "reason": "a name", "response": [{"text": "Name?"}]}
    assert (snapshot["version"], snapshot["next_node"]) == (1, "greet")
    assert flows({"n": 2}, *bob)["status"] == "pending"
    assert flows({"name": "Ann"}, *ann) == ["Ann", 1, "Name?"]
    assert flows({"n": 3}, *ann)["status"] == "pending"
    assert flows({"n": 4}, *bob, "--restart")["status"] == "pending"
    assert flows({"name": "Bob"}, *bob) == ["Bob", 4, "Name?"]


def test_a_wait_is_answered_once_by_runs_that_overlap(pack):
    flows = Flows(pack, DIALOGUE)
    flows({"n": 1}, "--state", "s")
    with ThreadPoolExecutor() as pool:
        with (pack.cwd / "s/.lock").open("w") as others:
            fcntl.lockf(others, fcntl.LOCK_EX)
            runs = [pool.submit(flows, {"name": "Ann"}, "--state", "s") for _ in range(2)]
            assert not wait(runs, timeout=0.5).done
        assert [run.result() for run in runs].count(["Ann", 1, "Name?"]) == 1


def test_a_wait_outlasts_a_failed_answer_and_a_changed_pack(pack):
    flows = Flows(pack, DIALOGUE | {"greet": node(*ECHO_INPUT)})
    assert "--state DIR" in flows.start().stderr
    flows({}, "--state", "s")
    assert "E_BUSY" in flows.error({"say": FAILURE}, "--state", "s")
    changed = Flows(pack, ends("fresh"))
    error = changed.error({}, "--state", "s")
    assert 'cannot resume: the flow "main" has no node "greet"' in error and "--restart" in error
    assert changed({}, "--state", "s", "--restart") == changed({}, "--state", "s") == ["fresh"]


def test_a_node_without_a_route_waits_for_an_answer(pack):
    routes = [
        {"condition": 'response.action == "save"', "to": "saved"},
        {"on_message": True, "to": "chat"},
    ]
    nodes = {
        "form": node("acme.echo.run", {"answer_fields": ["size", "absent"]}, routes),
        "saved": say(["{{node.form.answers}}", "{{in.metadata}}"]),
    }
    flows = Flows(pack, nodes | ends("chat"))
    pending = flows({"text": "hi"}, "--state", "s")
    assert pending["response"] == {"answer_fields": ["size", "absent"]}
    assert pending["resume"]["awaiting_submit"]
    assert flows({"metadata": {"action": "other"}}, "--state", "s")["status"] == "pending"
    fields = {"size": "L", "note": "x"}
    answer = {"metadata": fields | {"action": "save"}}
    assert flows(answer, "--state", "s") == [[{"size": "L"}, fields]]
    flows({}, "--state", "s")
    assert flows({"text": "hello"}, "--state", "s") == ["chat"]


def test_loops_and_growth_meet_a_limit(pack):
    nodes = {
        "spin": node("var.set", {"name": "x", "value": 1}, "spin"),
        "double": node("var.set", {"name": "x", "value": ["{{vars.x}}"] * 2}, "double"),
        "deepen": node("var.set", {"name": "x", "value": ["{{vars.x}}"]}, "deepen"),
        "flood": say("x" * 1000, "flood"),
    }
    flows = Flows(pack, nodes)
    assert "10000 steps" in flows.error()
    assert "--max-depth" in flows.error({}, "--node", "deepen")
    for name in ["double", "flood"]:
        assert "--max-flow-memory" in flows.error({}, "--node", name, "--max-flow-memory", "1M")
