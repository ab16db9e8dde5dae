"""`serve`, as an HTTP client sees it."""

import random
import signal
import socket
import zipfile

import blake3
import pytest

from handmade import write_pack
from serving import BASE, FILES, Server, read_all, request, route, site
from zstd_form import tar, zstd

HOME, SCRIPT = FILES["assets/web/index.html"], FILES["assets/web/app.js"]
TAG = f'"{blake3.blake3(SCRIPT).hexdigest()}"'
PAGES = {"index_file": "index.html", "spa_fallback": "index.html"}


@pytest.fixture
def server(pack, tmp_path):
    files = {
        "assets/web/docs/index.html": b"docs",
        "assets/web/empty.txt": b"",
        "assets/web/caf\u00e9 50%.txt": b"odd",
        "assets/web/a.CSS": b"a",
        "assets/web/a.wasm": b"a",
        "assets/web/a.unknown": b"a",
        "assets/web-private/key.txt": b"private",
        "assets/private.txt": b"private",
    }
    routes = route(index_file="index.html"), route(id="spa", public_path="/v1/web/spa", **PAGES)
    with Server(pack, site(tmp_path / "a.gtpack", *routes, files=files)) as running:
        yield running


def test_files_indexes_and_the_fallback(server):
    for path, body in {
        f"{BASE}/app.js?v=2": SCRIPT,
        f"{BASE}/": HOME,
        f"{BASE}/docs/": b"docs",
        f"{BASE}/empty.txt": b"",
        f"{BASE}/caf%C3%A9%2050%25.txt": b"odd",
        "/v1/web/spa/app.js": SCRIPT,
        "/v1/web/spa/users/j.doe": HOME,
    }.items():
        reply = server.get(path)
        assert (reply.status, reply.body) == (200, body), path
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
    for path in ["/", f"{BASE}/none", f"{BASE}/app.js/", f"{BASE}x/app.js", "/manifest.cbor"]:
        reply = server.get(path)
        assert (reply.status, reply.headers["X-Content-Type-Options"]) == (404, "nosniff"), path


def test_a_folder_gains_its_slash_and_the_location_stays_text(server):
    assert server.get(BASE).status == 308
    assert server.get(f"{BASE}/docs?a=%0d%0aX:1").headers["Location"] == f"{BASE}/docs/?a=%0d%0aX:1"
    reply = read_all(server.send(request(f'{BASE}?"<\u00e9>', more="Connection: close\r\n")))
    assert f"Location: {BASE}/?%22%3C%C3%A9%3E\r\n".encode() in reply


def test_no_request_leaves_the_source_root(server):
    for base in [BASE, "/v1/web/spa"]:
        for climb in ["../", "%2e%2e/", ".%2E%2f", "..%5c", "..\\", "docs/../../", "%00/", "%zz/"]:
            assert server.get(f"{base}/{climb}private.txt").status == 400, climb
    for path in ["/%252e%252e/private.txt", "//assets/private.txt", "-private/key.txt"]:
        assert server.get(BASE + path).status == 404, path


def test_media_types_come_from_the_name(server):
    for name, expected in {
        "": "text/html; charset=utf-8",
        "app.js": "text/javascript; charset=utf-8",
        "a.CSS": "text/css; charset=utf-8",
        "a.wasm": "application/wasm",
        "a.unknown": "application/octet-stream",
    }.items():
        assert server.get(f"{BASE}/{name}").headers["Content-Type"] == expected


def test_tags_and_conditions(server):
    assert server.get(f"{BASE}/app.js").headers["ETag"] == TAG
    for headers, status in [
        ({"If-None-Match": TAG}, 304),
        ({"If-None-Match": f'"x", W/{TAG}'}, 304),
        ({"If-None-Match": "*"}, 304),
        ({"If-None-Match": '"x"'}, 200),
        ({"If-Match": TAG}, 200),
        ({"If-Match": f"W/{TAG}"}, 412),
        ({"If-Range": TAG, "Range": "bytes=1-"}, 206),
        ({"If-Range": '"x"', "Range": "bytes=1-"}, 200),
    ]:
        assert server.get(f"{BASE}/app.js", headers).status == status, headers


