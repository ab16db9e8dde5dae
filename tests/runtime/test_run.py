"""`run`: its options, its results, references, and what a component gets."""

import json
import re
import subprocess
import zipfile

import cbor2
import pytest

from handmade import sbom
from harness import BUILD, ROOT, write_files
from running import BUSY, Flows, assemble, echo, flow, node, say, trace_of

HELLO = ROOT / "examples" / "hello"
WASM = "components/greeter.wasm"


@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_a_flow_runs_through_a_component(pack, form):
    nodes = {
        "first": node("acme.echo.run", {"n": "{{in.n}}", "who": "Dear {{in.name}}"}, "second"),
        "second": say({"twice": ["{{prev.n}}", "{{node.first.data.n}}"], "to": "{{prev.who}}"}),
    }
    result = Flows(pack, nodes, form=form).start({"n": 2, "name": "Zoë"}, "--trace")
    assert result.json == [{"twice": [2, 2], "to": "Dear Zoë"}]
    first, second = trace_of(result)
    assert first.pop("ms") > 0
    given = {"n": 2, "who": "Dear Zoë"}
    place = {"step": 1, "flow": "main", "node": "first", "call": "acme.echo.run"}
    assert first == place | {"input": given, "output": given}
    assert (second["step"], second["call"]) == (2, "emit.response")


def test_input_comes_from_text_a_file_or_nowhere(pack, tmp_path):
    flows = Flows(pack, {"a": say("{{state.input}}")})
    (tmp_path / "in.json").write_bytes('{"a": "é"}'.encode("utf-16"))
    assert pack("run", flows.path, "--input", "@in.json").json == [{"a": "é"}]
    assert pack("run", flows.path, "--json").json == [{}]
    assert flows([1]) == [[1]]
    assert "absent.json" in pack("run", flows.path, "--input", "@absent.json", code=2).stderr


def test_flows_and_nodes_are_chosen_by_name(pack):
    others = flow("aaa", {"x": say("aaa")}), flow("bare", {})
    flows = Flows(pack, {"one": say(1), "second": say(2)}, *others, start="second")
    assert flows() == [2]
    assert flows({}, "--node", "one") == [1]
    assert flows({}, "--flow", "aaa") == ["aaa"]
    assert "aaa, bare, main" in flows.error({}, "--flow", "zzz", code=2)
    assert 'did you mean "second"' in flows.error({}, "--node", "secnod", code=2)
    assert "has no nodes" in flows.error({}, "--flow", "bare")


def test_config_has_defaults_and_overrides(pack):
    head = '[config]\nretries = 3\nversion = "1.0"\n[config.db]\nhost = "a"\nport = 1\n'
    flows = Flows(pack, {"a": say("{{config}}")}, form="zstd", head=head)
    assert flows() == [{"retries": 3, "version": "1.0", "db": {"host": "a", "port": 1}}]
    settings = ["retries=5", "version=1.10", "db.port=2", "more=a=b", "list=[1]"]
    assert flows({}, *(f"--config={each}" for each in settings)) == [
        {"retries": 5, "version": "1.10", "db": {"host": "a", "port": 2}}
        | {"more": "a=b", "list": [1]}
    ]
    assert 'did you mean "retries"' in flows.start({}, "--config", "retires=1").stderr
    assert 'did you mean "db.host"' in flows.start({}, "--config", "db.hots=b").stderr
    assert "KEY=VALUE" in flows.error({}, "--config", "retries", code=2)


def test_a_secret_is_required_first_and_never_shown(pack, tmp_path):
    nodes = {"a": say("{{this}}", "b"), "b": node("session.wait", {}, "a")}
    flows = Flows(pack, nodes, form="zstd", head='[secrets]\nrequired = ["api_key"]\n')
    assert '"api_key" was not given' in flows.start().stderr
    (tmp_path / "key").write_text("hunter2")
    result = flows.start({}, "--trace", "--secret", "api_key=@key", "--state", "state")
    kept = [path.read_text() for path in (tmp_path / "state").rglob("*") if path.is_file()]
    assert kept and "hunter2" not in result.stdout + result.stderr + "".join(kept)


