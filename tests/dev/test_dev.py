"""`greentic-pack dev` over plain HTTP: turns, traces, saved tests, and what it keeps to itself."""

import base64
import json

import pytest

import chat_app
from harness import ROOT, write_files
from hosts import Host, post
from importer import Import, importer
from running import flow, node, say, zip_source
from servers import Reply

ORDER = {"action": "order", "drink": "tea"}
SECRET = "hunter2-9f8e7d6c"


@pytest.fixture
def app(tmp_path):
    return write_files(tmp_path / "app", chat_app.source())


def source_of(folder, *flows, head="", files=None):
    written = {f"flows/{each['id']}.ygtc": json.dumps(each, indent=1) for each in flows}
    return write_files(folder / "source", zip_source(flows, head) | written | (files or {}))


def nodes_of(turn):
    return [visit["node"] for visit in turn["path"]]


def line_of(path, start):
    return 1 + [line.startswith(start) for line in path.read_text().splitlines()].index(True)


def test_a_card_a_wait_and_the_graph(develop, cafe):
    with develop(cafe) as dev:
        main = dev.state["pack"]["flows"]["main"]
        assert (main["file"], main["start"]) == ("flows/main.ygtc", "menu")
        assert main["nodes"]["choice"]["line"] == line_of(cafe / main["file"], "  choice:")
        assert main["nodes"]["choice"]["edges"] == [
            {"to": "confirm", "label": 'response.action == "order"'},
            {"to": "goodbye", "label": "otherwise"},
        ]
        first = dev.say("hi")
        assert first["replies"][0]["card"]["type"] == "AdaptiveCard"
        assert (first["status"], nodes_of(first)) == ("pending", ["menu", "wait"])
        second = dev.say(value=ORDER)
        assert second["replies"] == [{"text": "One tea, coming up."}]
        assert second["resumed"] == first["waiting"] == {"flow": "main", "node": "wait"}
        assert "waiting" not in second
        assert dev.trace(1)["steps"][0]["input"] == {"name": "drink", "value": "tea"}
    assert sorted(path.name for path in cafe.iterdir()) == ["flows", "pack.yaml"]


def test_a_flow_gets_the_same_input_as_under_start(develop, bundle, app, tmp_path):
    def input_in(replies):
        given = json.loads(replies[0]["text"])
        text = json.dumps(given).replace(given["correlation_id"], "TURN")
        return text.replace(given["input"]["session_id"], "SESSION")

    sent = {"text": "input", "value": {"count": 3, "tenant": "other"}, "locale": "de"}
    with develop(app, "--tenant", "acme") as dev:
        in_dev = input_in(dev.say(**sent)["replies"])
    with Host(bundle, chat_app.chat_bundle(tmp_path / "shop", ["acme"]), "--chat") as host:
        conversation = post(host, "/chat/acme", {}).json["conversation"]
        assert input_in(post(host, "/chat/acme", sent, conversation).json["replies"]) == in_dev
    metadata = json.loads(in_dev)["input"]["metadata"]
    assert (metadata["count"], metadata["tenant"], metadata["locale"]) == ("3", "acme", "de")


def test_the_choice_of_flow_and_tenant_starts_with_an_empty_state(develop, pack, tmp_path):
    writes = flow("main", {"set": node("state.set", {"key": "k", "value": "kept"})})
    reads = {"get": node("state.get", {"key": "k"}, "tell"), "tell": say("{{in.tenant}}")}
    with develop(source_of(tmp_path, writes, flow("other", reads))) as dev:
        assert nodes_of(dev.say("hi")) == ["set"]
        assert dev.call("restart", flow="other")["turns"] == []
        dev.say("hi")
        assert "kept" not in json.dumps(dev.trace(0))
        dev.call("restart", flow="other", tenant="acme")
        assert dev.say("hi")["replies"] == [{"text": "acme"}]
        dev.call("tests", name="tenant")  # Only the host's whole input has the tenant.
    assert "/0: acme" in (tmp_path / "source/tests/tenant.test.yaml").read_text()
    assert "1 passed" in pack("test", "source").stdout


def test_a_dependency_must_be_loaded_beside_it(develop, tmp_path):
    head = "dependencies: [{alias: hello, pack_id: example.hello, version_req: '*'}]"
    source = source_of(tmp_path, flow("main", {"tell": say("hi")}), head=head)
    with develop(source) as dev:
        assert "example.hello" in dev.state["build"]["findings"][-1]["message"]
        assert "not built" in post(dev, "/api/messages", {"text": "hi"}).json["message"]
    with develop(source, "--with", ROOT / "examples/hello") as dev:
        assert dev.say("Ada")["replies"] == [{"text": "hi"}]


def test_a_failure_names_the_node_of_the_called_flow_with_its_file_and_line(develop, tmp_path):
    outer = flow("main", {"call": node("flow.call", {"flow_id": "inner"})})
    inner = flow("inner", {"jump": node("flow.goto", {"flow_id": "{{in.nowhere}}x"})})
    source = source_of(tmp_path, outer, inner)
    with develop(source) as dev:
        turn = dev.say("hi")
    failure = turn["failure"]
    assert turn["status"] == "failed" and "Sorry" in turn["replies"][0]["text"]
    assert (failure["node"], failure["file"]) == ("jump", "flows/inner.ygtc")
    assert failure["line"] == line_of(source / failure["file"], '  "jump"')


