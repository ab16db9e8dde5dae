"""Webhooks and events, and what providers and flows are given."""

import base64
import json

import cbor2
import pytest

from chat_app import chat_bundle, source
from chat_provider import extension, make_bundle, write_provider
from components import probe
from harness import write_files
from hosts import Chat, wait_for
from running import flow, node, zip_source
from servers import Reply

HOOK = "/v1/messaging/ingress/webchat"
MESSAGE = {"session": "s", "text": "hi"}


def replies(server, count):
    wait_for(lambda: len(server.asked("/replies")) >= count, "the replies")
    return [json.loads(request.body) for request in server.asked("/replies")]


def test_a_webhook_is_answered_through_its_provider(start, tmp_path, server):
    server.on("/replies", Reply(status=500), Reply())
    path = chat_bundle(tmp_path, ["acme"], settings={"reply_url": f"{server.url}/replies"})
    with start(path, "--allow-host", server.host) as host:
        given = host.ask(
            "POST", f"{HOOK}/acme/_/main?a=b%20c&d", MESSAGE, headers={"X-Sig": "1"}
        ).json["given"]
        assert (given["tenant_hint"], given["team_hint"], given["route"]) == (
            "acme",
            "default",
            "main",
        )
        assert given["query"] == [["a", "b c"], ["d", ""]]
        assert ["x-sig", "1"] in given["headers"]
        assert (
            base64.b64decode(given["config"]["reply_url_b64"]).decode() == f"{server.url}/replies"
        )

        refused, repeated = replies(server, 2)
        assert (repeated["session_id"], repeated["text"]) == (
            "s",
            "echo hi",
        ) and refused == repeated
        assert repeated["given"]["tenant"] == {"tenant": "acme", "team": "default"}

        host.ask("POST", f"{HOOK}/acme", MESSAGE | {"metadata": {"is_bot_message": "true"}})
        host.ask("POST", f"{HOOK}/acme", MESSAGE | {"text": "last"})
        assert replies(server, 3)[2]["text"] == "echo last"
        assert host.ask("POST", f"{HOOK}/acme", {}).status == 400
        assert host.ask("POST", "/v1/messaging/ingress/slack/acme", MESSAGE).status == 404
        assert host.ask("POST", "/v1/events/ingress/webchat/acme", MESSAGE).status == 404
        assert host.ask("GET", "/nothing").json == {
            "success": False,
            "message": "no route has this path",
        }


def test_a_reply_needs_an_allowed_host(start, tmp_path, server):
    with start(chat_bundle(tmp_path, settings={"reply_url": server.url})) as host:
        host.ask("POST", f"{HOOK}/default", MESSAGE)
        wait_for(lambda: "reply_failed" in host.log)
    assert server.requests == []


def last_event(chat):
    return json.loads(chat.say("count")["text"])["value"]


def test_events_and_a_pack_s_own_routes_reach_the_flow(start, tmp_path):
    route = {
        "pattern": "/hooks/{tenant}/events/{rest*}",
        "methods": ["PUT", "post"],
        "domain": "events",
    }
    routes = extension("greentic.http-routes.v1", routes=[route])
    providers = [
        write_provider(tmp_path / "messaging-webchat.gtpack"),
        write_provider(
            tmp_path / "events-hook.gtpack", "events-hook", page=False, extensions=routes
        ),
    ]
    tenants = {"acme": "app = public\n", "other": "app = public\nevents-hook = forbidden\n"}
    with start(chat_bundle(tmp_path, tenants, providers=providers)) as host:
        chat = Chat(host, "acme")
        assert host.ask("POST", "/v1/events/ingress/hook/acme", {"order": 7}).status == 200
        event = wait_for(lambda: last_event(chat))
        assert (event["payload"], event["scope"]["tenant"]) == ({"order": 7}, "acme")
        assert host.ask("POST", "/hooks/acme/events/a/b", {"payload": 8}).status == 200
        wait_for(lambda: last_event(chat)["payload"] == 8)
        assert last_event(Chat(host, "other")) is None
        for method, path in [
            ("GET", "/hooks/acme/events/a"),
            ("POST", "/hooks/other/events/a"),
            ("POST", "/v1/events/ingress/hook/other"),
        ]:
            assert host.ask(method, path, {}).status == 404


