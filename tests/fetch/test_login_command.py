"""login and logout, and what oras makes of our logins and our packs."""

import base64
import contextlib
import json
import os
import pty
import shutil
import stat
import subprocess
import sys

import pytest

from handmade import write_pack
from harness import DEPS
from servers import BASIC, PACK_TYPE, PASSWORD, USER, Reply

OTHER_KEYS = {"auths": {"other.test": {"auth": "YTpi"}}, "psFormat": "é\t{{.ID}}", "n": [1, 2.5]}
HELPER = """#!{python}
import json, pathlib, sys
kept, request = pathlib.Path(__file__).with_name("kept.json"), sys.stdin.read()
if sys.argv[1] == "store":
    kept.write_text(request)
elif not kept.exists() or json.loads(kept.read_text())["ServerURL"] != request.strip():
    print("credentials not found in native keychain")
    sys.exit(1)
elif sys.argv[1] == "get":
    print(kept.read_text())
else:
    kept.unlink()
"""


@pytest.fixture
def config(tmp_path, environment, secure_registry):
    environment |= {
        "DOCKER_CONFIG": str(tmp_path / "docker"),
        "SSL_CERT_FILE": str(secure_registry.certificate),
        "PATH": f"{tmp_path}:{environment['PATH']}",
    }
    (tmp_path / "docker").mkdir()
    write_pack(tmp_path / "app.gtpack", {"assets/name": tmp_path.name.encode()})
    return tmp_path / "docker/config.json"


@pytest.fixture
def login(pack, secure_registry, config):
    def run(host=secure_registry.host, password=PASSWORD, code=0):
        typed = f"{password}\r\n".encode()
        done = pack("login", host, "-u", USER, "--password-stdin", stdin=typed, code=code)
        assert not password or password not in done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def oras(tmp_path, environment, config):
    program = shutil.which("oras", path=f"{DEPS}/oras/bin:{os.environ['PATH']}")
    if not program:
        pytest.skip("oras is not installed")

    def run(*arguments, stdin=None):
        settings = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
        return subprocess.run([program, *arguments], input=stdin, check=True, **settings).stdout

    return run


def install_helper(folder, text=HELPER):
    (folder / "docker-credential-vault").write_text(text.format(python=sys.executable))
    (folder / "docker-credential-vault").chmod(0o755)


def test_a_login_is_private_and_keeps_the_rest_of_the_file(pack, login, config, secure_registry):
    host = secure_registry.host
    stale = {f"https://{host}/v1/": {"identitytoken": "old"}}
    target = config.with_name("linked.json")
    target.write_text(json.dumps(OTHER_KEYS | {"auths": OTHER_KEYS["auths"] | stale}))
    config.symlink_to(target)
    assert "unencrypted" in login(f"https://{host}/").stderr
    auths = OTHER_KEYS["auths"] | {host: {"auth": BASIC}}
    assert json.loads(target.read_text()) == OTHER_KEYS | {"auths": auths}
    assert stat.S_IMODE(target.stat().st_mode) == 0o600
    pack("push", "app.gtpack", f"oci://{host}/login/file:1")

    assert pack("logout", host, "--json").json["removed"] is True
    assert json.loads(target.read_text()) == OTHER_KEYS
    assert pack("logout", host, "--json").json["removed"] is False
    assert "greentic-pack login" in pack("push", "app.gtpack", f"oci://{host}/a:1", code=1).stderr


def test_a_login_that_fails_stores_nothing(pack, login, config, secure_registry):
    assert "check the user's name and the password" in login(password="a-bad-one", code=1).stderr
    assert "password is empty" in login(password="", code=2).stderr
    for host in [f"{secure_registry.host}/team", f"me:{PASSWORD}@{secure_registry.host}"]:
        assert "not a registry's host" in login(host, code=2).stderr
    assert PASSWORD not in pack("login", secure_registry.host, "-p", PASSWORD, code=2).stderr
    assert not config.exists()
    for text in ['{"auths": {', '{"auths": []}']:
        config.write_text(text)
        assert str(config) in login(code=1).stderr
        assert config.read_text() == text


