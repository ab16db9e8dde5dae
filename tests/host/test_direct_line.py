"""Web chat through `greentic-bundle start`."""

import base64
import hashlib
import hmac
import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from hosts import PATIENCE, Chat, base_path, card_of, streamed, wait_for

APOLOGY = "Sorry, something went wrong. Please try again."


def test_a_conversation(host):
    chat = Chat(host)
    assert chat.say("hi")["text"] == "echo hi"
    assert chat.say("ask")["text"] == "Who are you?"
    assert Chat(host).say("Bo")["text"] == "echo Bo"
    assert chat.say("Ada")["text"] == "Hello Ada"
    assert [chat.say("twice")["text"], chat.hear()["text"]] == ["one", "two"]
    chat.post("quiet")
    assert chat.say('"é\n</b>')["text"] == 'echo "é\n</b>'


def test_cards_navigate_and_translate(host):
    chat = Chat(host, "acme")
    reply = chat.say(value={"nextCardId": "welcome", "name": "Ada"})
    assert "text" not in reply
    assert card_of(reply)["body"][0]["text"] == "Welcome Ada"
    assert card_of(reply)["actions"][0]["data"]["name"] == "Ada"
    german = chat.say(value={"nextCardId": "welcome", "name": "Ada"}, locale="de")
    assert card_of(german)["body"][0]["text"] == "Willkommen Ada"
    german = chat.say("card", headers={"X-Greentic-Locale": "de"})
    assert card_of(german)["body"][0]["text"] == "Willkommen"
    assert chat.say(value={"routeToCardId": "again"})["text"] == "two"


def test_messages_sent_at_once_are_all_answered_in_order(host):
    chats = [Chat(host, tenant) for tenant in ("default", "acme", "acme")]
    messages = [(chat, f"{chat.id} {number}") for number in range(24) for chat in chats]
    with ThreadPoolExecutor(24) as pool:
        assert {each.status for each in pool.map(lambda m: m[0].post(m[1]), messages)} == {201}
    for chat in chats:
        heard = [chat.hear()["text"] for _ in range(24)]
        history = host.ask("GET", f"{chat.path}/activities", token=chat.token).json["activities"]
        assert heard == [f"echo {a['text']}" for a in history if a["from"]["id"] == "user"]
        assert sorted(heard) == sorted(f"echo {text}" for owner, text in messages if owner is chat)


def test_the_stream_carries_each_activity_once_and_resumes(host):
    chat = Chat(host, "acme")
    chat.post("early")
    with connect(chat.stream_url, proxy=None) as socket:
        activities = streamed(socket)
        assert [next(activities)["text"] for _ in range(2)] == ["early", "echo early"]
        chat.post("twice")
        assert [next(activities)["text"] for _ in range(3)] == ["twice", "one", "two"]
        assert host.metric("gtpack_streams") == 1
    chat.say("missed")
    again = host.ask("GET", f"{chat.path}?watermark=5", token=chat.token).json
    assert again["conversationId"] == chat.id
    with connect(again["streamUrl"], proxy=None) as socket:
        activities = streamed(socket)
        assert [next(activities)["text"] for _ in range(2)] == ["missed", "echo missed"]
    wait_for(lambda: host.metric("gtpack_streams") == 0)


def test_the_stream_s_address_follows_a_proxy(host):
    chat = Chat(host)
    headers = {"Host": "chat.example", "X-Forwarded-Proto": "https"}
    url = host.ask("GET", chat.path, token=chat.token, headers=headers).json["streamUrl"]
    assert url.startswith(f"wss://chat.example{chat.path}/stream?")


def test_a_conversation_is_only_for_its_own_token(start, shop):
    with start(shop, "--secret", "jwt_signing_key=env:KEY", env={"KEY": "shared by all"}) as host:
        chat, neighbour, foreigner = Chat(host), Chat(host), Chat(host, "acme")
        for token, status in [
            (None, 401),
            ("x.y.z", 401),
            (neighbour.token, 403),
            (foreigner.token, 403),
        ]:
            for method, path in [("GET", ""), ("GET", "/activities"), ("POST", "/activities")]:
                body = {"text": "hi"} if method == "POST" else None
                assert host.ask(method, chat.path + path, body, token).status == status
            with pytest.raises(InvalidStatus) as refused:
                connect(
                    chat.stream_url.replace(chat.token, token or ""),
                    proxy=None,
                    open_timeout=PATIENCE,
                )
            assert refused.value.response.status_code == status
        theirs = host.ask("POST", f"{base_path('acme')}/token?tenant=default&team=x").json["token"]
        assert host.ask("POST", f"{chat.base}/conversations", token=theirs).status == 403

        hook = host.ask(
            "POST", "/v1/messaging/ingress/webchat/default", {"session": chat.id, "text": "x"}
        )
        assert hook.status == 200
        wait_for(lambda: host.metric("gtpack_turns_total") == 1)
        assert chat.poll() == []


