"""What networks and registries do to a download or an upload, played by a scripted server."""

import json
import re
import signal
import socket
import struct
import subprocess
import threading
from contextlib import closing
from dataclasses import dataclass

import pytest

from handmade import write_pack
from harness import on_terminal
from servers import (
    INDEX_TYPE,
    MANIFEST_TYPE,
    PACK_TYPE,
    Reply,
    Server,
    descriptor,
    digest_of,
    make_certificate,
    manifest_of,
)

MANIFEST = "/v2/team/app/manifests/1"
NO_PAUSE = {"Retry-After": 0}


@dataclass
class Published:
    data: bytes
    reference: str
    blob: str  # the path that serves it
    digest: str  # of the manifest


@pytest.fixture
def app(server, tmp_path):
    write_pack(tmp_path / "app.gtpack", {"assets/a": b"a" * 5000})
    data = (tmp_path / "app.gtpack").read_bytes()
    digest = server.put("team/app", "1", [(PACK_TYPE, data)])
    blob = f"/v2/team/app/blobs/{digest_of(data)}"
    return Published(data, f"oci://{server.host}/team/app:1", blob, digest)


@pytest.fixture
def pull(pack, app, tmp_path):
    """Pulls, checks that the file is right or absent, and returns standard error."""

    def run(*flags, reference=app.reference, code=0, env=None):
        out = tmp_path / "out"
        out.unlink(missing_ok=True)
        done = pack("pull", reference, "-o", out, "--cache-dir=cache", *flags, code=code, env=env)
        assert out.read_bytes() == app.data if code == 0 else not out.exists()
        return done.stderr

    return run


def cached(tmp_path):
    return {f"sha256:{path.name}" for path in tmp_path.glob("cache/blobs/sha256/*")}


@pytest.mark.parametrize(
    ("status", "words", "attempts"),
    [
        (401, "unauthorized", 1),
        (403, "forbidden", 1),
        (404, "not found", 1),
        (429, "too many requests", 3),
        (500, "server error", 3),
        (503, "service unavailable", 3),
    ],
)
def test_a_status_is_named_and_retried_if_it_may_pass(pull, server, status, words, attempts):
    body = json.dumps({"errors": [{"message": "its own\x1b reason"}]}).encode()
    server.on(MANIFEST, Reply(body, status, NO_PAUSE))
    said = pull(code=1)
    assert f"HTTP {status} ({words})" in said
    assert "its own" in said
    assert "\x1b" not in said
    assert len(server.asked(MANIFEST)) == attempts


def test_retry_after_is_waited_for(pull, server, app):
    past = {"Retry-After": "Sun, 06 Nov 1994 08:49:37 GMT"}
    busy = Reply(b"busy", 429, {"Retry-After": 1})
    server.on(app.blob, busy, Reply(b"down", 503, past), Reply(app.data))
    pull()
    first, second, _ = server.asked(app.blob)
    assert second.time - first.time >= 1


@pytest.mark.parametrize("pause", ["86400", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_a_long_retry_after_is_reported_instead(pull, server, pause):
    server.on(MANIFEST, Reply(status=429, headers={"Retry-After": pause}))
    assert pause in pull(code=1)
    assert len(server.asked(MANIFEST)) == 1


def test_a_refused_connection_is_named(pull):
    with socket.socket() as bound:  # ours, but not listening
        bound.bind(("127.0.0.1", 0))
        reference = f"oci://127.0.0.1:{bound.getsockname()[1]}/a:1"
        assert "connection refused" in pull(reference=reference, code=1)


def test_a_body_cut_short_is_fetched_again_or_fails(pull, server, app, tmp_path):
    server.on(app.blob, Reply(app.data, cut_at=100), Reply(app.data, cut_at=200), Reply(app.data))
    assert "cut short" in pull("--attempts=1", code=1)
    assert cached(tmp_path) == {app.digest}
    pull()


def test_a_wrong_digest_shows_both_and_caches_nothing(pull, server, app, tmp_path):
    server.on(app.blob, Reply(app.data[::-1]))
    said = pull(code=1)
    assert digest_of(app.data) in said
    assert digest_of(app.data[::-1]) in said
    assert cached(tmp_path) == {app.digest}


def test_a_manifest_must_match_its_digest(pull, server, app, tmp_path):
    other = manifest_of([("application/octet-stream", app.data)])
    server.on(f"/v2/team/app/manifests/{app.digest}", Reply(other))
    server.on(MANIFEST, Reply(other, headers={"Docker-Content-Digest": app.digest}))
    assert "digest mismatch" in pull(reference=f"{app.reference}@{app.digest}", code=1)
    assert "digest mismatch" in pull(code=1)
    assert cached(tmp_path) == set()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"<html>Sign in to the guest network</html>", "not an OCI manifest"),
        (b'{"schemaVersion": 2, "layers": []}', "lists no content"),
        (b'{"schemaVersion": 2, "layers": [{"digest": "sha256:../x", "size": 1}]}', "SHA-256"),
        (b" " * (5 << 20), "past the limit"),
    ],
    ids=["page", "empty", "digest", "huge"],
)
def test_a_bad_manifest_is_named(pull, server, body, cause):
    server.on(MANIFEST, Reply(body))
    assert cause in pull(code=1)


