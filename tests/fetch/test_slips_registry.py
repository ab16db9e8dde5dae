"""Logins for a part of a registry, and machines whose cache cannot be written."""

import base64
import os

import pytest

from handmade import write_pack
from harness import write_files
from servers import PACK_TYPE, Reply, digest_of, docker_config


def encoded(user):
    return base64.b64encode(f"{user}:made-up".encode()).decode()


@pytest.fixture
def data(server, tmp_path):
    write_pack(tmp_path / "app.gtpack")
    content = (tmp_path / "app.gtpack").read_bytes()
    server.put("team/web/app", "1", [(PACK_TYPE, content)])
    return content


@pytest.fixture
def pull(pack, server, data, tmp_path):
    def run(env, code=0):
        done = pack("pull", f"oci://{server.host}/team/web/app:1", "-o", "out", env=env, code=code)
        assert code or (tmp_path / "out").read_bytes() == data
        return done

    return run


def require_any_login(server):
    refusal = Reply(status=401, headers={"WWW-Authenticate": 'Basic realm="test"'})
    server.guard = lambda request: None if "authorization" in request.headers else refusal


def logins_seen(requests):
    return {request.headers.get("authorization") for request in requests} - {None}


@pytest.mark.parametrize(
    ("keys", "chosen"),
    [
        (["HOST/sales", "HOST/team"], "HOST/team"),
        (["HOST", "HOST/team/web", "HOST/team"], "HOST/team/web"),
        (["HOST/team", "HOST/team/web/app"], "HOST/team/web/app"),
        (["HOST/tea", "HOST/team/web/app/more", "HOST"], "HOST"),
        (["https://HOST/sales", "https://HOST/team/"], "https://HOST/team/"),
        (["HOST/sales", "https://HOST/v2/sales", "HOST/tea"], None),
    ],
)
def test_the_longest_key_that_holds_the_repository(pull, server, tmp_path, keys, chosen):
    require_any_login(server)
    auths = {key.replace("HOST", server.host): {"auth": encoded(key)} for key in keys}
    pull(docker_config(tmp_path / "docker", {"auths": auths}), code=0 if chosen else 1)
    assert logins_seen(server.requests) == ({f"Basic {encoded(chosen)}"} if chosen else set())


@pytest.mark.parametrize(("part", "code"), [("team", 0), ("sales", 1)])
def test_a_helper_for_a_part(pull, server, tmp_path, part, code):
    require_any_login(server)
    answer = '{"Username": "helped", "Secret": "made-up"}'
    write_files(tmp_path, {"docker-credential-x": f"#!/bin/sh\ncat >/dev/null\necho '{answer}'\n"})
    (tmp_path / "docker-credential-x").chmod(0o755)
    env = docker_config(tmp_path / "docker", {"credHelpers": {f"{server.host}/{part}": "x"}})
    pull(env | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}, code)
    assert logins_seen(server.requests) == (set() if code else {f"Basic {encoded('helped')}"})


def test_a_login_follows_no_redirect_to_another_team(pull, server, data, tmp_path):
    require_any_login(server)
    guard, elsewhere = server.guard, f"/v2/sales/app/blobs/{digest_of(data)}"
    server.guard = lambda request: None if request.path == elsewhere else guard(request)
    moved = Reply(status=307, headers={"Location": elsewhere})
    server.on(f"/v2/team/web/app/blobs/{digest_of(data)}", moved)
    server.on(elsewhere, Reply(data))
    auths = {f"{server.host}/team": {"auth": encoded("team")}}
    pull(docker_config(tmp_path / "docker", {"auths": auths}))
    assert not logins_seen(server.asked(elsewhere))


# A file in a folder's place stops even root.
@pytest.mark.parametrize("blocked", ["home", "home/.cache/gtpack/blobs"])
@pytest.mark.parametrize("temporary", ["tmp", "missing"])
def test_a_pull_needs_no_cache(pull, tmp_path, blocked, temporary):
    write_files(tmp_path, {blocked: ""})
    (tmp_path / "tmp").mkdir()
    env = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": "", "TMPDIR": temporary}
    assert "the cache cannot be written" in pull(env).stderr
    assert not list((tmp_path / "tmp").iterdir())
    assert {path.name for path in tmp_path.iterdir()} == {"app.gtpack", "home", "out", "tmp"}


def test_a_pull_needs_no_home_and_no_aliases(pull, tmp_path):
    pull({"HOME": "", "XDG_CACHE_HOME": ""})
    write_files(tmp_path, {"cache/gtpack/aliases": ""})
    pull({"XDG_CACHE_HOME": str(tmp_path / "cache")})


def test_a_download_outside_the_cache_is_checked_too(pull, server, data, tmp_path):
    server.on(f"/v2/team/web/app/blobs/{digest_of(data)}", Reply(data[::-1]))
    assert digest_of(data) in pull({"HOME": "", "XDG_CACHE_HOME": ""}, code=1).stderr
    assert not (tmp_path / "out").exists()
