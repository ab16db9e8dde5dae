"""What only an author is told. Each sound source stands beside the same source with one mistake."""

import json
import os

import pytest

from findings import FOR_AUTHORS, app, codes, doctor, flow_of, lint
from harness import write_files
from sources import Built, refused

LOG = {"emit.log": {}}
MAIN = "flows/main.ygtc"
OTHER = "flows/other.ygtc"
HI = "assets/cards/hi.json"
SHOW = {"echo.say": {"card_source": "asset", "card_spec": {"asset_path": "cards/hi.json"}}}
SET = {"var.set": {"name": "total", "value": 1}}


def chain(*nodes, **fields):
    """A flow of the nodes `first`, `second` and `third`, each leading to the next."""
    names = ["first", "second", "third"][: len(nodes)]
    routes = [{"routing": [{"to": name}]} for name in names[1:]] + [{}]
    linked = {name: route | node for name, route, node in zip(names, routes, nodes, strict=True)}
    return {MAIN: flow_of(linked, **fields)}


def other(nodes):
    return {OTHER: flow_of(nodes, id="other")}


def say(text):
    return {"emit.response": {"text": text}}


def text(template):
    return chain(SET, say(template), LOG)


def routes(*listed, call=None, **fields):
    return chain((call or {"echo.say": {}}) | {"routing": list(listed)}, LOG, **fields)


def when(condition, call=None):
    return routes({"condition": condition, "to": "second"}, call=call)


def card(*body, **fields):
    return chain(SHOW) | {HI: json.dumps({"type": "AdaptiveCard", "body": list(body)} | fields)}


def button(**data):
    return card(actions=[{"type": "Action.Submit", "data": data}])


def block(words):
    return {"type": "TextBlock", "text": words}


def locales(**files):
    return {f"assets/i18n/{name}.json": json.dumps(texts) for name, texts in files.items()}


def greeting(**files):
    return card(block("{{i18n:greeting}}!")) | locales(**files)


def variable(**declared):
    return chain(say("{{vars.n}}"), parameters={"vars_init": {"n": declared}})


FIELD = {"type": "Input.Text", "id": "name"}
EN = {"greeting": "Hello"}
GOTO = {"flow.goto": {"flow_id": "other"}}
CALL = {"flow.call": {"flow_id": "other"}}
WAIT = {"session.wait": {}}
WAITING = other({"a": WAIT | {"routing": [{"to": "b"}]}, "b": LOG})
READING = other({"a": say("{{node.first}}")})
SECOND = {"to": "second"}
IF_X = {"condition": "x == 1", "to": "second"}