def test_a_dependency_lends_its_component_and_needs_its_secrets(pack, tmp_path):
    toml = '[pack]\nname = "lib"\nversion = "1.0.0"\n[secrets]\nrequired = ["token"]\n'
    files = {"pack.toml": toml + '[components]\nlent = "lent.wasm"\n', "lent.wasm": echo()}
    pack("build", write_files(tmp_path / "lib", files), "--output", "lib.gtpack")
    head = '[dependencies]\nlib = "^1"\n'
    flows = Flows(pack, {"a": node("lent.op.x")}, form="zstd", head=head)
    assert '"token" was not given' in flows.start({}, "--with", "lib.gtpack").stderr
    assert flows({}, "--with", "lib.gtpack", "--secret", "token=@lib/pack.toml") == "op.x"


@pytest.mark.parametrize(
    ("call", "operation"),
    [
        (node("acme.echo.open"), "open"),
        (node("acme.echo.op.with.dots"), "op.with.dots"),
        (node("acme.echo", operation="opt"), "opt"),
        (node("acme.echo", {"op": "{{in.op}}"}), "op-in"),
        (node("component.exec", {"component": "acme.echo", "operation": "opx"}), "opx"),
    ],
)
@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_a_reference_names_its_operation(pack, call, operation, form):
    assert Flows(pack, {"a": call}, form=form)({"op": "op-in"}) == operation


def test_an_unknown_component_fails_only_when_its_node_runs(pack):
    flows = Flows(pack, {"a": say(1), "b": node("acme.ecko.run")}, form="zstd")
    assert flows() == [1]
    error = flows.error({}, "--node", "b")
    assert 'node "b"' in error and "acme.ecko" in error and "acme.echo" in error


def test_a_mapping_is_taken_apart(pack):
    exec_keys = {"component": "acme.echo", "operation": "run"}
    cases = [
        ("acme.echo.run", {"a": 1, "metadata": 2}, {"a": 1}),
        ("acme.echo.run", {"a": 1, "payload": {"b": 2}}, {"b": 2}),
        ("acme.echo.run", {"a": 1, "payload": None}, {"a": 1}),
        ("acme.echo.run", {"envelope": {"payload": 3}, "a": 1}, 3),
        ("acme.echo.run", {"input": {"a": 1}, "config": [2]}, {"input": {"a": 1}, "config": [2]}),
        ("acme.echo.run", "text", "text"),
        ("component.exec", exec_keys | {"input": {"a": 1}, "lost": 2}, {"a": 1}),
    ]
    nodes = {f"n{i}": node(call, given, f"n{i + 1}") for i, (call, given, _) in enumerate(cases)}
    result = Flows(pack, nodes | {f"n{len(cases)}": say(0)}).start({}, "--trace")
    assert [step["output"] for step in trace_of(result)[:-1]] == [case[2] for case in cases]


def test_exec_without_an_input_passes_its_other_keys(pack):
    mapping = {"component": "acme.echo", "op": "run", "a": 1, "config": 2}
    call = node("acme.echo", mapping, operation="component.exec")
    flows = Flows(pack, {"a": call}, form="zstd", schema_version=1)
    assert flows() == {"input": {"a": 1}, "config": 2}


def test_an_input_that_is_taken_for_the_operation_gets_a_hint(pack):
    nodes = {
        "a": node("acme.echo.run", {"op": "add"}),
        "b": node("acme.echo.run", {"payload": {"op": "add"}}),
    }
    flows = Flows(pack, nodes)
    assert "taken as the operation" in flows.error()
    assert flows({}, "--node", "b") == {"op": "add"}


