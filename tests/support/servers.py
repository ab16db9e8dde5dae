"""Servers on loopback for network tests: a real registry, and one that a test scripts."""

import base64
import hashlib
import json
import re
import ssl
import subprocess
import threading
import time
import urllib.request
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urljoin, urlsplit

USER = "publisher"
PASSWORD = "correct:horse battery"
BASIC = base64.b64encode(f"{USER}:{PASSWORD}".encode()).decode()

MANIFEST_TYPE = "application/vnd.oci.image.manifest.v1+json"
INDEX_TYPE = "application/vnd.oci.image.index.v1+json"
CONFIG_TYPE = "application/vnd.oci.image.config.v1+json"
PACK_TYPE = "application/vnd.greentic.gtpack.v1+zip"
WASM_TYPE = "application/wasm"
COMPONENT_MANIFEST_TYPE = "application/vnd.greentic.component.manifest+json"


def digest_of(data):
    return "sha256:" + hashlib.sha256(data).hexdigest()


def descriptor(media_type, data):
    return {"mediaType": media_type, "digest": digest_of(data), "size": len(data)}


def manifest_of(layers):
    """The bytes of a manifest for [(media type, bytes)]."""
    document = {
        "schemaVersion": 2,
        "mediaType": MANIFEST_TYPE,
        "config": descriptor(CONFIG_TYPE, b"{}"),
        "layers": [descriptor(*layer) for layer in layers],
    }
    return json.dumps(document).encode()


