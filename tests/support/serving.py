"""Packs with static routes, and `serve` running on a free port of loopback."""

import http.client
import json
import signal
import socket
import subprocess
from dataclasses import dataclass
from urllib.parse import urlsplit

from handmade import write_pack

KIND = "greentic.static-routes.v1"
BASE = "/v1/web/app"
FILES = {"assets/web/index.html": b"<h1>home</h1>", "assets/web/app.js": b"0123456789"}


def route(**fields):
    return {"id": "app", "public_path": BASE, "source_root": "assets/web"} | fields


def extension(*routes):
    return {KIND: {"kind": KIND, "version": "1", "inline": {"version": 1, "routes": list(routes)}}}


def site(path, *routes, files=None, **fields):
    files = FILES | (files or {})
    return write_pack(path, files, extensions=extension(*routes or [route()]), **fields)


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes


class Server:
    """`with Server(pack, *args) as server:` must end with a clean stop."""

    def __init__(self, program, *args, env=None, **how):
        self.process = subprocess.Popen(
            [program.path, "serve", "--json", "--listen", "127.0.0.1:0", *map(str, args)],
            env=program.environment | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **how,
        )
        lines = []
        while lines[-1:] not in (["}\n"], [""]):
            lines.append(self.process.stdout.readline())
        self.announced = json.loads("".join(lines))
        assert "error" not in self.announced, self.process.communicate()[1]
        self.origin = self.announced["origin"]
        self.port = urlsplit(self.origin).port
        self.stop_signal = signal.SIGTERM

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.process.send_signal(self.stop_signal)
        try:
            self.stderr = self.process.communicate(timeout=120)[1]
        finally:
            self.process.kill()
        assert self.process.returncode == 0, self.stderr

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def get(self, path, headers=None, method="GET"):
        connection = self.connect()
        try:
            connection.request(method, path, headers=headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def send(self, data):
        """A socket with a small window, on which these bytes have been sent."""
        client = socket.socket()
        client.settimeout(120)
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        client.connect(("127.0.0.1", self.port))
        client.sendall(data)
        return client


def request(path, method="GET", more=""):
    return f"{method} {path} HTTP/1.1\r\nHost: localhost\r\n{more}\r\n".encode()


def read_all(client):
    with client, client.makefile("rb") as stream:
        return stream.read()
