"""Token and basic authentication, Docker's config file, and who gets to see a secret."""

import json
import os
from urllib.parse import parse_qs

import pytest

from handmade import write_pack
from servers import BASIC, PACK_TYPE, PASSWORD, USER, Reply, digest_of, docker_config

TOKEN = "a-token-for-today"


@pytest.fixture
def data(server, other_server, tmp_path):
    """A pack in `server`, behind the token service in `other_server`."""
    write_pack(tmp_path / "app.gtpack")
    content = (tmp_path / "app.gtpack").read_bytes()
    server.put("team/app", "1", [(PACK_TYPE, content)])
    server.require_token(f"{other_server.url}/token", TOKEN)
    other_server.on("/token", Reply(json.dumps({"token": TOKEN}).encode()))
    return content


@pytest.fixture
def pull(pack, server, data, tmp_path):
    """Pulls with this config file, and returns all that was printed."""

    def run(config, code=0):
        env = docker_config(tmp_path / "docker", config)
        env["PATH"] = f"{tmp_path}:{os.environ['PATH']}"
        done = pack("pull", f"oci://{server.host}/team/app:1", "-o", "out", env=env, code=code)
        assert code or (tmp_path / "out").read_bytes() == data
        said = done.stdout + done.stderr
        assert not any(secret in said for secret in [PASSWORD, BASIC, TOKEN])
        return said

    return run


def write_helper(folder, name, answer, code=0):
    path = folder / f"docker-credential-{name}"
    path.write_text(f"#!/bin/sh\necho \"$1 $(cat)\" >'{path}.log'\necho '{answer}'\nexit {code}\n")
    path.chmod(0o755)
    return path.with_suffix(".log")


def test_an_anonymous_token_serves_the_whole_pull(pull, other_server):
    pull({})
    (asked,) = other_server.requests
    assert asked.query == {"scope": ["repository:team/app:pull"], "service": ["test registry"]}
    assert "authorization" not in asked.headers


@pytest.mark.parametrize("key", ["HOST", "https://HOST/v1/"])
def test_the_password_goes_only_to_the_token_service(pull, server, other_server, key):
    key = key.replace("HOST", server.host)
    pull({"auths": {"other.test": {"auth": "eDp5"}, key: {"auth": BASIC}}})
    assert other_server.requests[0].headers["authorization"] == f"Basic {BASIC}"
    seen = {request.headers.get("authorization") for request in server.requests}
    assert seen == {None, f"Bearer {TOKEN}"}


def test_an_identity_token_is_traded(pull, server, other_server):
    other_server.on("/token", Reply(json.dumps({"access_token": TOKEN}).encode()))
    pull({"auths": {server.host: {"identitytoken": "a&b=c"}}})
    form = parse_qs(other_server.requests[0].body.decode())
    assert (form["grant_type"], form["refresh_token"]) == (["refresh_token"], ["a&b=c"])


def test_an_identity_token_follows_no_redirect_elsewhere(pull, server, other_server):
    other_server.on("/token", Reply(status=307, headers={"Location": f"{server.url}/elsewhere"}))
    assert "must not see" in pull({"auths": {server.host: {"identitytoken": "x"}}}, code=1)
    assert server.asked("/elsewhere") == []


def test_a_token_that_has_expired_is_renewed(pull, server, other_server, data):
    challenge = f'Basic realm="a, b", bearer scope="x y" , Realm="{other_server.url}/again"'

    def expire(_request):
        server.require_token(f"{other_server.url}/again", "newer")
        return Reply(status=401, headers={"WWW-Authenticate": challenge})

    server.on(f"/v2/team/app/blobs/{digest_of(data)}", expire, Reply(data))
    other_server.on("/again", Reply(b'{"token": "newer"}'))
    pull({})
    assert other_server.asked("/again")[0].query["scope"] == ["repository:team/app:pull", "x", "y"]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply(json.dumps({"errors": [{"message": BASIC}]}).encode(), 401), "HTTP 401"),
        (Reply(b"{}"), "gave no token"),
        (Reply(b'{"token": "a\\r\\nX-Injected: 1"}'), "line break"),
    ],
)
def test_a_failure_of_the_token_service_is_named(pull, server, other_server, reply, cause):
    other_server.on("/token", reply)
    assert cause in pull({"auths": {server.host: {"auth": BASIC}}}, code=1)


def test_a_redirect_to_another_host_goes_without_credentials(pull, server, other_server, data):
    blob = f"/v2/team/app/blobs/{digest_of(data)}"
    server.on(blob, Reply(status=307, headers={"Location": "/v2/near"}))
    server.on("/v2/near", Reply(b"moved", 302, {"Location": f"{other_server.url}/far?sig=1"}))
    other_server.on("/far", Reply(data))
    pull({"auths": {server.host: {"auth": BASIC}}})
    assert server.asked("/v2/near")[0].headers["authorization"] == f"Bearer {TOKEN}"
    assert "authorization" not in other_server.asked("/far")[0].headers


