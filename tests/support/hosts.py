"""Runs `greentic-bundle start`, and talks to it as a web chat client does."""

import http.client
import json
import re
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

PATIENCE = 90


def wait_for(condition, what="the condition"):
    """Returns the first true value that `condition()` gives."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.01)
    return value


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Host:
    """`with Host(program, bundle, *flags) as host:` starts it, and checks that it stops cleanly."""

    def __init__(self, program, bundle, *flags, env=None, port=0, command="start"):
        self.log_path = Path(tempfile.mkdtemp(dir=program.cwd)) / "log"
        arguments = [command, bundle, "--listen", f"127.0.0.1:{port}", *flags]
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [program.path, *map(str, arguments)],
                cwd=program.cwd,
                env=program.environment | (env or {}),
                stdout=subprocess.PIPE,
                stderr=log,
            )
        self.greeting = self.process.stdout.readline().decode()
        found = re.search(r"http://127\.0\.0\.1:(\d+)", self.greeting)
        assert found, f"the host exited with {self.process.wait()}:\n{self.log}"
        self.origin, self.port = found[0], int(found[1])

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        try:
            if not failure and self.process.returncode is None:
                self.stop()
        finally:
            self.kill()
            print(self.log[-4000:])

    @property
    def log(self):
        return self.log_path.read_text()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(PATIENCE) == 0, self.log[-4000:]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def reload(self):
        """Sends SIGHUP, and returns whether the host took the bundle in."""
        done, failed = self.reloads("done"), self.reloads("failed")
        self.process.send_signal(signal.SIGHUP)
        wait_for(lambda: self.reloads("done") + self.reloads("failed") > done + failed, "a reload")
        return self.reloads("done") > done

    def reloads(self, outcome):
        return self.metric(f'gtpack_reloads_total{{outcome="{outcome}"}}')

    def metric(self, name):
        lines = self.ask("GET", "/metrics").body.decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    def ask(self, method, path, body=None, token=None, headers=None):
        headers = ({"Authorization": f"Bearer {token}"} if token else {}) | (headers or {})
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()


def post(host, path, body, token=None, headers=None):
    """Posts as the chat page does."""
    return host.ask(
        "POST", path, body, token, {"Content-Type": "application/json"} | (headers or {})
    )


def base_path(tenant="default"):
    return f"/v1/messaging/webchat/{tenant}"


class Chat:
    """One Direct Line conversation. Set `host` to go on with another host."""

    def __init__(self, host, tenant="default"):
        self.host, self.base = host, f"{base_path(tenant)}/v3/directline"
        token = host.ask("POST", f"{base_path(tenant)}/token")
        assert token.status == 200, token.body
        started = host.ask("POST", f"{self.base}/conversations", token=token.json["token"])
        assert started.status == 201, started.body
        self.id, self.token = started.json["conversationId"], started.json["token"]
        self.stream_url = started.json["streamUrl"]
        self.path = f"{self.base}/conversations/{self.id}"
        self.watermark, self.unread = "", []

    def post(self, text=None, headers=None, **fields):
        activity = {"type": "message", "from": {"id": "user"}} | fields
        if text is not None:
            activity["text"] = text
        return self.host.ask("POST", f"{self.path}/activities", activity, self.token, headers)

    def poll(self):
        """Returns the bot's activities that have not been returned yet."""
        path = f"{self.path}/activities?watermark={self.watermark}"
        answer = self.host.ask("GET", path, token=self.token)
        assert answer.status == 200, answer.body
        self.watermark = answer.json["watermark"]
        return [each for each in answer.json["activities"] if each["from"]["id"] == "bot"]

    def hear(self):
        self.unread = self.unread or wait_for(self.poll, "a reply")
        return self.unread.pop(0)

    def say(self, text=None, **more):
        """Sends a message, and returns the next reply."""
        posted = self.post(text, **more)
        assert posted.status == 201, posted.body
        return self.hear()


def card_of(activity):
    return activity["attachments"][0]["content"]


def streamed(socket):
    """Yields the activities that arrive on a WebSocket."""
    while True:
        yield from json.loads(socket.recv(PATIENCE))["activities"]
