"""The rules for flows. Each sound flow stands beside the same flow with one fault."""

import pytest

from findings import app, codes, doctor, flow_of, in_source_and_pack, lint
from harness import write_files
from sources import COMPONENT, Built

LOG = {"emit.log": {}}
CARD = {"assets/cards/hi.json": "{}"}
OTHER = {"flows/other.ygtc": flow_of({"a": LOG, "b": LOG}, id="other", entrypoints={"b": "b"})}


def routed(*routes, **fields):
    return flow_of({"a": LOG | {"routing": list(routes)}, "b": LOG}, **fields)


def old(route):
    return routed(route, schema_version=1)


def only(node, **fields):
    return flow_of({"a": node}, **fields)


def card(**config):
    return only({"echo.say": {"config": config}})


def card_call(path):
    return only({"echo.say": {"card_source": "asset", "card_spec": {"asset_path": path}}})


def jump(**input):
    return only({"flow.goto": input})


def log(text):
    return only({"emit.log": {"text": text}})


def when(condition):
    return routed({"condition": condition, "to": "b"})


RULES = [
    (
        "error FLOW_ENTRYPOINT_UNKNOWN",
        only(LOG, entrypoints={"x": "a"}),
        only(LOG, entrypoints={"x": "b"}),
    ),
    ("warn FLOW_NODE_UNREACHABLE", routed({"to": "b"}), routed()),
    ("warn FLOW_NODE_UNREACHABLE", routed({"to": "b", "condition": "x == 1"}), routed({"to": "a"})),
    (
        "warn FLOW_NODE_UNREACHABLE",
        routed({"to": "b", "status": "x"}, {"to": "a"}),
        routed({"reply": True}),
    ),
    ("warn FLOW_NODE_UNREACHABLE", routed(entrypoints={"side": "b"}), routed(start="b")),
    (
        "warn FLOW_NODE_UNREACHABLE",
        flow_of({"a": {"flow.goto": {"flow_id": "main", "node": "b"}}, "b": LOG}),
        flow_of({"a": {"flow.goto": {"flow_id": "other", "node": "b"}}, "b": LOG}),
    ),
    (
        "warn FLOW_NODE_UNREACHABLE",
        flow_of({"a": LOG, "b": {"echo.say": {"config": {"default_card_inline": {}}}}}),
        flow_of({"a": LOG, "b": {"echo.say": {"config": {}}}}),
    ),
    ("warn FLOW_ROUTE_NEXT", old({"to": "b"}), old({"next": "b"})),
    (
        "warn FLOW_ROUTE_TO_OUT",
        routed({"out": True, "status": "x"}, {"to": "b"}),
        routed({"out": True, "status": "x"}, {"to": "out", "status": "y"}, {"to": "b"}),
    ),
    ("warn FLOW_OPERATION_UNKNOWN", only({"echo.say": {}}), only({"echo.sing": {}})),
    (
        "warn FLOW_OPERATION_UNKNOWN",
        only({"echo": {}, "operation": "say"}),
        only({"echo": {}, "operation": "sing"}),
    ),
    ("warn FLOW_STATE_BUILTIN", only({"var.set": {}}), only({"state.get": {"key": "k"}})),
    (
        "warn FLOW_STATE_BUILTIN",
        only({"mcp": {"server": "s", "tool": "t"}}),
        only({"state.set": {"key": "k"}}),
    ),
    (
        "error FLOW_CALL_UNKNOWN",
        only({"flow.call": {"flow_id": "other"}}),
        only({"flow.call": {"flow_id": "otter"}}),
    ),
    ("error FLOW_CALL_UNKNOWN", jump(flow="{{entry.flow}}"), jump(flow="entry.flow")),
    ("error FLOW_CALL_UNKNOWN", jump(flow="other", node="b"), jump(flow="other", node="c")),
    (
        "error FLOW_CARD_MISSING",
        card(default_card_asset="assets/cards/hi.json"),
        card(default_card_asset="assets/cards/ho.json"),
    ),
    (
        "error FLOW_CARD_MISSING",
        card(default_card_asset="x", default_source="inline"),
        card(default_card_asset="x", default_source="asset"),
    ),
    ("error FLOW_CARD_MISSING", card_call("cards/hi.json"), card_call("cards")),
    ("error FLOW_CARD_MISSING", card_call("cards/{{entry.name}}.json"), card_call("../hi.json")),
    ("warn FLOW_TEMPLATE_INVALID", log("Hi {{in.name}}"), log("Hi {{in.name")),
    ("warn FLOW_TEMPLATE_INVALID", log(["{{#if x}}a{{/if}}"]), log(["{{#if x}}a"])),
    (
        "warn FLOW_TEMPLATE_INVALID",
        only(LOG | {"out_map": "{{prev['a b']}}"}),
        only(LOG | {"out_map": "{{/if}}"}),
    ),
    ("warn FLOW_CONDITION_INVALID", when('in.a == "x"'), when("in.a == 'x'")),
    ("warn FLOW_CONDITION_INVALID", when('in.a == "x && y"'), when("in.n > 1 && in.n < 9")),
    ("warn FLOW_CONDITION_INVALID", when('in.a != "x or y"'), when('in.a != "x" or in.b != "y"')),
    ("warn FLOW_CONDITION_INVALID", when("in.n == 5"), when("in.n = 5")),
    ("warn FLOW_CONDITION_INVALID", when('in.n != "a===b"'), when("in.n !== 5")),
    ("warn FLOW_CONDITION_INVALID", when("in.ok == true"), when("in.ok")),
    ("warn FLOW_CONDITION_INVALID", when('in.t contains "{{"'), when("{{in.n}} > 1")),
    ("warn FLOW_CONDITION_INVALID", when("in.l contains [1]"), when("in.l[0] == 1")),
    ("warn FLOW_CONDITION_INVALID", when("in.n >= -1.5"), when("in.n >= in.least")),
    (
        "warn FLOW_CONDITION_IGNORED",
        when("x == 1"),
        routed({"condition": "x == 1", "out": True}, {"to": "b"}),
    ),
]