def test_ranges(server):
    huge = "9" * 30
    for asked, given in {
        "2-4": "2-4",
        "7-": "7-9",
        "-3": "7-9",
        "-99": "0-9",
        f"9-{huge}": "9-9",
    }.items():
        reply = server.get(f"{BASE}/app.js", {"Range": f"bytes={asked}"})
        first, last = map(int, given.split("-"))
        assert (reply.status, reply.body) == (206, SCRIPT[first : last + 1])
        assert reply.headers["Content-Range"] == f"bytes {given}/10"
    for asked in ["10-", "-0", f"{huge}-"]:
        reply = server.get(f"{BASE}/app.js", {"Range": f"bytes={asked}"})
        assert (reply.status, reply.headers["Content-Range"]) == (416, "bytes */10")
    for ignored in ["bytes=4-2", "bytes=-", "bytes=0-1,4-5", "bytes=x", "lines=1-2"]:
        reply = server.get(f"{BASE}/app.js", {"Range": ignored})
        assert (reply.status, reply.body) == (200, SCRIPT)


def test_head_and_other_methods(server):
    for name, size in [("app.js", len(SCRIPT)), ("none", len("404 Not Found\n"))]:
        reply = read_all(server.send(request(f"{BASE}/{name}", "HEAD", "Connection: close\r\n")))
        assert f"Content-Length: {size}\r\n".encode() in reply and reply.endswith(b"\r\n\r\n")
    for method in ["POST", "PUT", "DELETE", "OPTIONS"]:
        reply = server.get(f"{BASE}/app.js", method=method)
        assert (reply.status, reply.headers["Allow"]) == (405, "GET, HEAD")


def test_pipelined_requests_from_a_client_that_has_finished_sending(server):
    client = server.send(request(f"{BASE}/app.js") + request(f"{BASE}/"))
    client.shutdown(socket.SHUT_WR)
    replies = read_all(client)
    assert SCRIPT + b"HTTP/1.1 200" in replies and replies.endswith(HOME)


@pytest.mark.parametrize(
    "cache, header",
    [
        (None, "no-cache"),
        ({"strategy": "none"}, "no-store"),
        ({"strategy": "public-max-age", "max_age_seconds": 60}, "public, max-age=60"),
    ],
)
def test_cache_headers(pack, tmp_path, cache, header):
    with Server(pack, site(tmp_path / "a.gtpack", route(cache=cache))) as server:
        for headers in [{}, {"If-None-Match": TAG}]:
            assert server.get(f"{BASE}/app.js", headers).headers["Cache-Control"] == header


def test_tenants_teams_and_exported_urls(pack, tmp_path):
    exports = {"base_url": "base", "entry_url": "entry"}
    path = site(
        tmp_path / "a.gtpack",
        route(public_path=BASE + "/{tenant}/{team}", exports=exports, **PAGES),
    )
    with Server(pack, path) as server:
        assert server.announced["routes"][0]["url"] == server.origin + BASE + "/{tenant}/{team}/"
        statuses = [server.get(f"{BASE}/{names}/").status for names in ["a/b", "a", "a%20/b"]]
        assert statuses == [200, 404, 404]
    with Server(pack, path, "--tenant", "a", "--tenant", "b", "--team", "t") as server:
        urls = [f"{server.origin}{BASE}/{tenant}/t/" for tenant in "ab"]
        assert [mount["exports"] for mount in server.announced["routes"]] == [
            {"base": url, "entry": url + "index.html"} for url in urls
        ]
        statuses = [server.get(f"{BASE}/{names}/").status for names in ["a/t", "b/t", "c/t", "a/u"]]
        assert statuses == [200, 200, 404, 404]
    assert "cannot name a tenant" in pack("serve", path, "--tenant", "..", code=2).stderr