def test_a_call_is_retried_and_a_wide_context_gets_an_envelope(pack):
    files = {"components/busy.wasm": assemble(BUILD, BUSY)}
    flows = Flows(pack, {"a": node("busy.try", {"n": 1, "metadata": "m"})}, files=files)
    assert "busy.try failed: busy" in flows.error({}, "--retries", 1)
    place = {"flow_id": "main", "node_id": "a"}
    context = {"env": "local", "tenant": "t", "tenant_id": "t", "session_id": "s", "attempt": 1}
    assert flows({}, "--retries", 2, "--tenant", "t", "--session", "s") == place | {
        "ctx": context | place,
        "op": "try",
        "payload": list(b'{"n":1}'),
        "metadata": list(b'"m"'),
    }


def test_cards_and_translations_come_from_the_assets(pack):
    files = {
        "assets/cards/hi.json": '{"type": "Card"}',
        "assets/i18n/_manifest.json": '{"locales": ["de", "absent"]}',
        "assets/i18n/de.json": '{"hi": "Hallo"}',
        "assets/i18n/en.json": '{"hi": "Hello"}',
        "assets/i18n/fr.json": "{}",
    }
    config = {"default_card_asset": "assets/cards/hi.json"}
    named = {"card_source": "asset", "card_spec": {"asset_path": "{{in.card}}"}}
    nodes = {"a": node("acme.echo.card", {"config": config}), "b": node("acme.echo.card", named)}
    flows = Flows(pack, nodes, files=files)
    texts = {"de": {"hi": "Hallo"}, "en": {"hi": "Hello"}}
    card = {
        "card_source": "inline",
        "card_spec": {"inline_json": {"type": "Card"}, "i18n_inline": texts},
    }
    assert flows() == card | {"config": config}
    message = {"card": "cards/hi.json", "metadata": {"locale": "de"}}
    assert flows(message, "--node", "b") == card | {"locale": "de"}
    for path in ["absent.json", "../sbom.cbor"]:
        spec = flows({"card": path}, "--node", "b")["card_spec"]
        assert spec == {"asset_path": path, "i18n_inline": texts}


def test_outputs_are_mapped_and_variables_set(pack):
    nodes = {
        "a": node(
            "acme.echo.run",
            {"items": [1, 2], "vars_out": {"last": "/prev/last", "word": "/help"}},
            "b",
            out_map={"last": "/result/items/1", "count": "{{len prev.items}}"},
        ),
        "b": node("var.set", {"name": "typed", "value": "{{in.text}}"}, "c"),
        "c": say(["{{vars}}", "{{state.nodes.a}}"]),
    }
    flows = Flows(pack, nodes, parameters={"vars_init": {"n": {"default": 7}}})
    variables, record = flows({"text": "/vars"})[0]
    assert variables == {"n": 7, "last": 2, "word": "/help", "typed": "/vars"}
    assert record == {"ok": True, "payload": {"last": 2, "count": "2"}, "meta": None}


def test_a_required_variable_needs_a_default(pack):
    flows = Flows(pack, {"a": say(1)}, parameters={"vars_init": {"n": {"required": True}}})
    assert 'variable "n"' in flows.error()


def test_the_roots_show_the_message_and_the_time(pack):
    flows = Flows(pack, {"a": say(["{{entry}}", "{{now}}"])})
    message = {"text": "hi", "metadata": {"action": "go", "size": 2}}
    entry, now = flows(message)[0]
    assert entry == message | {"input": message, "size": 2}
    assert re.fullmatch(now["date"] + rf"T\d\d:\d\d:\d\d\.{now['epoch_ms'] % 1000:03}Z", now["iso"])


def test_the_result_lists_what_was_emitted_then_the_last_output(pack):
    flows = Flows(pack, {"a": say("x", "b"), "b": node("acme.echo.run", "{{in.last}}")})
    assert flows({"last": {"a": 1}}) == ["x", {"a": 1}]
    assert flows({"last": [1, 2]}) == ["x", 1, 2]
    assert flows({"last": None}) == flows({"last": "x"}) == ["x"]


