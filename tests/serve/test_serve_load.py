"""`serve` with large entries, awkward clients, and a pack that changes under it."""

import http.client
import random
import resource
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from serving import BASE, Server, read_all, request, site
from sources import entries

MIB = 1 << 20
BIG = random.Random(1).randbytes(12 * MIB + 7)
BIG_URL, SMALL_URL = f"{BASE}/big.bin", f"{BASE}/app.js"


@pytest.fixture
def path(tmp_path):
    return site(tmp_path / "a.gtpack", files={"assets/web/big.bin": BIG})


def deflate(path):
    content = entries(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in content.items():
            archive.writestr(name, data)


def damage(path, marker):
    with open(path, "r+b") as file:
        file.seek(file.read().index(marker))
        file.write(bytes([marker[0] ^ 1]))


@pytest.mark.parametrize("compressed", [False, True])
def test_a_large_entry_through_a_cache_that_holds_nothing(pack, path, tmp_path, compressed):
    if compressed:
        deflate(path)
    chance = random.Random(2)
    starts = [0, MIB - 1, MIB, len(BIG) - 1] + [chance.randrange(len(BIG)) for _ in range(20)]
    spans = [(start, start + chance.randrange(MIB)) for start in starts] + [(0, len(BIG))] * 2
    server = Server(pack, path, "--cache-size", "1", env={"TMPDIR": str(tmp_path)})

    def is_right(span):
        reply = server.get(BIG_URL, {"Range": f"bytes={span[0]}-{span[1]}"})
        return reply.body == BIG[span[0] : span[1] + 1]

    with server, ThreadPoolExecutor(8) as pool:
        assert all(pool.map(is_right, spans))
        assert list(tmp_path.iterdir()) == [path]


def test_a_compressed_entry_needs_a_temporary_folder(pack, path):
    deflate(path)
    with Server(pack, path, env={"TMPDIR": str(path)}) as server:
        assert [server.get(url).status for url in [BIG_URL, SMALL_URL]] == [500, 200]
    assert "set TMPDIR" in server.stderr


def test_slow_and_vanishing_clients_hold_up_nobody(pack, path):
    with Server(pack, path, "--idle-timeout", "600") as server:
        for _ in range(20):
            server.send(request(BIG_URL)).close()
        stalled = [server.send(request(BIG_URL, more="Connection: close\r\n")) for _ in range(8)]
        half_sent = server.send(b"GET /v1/web")
        assert server.get(SMALL_URL).status == 200
        assert server.get(BIG_URL).body == BIG
        assert read_all(stalled.pop()).endswith(BIG)
        stalled.pop().close()
    for client in [*stalled, half_sent]:
        client.close()


def test_a_silent_client_is_dropped(pack, path):
    with Server(pack, path, "--idle-timeout", "1") as server:
        assert read_all(server.send(b"GET /v1/web")) == b""


def test_running_out_of_descriptors_passes_quietly(pack, path):
    def allow_few():
        resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24))

    with Server(pack, path, "--quiet", preexec_fn=allow_few) as server:
        clients = [server.send(request(SMALL_URL)) for _ in range(40)]
        for client in clients:
            with client:
                assert client.recv(12) == b"HTTP/1.1 200"
    assert server.stderr == ""


def test_cached_blocks_leave_most_descriptors_to_clients(pack, path):
    def allow_some():
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))

    with Server(pack, path, "--idle-timeout", "600", preexec_fn=allow_some) as server:
        assert server.get(BIG_URL).body == BIG  # 49 blocks
        clients = [server.send(request(SMALL_URL)) for _ in range(40)]
        assert {client.recv(12) for client in clients} == {b"HTTP/1.1 200"}
        assert server.get(BIG_URL).body == BIG
    for client in clients:
        client.close()


def test_changed_bytes_never_go_out(pack, path):
    with Server(pack, path) as server:
        damage(path, b"0123456789")
        damage(path, BIG[-64:])
        for url in [SMALL_URL, SMALL_URL, BIG_URL]:
            reply = server.get(url)
            assert (reply.status, reply.headers["ETag"]) == (500, None)
        assert server.get(f"{BASE}/index.html").status == 200
    assert server.stderr.count("has changed since") == 2


def test_a_download_stops_short_of_a_block_that_changed(pack, path):
    with Server(pack, path, "--cache-size", "1") as server:
        assert server.get(BIG_URL, {"Range": "bytes=0-9"}).body == BIG[:10]
        damage(path, BIG[5 * MIB : 5 * MIB + 64])
        with pytest.raises(http.client.IncompleteRead) as cut:
            server.get(BIG_URL)
        assert cut.value.partial == BIG[: 5 * MIB]
        assert server.get(BIG_URL, {"Range": "bytes=-9"}).body == BIG[-9:]