# Each code has rows of: a sound source, a faulty one, and the name that is suggested, if any.
MISTAKES = {
    "warn FLOW_CALL_EMPTY": [(chain(LOG) | other({}), chain(GOTO) | other({}))],
    "error FLOW_BUILTIN_INVALID": [
        (chain(SET), chain({"var.set": {"value": 1}})),
        (chain({"var.set": "{{in.both}}"}), chain({"var.set": {"name": 1, "value": 1}})),
        (chain({"flow.call": {"flow": "{{in.f}}"}}), chain({"flow.call": {"input": 1}})),
        (chain(GOTO) | other({"a": LOG}), chain({"flow.goto": None})),
        (
            chain({"provider.invoke": {"provider_type": "mail", "op": "send"}}),
            chain({"provider.invoke": {"provider_type": "mail"}}),
        ),
        (
            chain({"provider.invoke": {"provider_id": "mail", "operation": "send"}}),
            chain({"provider.invoke": {"op": "send"}}),
        ),
        (chain(WAIT, LOG), chain(LOG, WAIT)),
        (chain({"emit.log": {"vars_out": {}}}), chain({"emit.log": {"vars_out": ["a"]}})),
    ],
    "warn FLOW_BUILTIN_FIELD": [
        (chain(SET), chain({"var.set": {"name": "a", "vaule": 1}}), "value"),
        (chain({"var.set": {"name": "a", "value": None}}), chain({"var.set": {"name": "a"}})),
    ],
    "warn FLOW_KEY_DROPPED": [(chain(LOG | {"meta": {}}), chain(LOG | {"retry": {"max": 3}}))],
    "warn FLOW_CALL_WAITS": [(chain(GOTO) | WAITING, chain(CALL) | WAITING)],
    "warn FLOW_VAR_REQUIRED": [(variable(required=True, default=1), variable(required=True))],
    "warn FLOW_PATH_ROOT_UNKNOWN": [
        (text("{{in.name}}"), text("{{input.name}}"), "in"),
        (text("{{this.prev}}"), text("Hi {{perv.a}} and {{perv.b}}"), "prev"),
        (text("{{node.first.ok}}"), text("{{first.ok}}"), "node.first"),
        (text("\\{{total}}"), text("Sum: {{#if (gt total 1)}}big{{/if}}"), "vars.total"),
        (text("- {{#each in.l}}{{name}}{{/each}}"), text("- {{#each l}}{{name}}{{/each}}")),
        (
            text("- {{#each in.l as |in|}}{{in.a}}{{@index}}{{../prev}}{{/each}}"),
            text("- {{#each in.l}}{{in.a}}{{/each}}"),
            "@root.in.a",
        ),
        (
            text("- {{#with in.m}}{{@root.in.a}}{{/with}}"),
            text("- {{#with in.m}}{{else}}{{a}}{{/with}}"),
        ),
        (when("code.x == 1"), when("respones.action == go"), "response"),
        (when("events == 2"), when("evnt == on_error"), "event"),
        (when("input == 1"), when("input.text == a"), "in"),
        (when("first == 1"), when("first.ok == true"), "node.first"),
        (when("text == a", say("a")), when("answer == a", say("a"))),
    ],
    "warn FLOW_PATH_NODE_UNKNOWN": [
        (text("{{node['first']}}"), text("{{node.frist.ok}}"), "first"),
        (text("{{state.nodes.first.ok}}"), text("A {{state.nodes.frist.ok}}"), "first"),
        (when("node.first.a == 1"), when("node.frist.a == 1"), "first"),
        (
            chain({"emit.log": {"vars_out": {"a": "/node/first"}}}),
            chain({"emit.log": {"vars_out": {"a": "/node/frist"}}}),
            "first",
        ),
        (chain(GOTO) | READING, chain(CALL) | READING),
    ],
    "warn FLOW_PATH_NODE_NOT_RUN": [
        (text("{{node.first}}"), text("{{node.third}}")),
        (
            chain(say("{{node.first}}"), WAIT | {"routing": [{"to": "first"}]}),
            text("{{node.second}}"),
        ),
    ],
    "warn FLOW_PATH_VAR_UNKNOWN": [
        (text("{{vars.total}}"), text("{{vars.totl}}"), "total"),
        (
            chain({"var.set": {"name": "{{in.n}}", "value": 1}}, say("{{vars.a}}")),
            chain(say("{{vars.a}}")),
        ),
    ],
    "warn FLOW_PATH_KEY_UNKNOWN": [
        (text("{{state.input.a}}"), text("{{state.counter}}")),
        (text("{{now.date}}"), text("{{now.data}}"), "date"),
        (text("{{in.l[0]}}"), text("{{in.l.0}}")),
    ],
    "warn FLOW_TEMPLATE_BRACES": [(text("Hi {name}"), text("Hi ${in.name}"))],
    "warn FLOW_TEMPLATE_INVALID": [
        (text('- {{#*inline "p"}}{{a}}{{/inline}}{{> p in}}'), text("- {{> p in}}"))
    ],
    "warn FLOW_EVENT_UNKNOWN": [(when("event == on_paid"), when("event == on_eror"), "on_error")],
    "warn FLOW_ROUTE_IGNORED": [
        (routes(IF_X, SECOND), routes(SECOND, IF_X)),
        (routes(IF_X, IF_X | {"condition": "x == 2"}), routes(IF_X, IF_X)),
        (routes(IF_X), routes(IF_X, {"out": True})),
        (routes(IF_X), routes(SECOND | {"status": "a"}, {"out": True})),
    ],
    "warn FLOW_LOOP_ENDLESS": [
        (
            chain(LOG, WAIT, LOG | {"routing": [SECOND]}),
            chain(LOG, LOG, LOG | {"routing": [SECOND]}),
        )
    ],
    "error FLOW_CARD_MISSING": [
        (card(), chain(SHOW) | {"assets/cards/ho.json": "{}"}, "assets/cards/ho.json"),
        (card(), chain(SHOW) | {"assets/hi.json": "{}"}, "assets/hi.json"),
        (card(), chain(SHOW) | {"cards/hi.json": "{}"}),
    ],
    "error FLOW_CARD_INVALID": [(card(), card() | {HI: '{"type": "AdaptiveCard",}'})],
    "warn ASSET_NOT_JSON": [
        (chain(LOG) | {"assets/a.json": "{"}, chain(LOG) | {HI: "{"}),
        (
            chain(say("a.json")) | {"assets/a.json": "[]"},
            chain(say("a.json")) | {"assets/a.json": ""},
        ),
        (greeting(en=EN), greeting() | {"assets/i18n/en.json": "{"}),
    ],
    "warn FLOW_ASSET_MISSING": [(chain(say("a.json")), chain(say("assets/logo.png")))],
    "warn CARD_ELEMENT_INVALID": [
        (card(block("a")), card(block("a") | {"type": "Textblock"}), "TextBlock"),
        (card({"type": "Map", "fallback": "drop"}), card({"type": "Map"})),
        (card({"type": "ColumnSet", "columns": [{}]}), card({"text": "a"})),
        (card(FIELD), card({"type": "Container", "items": [{"type": "Input.Text"}]})),
        (card(actions="${list}"), card(actions={"type": "Action.Submit"})),
        (button(type="own"), card(type="Adaptivecard"), "AdaptiveCard"),
        (
            chain(say({"type": "AdaptiveCard", "body": [block("a")]})),
            chain(say({"type": "AdaptiveCard", "body": [{"type": "Image"}]})),
        ),
    ],
    "warn CARD_INPUT_REPEATED": [(card(FIELD, FIELD | {"$when": "${a}"}), card(FIELD, FIELD))],
    "warn CARD_TARGET_UNKNOWN": [
        (button(nextCardId="first"), button(nextCardId="frist"), "first"),
        (button(toCardId="hi"), button(toCardId="hi.json")),
        (button(routeToCardId="${next}", cardId="a"), button(routeToCardID="hi"), "routeToCardId"),
        (
            button(nextCardId="side") | {MAIN: flow_of({"first": SHOW, "side": LOG})},
            button(nextCardId="side"),
        ),
    ],
    "warn I18N_KEY_UNKNOWN": [
        (greeting(en=EN), greeting(en={"greetings": "a"}), "greetings"),
        (card(block("greeting")), card(block("{{i18n:a}}"), block("{{i18n:b}}"))),
    ],
    "warn I18N_TEXT_MISSING": [(greeting(en=EN, de=EN, locales=["de"]), greeting(en=EN, de={}))],
    "warn I18N_LOCALE_MISSING": [
        (greeting(en=EN, _manifest=["en"]), greeting(en=EN, _manifest={"locales": ["de"]}))
    ],
    "warn I18N_LOCALE_UNLISTED": [
        (greeting(en=EN, de=EN, _manifest=["de"]), greeting(en=EN, de=EN, _manifest=["en"]))
    ],
    "warn SOURCE_NAME_UNPORTABLE": [
        ({"assets/auxiliary.txt": ""}, {"assets/AUX.txt": ""}),
        ({"assets/com10": ""}, {"assets/com1": ""}),
        ({"assets/a b.txt": ""}, {"assets/what?.txt": ""}),
        ({"assets/v1.0/a": ""}, {"assets/v1./a": "", "assets/v1./b": ""}),
    ],
    "warn FLOW_RUNNER_TEMPLATE": [
        (text("{{in.a}} {{in.b}}{{![]}}"), text("{{in.a}} {{in.b}}")),
        (text("{{{in.a}}}"), text("{{len in.l}}")),
        (text("{{#if in.a}}[]{{/if}}"), text("{{#if in.a}}[a]{{/if}}\n")),
        (text("- {{#with in.m}}{{k}}{{/with}}"), text("- {{#in.m}}{{k}}{{/in.m}}")),
        (text("- {{in.l.[0]}}"), text("- {{in.l[0]}}")),
        (text("- {{in.[a b]}}"), text("- {{in.['a b']}}")),
        (text("/help"), chain({"var.set": {"name": "a", "value": "/help"}})),
    ],
    "warn FLOW_RUNNER_ROOT": [
        (text("{{prev.a}}"), text("{{config.a}}")),
        (when("a == 1"), when("prev.a == 1")),
    ],
    "warn FLOW_RUNNER_IGNORES": [
        (chain(LOG | {"output": {}}), chain(LOG | {"out_map": "{{result.a}}"})),
        (routes(IF_X), routes(SECOND | {"status": "a"}, SECOND)),
        (chain(LOG), chain(LOG | {"err_map": {"a": 1}})),
        (
            routes(IF_X, schema_version=1),
            routes(IF_X | {"event": "on_error"}, schema_version=1),
        ),
    ],
    "warn ASSET_NOT_PLAIN_UTF8": [(card(), card() | {HI: "\ufeff{}"})],
}
ROWS = [
    pytest.param(code, *(*row, None)[:3], id=f"{code}-{number}")
    for code, rows in MISTAKES.items()
    for number, row in enumerate(rows)
]