def docker_config(folder, config):
    """Writes Docker's config file, and returns the environment that names it."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.json").write_text(json.dumps(config))
    return {"DOCKER_CONFIG": str(folder)}


def make_certificate(folder):
    """A self-signed certificate for 127.0.0.1, and its key."""
    certificate, key = folder / "server.crt", folder / "server.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    names = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-out", certificate, "-keyout", key]
    subprocess.run([*command.split(), *names, *files], check=True, capture_output=True)
    return certificate, key


class Registry:
    """docker-registry. `secure` gives it TLS and a password, which `env` lets a program pass."""

    def __init__(self, folder, secure=False):
        self.folder, self.env, self.certificate = folder, {}, None
        config = {
            "version": "0.1",
            "storage": {"filesystem": {"rootdirectory": str(folder / "data")}},
            "http": {"addr": "127.0.0.1:0", "secret": "test"},
        }
        if secure:
            self.certificate, key = make_certificate(folder)
            passwords = folder / "htpasswd"
            command = ["htpasswd", "-Bbc", "-C4", passwords, USER, PASSWORD]
            subprocess.run(command, check=True, capture_output=True)
            config["http"]["tls"] = {"certificate": str(self.certificate), "key": str(key)}
            config["auth"] = {"htpasswd": {"realm": "test", "path": str(passwords)}}
        self._start(config)
        self.url = f"{'https' if secure else 'http'}://{self.host}"
        if secure:
            self.env = docker_config(folder / "docker", {"auths": {self.host: {"auth": BASIC}}})
            self.env["CURL_CA_BUNDLE"] = str(self.certificate)

    def _start(self, config):
        (self.folder / "config.yml").write_text(json.dumps(config))
        log = self.folder / "log"
        with log.open("wb") as output:
            command = ["docker-registry", "serve", self.folder / "config.yml"]
            self.process = subprocess.Popen(command, stdout=output, stderr=output)
        deadline = time.monotonic() + 120
        while not (listening := re.search(r'listening on ([\d.]+:\d+)[",]', log.read_text())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.close()
                raise RuntimeError(f"the registry did not start:\n{log.read_text()}")
            time.sleep(0.01)
        self.host = listening[1]

    def close(self):
        self.process.kill()
        self.process.wait()

    def request(self, method, path, data=None, headers=None):
        """Returns the answer's headers and body."""
        context = ssl.create_default_context(cafile=self.certificate) if self.certificate else None
        handlers = [urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)]
        headers = {"Authorization": f"Basic {BASIC}"} | (headers or {})
        request = urllib.request.Request(urljoin(self.url, path), data, headers, method=method)
        with urllib.request.build_opener(*handlers).open(request) as answer:
            return answer.headers, answer.read()

    def put(self, repository, tag, layers):
        """Publishes [(media type, bytes)], and returns the manifest's digest."""
        for data in [b"{}", *(data for _, data in layers)]:
            headers, _ = self.request("POST", f"/v2/{repository}/blobs/uploads/")
            location = f"{headers['Location']}&digest={digest_of(data)}"
            self.request("PUT", location, data, {"Content-Type": "application/octet-stream"})
        manifest = manifest_of(layers)
        path = f"/v2/{repository}/manifests/{tag}"
        self.request("PUT", path, manifest, {"Content-Type": MANIFEST_TYPE})
        return digest_of(manifest)


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: dict  # with names in lower case
    body: bytes
    time: float = field(default_factory=time.monotonic)


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut_at: int | None = None  # sends only this many bytes of the body, then hangs up
    stall: bool = False  # with cut_at: stays silent instead of hanging up
    pause: float = 0  # seconds between the body's first byte and the rest


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        is_plain = not isinstance(self.connection, ssl.SSLSocket)
        if is_plain and self.rfile.peek(1)[:1] == b"\x16":  # a TLS greeting
            self.wfile.write(b"HTTP/1.1 400 Bad Request\r\n\r\n")
        else:
            super().handle()

    def answer(self):
        url = urlsplit(self.path)
        headers = {name.lower(): value for name, value in self.headers.items()}
        body = self.rfile.read(int(headers.get("content-length", 0)))
        reply = self.server.reply_to(
            Request(self.command, url.path, parse_qs(url.query), headers, body)
        )
        self.send_response(reply.status)
        for name, value in ({"Content-Length": len(reply.body)} | reply.headers).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        if self.command != "HEAD":
            body = reply.body[: reply.cut_at]
            if reply.pause:
                self.wfile.write(body[:1])
                time.sleep(reply.pause)
                body = body[1:]
            self.wfile.write(body)
        if reply.stall:
            self.server.closing.wait()
        self.close_connection |= reply.cut_at is not None

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = answer  # noqa: N815

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """Answers as `on` has told it, else 404, and keeps what it was asked in `requests`."""

    request_queue_size = 64

    def __init__(self, certificate=None, key=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate, key)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        self.host = f"127.0.0.1:{self.server_port}"
        self.url = f"{'https' if certificate else 'http'}://{self.host}"
        self.routes, self.requests, self.connections = {}, [], 0
        self.guard = lambda _request: None  # may give a Reply in the place of any route's
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def verify_request(self, *_):
        self.connections += 1
        return True

    def handle_error(self, *_):
        """Clients hang up on purpose."""

    def on(self, path, *replies):
        """Each is a Reply, or a function from a Request to one. The last one repeats."""
        self.routes[path] = list(replies)

    def asked(self, path):
        return [request for request in self.requests if request.path == path]

    def reply_to(self, request):
        self.requests.append(request)
        if refusal := self.guard(request):
            return refusal
        replies = self.routes.get(request.path, [Reply(status=404)])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        return reply(request) if callable(reply) else reply

    def put(self, repository, tag, layers):
        """Plays a registry that holds [(media type, bytes)]. Returns the manifest's digest."""
        for _, data in layers:
            self.on(f"/v2/{repository}/blobs/{digest_of(data)}", Reply(data))
        return self.put_manifest(repository, tag, manifest_of(layers))

    def put_manifest(self, repository, tag, manifest):
        for name in [tag, digest_of(manifest)]:
            self.on(f"/v2/{repository}/manifests/{name}", Reply(manifest))
        return digest_of(manifest)

    def put_extension(self, name, version, data):
        """Plays the store, whose GREENTIC_STORE_URL is `url`. Returns the path that serves it."""
        path = f"/api/v1/extensions/{name}/{version}/artifact"
        self.on(path, Reply(data, headers={"x-artifact-sha256": hashlib.sha256(data).hexdigest()}))
        return path

    def require_token(self, realm, token):
        """Sends whoever lacks the token to the token service at `realm`."""
        challenge = {"WWW-Authenticate": f'Bearer realm="{realm}",service="test registry"'}

        def guard(request):
            allowed = request.headers.get("authorization") == f"Bearer {token}"
            is_guarded = request.path.startswith("/v2/")
            return Reply(status=401, headers=challenge) if is_guarded and not allowed else None

        self.guard = guard
