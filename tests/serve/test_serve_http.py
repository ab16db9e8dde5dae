"""`serve` beside RFC 9110 and 9112, with requests that no ordinary client would send."""

import contextlib
import email.utils
import http.client
import io
import re
import socket
import time

import blake3
import pytest

from serving import BASE, FILES, Server, read_all, request, site

URL, SCRIPT = f"{BASE}/app.js", FILES["assets/web/app.js"]
TAG = f'"{blake3.blake3(SCRIPT).hexdigest()}"'
CHUNKED = "Transfer-Encoding: chunked\r\n"
LAST = request(URL, more="Connection: close\r\n")
HEAD_LIMIT, BODY_LIMIT = 64 << 10, 16 << 20


@pytest.fixture
def path(tmp_path):
    return site(tmp_path / "a.gtpack", files={"assets/web/big.bin": bytes(1 << 20)})


@pytest.fixture
def server(pack, path):
    with Server(pack, path) as running:
        yield running


def codes(replies):
    return [int(code) for code in re.findall(rb"HTTP/1\.1 (\d+) ", replies)]


def answers(server, data):
    """The status of each reply to these bytes and to one more request, which closes."""
    return codes(read_all(server.send(data + LAST)))


def chunked(body, method="GET"):
    return request(URL, method, CHUNKED) + body


def sized(body, method="GET", more=""):
    return request(URL, method, f"{more}Content-Length: {len(body)}\r\n") + body


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_a_body_is_never_taken_for_a_request(server, method):
    hidden = request("/hidden")
    for data in [
        sized(hidden, method),
        sized(hidden, method, "Connection: Upgrade\r\nUpgrade: websocket\r\n"),
        chunked(b"%x;a=b\r\n%s\r\n0\r\nSum: 1\r\n\r\n" % (len(hidden), hidden), method),
    ]:
        assert answers(server, data) == [200, 200], data


def test_nothing_is_read_after_a_method_that_is_refused(server):
    for method in ["POST", "TRACE", "OPTIONS"]:
        assert answers(server, sized(request("/hidden"), method)) == [405]
    assert answers(server, request("localhost:80", "CONNECT")) == [405]
    assert answers(server, request("*", "OPTIONS")) == [405]
    assert answers(server, request(URL, "BREW")) == [501]


def test_a_head_with_two_readings_ends_the_connection(server):
    for lines in [
        "Content-Length: 5\r\n" + CHUNKED,
        CHUNKED + "Content-Length: 5\r\n",
        "Content-Length: 5\r\nContent-Length: 0\r\n",
        "Content-Length: 5\r\nTransfer-Encoding:\r\n",
        *(f"Content-Length: {n}\r\n" for n in ["5, 5", "+5", "-5", "0x5", "5 5", "", 2**64 + 5]),
        *(f"Transfer-Encoding: {name}\r\n" for name in ["identity", "chunked, gzip", "xchunked"]),
        CHUNKED * 2,
        "Content-Length : 5\r\n",
        "Transfer-Encoding : chunked\r\n",
        "Transfer-Encoding:\r\n chunked\r\n",
        "Content-Length:\r\n 5\r\n",
        "A: b\r\n Content-Length: 5\r\n",
        "A: b\nContent-Length: 5\r\n",
        "A: b\rContent-Length: 5\r\n",
        "A: \0\r\n",
        ": b\r\n",
        "no colon\r\n",
    ]:
        assert answers(server, request(URL, more=lines) + b"0\r\n\r\n") == [400], lines
    assert answers(server, chunked(b"0\r\n\r\n").replace(b"1.1", b"1.0")) == [400]
    assert answers(server, request(URL, more="Transfer-Encoding: gzip, chunked\r\n")) == [501]


def test_a_malformed_chunk_ends_the_connection(server):
    for chunk in [
        *(size + b"\r\na\r\n" for size in [b"", b"0x1", b"+1", b" 1", b"g", b"1" + b"0" * 16]),
        b"1\na\r\n",
        b"1\r\na\n",
        b"1\r\nab\r\n",
        b"1;a\nb\r\na\r\n",
        b'1;a="\r\n"\r\na\r\n',
    ]:
        assert answers(server, chunked(chunk + b"0\r\n\r\n")) == [400], chunk


def test_a_trailer_is_no_header(server):
    assert answers(server, chunked(b'0\r\nIf-Match: "x"\r\nHost: b\r\n\r\n')) == [200, 200]


def test_host(server):
    def status(lines, version="1.1"):
        return answers(server, f"GET {URL} HTTP/{version}\r\n{lines}\r\n".encode())[0]

    for host in ["a", "A.example:8080", "a:", "127.0.0.1", "[::1]", "[::1]:80", "\ta_b \t"]:
        assert status(f"hOST: {host}\r\n") == 200, host
    for host in ["", "a b", "a,b", "a/b", "u@a", "a:b", "a:1:2", "::1", "[::g]", "[::1", "\u00e9"]:
        assert status(f"Host: {host}\r\n") == 400, host
    assert [status(""), status("", "1.0")] == [400, 200]
    assert {status("Host: a\r\nHost: a\r\n", version) for version in ["1.0", "1.1"]} == {400}