NEEDS_A_KEY = {"assets/secret-requirements.json": '[{"key": "API_KEY", "required": true}]'}


def test_a_sender_sets_no_tenant_setting_or_secret(start, tmp_path):
    answers = cbor2.dumps({"config": {"limit": 5, "api_key": "from the bundle", "unset": ""}})
    files = {".providers/demo.test/config.envelope.cbor": answers}
    with start(make_bundle(tmp_path, source() | NEEDS_A_KEY, ["acme"], files=files)) as host:
        chat, victim = Chat(host, "acme"), Chat(host, "acme")
        forged = dict.fromkeys(
            ["tenant", "Team", "limit", "LIMIT", "api-key", "adaptive_card"], "x"
        )
        reply = chat.say("input", value=forged | {"route": victim.id, "colour": "red"})
        given = json.loads(reply["text"])
        assert (given["tenant"], given["input"]["tenant"]["tenant"]) == ("acme", "acme")
        assert given["input"]["metadata"] == {
            "colour": "red", "env": "local", "limit": "5", "route": chat.id,
            "team": "default", "tenant": "acme", "universal": "true",
        }  # fmt: skip
        assert "from the bundle" not in reply["text"]
        assert chat.say("secret", value={"argument": "API_KEY"})["text"] == "it is from the bundle"


def provider_config(host, tenant):
    config = host.ask("POST", f"{HOOK}/{tenant}", MESSAGE).json["given"]["config"]
    return {
        name.removesuffix("_b64"): base64.b64decode(text).decode() for name, text in config.items()
    }


def secret_of_app(host, tenant, name):
    text = Chat(host, tenant).say("secret", value={"argument": name})["text"]
    return text.removeprefix("it is ") if text.startswith("it is ") else None


def test_secrets_reach_only_their_own_pack_and_tenant(start, tmp_path):
    path = make_bundle(tmp_path, source() | NEEDS_A_KEY, ["acme", "other"])
    names = [
        "acme/API_KEY",
        "API_KEY",
        "*/app/own",
        "acme/messaging-webchat/hook",
        "other/jwt_signing_key",
    ]
    given = {name: f"s3cret-{number}" for number, name in enumerate(names, 1)}
    flags = [f"--secret={name}=env:S{value[-1]}" for name, value in given.items()]
    with start(path, *flags, env={f"S{value[-1]}": value for value in given.values()}) as host:
        assert secret_of_app(host, "acme", "api_key") == "s3cret-1"
        assert secret_of_app(host, "other", "api_key") == "s3cret-2"
        assert secret_of_app(host, "other", "own") == "s3cret-3"
        assert secret_of_app(host, "acme", "hook") is None
        assert secret_of_app(host, "other", "jwt_signing_key") is None
        assert provider_config(host, "other") == {"jwt_signing_key": "s3cret-5"}
        config = provider_config(host, "acme")
        assert len(config.pop("jwt_signing_key")) == 43 and config == {"hook": "s3cret-4"}
        assert "s3cret" not in host.log + host.ask("GET", "/metrics").body.decode()


def test_generated_secrets_are_kept_with_the_state(start, tmp_path):
    wishes = [
        {"key": "HOOK_KEY", "aliases": ["other"], "length": 20},
        {"key": "h", "length": 4, "encoding": "hex"},
    ]
    generated = extension("greentic.generated-secrets.v1", secrets=wishes)
    provider = write_provider(tmp_path / "messaging-webchat.gtpack", extensions=generated)
    path = chat_bundle(tmp_path, ["acme", "other"], providers=[provider])
    with start(path, "--state", "state") as host:
        first = provider_config(host, "acme")
        assert len(first["hook_key"]) == 20 and first["other"] == first["hook_key"]
        assert len(bytes.fromhex(first["h"])) == 4
        assert not set(first.values()) & set(provider_config(host, "other").values())
    with start(path, "--state", "state") as host:
        assert provider_config(host, "acme") == first


@pytest.mark.parametrize(
    ("name", "lacking"), [("acem/KEY", 'tenant "acem"'), ("*/ap/KEY", 'pack "ap"')]
)
def test_a_secret_for_nobody_is_refused(bundle, shop, compiled_cache, name, lacking):
    flags = ["--listen", "0", "--secret", name]
    refused = bundle("start", shop, *flags, env=compiled_cache | {"KEY": "v"}, code=2)
    assert lacking in refused.stderr