def test_a_challenge_from_another_host_is_not_met(pull, server, other_server, data):
    far = {"Location": f"{other_server.url}/far"}
    server.on(f"/v2/team/app/blobs/{digest_of(data)}", Reply(status=307, headers=far))
    challenge = {"WWW-Authenticate": f'Bearer realm="{other_server.url}/unrelated"'}
    other_server.on("/far", Reply(status=401, headers=challenge))
    assert "HTTP 401" in pull({"auths": {server.host: {"auth": BASIC}}}, code=1)
    assert other_server.asked("/unrelated") == []


@pytest.mark.usefixtures("data")
def test_a_push_asks_for_its_right_and_keeps_the_token_home(pack, server, other_server):
    place = {"Location": f"{other_server.url}/upload"}
    server.on("/v2/new/blobs/uploads/", Reply(status=202, headers=place))
    other_server.on("/upload", Reply(status=201))
    server.on("/v2/new/manifests/1", Reply(status=201))
    pack("push", "app.gtpack", f"oci://{server.host}/new:1")
    (asked,) = other_server.asked("/token")
    assert asked.query["scope"] == ["repository:new:pull,push"]
    assert ["authorization" in put.headers for put in other_server.asked("/upload")] == [False] * 2


def test_the_helper_for_a_host_wins_over_the_store(pull, server, other_server, tmp_path):
    store = write_helper(tmp_path, "store", json.dumps({"Username": "x", "Secret": "y"}))
    own = write_helper(tmp_path, "own", json.dumps({"Username": USER, "Secret": PASSWORD}))
    pull({"credsStore": "store", "credHelpers": {server.host: "own"}})
    assert (own.read_text(), store.exists()) == (f"get {server.host}\n", False)
    pull({"credsStore": "store"})
    sent = [request.headers["authorization"] for request in other_server.requests]
    assert sent == [f"Basic {BASIC}", "Basic eDp5"]


@pytest.mark.parametrize(
    ("name", "answer", "code", "warning"),
    [
        ("store", "credentials not found in native keychain", 1, None),
        ("store", PASSWORD, 1, "docker-credential-store failed"),
        ("store", "error: your session has ended", 1, "failed: error: your session has ended"),
        ("store", f'{{"Secret": "{TOKEN}"}}', 1, "docker-credential-store failed"),
        (
            "store",
            f"bad key {TOKEN * 2} at https://a.test/?{TOKEN}",
            1,
            "key *** at https://a.test/",
        ),
        ("store", PASSWORD, 0, "not a JSON object"),
        ("absent", "", 0, "cannot run docker-credential-absent"),
        ("../store", "", 0, "cannot name a credential helper"),
    ],
)
def test_a_public_pull_survives_a_helper_that_fails(pull, tmp_path, name, answer, code, warning):
    write_helper(tmp_path, "store", answer, code)
    said = pull({"credsStore": name})
    assert warning in said if warning else "login" not in said


def test_a_malformed_config_is_a_warning(pull, server):
    assert "not a JSON object" in pull([PASSWORD])
    assert "Base64" in pull({"auths": {server.host: {"auth": PASSWORD}}})


def test_a_helpers_complaint_explains_a_refusal(pull, other_server, tmp_path):
    helper = tmp_path / "docker-credential-cloud"
    helper.write_text("#!/bin/sh\necho 'please run:' >&2\necho '  cloud login' >&2\nexit 1\n")
    helper.chmod(0o755)
    other_server.on("/token", Reply(status=401))
    said = pull({"credsStore": "cloud"}, code=1)
    assert "was used: docker-credential-cloud failed: please run: cloud login" in said


@pytest.mark.parametrize(
    ("login", "answer"),
    [
        ({"auth": BASIC}, Reply(status=401)),
        ({"auth": BASIC}, Reply(status=403)),
        ({"auth": BASIC}, Reply(b'{"token": "one without rights"}')),
        ({"identitytoken": "old"}, Reply(status=400)),
        ({"registrytoken": "old"}, None),
    ],
)
def test_a_stale_login_does_not_block_a_public_pull(pull, server, other_server, login, answer):
    (public,) = other_server.routes["/token"]
    other_server.on(
        "/token", lambda r: answer if r.body or "authorization" in r.headers else public
    )
    assert "refuses the login from" in pull({"auths": {server.host: login}})


def test_a_stale_login_is_named_where_one_is_needed(pull, server, other_server):
    other_server.on("/token", Reply(status=401))
    assert "config.json is wrong" in pull({"auths": {server.host: {"auth": BASIC}}}, code=1)