@pytest.mark.parametrize("other", ["/{tenant}", "/{team}", "/admin"])
def test_two_packs_may_not_claim_one_path(pack, tmp_path, other):
    site(tmp_path / "a.gtpack", route(public_path=BASE + "/{tenant}"))
    site(tmp_path / "b.gtpack", route(public_path=BASE + other))
    error = pack("serve", "a.gtpack", "b.gtpack", "--listen", "0", code=1).stderr.split("error:")[1]
    assert "claim one path" in error and "a.gtpack" in error and "b.gtpack" in error


def test_the_closest_route_wins(pack, tmp_path):
    files = {"assets/other/app.js": b"other"}
    literal = route(id="admin", public_path=f"{BASE}/admin", source_root="assets/other")
    a = site(tmp_path / "a.gtpack", route(public_path=BASE + "/{tenant}"), literal, files=files)
    b = site(tmp_path / "b.gtpack", literal | {"public_path": f"{BASE}/x/y"}, files=files)
    with Server(pack, a, b) as server:
        bodies = [server.get(f"{BASE}/{at}/app.js").body for at in ["x", "admin", "x/y"]]
        assert bodies == [SCRIPT, b"other", b"other"]
    assert "the longer one wins" in server.stderr


def test_the_number_of_routes_is_capped(pack, tmp_path):
    routes = [route(id=f"r{n}", public_path=f"{BASE}/r{n}") for n in range(4097)]
    a, b = site(tmp_path / "a.gtpack", *routes[:4096]), site(tmp_path / "b.gtpack", routes[4096])
    assert "4096 static routes" in pack("serve", a, b, "--listen", "0", code=1).stderr
    with Server(pack, a) as server:
        assert server.get(f"{BASE}/r4095/app.js").body == SCRIPT


def test_what_is_refused_at_the_start(pack, tmp_path):
    good = site(tmp_path / "good.gtpack")
    for path, words in [
        (site(tmp_path / "a.gtpack", tampered={"assets/web/app.js": b"9876543210"}), "app.js"),
        (site(tmp_path / "b.gtpack", route(source_root="assets/web/app.js")), "is not a folder"),
        (write_pack(tmp_path / "c.gtpack"), "no static routes"),
    ]:
        assert words in pack("serve", path, "--listen", "0", code=1).stderr
    pack("serve", good, "--listen", "0", "--strict", code=3)
    for address in ["localhost", "127.0.0.1:65536", "::1:80"]:
        assert "no address" in pack("serve", good, "--listen", address, code=2).stderr
    with Server(pack, good) as server:
        assert "in use" in pack("serve", good, "--listen", server.port, code=1).stderr


def test_ctrl_c_stops_it_cleanly(pack, tmp_path):
    def heed_interrupts():  # a shell's background job ignores them
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with Server(pack, site(tmp_path / "a.gtpack"), preexec_fn=heed_interrupts) as server:
        server.stop_signal = signal.SIGINT
        client = server.send(b"GET /v1/")
    client.close()


@pytest.mark.parametrize("wrap", [bytes, zstd], ids=["tar", "zstd"])
def test_any_container_is_served(pack, tmp_path, wrap):
    large = random.Random(1).randbytes(3 << 20)
    with zipfile.ZipFile(site(tmp_path / "a.gtpack", files={"assets/web/b": large})) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    (tmp_path / "b.gtpack").write_bytes(wrap(tar(entries)))
    with Server(pack, tmp_path / "b.gtpack", "--cache-size", "1") as running:
        assert running.get(f"{BASE}/index.html").body == HOME
        assert running.get(f"{BASE}/b", {"Range": "bytes=2500000-"}).body == large[2500000:]
        assert running.get(f"{BASE}/b").body == large
        assert running.get(f"{BASE}/app.js").body == SCRIPT