def test_targets(server):
    for target, status in {
        f"http://localhost{URL}?a": 200,
        f"HTTPS://[::1]:8{URL}": 200,
        "http://localhost": 404,
        f"http://localhost?{URL}": 404,
        f"http://localhost{BASE}/../app/app.js": 400,
        f"http://user@localhost{URL}": 400,
        f"http://{URL}": 400,
        f"ftp://localhost{URL}": 400,
        URL[1:]: 400,
        "*": 400,
        f"{URL} x": 400,
        f"{URL}\t": 400,
        f"{URL}?\x7f": 400,
        f"{URL}?caf\u00e9": 200,
    }.items():
        assert answers(server, request(target))[0] == status, target
    moved = read_all(server.send(request(f"http://elsewhere.example{BASE}") + LAST))
    assert b"elsewhere" not in moved


def test_versions_and_when_a_connection_stays_open(server):
    for version, lines, expected in [
        ("HTTP/1.1", "", [200, 200]),
        ("HTTP/1.1", "Connection: te, Close\r\n", [200]),
        ("HTTP/1.0", "", [200]),
        ("HTTP/1.0", "Connection: keep-alive\r\n", [200, 200]),
        ("HTTP/1.0", "Connection: keep-alive, close\r\n", [200]),
        ("HTTP/1.2", "", [200, 200]),
        ("HTTP/2.0", "", [505]),
        ("HTTP/3.0", "", [505]),
        ("http/1.1", "", [400]),
        ("RTSP/1.0", "", [400]),
    ]:
        data = request(URL, more=lines).replace(b"HTTP/1.1", version.encode())
        assert answers(server, data) == expected, data
    assert answers(server, b"\r\n" + request(URL) + b"\r\n") == [200, 200]


def test_expect(server):
    waiting = request(URL, more="Expect: 100-Continue\r\nContent-Length: 2\r\n")
    client = server.send(waiting)
    assert client.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
    client.sendall(b"hi" + LAST)
    assert codes(read_all(client)) == [200, 200]

    too_large = waiting.replace(b"Length: 2", b"Length: %d" % (BODY_LIMIT + 1))
    assert codes(read_all(server.send(too_large))) == [413]
    assert answers(server, request(URL, more="Expect: more\r\n")) == [417]
    old = sized(b"hi", more="Expect: more\r\n").replace(b"HTTP/1.1", b"HTTP/1.0")
    assert answers(server, old) == [200]


def test_conditions_are_weighed_in_order(server):
    date = "Sun, 06 Nov 1994 08:49:37 GMT"
    for lines, status in [
        (["If-Match: *"], 200),
        ([f'If-Match: "a,b" , ,{TAG}'], 200),
        (['If-Match: "x"', f"If-Match: {TAG}"], 200),
        (['If-Match: "a,*,b"'], 412),
        ([f"If-Match: {TAG[1:-1]}"], 412),
        (['If-Match: "x"', f"If-None-Match: {TAG}"], 412),
        (['If-Match: "x"', "Range: bytes=99-"], 412),
        ([f"If-Match: {TAG}", f"If-None-Match: {TAG}"], 304),
        (['If-None-Match: "x"', f"If-None-Match: {TAG}"], 304),
        ([f"If-None-Match: {TAG}", "Range: bytes=99-"], 304),
        ([f"If-Unmodified-Since: {date}"], 200),  # An entry has no date.
        ([f"If-Modified-Since: {date.replace('1994', '2994')}"], 200),
        ([f"If-Range: {date}", "Range: bytes=1-"], 200),
        ([f"If-Range: W/{TAG}", "Range: bytes=1-"], 200),
        (['If-Range: "x"', "Range: bytes=99-"], 200),
        (["Range: bytes=1-", "Range: bytes=2-"], 200),
        (["Range: BYTES=1-"], 206),
    ]:
        more = "".join(f"{line}\r\n" for line in lines)
        assert answers(server, request(URL, more=more)) == [status, 200], lines
    assert server.get(f"{BASE}/none", {"If-Match": '"x"'}).status == 404
    head = server.get(URL, {"Range": "bytes=1-"}, "HEAD")
    assert (head.status, head.headers["Content-Length"]) == (200, "10")


def test_not_modified_has_the_headers_that_a_cache_needs_and_no_body(server):
    reply = read_all(server.send(LAST[:-2] + f"If-None-Match: {TAG}\r\n\r\n".encode()))
    stream = io.BytesIO(reply)
    assert codes(stream.readline()) == [304]
    headers = http.client.parse_headers(stream)
    assert (headers["ETag"], headers["Cache-Control"]) == (TAG, "no-cache")
    assert abs(email.utils.parsedate_to_datetime(headers["Date"]).timestamp() - time.time()) < 600
    assert (headers["Content-Length"], stream.read()) == (None, b"")


