"""Starting, reloading and stopping a host, and its bounds."""

import json
import shutil
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families
from websockets.sync.client import connect

from chat_app import chat_bundle, source
from chat_provider import make_bundle, write_provider
from hosts import PATIENCE, Chat, base_path, streamed, wait_for
from servers import Reply


def hold(server):
    """Makes /slow answer only once the event that this returns is set."""
    released = threading.Event()
    server.on("/slow", lambda _: released.wait(PATIENCE) and Reply(b'"done"'))
    return released


def fetch_slowly(chat, server):
    earlier = len(server.requests)
    assert chat.post("fetch", value={"argument": f"{server.url}/slow"}).status == 201
    wait_for(lambda: len(server.requests) > earlier, "the flow's request")


def test_it_tells_what_it_serves_and_logs_json(start, shop):
    with start(shop, "--json") as host:
        tenants = {(t["tenant"], t["team"]): t for t in json.loads(host.greeting)["tenants"]}
        assert tenants["acme", "default"]["pages"] == [f"{host.origin}/v1/web/webchat/acme/"]
        assert not tenants["banned", "default"]["allowed"]
        for path, status in [("/healthz", "healthy"), ("/readyz", "ready"), ("/status", "running")]:
            assert host.ask("GET", path).json == {"status": status}
        Chat(host, "acme").say("hi")
        wait_for(lambda: host.metric("gtpack_turn_seconds_count") == 1)
        families = text_string_to_metric_families(host.ask("GET", "/metrics").body.decode())
        assert {family.name: family.type for family in families}[
            "gtpack_turn_seconds"
        ] == "histogram"
    lines = [json.loads(line) for line in host.log.splitlines()]
    assert [line["event"] for line in lines if line["level"] == "info"] == ["turn", "stopping"]
    assert {"tenant": "acme", "replies": 1}.items() <= lines[-2].items()


def test_it_starts_only_what_is_trusted_and_allowed(bundle, pack, shop, tmp_path):
    pack("keygen", "--output", "key.pem")
    for subject in (shop, shop.parents[1]):
        assert "not signed" in bundle("start", subject, "--pubkey", "key.pub", code=3).stderr
    closed = chat_bundle(tmp_path, {"default": "_ = forbidden\n"})
    assert "access allow" in bundle("start", closed, "--listen", "0", code=3).stderr
    assert "length of time" in bundle("start", shop, "--session-ttl", "1 day", code=2).stderr


def test_a_workspace_starts_as_it_is(start, shop):
    with start(shop.parents[1]) as host:
        assert Chat(host, "acme").say("hi")["text"] == "echo hi"


def test_a_reload_under_load_drops_no_request(start, shop, tmp_path):
    path = shutil.copy(shop, tmp_path / "live.gtbundle")
    newer = make_bundle(tmp_path / "newer", source("new"), ["default"])
    done = threading.Event()

    def keep_chatting(chat):
        words = set()
        while not done.is_set() or "new" not in words:
            words.add(chat.say("hi")["text"].split()[0])
            assert chat.host.ask("GET", "/v1/web/webchat/default/").status == 200

    with start(path) as host, ThreadPoolExecutor() as pool:
        waiting, former = Chat(host), Chat(host, "acme")
        waiting.say("ask")
        load = [pool.submit(keep_chatting, Chat(host)) for _ in range(3)]
        try:
            (tmp_path / "damaged").write_bytes(newer.read_bytes()[:-2000])
            (tmp_path / "damaged").replace(path)
            assert not host.reload() and "reload_failed" in host.log
            assert former.say("hi")["text"] == "echo hi"
            newer.replace(path)
            assert host.reload() and host.reload()
        finally:
            done.set()
        for each in load:
            each.result(PATIENCE)
        assert waiting.say("Ada")["text"] == "new Ada"  # The node that it waited for is gone.
        assert former.post("hi").status == 404


def test_sigterm_finishes_the_turns_under_way(start, shop, server):
    released = hold(server)
    with start(shop, "--allow-host", server.host) as host:
        chat = Chat(host)
        with connect(chat.stream_url, proxy=None) as stream:
            fetch_slowly(chat, server)
            chat.post("queued")
            host.process.terminate()
            wait_for(lambda: "stopping" in host.log)
            released.set()
            activities = streamed(stream)
            texts = [next(activities)["text"] for _ in range(4)]
        assert texts == ["fetch", "queued", "fetched", "echo queued"]
        assert host.process.wait(PATIENCE) == 0