@pytest.mark.parametrize(("code", "sound", "faulty", "meant"), ROWS)
def test_mistake(pack, tmp_path, code, sound, faulty, meant):
    assert lint(pack, app(tmp_path / "sound", sound)) == []
    found = lint(pack, app(tmp_path / "faulty", faulty))
    assert codes(found) == [code]
    assert found[0]["path"] in {MAIN, *faulty}
    assert found[0].get("line") or "SOURCE_NAME" in code
    assert (
        (found[0]["hint"] == f'did you mean "{meant}"?')
        if meant
        else "mean" not in found[0]["hint"]
    )


def test_every_documented_code_is_tested():
    own_tests = {"FLOW_EMPTY", "SOURCE_FILE_TWICE", "SOURCE_NAME_INVALID"}
    assert set(FOR_AUTHORS) <= {code.split()[1] for code in MISTAKES} | own_tests


def test_a_finding_names_its_line(pack, tmp_path):
    files = {
        MAIN: "id: main\ntype: messaging\nnodes:\n  a:\n    emit.response:\n"
        "      list:\n        - fine\n        - '{{node.nowhere}}'\n",
        HI: '{"type": "AdaptiveCard", "actions": [\n{"type": "Action.Submit",\n'
        '"data": {"nextCardId": "gone"}}]}',
        "assets/cards/ho.json": '{\n"a": 1,\n\n,}',
    }
    found = lint(pack, app(tmp_path, files))
    assert [(item["path"], item["line"]) for item in found] == [
        (HI, 3),
        ("assets/cards/ho.json", 4),
        (MAIN, 8),
    ]


