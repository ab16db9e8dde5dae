"""The imports that the probe lacks, each called by a component made for the test."""

import pytest

from components import BYTES, MAYBE_TEXT, pack_of, record
from harness import write_files
from importer import Import, importer
from servers import Reply


def result(ok, err):
    return ("result", {"ok": ok, "err": err})


TEXTS, PAIRS = ("list", "string"), ("list", ("tuple", "string", "string"))
ERROR = record(code="string", message="string")
REFUSALS = ["not-found", "denied", "invalid-key", "internal"]
LEVELS = ["trace", "debug", "info", "warn", "error"]
FIELDS = record(entries=PAIRS)

SECRETS = "greentic:secrets-store/secrets-store@1.1.0"
GET = Import(SECRETS, "get", ["string"], result(("option", BYTES), ("enum", REFUSALS)))
PUT = Import(SECRETS, "put", ["string", BYTES])
STATE = "greentic:state/state-store@1.1.0"
READ = Import(STATE, "read", ["string"], result(BYTES, ERROR))
ADD = Import(STATE, "write-if-absent", ["string", BYTES], result("bool", ERROR))
GET_PAIR = Import("greentic:host/kv-v1@1.0.0", "get", ["string"] * 2, MAYBE_TEXT)
PUT_PAIR = Import("greentic:host/kv-v1@1.0.0", "put", ["string"] * 3)
SETTING = Import(
    "greentic:runtime-config/runtime-config@1.0.0",
    "get",
    ["string"],
    result(MAYBE_TEXT, ("enum", REFUSALS)),
)
REQUEST = Import(
    "greentic:host/http-v1@1.0.0",
    "request",
    ["string", "string", TEXTS, ("option", BYTES)],
    result(BYTES, "string"),
)
LOGGER = Import(
    "greentic:telemetry/logger-api@1.0.0",
    "log",
    [record(tenant="string", provider="string"), PAIRS],
    result(("enum", ["ok"]), ERROR),
)
LOG = Import("greentic:telemetry/logging", "log", [("enum", LEVELS), "string", FIELDS])
SPAN_START = Import("greentic:telemetry/logging", "span-start", ["string", FIELDS], "u64")
SPAN_END = Import("greentic:telemetry/logging", "span-end", ["u64"])
KEPT = ["--state", "state"]


@pytest.fixture
def call(pack, tmp_path):
    def run(*calls, show="", flags=(), until_true=False, fields=None, **settings):
        component = importer(*calls, show=show, until_true=until_true)
        path = pack_of(tmp_path / "a.gtpack", {"c": component}, **(fields or {}))
        return pack("invoke", path, "c.go", *flags, **settings)

    return run


def test_a_stored_secret_is_read_back_only_by_its_pack_and_tenant(call):
    assert call(PUT("Api-Key", "fresh"), GET("api_key"), show="ok.some", flags=KEPT).json == "fresh"
    assert call(GET("api_key"), show="ok.some", flags=KEPT).json == "fresh"
    for other in [{"flags": [*KEPT, "--tenant", "b"]}, {"flags": KEPT, "fields": {"pack_id": "b"}}]:
        assert REFUSALS[call(GET("api_key"), show="err", **other).json] == "not-found"


def test_a_stored_secret_lapses_when_another_is_given(call):
    flags = [*KEPT, "--secret", "k=env:K"]
    call(PUT("k", "refreshed"), flags=flags, env={"K": "first"})
    assert call(GET("k"), show="ok.some", flags=flags, env={"K": "first"}).json == "refreshed"
    assert call(GET("k"), show="ok.some", flags=flags, env={"K": "second"}).json == "second"


def test_a_secret_that_cannot_be_stored_stops_the_call(call):
    assert "cannot store a secret: its name is blank" in call(PUT(" ", "v"), code=1).stderr


def test_only_the_first_write_if_absent_writes(call):
    assert call(ADD("k", "first"), show="ok", flags=KEPT).json == 1
    assert call(ADD("k", "second"), show="ok", flags=KEPT).json == 0
    assert call(READ("k"), show="ok", flags=KEPT).json == "first"
    assert call(READ("k"), ADD("k", ""), ADD("k", "late"), show="ok").json == 0


def test_pairs_are_kept_by_namespace(call):
    assert call(PUT_PAIR("a/b", "c", "v"), GET_PAIR("a/b", "c"), show="some").json == "v"
    assert call(PUT_PAIR("a/b", "c", "v"), GET_PAIR("a", "b/c"), show="some").json == "absent"


def test_a_component_that_declines_state_stores_nothing(call):
    declines = {"c": {"capabilities": {"host": {"state": {"read": False, "write": False}}}}}
    assert call(ADD("k", "v"), show="err.code", fields={"records": declines}).json == "denied"
    assert "did not store" in call(PUT_PAIR("a", "b", "v"), fields={"records": declines}).stderr