def test_a_saved_conversation_passes_and_notices_a_change(develop, pack, cafe):
    with develop(cafe) as dev:
        dev.say("hi")
        dev.say(value=ORDER)
        assert dev.call("tests", name="order") == {"file": "tests/order.test.yaml"}
        saved = (cafe / "tests/order.test.yaml").read_text()
        assert "One tea, coming up." in saved and "session_id" not in saved
        assert "1 passed" in pack("test", cafe).stdout
        for name, cause in [("order", "exists"), ("../x", "name"), (".x", "name"), (None, "name")]:
            refused = post(dev, "/api/tests", {"name": name})
            assert refused.status == 400 and cause in refused.json["message"]

        main = cafe / "flows/main.ygtc"
        main.write_text(main.read_text().replace("coming up", "soon").replace("goodbye", "bye"))
        dev.wait_until(lambda state: "bye" in state["pack"]["flows"]["main"]["nodes"])
        assert "would not pass" in post(dev, "/api/tests", {"name": "stale"}).json["message"]
    assert [path.name for path in (cafe / "tests").iterdir()] == ["order.test.yaml"]
    assert "One tea, soon." in pack("test", cafe, code=1).stdout


def test_a_saved_test_has_failures_and_mocks_a_secret(develop, pack, app):
    with develop(app, "--secret", "key=env:K", env={"K": SECRET}) as dev:
        dev.say("fail", value={"argument": "nowhere"})
        dev.say("secret", value={"argument": "key"})
        dev.call("tests", name="all")
    saved = (app / "tests/all.test.yaml").read_text()
    assert "status: failed" in saved and "main/secret:" in saved and SECRET not in saved
    assert "1 passed" in pack("test", app).stdout


def test_a_saved_test_mocks_a_component_that_reached_a_host(develop, pack, app, server):
    with develop(app, "--allow-host", server.host) as dev:
        server.on("/a", Reply(b'"fine"'))
        assert dev.say("fetch", value={"argument": f"{server.url}/a"})["status"] == "done"
        dev.call("tests", name="fetch")
    assert len(server.requests) == 1
    assert "main/fetch:" in (app / "tests/fetch.test.yaml").read_text()
    assert "1 passed" in pack("test", app).stdout


def test_no_secret_reaches_the_page(develop, app):
    forms = [SECRET, SECRET.encode().hex(), base64.b64encode(f"user:{SECRET}".encode()).decode()]
    with develop(app, "--secret", "key=env:K", env={"K": SECRET}) as dev:
        assert dev.say("secret", value={"argument": "key"})["replies"] == [
            {"text": "it is " + "*" * len(SECRET)}
        ]
        assert dev.trace(0)["steps"][1]["log"]
        assert "***" in dev.say("fail", value={"argument": SECRET})["failure"]["message"]
        dev.say(" ".join(forms), value={SECRET: list(SECRET.encode())})
        assert dev.state["turns"][2]["sent"]["value"] == {"*" * len(SECRET): "[hidden]"}
        write_files(app, {"flows/main.ygtc": json.dumps(flow("main", {"a": say("x", SECRET)}))})
        state = dev.wait_until(lambda state: "no node" in json.dumps(state["build"]))
        shown = json.dumps([state, *map(dev.trace, range(3))]) + dev.log
    assert not [form for form in forms if form[-12:-2] in shown]


def test_a_secret_that_a_component_stores_is_hidden_too(develop, tmp_path):
    put = Import("greentic:secrets-store/secrets-store@1.1.0", "put", ["string", ("list", "u8")])
    main = flow("main", {"store": node("keeper.run", {}, "tell"), "tell": say(f"is {SECRET}")})
    files = {"components/keeper.wasm": importer(put("token", SECRET))}
    with develop(source_of(tmp_path, main, files=files)) as dev:
        assert dev.say("hi")["replies"] == [{"text": "is " + "*" * len(SECRET)}]


def test_other_sites_and_bad_requests_are_refused(develop, cafe):
    with develop(cafe) as dev:
        for headers in [
            {"Host": f"evil.example:{dev.port}"},
            {"Host": "127.0.0.1.evil.example"},
            {"Host": "localhost.evil.example", "X-Forwarded-Proto": "https"},
            {"Origin": "http://evil.example"},
            {"Origin": f"http://127.0.0.1:{dev.port + 1}"},
            {"Origin": "null"},
        ]:
            for path in ["/", "/api/state", "/api/changes"]:
                assert dev.ask("GET", path, headers=headers).status == 403, headers
            assert post(dev, "/api/messages", {"text": "hi"}, headers=headers).status == 403
        assert dev.ask("POST", "/api/messages", {"text": "hi"}).status == 403
        for body in [b"{", [], {}, {"text": 3}, {"text": " "}, {"value": "x"}]:
            assert post(dev, "/api/messages", body).status == 400, body
        for body in [{"flow": "none"}, {"tenant": "a b"}]:
            assert post(dev, "/api/restart", body).status == 400, body
        for path in ["/api/traces/0", "/pack.yaml", "/_page/../pack.yaml", "/api/messages"]:
            assert dev.ask("GET", path).status == 404, path
        assert dev.state["turns"] == []

        ours = {"Host": "localhost:9", "Origin": "http://localhost:9"}
        policy = dev.ask("GET", "/", headers=ours).headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy


def test_it_needs_a_source_and_a_loopback_address(pack, cafe):
    assert "loopback" in pack("dev", cafe, "--listen", "0.0.0.0:0", code=2).stderr
    assert "nowhere" in pack("dev", "nowhere", "--listen", "127.0.0.1:0", code=2).stderr
