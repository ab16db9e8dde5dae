"""Each world, through components that hand back a chosen part of what they were given."""

import json

import cbor2
import pytest

from components import BYTES, MAYBE_TEXT, mirror, pack_of, record, wat

INPUT = {"text": "grüße\n", "list": [1, -2, 2.5, None, True], "big": 2**63, "map": {}}
FLAGS = ["--tenant", "acme", "--team", "red", "--env", "prod", "--session", "s1"]


def maybe_texts(names):
    return dict.fromkeys(names.split(), MAYBE_TEXT)


def node_error(details):
    return record(
        code="string",
        message="string",
        retryable="bool",
        backoff_ms=("option", "u64"),
        details=("option", details),
    )


def tenant(middle):
    ids = maybe_texts(f"team user trace_id {middle} correlation_id")
    ending = {"deadline_unix_ms": ("option", "u64"), "attempt": "u32"}
    return record(tenant="string", **ids, **ending, idempotency_key=MAYBE_TEXT)


FULL_TENANT = record(
    env="string",
    tenant="string",
    tenant_id="string",
    **maybe_texts("team team_id user user_id trace_id i18n_id correlation_id"),
    attributes=("list", ("tuple", "string", "string")),
    **maybe_texts("session_id flow_id node_id provider_id"),
    deadline_ms=("option", "s64"),
    attempt="u32",
    idempotency_key=MAYBE_TEXT,
    impersonation=("option", record(actor_id="string", reason=MAYBE_TEXT)),
)
PLACE = {"flow_id": "string", "node_id": MAYBE_TEXT}
CONTEXTS = {
    "plain": record(tenant=tenant(""), **PLACE),
    "i18n": record(tenant=tenant("i18n_id"), i18n_id=MAYBE_TEXT, **PLACE),
    "full": record(tenant=FULL_TENANT, i18n_id=MAYBE_TEXT, **PLACE),
}
ENVELOPE = record(
    ctx=record(
        tenant_id="string",
        **maybe_texts("team_id user_id"),
        **dict.fromkeys(["env_id", "trace_id", "correlation_id"], "string"),
        deadline_ms="u64",
        attempt="u32",
        idempotency_key=MAYBE_TEXT,
        i18n_id="string",
    ),
    **dict.fromkeys(["flow_id", "step_id", "component_id"], "string"),
    attempt="u32",
    payload_cbor=BYTES,
    metadata_cbor=("option", BYTES),
)


def old_node(fill, shape="plain", version="0.5.0"):
    parameters = {"ctx": CONTEXTS[shape], "op": "string", "input": "string"}
    result = ("variant", {"ok": "string", "err": node_error("string")})
    return mirror(f"greentic:component/node@{version}", "invoke", parameters, result, fill)


def node(fill, twin=False, envelope=ENVELOPE):
    ok = record(ok="bool", output_cbor=BYTES, output_metadata_cbor=("option", BYTES))
    result = ("result", {"ok": ok, "err": node_error(BYTES)})
    parameters = {"op": "string", "envelope": envelope}
    return mirror("greentic:component/node@0.6.0", "invoke", parameters, result, fill, twin)


def bytes_to_bytes(interface, source):
    return mirror(interface, "invoke", {"op": "string", "input": BYTES}, BYTES, {"": source})


def provider(source, package="provider-schema-core"):
    return bytes_to_bytes(f"greentic:{package}/schema-core-api@1.0.0", source)


def runner(source, twin=False):
    interface = "greentic:component/component-runtime@0.6.0"
    parameters, result = {"input": BYTES, "state": BYTES}, record(output=BYTES, new_state=BYTES)
    fill = {"output": source, "new-state": b"\xa0"}
    return mirror(interface, "run", parameters, result, fill, twin)


def ingress(fill):
    parameters = {"headers": "string", "body": "string"}
    result = ("result", {"ok": "string", "err": "string"})
    return mirror("provider:common/ingress@0.0.2", "handle-webhook", parameters, result, fill)


@pytest.fixture
def call(pack, tmp_path):
    def run(wasm, *flags, given=INPUT, code=0):
        path = pack_of(tmp_path / "a.gtpack", {"org.tool": wasm})
        arguments = [path, "org.tool.do.it", "--input", "@-", *flags]
        return pack("invoke", *arguments, stdin=json.dumps(given).encode(), code=code)

    return run


@pytest.mark.parametrize(
    "make",
    [
        lambda: node({"ok.ok": True, "ok.output-cbor": "envelope.payload-cbor"}),
        lambda: old_node({"ok": "input"}, "plain", "0.4.0"),
        lambda: old_node({"ok": "input"}, "plain"),
        lambda: old_node({"ok": "input"}, "i18n"),
        lambda: old_node({"ok": "input"}, "full"),
        lambda: runner("input"),
        lambda: provider("input"),
        lambda: provider("input", "provider"),
        lambda: provider("input", "provider-core"),
        lambda: bytes_to_bytes("greentic:component/runtime@0.6.1", "input"),
    ],
)
def test_json_goes_in_and_comes_out(call, make):
    assert call(make()).json == INPUT


@pytest.mark.parametrize(
    ("shape", "part", "wanted"),
    [
        ("plain", "op", "do.it"),
        ("plain", "ctx.tenant.tenant", "acme"),
        ("plain", "ctx.tenant.correlation-id.some", "s1"),
        ("i18n", "ctx.tenant.team.some", "red"),
        ("i18n", "ctx.tenant.idempotency-key.some", "s1"),
        ("full", "ctx.tenant.env", "prod"),
        ("full", "ctx.tenant.tenant-id", "acme"),
        ("full", "ctx.tenant.session-id.some", "s1"),
    ],
)
def test_a_context_is_filled_by_name(call, shape, part, wanted):
    assert call(old_node({"ok": part}, shape), *FLAGS).json == wanted