def test_a_setting_is_json_and_else_a_secret(pack, tmp_path):
    nodes = "{ask: {c.go: {}, routing: out}}"
    toml = "[pack]\nname = 'a'\nversion = '1.0.0'\n[components]\nc = 'c.wasm'\n"
    write_files(
        tmp_path / "source",
        {
            "pack.toml": toml + "[flows]\nmain = 'flows/main.ygtc'\n[config]\nshop = {tills = 2}\n",
            "flows/main.ygtc": f"{{id: main, type: job, nodes: {nodes}}}",
            "c.wasm": importer(SETTING("shop"), show="ok.some"),
        },
    )
    pack("build", "--in", "source", "--gtpack-out", tmp_path / "a.gtpack")
    assert pack("invoke", "a.gtpack", "c.go").json == {"tills": 2}
    assert pack("run", "a.gtpack", "--config", "shop.tills=3").json == {"tills": 3}


def test_a_setting_that_the_pack_lacks_is_a_secret_or_none(call):
    given = {"flags": ["--secret", "k=env:K"], "env": {"K": "plain"}}
    assert call(SETTING("k"), show="ok.some", **given).json == "plain"
    assert call(SETTING("k"), show="ok.some").json == "absent"
    assert call(SETTING("k"), show="err").json == "absent"
    assert REFUSALS[call(SETTING(" "), show="err").json] == "invalid-key"


def test_the_old_http_import_sends_only_to_allowed_hosts(call, server):
    server.on("/a", Reply(b"gone", status=404))
    request = REQUEST("POST", f"{server.url}/a", ["x-a", "1", "odd"], 1, "body")
    assert "is not an allowed host" in call(request, show="err").json
    assert call(request, show="ok", flags=["--allow-host", server.host]).json == "gone"
    [seen] = server.requests
    assert (seen.method, seen.headers["x-a"], seen.body) == ("POST", "1", b"body")


@pytest.mark.parametrize("version", ["1.0.0", "1.1.0"])
def test_the_http_client_has_a_second_name(call, server, version):
    server.on("/a", Reply(b"here"))
    types = [record(method="string", url="string")], result(record(body=BYTES), ERROR)
    send = Import(f"greentic:http/client@{version}", "send", *types)("GET", f"{server.url}/a")
    assert call(send, show="ok.body", flags=["--allow-host", server.host]).json == "here"


def test_telemetry_goes_to_the_log_without_secrets(call):
    secret = 'a "quoted" one'
    logged = call(
        SPAN_START("work", [("n", "1")]),
        LOG(LEVELS.index("warn"), "careful", [("key", secret)]),
        SPAN_END(1),
        PUT("k", secret),
        LOGGER("acme", "slack", [("event", "sent"), ("to", "ada")]),
        show="ok",
    )
    assert logged.json == 0
    assert [line.partition("c: ")[2] for line in logged.stderr.splitlines()[-4:]] == [
        "span 1 starts: work n=1",
        "warn: careful key=" + "*" * len(secret),
        "span 1 ends",
        "info: slack event=sent to=ada",
    ]


def test_the_log_of_a_call_is_bounded(call):
    endless = LOGGER("acme", "x" * 1000, [])
    stopped = call(endless, until_true=True, show="ok", flags=["--max-call-ms", "300"], code=1)
    assert 1000 < len(stopped.stderr) < 1.1 * 2**20


@pytest.mark.parametrize("version", ["0.4.0", "0.5.0", "0.6.0"])
def test_a_call_with_time_left_need_not_cancel(call, version):
    control = f"greentic:component/control@{version}"
    calls = Import(control, "yield-now", [])(), Import(control, "should-cancel", [], "bool")()
    assert call(*calls).json == 0


def test_should_cancel_comes_before_the_deadline(call):
    ask = Import("greentic:component/control@0.5.0", "should-cancel", [], "bool")
    assert call(ask(), until_true=True, flags=["--max-call-ms", "3000"]).json == 1


@pytest.mark.parametrize("function", ["get-token", "get-consent-url", "exchange-code"])
def test_the_oauth_broker_is_not_configured(call, function):
    broker = Import("greentic:oauth-broker/broker-v1@1.0.0", function, ["string"], "string")
    answer = call(broker("github"))
    assert answer.json is None  # which is what empty text becomes as an output
    assert f"{function} has no answer: the OAuth broker is not configured" in answer.stderr


def test_a_component_with_timers_is_denied_a_socket_and_goes_on(call):
    timer = Import("wasi:clocks/monotonic-clock@0.2.3", "subscribe-duration", ["u64"])
    refusal = result("u32", ("enum", ["unknown", "access-denied"]))
    create = Import("wasi:sockets/tcp-create-socket@0.2.3", "create-tcp-socket", ["u32"], refusal)
    assert call(timer(0), create(0), show="err").json == 1