def classic_pack(path, graph):
    meta = {"pack_id": "old", "version": "1.0.0", "name": "old"}
    manifest = {"meta": meta, "flows": [{"id": "main", "file_json": "flows/main/flow.json"}]}
    entries = {
        "manifest.cbor": cbor2.dumps(manifest),
        "flows/main/flow.json": json.dumps({"schema_version": "flow-v1"} | graph).encode(),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (entries | {"sbom.cbor": sbom(entries)}).items():
            archive.writestr(name, content)
    return path


def emits(**keys):
    return {"component": {"id": "emit.log"}, "input": {"mapping": 1}} | keys


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        ({}, "no flow with nodes"),
        ({"nodes": [1]}, "not a map"),
        ({"nodes": {"a": 5}}, "names nothing to call"),
        ({"nodes": {"a": emits()}, "entrypoints": {"default": "b"}}, 'no node "b"'),
        ({"nodes": {"a": emits(routing=7)}}, "no known form"),
        ({"nodes": {"a": emits(routing={"next": {"node_id": "b"}})}}, 'no node "b"'),
        ({"nodes": {"a": emits(input={"mapping": {"vars_out": 1}})}}, "must be a map"),
        ({"nodes": {"a": emits(component={"id": "flow.goto"})}}, "names no flow"),
    ],
)
def test_a_malformed_graph_is_an_error(pack, tmp_path, graph, words):
    assert words in pack("run", classic_pack(tmp_path / "old.gtpack", graph), code=1).stderr


def test_next_is_read_as_to(pack, tmp_path):
    routes = [3, {"event": "on_error", "to": "a"}, {"next": "b"}]
    nodes = {"a": emits(routing={"custom": routes}), "b": emits(input={"mapping": 2})}
    assert pack("run", classic_pack(tmp_path / "old.gtpack", {"nodes": nodes})).json == [1, 2]


def test_the_example_component_is_what_its_source_assembles_to():
    source = HELLO / "components" / "greeter.wat"
    assert assemble(BUILD, source.read_text()) == source.with_suffix(".wasm").read_bytes()


def test_the_example_runs_and_embeds(pack, tmp_path, environment):
    files = {str(p.relative_to(HELLO)): p.read_bytes() for p in HELLO.rglob("*") if p.is_file()}
    pack("build", write_files(tmp_path / "hello", files), "--output", "hello.gtpack")
    assert pack("run", "hello.gtpack").json == [{"text": "Hello, world!"}]
    misuse = Flows(pack, {"a": node("greeter.greet", 1)}, files={WASM: files[WASM]})
    assert "greeter.greet failed: the input must be text" in misuse.error()

    def embed(*args):
        command = [BUILD / "examples" / "embed", *args]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)

    name = "Zoë " * 100
    done = embed("hello.gtpack", name)
    assert (done.returncode, json.loads(done.stdout)) == (0, [{"text": f"Hello, {name}!"}])
    assert embed("absent.gtpack", name).returncode == 1


def test_a_mapping_of_only_the_engines_keys_passes_null(pack):
    nodes = {"a": node("acme.echo.run", {"metadata": {"n": 1}}), "b": node("acme.echo.run", {})}
    flows = Flows(pack, nodes | {"c": node("acme.echo.run", {"envelope": {"n": 1}})})
    assert [flows({}, "--node", name) for name in "abc"] == [None, {}, None]


def test_the_default_source_of_a_card_ignores_case(pack):
    config = {"default_source": "Inline", "default_card_inline": {"type": "Card"}}
    given = Flows(pack, {"a": node("acme.echo.card", {"config": config})})()
    assert (given["card_source"], given["card_spec"]) == (
        "inline",
        {"inline_json": {"type": "Card"}},
    )