def test_a_login_is_tried_at_the_token_service(login, config, server, other_server):
    server.require_token(f"{other_server.url}/token", "t")
    server.on("/v2/", Reply())
    other_server.on("/token", Reply(status=401), Reply(b'{"token": "t"}'))
    login(server.host, code=1)
    login(server.host)
    assert [r.headers["authorization"] for r in other_server.requests] == [f"Basic {BASIC}"] * 2
    assert other_server.requests[1].query == {"service": ["test registry"]}


def test_the_password_is_asked_for_unseen(pack, config, secure_registry):
    ours, theirs = pty.openpty()
    command = ["setsid", "--wait", "--ctty", pack.path, "login", secure_registry.host]
    streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    shown = b""
    with subprocess.Popen(command, env=pack.environment, **streams):
        os.close(theirs)
        for question, answer in [(b"Username: ", USER), (b"Password: ", PASSWORD)]:
            while question not in shown:
                shown += os.read(ours, 4096)
            os.write(ours, f"{answer}\n".encode())
        with contextlib.suppress(OSError):  # EIO once the program has gone
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    assert PASSWORD.encode() not in shown
    stored = json.loads(config.read_text())["auths"][secure_registry.host]["auth"]
    assert base64.b64decode(stored).decode() == f"{USER}:{PASSWORD}"


def test_a_helper_keeps_the_login(pack, login, oras, config, secure_registry, tmp_path):
    host = secure_registry.host
    install_helper(tmp_path)
    config.write_text(json.dumps({"credsStore": "vault", "auths": {host: {"auth": "YTpi"}}}))
    login()
    assert json.loads(config.read_text()) == {"credsStore": "vault", "auths": {host: {}}}
    pack("push", "app.gtpack", f"oci://{host}/login/helper:1")
    assert oras("repo", "tags", f"{host}/login/helper").split() == ["1"]
    pack("logout", host)
    assert not (tmp_path / "kept.json").exists()
    assert "Not logged in" in pack("logout", host).stdout


@pytest.mark.parametrize(("script", "said"), [("echo locked", "failed: locked"), ("cat", "failed")])
def test_a_helper_that_fails_leaves_no_password_in_the_file(login, config, tmp_path, script, said):
    install_helper(tmp_path, f"#!/bin/sh\n{script}\nexit 1\n")
    config.write_text('{"credsStore": "vault"}')
    assert said in login(code=1).stderr
    assert config.read_text() == '{"credsStore": "vault"}'


def test_oras_reads_what_we_push_with_our_login(pack, login, oras, secure_registry, tmp_path):
    reference = f"{secure_registry.host}/oras/ours:1"
    login()
    pushed = pack("push", "app.gtpack", f"oci://{reference}", "--json").json
    oras("pull", reference, "--output", "pulled")
    pulled = tmp_path / "pulled" / f"{pushed['pack_id']}.gtpack"
    assert pulled.read_bytes() == (tmp_path / "app.gtpack").read_bytes()
    assert oras("resolve", reference).strip() == pushed["manifest_digest"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["app.gtpack"],
        ["--image-spec=v1.0", "app.gtpack"],
        ["--artifact-type=application/example", "notes.txt", f"app.gtpack:{PACK_TYPE}"],
    ],
)
def test_we_read_what_oras_pushes_with_its_login(pack, oras, secure_registry, tmp_path, arguments):
    reference = f"{secure_registry.host}/oras/theirs:1"
    (tmp_path / "notes.txt").write_text("notes")
    oras("login", secure_registry.host, "-u", USER, "--password-stdin", stdin=PASSWORD)
    oras("push", reference, *arguments)
    pack("pull", f"oci://{reference}", "-o", "out")
    assert (tmp_path / "out").read_bytes() == (tmp_path / "app.gtpack").read_bytes()