@pytest.mark.parametrize(
    ("part", "wanted"),
    [
        ("op", "do.it"),
        ("envelope.ctx.tenant-id", "acme"),
        ("envelope.ctx.env-id", "prod"),
        ("envelope.ctx.correlation-id", "s1"),
        ("envelope.ctx.idempotency-key.some", "s1"),
        ("envelope.step-id", "component.exec"),
        ("envelope.component-id", "org.tool"),
    ],
)
@pytest.mark.parametrize("twin", [False, True])
def test_an_envelope_is_filled(call, part, wanted, twin):
    assert call(node({"err.code": part}, twin), *FLAGS, code=1).json["error"]["code"] == wanted


def test_a_node_error_is_printed_and_exits_1(call):
    fill = {"err.code": b"BUSY", "err.message": b"later", "err.retryable": True}
    fill |= {"err.backoff-ms.some": 7}
    error = {"code": "BUSY", "message": "later", "retryable": True, "backoff_ms": 7}
    wanted = {"ok": False, "error": error | {"details": {"a": 1}}}
    for twin in (False, True):
        new = node(fill | {"err.details.some": cbor2.dumps({"a": 1})}, twin)
        assert call(new, code=1).json == wanted
    old = old_node(fill | {"err.details.some": b'{"a":1}'})
    assert call(old, "--json", code=1).json == wanted


def test_a_record_that_is_not_ok_is_a_failure(call):
    wasm = node({"ok.output-cbor": cbor2.dumps({"b": 1, "a": 2})})
    error = {"code": "COMPONENT_INVOCATION_FAILED", "message": '{"a":2,"b":1}', "retryable": False}
    assert call(wasm, code=1).json == {"ok": False, "error": error}


def test_what_is_not_json_or_cbor(call):
    assert call(provider(b"")).json is None
    assert call(provider(b"plain words")).json == "plain words"
    assert call(node({"ok.ok": True, "ok.output-cbor": b"plain words"})).json == "plain words"
    assert "no JSON form" in call(runner(b"\xff"), code=1).stderr
    assert call(runner("state")).json == {}


def test_an_error_in_words_is_ordinary_output(call):
    assert call(provider(b'{"ok":false,"error":"no"}')).json == {"ok": False, "error": "no"}


def test_an_ingress_takes_headers_and_a_body(call):
    given = {"headers": {"a": "b"}, "body": {"n": 1}}
    assert call(ingress({"ok": "headers"}), given=given).json == {"a": "b"}
    assert call(ingress({"ok": "body"}), given=given).json == {"n": 1}
    refused = call(ingress({"err": "body"}), given={"body": "a=1&b=2"}, code=1)
    assert refused.json == {"ok": False, "error": "a=1&b=2"}
    assert '"body"' in call(ingress({"ok": "body"}), given={}, code=2).stderr


def test_a_world_can_be_chosen(call):
    world = "greentic:provider-schema-core/schema-core-api@1.0.0"
    assert call(provider("input"), "--world", world).json == INPUT
    assert world in call(provider("input"), "--world", "other", code=2).stderr


def test_a_wrong_type_is_an_error(call):
    interface, texts = "greentic:component/node@0.6.0", {"op": "string", "envelope": "string"}
    wrong_input = mirror(interface, "invoke", texts, "string", {"": "op"})
    assert '"envelope" does not have the type' in call(wrong_input, code=1).stderr
    wrong_result = mirror(interface, "invoke", texts | {"envelope": ENVELOPE}, "string", {"": "op"})
    assert "result does not have the type" in call(wrong_result, code=1).stderr


def test_what_cannot_be_called_says_what_it_is(call):
    assert "core module" in call(wat("(module)"), code=1).stderr
    assert "none of the interfaces" in call(wat("(component)"), code=1).stderr


ECHO = {"ok.ok": True, "ok.output-cbor": "envelope.payload-cbor"}


@pytest.mark.parametrize("make", [lambda: node(ECHO, True), lambda: runner("input", True)])
def test_megabytes_go_through_a_twin(call, make):
    large = "aé€\U0001f600ÿ" * 400_000
    is_whole = call(make(), given=large).json == large
    assert is_whole


def test_a_twin_takes_results_from_odd_addresses(call):
    output = cbor2.dumps(INPUT)
    fill = {"ok.ok": True, "ok.output-cbor": output, "ok.output-metadata-cbor.some": b""}
    assert call(node(fill, True)).json == INPUT
    assert call(runner(output, True)).json == INPUT


def test_a_twin_keeps_strings_in_utf_8(call):
    echo = node({"err.code": "envelope.ctx.tenant-id"}, True)
    assert call(echo, "--tenant", "größe€", code=1).json["error"]["code"] == "größe€"
    assert "not UTF-8" in call(node({"err.code": b"\xff"}, True), code=1).stderr


def test_a_twin_does_not_stand_in_for_a_function_of_another_shape(call):
    wider = ("record", {"extra": "string"} | ENVELOPE[1])
    assert call(node(ECHO, True, wider)).json == INPUT


def test_too_many_bytes_out_is_a_clear_error(call):
    assert len(call(provider((2_000_000,))).json) == 2_000_000
    assert "more data at once" in call(provider((3_000_000,)), code=1).stderr


def test_too_many_bytes_in_is_a_clear_error(pack, tmp_path):
    path = pack_of(tmp_path / "a.gtpack", {"tool": provider("input")})
    given = json.dumps("x" * 300_000).encode()
    command = ["invoke", path, "tool.do", "--input", "@-"]
    assert len(pack(*command, stdin=given).json) == 300_000
    refused = pack(*command, "--max-call-memory", "8M", stdin=given, code=1)
    assert "--max-call-memory" in refused.stderr
