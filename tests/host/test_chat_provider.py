"""The provider that the host's tests use holds a conversation as the real one does."""

import base64
import hmac
import json

import pytest

import real
from chat_provider import COMPONENT, PROVIDER_TYPE, make_bundle, write_provider
from harness import ROOT
from servers import Reply

REAL = "greentic-messaging-providers"
KEY = "a long signing key " * 4
CARD = {"type": "AdaptiveCard", "body": [{"type": "TextBlock", "text": 'é "a"\n\\ }'}]}


def packed(value):
    return base64.b64encode(json.dumps(value).encode()).decode()


def unpacked(text):
    return json.loads(base64.urlsafe_b64decode(text + "=="))


class Provider:
    def __init__(self, pack, path, component=COMPONENT, kind=PROVIDER_TYPE, env=None):
        self.pack, self.path, self.component, self.kind = pack, path, component, kind
        self.env = {"KEY": KEY} | (env or {})

    def call(self, operation, *flags, **given):
        flags += ("--state", "state", "--secret", "jwt_signing_key=env:KEY")
        target, text = f"{self.component}.{operation}", json.dumps({"v": 1} | given)
        return self.pack("invoke", self.path, target, "-i", text, *flags, env=self.env).json

    def http(self, method, path, token=None, body=None, **query):
        answer = self.call(
            "ingest_http",
            provider="webchat",
            method=method,
            path=path,
            query=list(query.items()),
            headers=[["Authorization", f"Bearer {token}"]] if token else [],
            body_b64=packed(body) if body else "",
        )
        return answer["status"], unpacked(answer["body_b64"]), answer["events"]

    def reply(self, message, *flags, **more):
        plan = self.call("render_plan", message=message)
        payload = self.call("encode", message=message, plan=plan)["payload"]
        payload["body_b64"] = packed(unpacked(payload["body_b64"]) | {"tenant": "demo"})
        given = {"provider_type": self.kind, "payload": payload, "tenant": {"tenant": "demo"}}
        return self.call("send_payload", *flags, **given, **more)


@pytest.fixture
def ours(pack, tmp_path):
    return Provider(pack, write_provider(tmp_path / "provider.gtpack"))


@pytest.fixture
def theirs(pack, compiled_cache):
    path = real.FOLDER / REAL / "dist/packs/messaging-webchat-gui.gtpack"
    names = "messaging-provider-webchat-gui", "messaging.webchat-gui"
    return Provider(pack, path, *names, env=compiled_cache)


@pytest.mark.parametrize("which", ["ours", pytest.param("theirs", marks=real.needs(REAL))])
def test_a_conversation(request, which):
    provider = request.getfixturevalue(which)
    first = provider.http("POST", "/v3/directline/tokens/generate", tenant="demo")[1]["token"]
    status, started, _ = provider.http("POST", "/v3/directline/conversations", first)
    token, session = started["token"], started["conversationId"]
    content, _, signature = token.rpartition(".")
    expected = hmac.digest(KEY.encode(), content.encode(), "sha256")
    assert status == 201 and base64.urlsafe_b64decode(signature + "=") == expected
    claims = unpacked(content.split(".")[1])
    assert claims.pop("exp") - 1800 == claims.pop("iat") == claims.pop("nbf")
    assert claims == {
        "iss": "greentic.webchat",
        "aud": "directline",
        "sub": "anonymous",
        "ctx": {"env": "default", "tenant": "demo", "team": None},
        "conv": session,
    }

    path = f"/v3/directline/conversations/{session}/activities"
    assert provider.http("GET", path, first)[0] == 403
    assert provider.http("GET", path, f"{content}.{first.rpartition('.')[2]}")[0] == 401
    pressed = {
        "from": {"id": "u"},
        "value": {"routeToCardId": "form", "more": ["a", 1], "universal": "true"},
    }
    status, _, (message,) = provider.http("POST", path, token, pressed)
    assert (status, message["session_id"], message["text"]) == (201, session, "form")
    assert json.loads(message["metadata"]["more"]) == ["a", 1]

    answer = message | {"text": "", "metadata": {"adaptive_card": json.dumps(CARD)}}
    assert provider.reply(answer)["ok"]
    listed = provider.http("GET", path, token)[1]
    asked, answered = listed["activities"]
    assert listed["watermark"] == "2" and asked["value"] == pressed["value"]
    assert answered["attachments"][0]["content"] == CARD
    assert answered["text"] == "webchat universal payload"
    assert provider.http("GET", path, token, watermark="0")[1]["activities"] == [answered]
    assert provider.http("GET", path, token, watermark="1")[1]["activities"] == []


def test_a_webhook_yields_a_message_or_an_event_and_a_reply_can_be_posted(ours, server):
    (event,) = ours.http("POST", "/hook", body={"event_type": "ping", "payload": [1]})[2]
    assert (event["event_type"], event["payload"]) == ("ping", [1])
    (message,) = ours.http("POST", "/hook", body={"session": "s", "text": "hi"})[2]
    server.on("/replies", Reply())
    settings = {"reply_url": f"{server.url}/replies"}
    assert ours.reply(message, "--allow-host", server.host, config=settings)["ok"]
    posted = json.loads(server.requests[0].body)
    assert (posted["session_id"], posted["text"]) == ("s", "hi")


def test_the_bundle_verifies(bundle, tmp_path):
    made = make_bundle(tmp_path, ROOT / "examples/hello", ["demo"])
    bundle("verify", made)
    assert "providers/messaging/messaging-webchat.gtpack" in bundle("inspect", made).stdout