@pytest.mark.parametrize(
    ("flags", "head", "body"),
    [
        ([], HEAD_LIMIT, BODY_LIMIT),
        (["--max-request-head", "200", "--max-request-body", "1K"], 200, 1024),
    ],
)
def test_the_limits_hold_to_the_byte(pack, path, flags, head, body):
    def padded(size):
        return request(URL, more=f"A: {'a' * (size - len(request(URL)) - 5)}\r\n")

    full = b"%x\r\n%s\r\n" % (body, bytes(body))
    with Server(pack, path, *flags) as server:
        assert answers(server, padded(head) * 2) == [200, 200, 200]
        assert answers(server, padded(head + 1)) == [431]
        assert answers(server, request("/" + "a" * head)) == [414]
        assert answers(server, sized(bytes(body))) == [200, 200]
        assert answers(server, request(URL, more=f"Content-Length: {body + 1}\r\n")) == [413]
        assert answers(server, chunked(full + b"0\r\n\r\n")) == [200, 200]
        assert answers(server, chunked(full + b"1\r\n")) == [413]
        assert answers(server, chunked(b"1\r\na\r\n" * 1024 + b"0\r\n\r\n")) == [200, 200]


def test_no_part_of_a_request_is_endless(server):
    for start, filler in [
        (b"", b"\r\n"),
        (b"GET ", b" "),
        (b"GET /", b"\xff"),
        (request(URL)[:-2], b"a"),
        (request(URL)[:-2], b"a:\r\n"),
        (request(URL)[:-2] + b"A:", b" "),
        (chunked(b""), b"0"),
        (chunked(b"1;"), b"a"),
        (chunked(b""), b"1;" + b"a" * 1000 + b"\r\na\r\n"),
        (chunked(b"0\r\n"), b"a: b\r\n"),
    ]:
        with server.send(start) as client, pytest.raises(ConnectionError):
            client.sendall(filler * (BODY_LIMIT // len(filler)))


def is_dropped_while_it_drips(client, drop):
    with client, contextlib.suppress(ConnectionError):
        for _ in range(300):
            client.sendall(drop)
            time.sleep(0.1)
        return False
    return True


@pytest.mark.parametrize(
    ("start", "drop"),
    [
        (request(URL), b"\r\n"),
        (b"GET /", b"a"),
        (request(URL)[:-2], b"a: b\r\n"),
        (request(URL, more="Content-Length: 9999\r\n"), b"a"),
        (chunked(b""), b"1\r\na\r\n"),
        (LAST, b"a"),
    ],
    ids=["empty lines", "target", "headers", "body", "chunks", "after the last reply"],
)
def test_bytes_that_drip_do_not_move_the_deadline(pack, path, start, drop):
    with Server(pack, path, "--idle-timeout", "1") as server:
        assert is_dropped_while_it_drips(server.send(start), drop)


def test_a_client_that_never_reads_is_not_heard_and_then_dropped(pack, path):
    asking = request(f"{BASE}/big.bin")
    with Server(pack, path, "--idle-timeout", "1") as server, server.send(b"") as client:
        with pytest.raises(ConnectionError):
            client.sendall(asking * ((64 << 20) // len(asking)))
        assert server.get(URL).status == 200


def test_a_reply_may_take_longer_than_the_timeout_while_the_client_reads(pack, path):
    with Server(pack, path, "--idle-timeout", "2") as server:
        client, parts = server.send(request(f"{BASE}/big.bin") * 32 + LAST), []
        with client, client.makefile("rb") as stream:
            while part := stream.read(1 << 20):
                parts.append(part)
                time.sleep(0.1)
        assert codes(b"".join(parts)) == [200] * 33


def test_pipelined_replies_keep_their_order_however_the_bytes_arrive(server):
    data = request(f"{BASE}/big.bin") + request("/none") + chunked(b"1\r\na\r\n0\r\n\r\n", "HEAD")
    data += request(URL, more="Range: bytes=1-\r\n")
    assert answers(server, data * 3 + request("/none") * 1000) == (
        [200, 404, 200, 206] * 3 + [404] * 1000 + [200]
    )
    client = server.send(b"")
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for byte in data + LAST:
        client.sendall(bytes([byte]))
    assert codes(read_all(client)) == [200, 404, 200, 206, 200]


def test_half_a_request_gets_no_reply(server):
    for half in [request(URL)[:-1], sized(b"hi")[:-1], chunked(b"0\r\n")]:
        client = server.send(half)
        client.shutdown(socket.SHUT_WR)
        assert read_all(client) == b""