@pytest.mark.parametrize(("code", "sound", "faulty"), RULES, ids=[rule[0] for rule in RULES])
def test_rule(pack, tmp_path, code, sound, faulty):
    assert in_source_and_pack(pack, app(tmp_path, CARD | OTHER | {"flows/main.ygtc": sound})) == []
    assert in_source_and_pack(pack, app(tmp_path, {"flows/main.ygtc": faulty})) == [code]


@pytest.mark.parametrize(
    ("service", "sign"),
    [
        ("card", "oauth.card.resolve"),
        ("broker", "oauth.get_access_token"),
        ("token_validation", "oauth.validate"),
    ],
)
def test_oauth_needs_its_capability(pack, tmp_path, service, sign):
    files = {"flows/main.ygtc": only({"echo.say": {"steps": [{"do": sign}]}})}
    wanted = f"error PACK_OAUTH_{service.upper()}_CAPABILITY_REQUIRED"
    assert in_source_and_pack(pack, app(tmp_path, files)) == [wanted]
    dependency = (
        "dependencies: [{alias: o, pack_id: o, version_req: '*', required_capabilities: [%s]}]"
    )
    assert (
        in_source_and_pack(
            pack, app(tmp_path, files, dependency % f"greentic.cap.oauth.{service}.v1")
        )
        == []
    )


def test_a_route_to_nowhere_has_its_place_in_a_source_and_in_a_pack(pack, tmp_path):
    text = "id: main\ntype: job\nschema_version: 1\nnodes:\n"
    text += "  first:\n    emit.log: {}\n    routing:\n    - next: frist\n"
    folder = app(tmp_path, {"flows/main.ygtc": text})
    found = lint(pack, folder)[0]
    assert (found["code"], found["path"], found["line"]) == (
        "FLOW_ROUTE_UNKNOWN",
        "flows/main.ygtc",
        8,
    )
    assert found["hint"] == 'did you mean "first"?'
    built = Built(pack, folder)
    assert doctor(pack, built.path)[0]["path"] == "flows/main#first"


def test_a_build_warns_of_an_error_that_does_not_stop_it(pack, tmp_path):
    text = flow_of({"a": {"echo.sing": {}}, "b": LOG}, entrypoints={"side": "c"})
    built = Built(pack, app(tmp_path, {"flows/main.ygtc": text}))
    assert built.codes == ["FLOW_ENTRYPOINT_UNKNOWN"]  # and none of the mere advice


def test_the_classic_shape_gets_the_same_checks(pack, tmp_path):
    folder = app(tmp_path, {"flows/main.ygtc": flow_of({"a": {"echo.sing": {}}, "b": LOG})})
    built = Built(pack, folder, "--shape", "classic")
    assert codes(doctor(pack, built.path, "--no-component-doctor")) == [
        "warn FLOW_OPERATION_UNKNOWN",
        "warn FLOW_NODE_UNREACHABLE",
    ]


TOML = '[pack]\nname = "t"\nversion = "1.0.0"\n'
TOML += '[flows]\nmain = "flows/m.ygtc"\n[components]\necho = "e.wasm"\n'


@pytest.mark.parametrize(
    ("text", "more", "wanted"),
    [
        (only({"echo.say": {}}), "", []),
        (only({"echo": {}, "operation": "say"}), "", []),
        (only({"flow.call": {"flow_id": "main"}}, id="unused"), "", []),
        (only({"ehco.say": {}}), "", ["error PACK_FLOW_COMPONENT_MISSING"]),
        (only({"say": {}}), "", ["error PACK_FLOW_COMPONENT_MISSING"]),
        (
            only({"other.say": {}}),
            '[dependencies]\nother = "^1"\n',
            ["warn FLOW_COMPONENT_EXTERNAL"],
        ),
        (card(default_card_asset="hi.json"), '[assets]\nhi = "hi.json"\n', []),
        (card(default_card_asset="hi.json"), "", ["error FLOW_CARD_MISSING"]),
        (routed(), "", ["warn FLOW_NODE_UNREACHABLE"]),
        (flow_of([{"id": "a", "type": "reply"}]), "", ["error FLOW_INVALID"]),
    ],
)
def test_the_zstd_form_gets_the_same_checks(pack, tmp_path, text, more, wanted):
    files = {"pack.toml": TOML + more, "flows/m.ygtc": text, "e.wasm": COMPONENT, "hi.json": "{}"}
    assert in_source_and_pack(pack, write_files(tmp_path / "src", files)) == wanted
