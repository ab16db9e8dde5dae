"""`greentic-pack test`: conversations, mocks, and what is reported of them."""

import json
import shutil
from xml.etree import ElementTree

import pytest
import yaml
from jsonschema import Draft7Validator

from harness import ROOT, write_files
from running import Flows, flow, node, say
from sources import snapshot

SHOP = {
    "lookup": node("acme.echo.trap", {"sku": "{{in.sku}}"}, "tell"),
    "tell": say({"price": "{{node.lookup.price}}", "tags": ["a", {"b/c": 1}], "none": None}),
}
MOCKED = "mocks: {lookup: {price: 3}}\nturns:\n"


def run(pack, tests, *flags, code=0):
    write_files(pack.cwd / "source/tests", {f"{k}.test.yaml": v for k, v in tests.items()})
    return pack("test", "source", *flags, code=code)


def failures(pack, text):
    (test,) = run(pack, {"a": text}, "--json", code=1).json["tests"]
    return test["failures"]


@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_a_new_source_has_a_test_that_passes_and_can_fail(pack, tmp_path, form):
    pack("new", "app", "--form", form)
    before = snapshot(tmp_path)
    assert pack("test", "app").stdout == "ok     tests/main.test.yaml\n1 passed, 0 failed\n"
    assert snapshot(tmp_path) == before
    assert "test" not in pack("build", "app", "--list").stdout

    text = (tmp_path / "app/tests/main.test.yaml").read_text()
    schema = tmp_path / "app/tests" / text.splitlines()[0].split("=")[1]
    Draft7Validator(json.loads(schema.read_text())).validate(yaml.safe_load(text))
    main = tmp_path / "app/flows/main.ygtc"
    main.write_text(main.read_text().replace("Hello", "Bye"))
    assert 'expected "Hello", found "Bye"' in pack("test", "app", code=1).stdout


def test_the_example_lints_clean_and_passes(pack, tmp_path):
    cafe = shutil.copytree(ROOT / "examples/cafe", tmp_path / "cafe")
    assert pack("lint", cafe, "--json").json["diagnostics"] == []
    assert pack("test", cafe, "--json").json["unreached"] == [{"flow": "main", "node": "goodbye"}]


@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_a_mock_replaces_the_call(pack, form):
    Flows(pack, SHOP, form=form)
    tests = {
        "mocked": MOCKED + "- expect: {/0/price: 3.0, /0/none: null}\n",
        "deeper/real": "turns:\n- status: failed\n",
    }
    report = run(pack, tests, "--json").json
    assert (report["ok"], report["passed"], report["unreached"]) == (True, 2, [])


def test_a_mock_can_take_an_error_route_in_one_flow(pack):
    routes = [{"condition": 'event == "on_error"', "to": "sorry"}, {"to": "fine"}]
    other = {"ask": node("approval.call", {}, routes), "sorry": say("sorry"), "fine": say("fine")}
    Flows(pack, {"ask": node("flow.call", {"flow_id": "other"})}, flow("other", other))
    text = "mocks: {other/ask: {ok: false, error: {message: no}}}\nturns: [{expect: {/0: sorry}}]"
    assert "No test reached: other/fine\n" in run(pack, {"a": text}).stdout
    (failure,) = failures(pack, "turns: [{status: failed}]")
    assert "mocks" in failure["hint"]


def test_turns_share_a_state_and_tests_do_not(pack):
    nodes = {
        "get": node("state.get", {"key": "k"}, "set"),
        "set": node("state.set", {"key": "k", "value": 1}, "tell"),
        "tell": say("{{node.get.found}}"),
    }
    Flows(pack, nodes)
    text = "turns: [{expect: {/0: false}}, {expect: {/0: true}}]"
    assert "2 passed" in run(pack, {"a": text, "b": text}).stdout


def test_each_difference_has_its_place(pack):
    Flows(pack, SHOP)
    expect = "    /0/price: '3'\n    /0/tags:\n    - a\n    - b/c: 2\n    /0/gone: null\n"
    found = failures(pack, f"{MOCKED}- input: {{}}\n- expect:\n{expect}- status: failed\n")
    assert [(f["turn"], f["line"], f["pointer"], f["expected"], f.get("found")) for f in found] == [
        (2, 5, "/0/price", "3", 3),
        (2, 8, "/0/tags/1/b~1c", 2, 1),
        (2, 9, "/0/gone", None, None),
    ]
    (failure,) = failures(pack, "turns:\n- input: {}\n")
    assert (failure["line"], failure["expected"], failure["found"]) == (2, "done", "failed")
    assert "lookup" in failure["hint"]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", None, "turns"),
        ("turns: []", 1, "turns"),
        ("turns:\n-\n", 2, "turn"),
        (MOCKED + "- expect:\n", 3, "checks nothing"),
        (MOCKED + "- expect: {}\n", 3, "checks nothing"),
        (MOCKED + "- expects: {/0: 1}\n", 3, '"expect"'),
        (MOCKED + "- expect:\n  /0: 1\n", None, "/0"),
        (MOCKED + "- input: {}\nexpect: {/0: 1}\n", 4, "expect"),
        (MOCKED + "- expect: {0/price: 3}\n", 3, "JSON pointer"),
        (MOCKED + "- status: faild\n", 3, "failed"),
        (MOCKED + "- input: {}\n---\nturns: [{status: failed}]\n", None, "document"),
        ("mocks: {lokup: 1}\nturns: [{status: failed}]", 1, 'did you mean "lookup"'),
        ("flow: mian\nturns: [{status: failed}]", 1, 'did you mean "main"'),
    ],
)
def test_a_slip_never_passes(pack, text, line, words):
    Flows(pack, SHOP)
    (failure,) = failures(pack, text)
    assert words in failure["message"] + failure.get("hint", "")
    assert line is None or failure["line"] == line


def test_a_source_without_tests_fails(pack):
    Flows(pack, SHOP, files={"tests/a.tests.yaml": "turns: [{status: failed}]"})
    stderr = pack("test", "source", code=1).stderr
    assert "has no tests" in stderr
    assert "a.tests.yaml: not run" in stderr


def test_the_junit_report_keeps_text_as_text(pack, tmp_path):
    awkward = '<a b="c">&amp;]]>\'é\uffff'
    Flows(pack, {"tell": say(awkward)})
    name = 'b<&"\n\x1b'
    tests = {"a": "turns: [{input: 1}]", name: "turns: [{expect: {/0: x}}]", "c": "turn: 1"}
    assert "\x1b" not in run(pack, tests, "--junit", "out/report.xml", code=1).stdout
    (suite,) = ElementTree.parse(tmp_path / "out/report.xml").getroot()
    assert suite.attrib == {"name": "demo.test", "tests": "3", "failures": "1", "errors": "1"}
    assert [[child.tag for child in case] for case in suite] == [[], ["failure"], ["error"]]
    assert suite[1].get("name") == 'tests/b<&"\n\ufffd.test.yaml'
    shown = json.dumps(awkward.replace("\uffff", "\ufffd"), ensure_ascii=False)
    assert suite[1][0].get("message") == f'turn 1: /0: expected "x", found {shown}'