def test_an_index_leads_to_the_preferred_layer(pull, server, app):
    layers = [("text/markdown", b"# Notes"), ("application/octet-stream", b"x")]
    layers.append((PACK_TYPE, app.data))
    server.put("team/app", "child", layers)
    attestation = descriptor(MANIFEST_TYPE, b"?") | {"platform": {"architecture": "unknown"}}
    children = [attestation, descriptor(MANIFEST_TYPE, manifest_of(layers))]
    index = json.dumps({"schemaVersion": 2, "mediaType": INDEX_TYPE, "manifests": children})
    digest = server.put_manifest("team/app", "1", index.encode())
    pull()
    pull("--offline", reference=f"oci://{server.host}/team/app@{digest}")
    assert INDEX_TYPE in server.asked(MANIFEST)[0].headers["accept"]


def test_sizes_are_limited(pull, server, app):
    assert "--max-download-size" in pull("--max-download-size=1000", code=1)
    endless = app.data * 2
    server.on(app.blob, Reply(endless, headers={"Content-Length": None}, cut_at=len(endless)))
    assert f"limit of {len(app.data)} bytes" in pull(code=1)


@pytest.mark.parametrize(
    ("flag", "words"), [("--stall-timeout=1", "stalled"), ("--transfer-timeout=1", "timed out")]
)
def test_times_are_limited(pull, server, app, flag, words):
    server.on(app.blob, Reply(app.data, cut_at=10, stall=True))
    assert words in pull(flag, "--attempts=1", code=1)


def test_an_interrupt_ends_a_download_and_leaves_nothing(pack, server, app, tmp_path):
    started = threading.Event()
    server.on(app.blob, lambda _: started.set() or Reply(app.data, cut_at=10, stall=True))
    command = [pack.path, "pull", app.reference, "-o", "out", "--cache-dir=cache"]
    with subprocess.Popen(command, cwd=tmp_path, env=pack.environment) as process:
        assert started.wait(60)
        process.send_signal(signal.SIGINT)
        assert process.wait(50) != 0
    assert cached(tmp_path) == {app.digest}
    assert not (tmp_path / "out").exists()


def test_a_bad_redirect_is_named(pull, server, app, tmp_path):
    local = (tmp_path / "app.gtpack").as_uri()
    for target, cause in [(app.blob, "more than 10 redirects"), (local, "not a valid http")]:
        server.on(app.blob, Reply(status=302, headers={"Location": target}))
        assert cause in pull(code=1)


def test_a_signed_url_stays_out_of_messages(pull, server, other_server, app):
    signed = f"http://me:hunter2@{other_server.host}/gone?signature=hunter2"
    server.on(app.blob, Reply(status=307, headers={"Location": signed}))
    said = pull(code=1)
    assert f"{other_server.url}/gone: HTTP 404" in said
    assert "hunter2" not in said


def test_a_tls_failure_after_a_redirect_is_named(pull, server, other_server, app):
    server.on(app.blob, Reply(status=307, headers={"Location": f"https://{other_server.host}/"}))
    assert "TLS handshake failed" in pull(code=1)


def test_plain_http_beyond_loopback_needs_the_flag(pull, server, other_server, app):
    """The name is never looked up: `other_server` is the proxy, and answers for it."""
    env = {"http_proxy": other_server.url, "no_proxy": "127.0.0.1"}
    server.on(app.blob, Reply(status=307, headers={"Location": "http://storage.test/blob"}))
    other_server.on("/blob", Reply(app.data))
    assert "--plain-http" in pull(env=env, code=1)
    assert other_server.connections == 0
    pull("--plain-http", env=env)
    assert other_server.asked("/blob")[0].headers["host"] == "storage.test"


def test_a_registry_without_tls_beyond_loopback_needs_the_flag(pull, server):
    """`server` is the proxy here, and opens no tunnel."""
    env = {"http_proxy": server.url, "https_proxy": server.url}
    reference = "oci://registry.test/team/app:1"
    assert "the proxy opens no tunnel" in pull(reference=reference, env=env, code=1)
    assert server.requests == []
    pull("--plain-http", reference=reference, env=env)


@pytest.mark.parametrize("variable", ["http_proxy", "https_proxy", "all_proxy"])
def test_loopback_is_never_reached_through_a_proxy(pull, other_server, variable):
    pull(env={variable: other_server.url})
    assert other_server.connections == 0


@pytest.mark.parametrize("resets", [True, False])
def test_a_handshake_that_is_cut_off_is_tried_again(pull, app, tmp_path, resets):
    certificate, key = make_certificate(tmp_path)
    secure = Server(certificate, key)

    def cut_off():
        del secure.get_request
        client, _ = socket.socket.accept(secure.socket)
        with client:
            client.recv(1 << 16)
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", resets, 0))
        raise ConnectionResetError

    secure.get_request = cut_off
    try:
        secure.put("team/app", "1", [(PACK_TYPE, app.data)])
        pull(reference=f"oci://{secure.host}/team/app:1", env={"CURL_CA_BUNDLE": str(certificate)})
    finally:
        secure.close()