def test_neither_a_build_nor_its_pack_gets_the_advice(pack, tmp_path):
    folder = app(tmp_path, chain(SHOW, {"var.set": {"value": "{{a}}"}}) | {HI: "{"})
    assert len(lint(pack, folder)) == 3
    built = Built(pack, folder)
    assert built.codes == []
    assert doctor(pack, built.path, "--no-component-doctor") == []


@pytest.mark.parametrize("name", ["a\\b.json", os.fsdecode(b"caf\xe9.json")])
def test_a_name_that_a_build_refuses(pack, tmp_path, name):
    folder = app(tmp_path, {f"assets/{name}": "{}"})
    [found] = lint(pack, folder)
    assert found["code"] == "SOURCE_NAME_INVALID"
    assert found["message"][-14:] in refused(pack, folder)


@pytest.mark.parametrize("listed", ["assets/a.txt", "notes"])
def test_a_file_that_would_be_packed_twice(pack, tmp_path, listed):
    files = {"assets/a.txt": "a", "notes/a.txt": "b", "notes/b.txt": "c", "top.txt": "d"}
    folder = app(tmp_path, files, f"assets:\n- path: top.txt\n- path: {listed}\n")
    [found] = lint(pack, folder)
    assert (found["code"], found["path"]) == ("SOURCE_FILE_TWICE", "pack.yaml")
    assert listed in (folder / "pack.yaml").read_text().splitlines()[found["line"] - 1]
    assert set(found["message"].split('"')[1::2]) <= set(Built(pack, folder).entries)


def test_a_setting_of_a_pack_toml(pack, tmp_path):
    toml = '[pack]\nname = "t"\nversion = "1.0.0"\n[flows]\nmain = "flows/main.ygtc"\n'
    files = {"pack.toml": toml + '[config]\ngreeting = "Hi"\n'}
    files |= chain(say("{{config.greeting}}, {{config.greting}} and {{config.other}}!"))
    [found] = lint(pack, write_files(tmp_path / "src", files))
    assert (found["code"], found["hint"]) == ("FLOW_PATH_KEY_UNKNOWN", 'did you mean "greeting"?')


def test_a_new_source_is_clean(pack):
    pack("new", "fresh")
    assert pack("lint", "fresh", "--json").json["diagnostics"] == []


def test_a_blank_source_gets_only_a_note(pack):
    pack("new", "--dir", "blank", "acme.blank")
    assert codes(pack("lint", "blank", "--json").json["diagnostics"]) == ["info FLOW_EMPTY"]
