"""`publish-agent`, against a mock of the store on loopback."""

import email
import hashlib
import json

import pytest

from servers import Reply
from sources import Built, source

TOKEN, ROUTE = "s3cret/t0ken", "/api/v1/agentic-workers"


@pytest.fixture
def publish(pack, server, tmp_path):
    Built(pack, source(tmp_path, {"assets/big": bytes(range(256)) * 4096}))
    environment = {"GREENTIC_STORE_URL": server.url + "/", "GREENTIC_STORE_TOKEN": TOKEN}
    line = "publish-agent", "out.gtpack", "--id", "acme.bot", "--name", 'A "bot"'
    return lambda *more, code=0: pack(
        *line, "--version", "1.2.3", *more, env=environment, code=code
    )


def test_the_form_holds_the_description_and_the_pack(publish, server, tmp_path):
    server.on(ROUTE, Reply(b'{"id": 7}', 201))
    assert json.loads(publish().stdout.removeprefix("published: ")) == {"id": 7}
    (request,) = server.requests
    assert (request.method, request.headers["authorization"]) == ("POST", f"Bearer {TOKEN}")
    head = f"Content-Type: {request.headers['content-type']}\r\n\r\n".encode()
    metadata, artifact = email.message_from_bytes(head + request.body).get_payload()
    sent = (tmp_path / "out.gtpack").read_bytes()
    assert (artifact.get_filename(), artifact.get_payload(decode=True)) == ("artifact.gtpack", sent)
    told = json.loads(metadata.get_payload())
    digest, about = hashlib.sha256(sent).hexdigest(), told["describe"]
    assert told["artifactSha256"] == about["manifestSha256"] == digest
    assert about["metadata"]["name"] == 'A "bot"'
    assert about["runtime"]["components"]["worker"]["world"] == "greentic:acme.bot/extension@1.2.3"


@pytest.mark.parametrize(
    ("status", "code", "said"),
    [(200, 0, "[hidden]"), (401, 1, "401"), (409, 1, "already published"), (503, 1, "503")],
)
@pytest.mark.parametrize("body", [f"bad {TOKEN}", json.dumps([TOKEN]).replace("/", "\\/")])
def test_a_reply_never_shows_the_token(publish, server, status, code, said, body):
    server.on(ROUTE, Reply(body.encode(), status))
    result = publish("--json", code=code)
    assert said in result.stdout and "t0ken" not in result.stdout + result.stderr
    assert len(server.requests) == 1


def test_a_redirect_is_not_followed(publish, server):
    server.on(ROUTE, Reply(status=302, headers={"Location": "/login"}))
    assert "redirects" in publish(code=1).stderr
    assert not server.asked("/login")


def test_nothing_is_sent_offline_or_damaged(publish, server, tmp_path):
    assert "offline" in publish("--offline", code=1).stderr
    assert "t0ken" not in publish("--token", "Bearer", TOKEN, code=2).stderr
    assert "t0ken" not in publish("--token", TOKEN + "\r\nX: y", code=1).stderr
    path = tmp_path / "out.gtpack"
    path.write_bytes(path.read_bytes().replace(b"ABC", b"abc"))
    publish(code=1)
    assert not server.connections