def test_the_vendors_scheme_names_its_registry(pack):
    said = pack("pull", "ghcr://packs/app:1", "-o", "out", "--offline", code=1).stderr
    assert "oci://ghcr.io/greenticai/packs/app:1 is not in the cache" in said


def test_curl_ca_bundle_wins_over_ssl_cert_file(pull, app, tmp_path):
    certificate, key = make_certificate(tmp_path)
    with closing(Server(certificate, key)) as secure:
        secure.put("a", "1", [(PACK_TYPE, app.data)])
        reference = f"oci://{secure.host}/a:1"
        env = {"CURL_CA_BUNDLE": "missing.pem", "SSL_CERT_FILE": str(certificate)}
        assert "certificate authorities" in pull(reference=reference, env=env, code=1)
        pull(reference=reference, env={"SSL_CERT_FILE": str(certificate)})


def test_offline_uses_the_cache_and_names_what_it_lacks(pack, pull, server, app, tmp_path):
    assert f"{app.reference} is not in the cache" in pull("--offline", code=1)
    assert "not in the cache" in pull(env={"GREENTIC_DIST_OFFLINE": "1"}, code=1)
    assert ":1 offline" in pack("push", "app.gtpack", app.reference, "--offline", code=1).stderr
    assert server.connections == 0
    pull()
    connections = server.connections
    pull("--offline")
    pull(reference=f"{app.reference}@{app.digest}")
    (tmp_path / "cache/blobs" / digest_of(app.data).replace(":", "/")).unlink()
    assert f"{app.reference} is not in the cache" in pull("--offline", code=1)
    assert server.connections == connections


def test_a_damaged_cache_is_fetched_again(pull, server, app, tmp_path):
    pull()
    for path in (tmp_path / "cache/blobs/sha256").iterdir():
        path.write_bytes(path.read_bytes()[::-1])
    assert "cached file is damaged" in pull("--offline", code=1)
    assert "cached file is damaged" in pull()
    assert len(server.asked(app.blob)) == 2
    assert "cached file is damaged" not in pull("--offline")


def test_the_default_cache_is_private(pack, app, tmp_path):
    pack("pull", app.reference, "-o", "out", env={"XDG_CACHE_HOME": str(tmp_path / "xdg")})
    assert (tmp_path / "xdg/gtpack").stat().st_mode & 0o777 == 0o700


def test_the_cache_of_the_rust_tools_is_read_and_checked(pull, server, app, tmp_path):
    name = digest_of(app.data).removeprefix("sha256:")
    blob = tmp_path / f"theirs/artifacts/sha256/{name[:2]}/{name[2:]}/blob"
    blob.parent.mkdir(parents=True)
    env = {"GREENTIC_PATHS_CACHE_DIR": "theirs"}
    for content, downloads in [(app.data, 0), (b"damaged", 1)]:
        blob.write_bytes(content)
        pull(env=env)
        assert len(server.asked(app.blob)) == downloads


@pytest.mark.parametrize("scheme", ["repo", "store"])
def test_a_short_reference_is_looked_up_under_its_base(pull, server, scheme):
    env = {f"GREENTIC_{scheme.upper()}_REGISTRY_BASE": f"oci://{server.host}/team/"}
    pull(reference=f"{scheme}://app:1", env=env)
    pull(reference=f"{scheme}://{server.host}/team/app:1")


def test_an_upload_that_the_registry_gave_up_starts_afresh(pack, server, app):
    server.on(f"/v2/new/blobs/{digest_of(b'{}')}", Reply())
    places = [Reply(status=202, headers={"Location": f"/up/{n}?state=s"}) for n in (1, 2)]
    server.on("/v2/new/blobs/uploads/", *places)
    server.on("/up/1", Reply(status=502, headers=NO_PAUSE), Reply(status=404))
    server.on("/up/2", Reply(status=201))
    server.on("/v2/new/manifests/1", Reply(status=201))
    pack("push", "app.gtpack", f"oci://{server.host}/new:1")
    (upload,) = server.asked("/up/2")
    assert upload.body == app.data
    assert upload.query == {"state": ["s"], "digest": [digest_of(app.data)]}


def test_a_slow_download_shows_progress_only_on_a_terminal(pack, server, app, pull):
    server.on(app.blob, Reply(app.data, pause=0.5))
    assert "\r" not in pull()
    shown = on_terminal(pack, "pull", app.reference, "-o", "out", "--cache-dir=other")
    bar, _, result = shown.rpartition("\r\x1b[K")
    assert re.search(r"downloading \[[= ]{24}\] +\d+%", bar)
    assert "out" in result
    quiet = on_terminal(pack, "pull", app.reference, "-o", "out", "--cache-dir=third", "-q")
    assert "downloading" not in quiet
