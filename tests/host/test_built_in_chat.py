"""`greentic-bundle start --chat`, over plain HTTP."""

from hosts import post, wait_for


def open_chat(host, path="/chat/default"):
    return post(host, path, {}).json["conversation"]


def say(host, conversation, text, path="/chat/default", **more):
    answer = post(host, path, {"text": text} | more, conversation)
    assert answer.status == 200, answer.body
    return [reply["text"] for reply in answer.json["replies"]]


def test_it_is_off_unless_asked_for(host):
    assert host.ask("GET", "/chat/default").status == 404
    assert host.ask("GET", "/_page/chat/main.js").status == 404


def test_each_conversation_has_its_own_wait_which_outlasts_the_host(start, shop, tmp_path):
    flags = ["--chat", "--state", tmp_path / "state"]
    with start(shop, *flags) as host:
        first, second = open_chat(host), open_chat(host)
        assert len(first) >= 32
        assert say(host, first, "ask") == ["Who are you?"]
        assert say(host, second, "Bob") == ["echo Bob"]
    with start(shop, *flags) as host:
        assert say(host, first, "Ada") == ["Hello Ada"]


def test_the_rules_decide_and_only_the_chat_is_served(start, shop):
    with start(shop, "--chat") as host:
        for name, status in {
            "acme": 200,
            "acme/ops": 200,
            "acme/out": 403,
            "banned": 403,
            "none": 404,
        }.items():
            assert host.ask("GET", f"/chat/{name}").status == status, name
            assert post(host, f"/chat/{name}", {}).status == status, name
        conversation = open_chat(host, "/chat/acme")
        for path, token in [
            ("default", conversation),
            ("acme/ops", conversation),
            ("acme", "0" * 32),
        ]:
            assert post(host, f"/chat/{path}", {"text": "hi"}, token).status == 404
        for path in ["/_page/dev/main.js", "/_page/chat/../dev/main.js", "/api/state"]:
            assert host.ask("GET", path).status == 404


def test_a_failure_gives_an_apology_and_logs_no_message(start, shop):
    with start(shop, "--chat") as host:
        conversation = open_chat(host)
        [reply] = say(host, conversation, "fail", value={"argument": "private-words"})
        assert reply.startswith("Sorry")
        assert host.metric('gtpack_turns_total{tenant="default",outcome="failed"}') == 1
        assert post(host, "/chat/default", b"{", conversation).status == 400
        assert post(host, "/chat/default", {"text": "x" * 300_000}, conversation).status == 413
    assert "turn_failed" in host.log
    assert "private-words" not in host.log and conversation not in host.log


def test_conversations_are_bounded(start, shop):
    with start(shop, "--chat", "--max-conversations", "1") as host:
        open_chat(host)
        assert post(host, "/chat/default", {}).status == 429
        assert post(host, "/chat/acme", {}).status == 200


def test_an_idle_conversation_ends(start, shop):
    with start(shop, "--chat", "--session-ttl", "1s") as host:
        conversation = open_chat(host)
        # A message that is refused does not keep the conversation alive.
        wait_for(lambda: post(host, "/chat/default", {}, conversation).status == 404)


def test_other_sites_are_refused_but_a_proxy_is_not(start, shop):
    public = {"Host": "chat.example", "X-Forwarded-Proto": "https"}
    with start(shop, "--chat") as host:
        for headers, status in [
            ({"Origin": host.origin}, 200),
            ({"Origin": "https://evil.example"}, 403),
            ({"Host": "evil.example"}, 403),
            (public | {"Origin": "https://chat.example"}, 200),
            (public | {"Origin": "http://chat.example"}, 403),
            (public | {"Origin": "https://evil.example"}, 403),
        ]:
            assert post(host, "/chat/default", {}, headers=headers).status == status, headers