def test_an_endless_flow_stalls_no_other_tenant_and_ends(start, shop):
    with start(shop, "--workers", "1") as host:
        for _ in range(10):
            stuck = Chat(host)
            stuck.post("loop")
        assert Chat(host, "acme").say("hi")["text"] == "echo hi"
        assert (
            stuck.poll() == [] and host.metric('gtpack_busy_conversations{tenant="default"}') == 10
        )
        host.process.terminate()
        wait_for(lambda: "stopping" in host.log)  # The second signal, on leaving, does not wait.
    with start(shop, "--max-flow-ms", "200") as host:
        assert Chat(host).say("loop")["text"].startswith("Sorry")
        assert "--max-flow-ms" in host.log


def test_each_bound_gives_a_quick_refusal(start, shop, server):
    released = hold(server)
    flags = ["--max-conversations", "2", "--max-request-body", "8M", "--allow-host", server.host]
    with start(shop, *flags) as host:
        chat, _ = Chat(host), Chat(host)
        token = host.ask("POST", f"{base_path()}/token").json["token"]
        assert host.ask("POST", f"{chat.base}/conversations", token=token).status == 429
        assert Chat(host, "acme").post("x" * (5 << 20)).status == 413
        wordy = Chat(host, "acme")
        assert [wordy.post("quiet", padding="x" * (1 << 20)).status for _ in range(2)] == [201, 413]
        assert host.ask("POST", chat.path, headers={"Content-Length": 9 << 20}).status == 413

        fetch_slowly(chat, server)
        assert [chat.post("quiet").status for _ in range(100)] == [201] * 99 + [429]
        released.set()
        assert chat.hear()["text"] == "fetched"
    with (
        start(shop, "--max-connections", "1") as host,
        socket.create_connection(("127.0.0.1", host.port)),
    ):
        assert host.ask("GET", "/healthz").status == 503


@pytest.mark.parametrize("state", [[], ["--state", "state"]])
def test_conversations_expire(start, shop, state):
    with start(shop, "--session-ttl", "3s", "--max-conversations", "1", *state) as host:
        path = "/v1/messaging/ingress/webchat/default"
        assert host.ask("POST", path, {"session": "a", "text": "ask"}).status == 200
        chat = Chat(host, "acme")
        wait_for(lambda: host.ask("GET", chat.path, token=chat.token).status == 404)
        assert host.ask("POST", path, {"session": "b", "text": "hi"}).status == 200


def test_a_reload_may_remove_a_tenant_that_has_a_secret(start, shop, tmp_path):
    path = shutil.copy(shop, tmp_path / "live.gtbundle")
    with start(path, "--secret", "acme/KEY", env={"KEY": "value"}) as host:
        chat_bundle(tmp_path / "newer").replace(path)
        assert host.reload()
        assert host.ask("POST", f"{base_path('acme')}/token").status == 404


def test_a_provider_under_packs_lets_no_forbidden_tenant_in(start, tmp_path):
    tenants = {"default": "_ = public\n", "banned": "_ = public\napp = forbidden\n"}
    write_provider(tmp_path / "messaging-webchat.gtpack")
    apps = ["../messaging-webchat.gtpack", "../app.gtpack"]
    files = {"bundle.yaml": json.dumps({"bundle_id": "a", "bundle_name": "A", "app_packs": apps})}
    with start(chat_bundle(tmp_path, tenants, files=files)) as host:
        assert Chat(host).say("hi")["text"] == "echo hi"
        assert host.ask("POST", f"{base_path('banned')}/token").status == 403
        assert host.ask("GET", "/v1/web/webchat/banned/").status == 404


def test_a_tenant_whose_name_suits_no_path_stops_no_other(start, tmp_path):
    with start(chat_bundle(tmp_path, ["Acme_2.eu", "acme corp", "café"])) as host:
        assert Chat(host, "Acme_2.eu").say("hi")["text"] == "echo hi"
        assert host.log.count("is not served") == 2