def encode(value):
    data = value if isinstance(value, bytes) else json.dumps(value).encode()
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def signed(claims, key):
    message = f"{encode({'alg': 'HS256', 'typ': 'JWT'})}.{encode(claims)}"
    return f"{message}.{encode(hmac.digest(key.encode(), message.encode(), hashlib.sha256))}"


def claims_of(token):
    return json.loads(base64.urlsafe_b64decode(token.split(".")[1] + "=="))


def test_a_token_is_renewed_only_while_it_is_valid(start, shop):
    key, now = "k" * 100, int(time.time())
    with start(shop, "--secret", "jwt_signing_key=env:KEY", env={"KEY": key}) as host:
        chat = Chat(host)
        refresh, claims = f"{chat.base}/tokens/refresh", claims_of(chat.token)
        renewed = host.ask("POST", refresh, token=signed(claims | {"exp": now + 600}, key)).json
        assert renewed["conversationId"] == chat.id
        assert claims_of(renewed["token"])["exp"] >= now + 1800
        chat.token = renewed["token"]
        assert chat.say("hi")["text"] == "echo hi"
        for bad in [
            None,
            signed(claims, "another key"),
            signed(claims | {"exp": now - 1}, key),
            signed(claims | {"nbf": now + 900}, key),
            f"{encode({'alg': 'none'})}.{encode(claims)}.",
        ]:
            assert host.ask("POST", refresh, token=bad).status == 401


def test_visitors_do_not_share_the_provider_s_limit_on_tokens(host):
    path = f"{base_path()}/token"
    assert [host.ask("GET", path).status for _ in range(7)] == [200] * 7
    named = [host.ask("POST", path, {"user": {"id": "ada"}}).status for _ in range(6)]
    assert named == [200] * 5 + [429]


def test_the_access_rules_decide_each_request(host):
    for tenant, page, api in [("acme", 200, 200), ("banned", 404, 403), ("nobody", 404, 404)]:
        assert host.ask("GET", f"/v1/web/webchat/{tenant}/").status == page
        assert host.ask("POST", f"{base_path(tenant)}/token").status == api
        assert host.ask("POST", f"/v1/web/webchat/{tenant}/token").status == api
        message = {"session": "s", "text": "hi"}
        assert host.ask("POST", f"/v1/messaging/ingress/webchat/{tenant}", message).status == api
    for team, status in [("ops", 200), ("_", 200), ("default", 200), ("out", 403), ("none", 404)]:
        path = f"/messaging/ingress/webchat/acme/{team}"
        assert host.ask("POST", path, {"session": "s", "text": "hi"}).status == status
    assert host.ask("GET", "/").headers["Location"] == "/v1/web/webchat/default/"


def test_other_sites_may_call_it(host):
    asked = host.ask("OPTIONS", f"{base_path()}/v3/directline/conversations")
    assert (asked.status, asked.headers["Access-Control-Allow-Origin"]) == (204, "*")
    assert "Authorization" in asked.headers["Access-Control-Allow-Headers"]
    assert host.ask("POST", f"{base_path()}/token").headers.get_all(
        "Access-Control-Allow-Origin"
    ) == ["*"]
    assert host.ask("DELETE", f"{base_path()}/token").status == 405


def test_a_failed_turn_gives_an_apology_and_a_cause(host):
    chat = Chat(host)
    assert chat.say("fail", value={"argument": "my private words"})["text"] == APOLOGY
    assert chat.say("something confidential")["text"] == "echo something confidential"
    (line,) = [each for each in host.log.splitlines() if "turn_failed" in each]
    assert "tenant=default" in line and "flow=main node=fail" in line and "has no flow" in line
    assert (
        "private" not in host.log and "confidential" not in host.log and chat.token not in host.log
    )
    wait_for(lambda: host.metric('gtpack_turns_total{tenant="default",outcome="failed"}') == 1)