def test_a_secret_stays_with_its_pack_in_a_tenant_that_lacks_that_pack(start, tmp_path):
    files = {name: text.encode() for name, text in NEEDS_A_KEY.items()}
    providers = [
        write_provider(tmp_path / "messaging-webchat.gtpack"),
        write_provider(tmp_path / "hook.gtpack", "hook", page=False, files=files),
    ]
    tenants = {"acme": "app = public\nhook = forbidden\n", "other": "app = public\n"}
    path = chat_bundle(tmp_path, tenants, providers=providers)
    with start(path, "--secret", "API_KEY", env={"API_KEY": "s3cret"}) as host:
        assert secret_of_app(host, "acme", "api_key") is None
        assert "api_key" not in provider_config(host, "acme")
        given = host.ask("POST", "/v1/messaging/ingress/hook/other", MESSAGE).json["given"]
        assert base64.b64decode(given["config"]["api_key_b64"]) == b"s3cret"


def test_an_app_gets_no_answers_of_a_provider_with_a_like_name(start, tmp_path):
    record = {"provider_id": "webchat", "non_secret_config": {"room": "private"}}
    app = source()
    app["pack.yaml"] = app["pack.yaml"].replace("demo.test", "support-webchat")
    name = "state/setup/webchat.json"
    lock = (
        make_bundle(tmp_path, app, files={name: json.dumps(record)}).parents[1] / "bundle.lock.json"
    )
    lock.write_text(json.dumps(json.loads(lock.read_text()) | {"setup_state_files": [name]}))
    with start(lock.parent) as host:
        assert provider_config(host, "default")["room"] == "private"
        assert "room" not in json.loads(Chat(host).say("input")["text"])["input"]["metadata"]


def test_a_route_belongs_to_one_tenant_s_version_of_a_pack(start, tmp_path):
    files = {}
    for tenant, path in [("acme", "new"), ("other", "old")]:
        routes = extension("greentic.http-routes.v1", routes=[{"pattern": f"/{path}/{{tenant}}"}])
        pack = write_provider(tmp_path / f"{path}.gtpack", "hook", page=False, extensions=routes)
        files[f"tenants/{tenant}/packs/hook.gtpack"] = pack.read_bytes()
    tenants = dict.fromkeys(["acme", "other"], "_ = public\n")
    with start(chat_bundle(tmp_path, tenants, files=files)) as host:
        paths = ["/new/acme", "/old/other", "/old/acme", "/new/other"]
        assert [host.ask("POST", path, MESSAGE).status for path in paths] == [200, 200, 404, 404]


def test_the_log_hides_what_a_provider_quotes_in_base64(start, pack, tmp_path):
    quoting = flow(
        "ingest_http",
        {"fail": node("flow.goto", {"flow_id": "{{entry.config.key_b64}} {{entry.body_b64}}"})},
    )
    runtime = {
        "component_ref": "probe",
        "export": "schema-core-api",
        "world": "greentic:provider/schema-core@1.0.0",
    }
    entry = {
        "provider_type": "hook",
        "capabilities": ["messaging"],
        "ops": ["ingest_http"],
        "config_schema_ref": "assets/config.json",
        "runtime": runtime,
    }
    declared = extension("greentic.provider-extension.v1", providers=[entry])
    files = zip_source([quoting], f"extensions: {json.dumps(declared)}\n") | {
        "flows/ingest_http.ygtc": json.dumps(quoting),
        "components/probe.wasm": probe(),
        "assets/config.json": "{}",
    }
    files["pack.yaml"] = files["pack.yaml"].replace("demo.test", "hook")
    pack("build", write_files(tmp_path / "hook", files), "--output", tmp_path / "hook.gtpack")
    path = chat_bundle(tmp_path, providers=[tmp_path / "hook.gtpack"])
    with start(path, "--secret", "KEY", env={"KEY": "a very s3cret key"}) as host:
        assert (
            host.ask("POST", "/v1/messaging/ingress/hook/default", b"private words").status == 502
        )
        assert "*" * 16 in host.log
        for hidden in (b"a very s3cret key", b"private words"):
            assert base64.b64encode(hidden).decode() not in host.log
