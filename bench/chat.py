"""`greentic-bundle start` with the real web chat and hr-onboarding, timed from a client's side."""

import http.client
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from serve import Server
from setting import Setting
from timing import BUILD, BUNDLE, FEWEST_ROUNDS, Arguments, Timing, run

BASE = "/v1/messaging/webchat/default"
TURNS = 200
WARM_STARTS = 15
POLL_SECONDS = 0.005


class Chat:
    """A new Direct Line conversation, on a connection of its own."""

    def __init__(self, port: int) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        self.headers: dict[str, str] = {}
        self.authorize(self.ask("POST", f"{BASE}/token"))
        started = self.ask("POST", f"{BASE}/v3/directline/conversations")
        self.authorize(started)
        self.path = f"{BASE}/v3/directline/conversations/{started['conversationId']}/activities"

    def close(self) -> None:
        self.connection.close()

    def authorize(self, answer: dict[str, Any]) -> None:
        self.headers = {"Authorization": f"Bearer {answer['token']}"}

    def ask(self, method: str, path: str, body: bytes | None = None) -> dict[str, Any]:
        self.connection.request(method, path, body, self.headers)
        response = self.connection.getresponse()
        text = response.read()
        if response.status >= http.client.BAD_REQUEST:
            sys.exit(f"{method} {path}: {response.status} {text!r}")
        return dict(json.loads(text))

    def take_turn(self) -> float:
        """Says hello, and returns the seconds until a poll shows the card. Then it hangs up."""
        with closing(self):
            start = time.monotonic()
            self.ask("POST", self.path, b'{"type":"message","from":{"id":"me"},"text":"hello"}')
            while time.monotonic() < start + 60:
                time.sleep(POLL_SECONDS)
                activities = self.ask("GET", self.path)["activities"]
                if any(each.get("attachments") for each in activities):
                    return time.monotonic() - start
        sys.exit("the host did not answer with a card")


@dataclass(frozen=True)
class Host:
    server: Server
    requests: IO[str]
    answers: IO[str]

    def chats(self) -> list[Chat]:
        return [Chat(self.server.port) for _ in range(TURNS)]

    def peak_mebibytes(self) -> float:
        status = Path(f"/proc/{self.server.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024

    def seconds_in_wasmtime(self) -> float:
        """Only bench_host answers this."""
        print(file=self.requests, flush=True)
        return float(self.answers.readline())


@contextmanager
def hosting(command: Arguments, cache: Path) -> Iterator[Host]:
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=os.environ | {"XDG_CACHE_HOME": str(cache)},
    ) as process:
        try:
            found = process.stdout and re.search(r"127\.0\.0\.1:(\d+)", process.stdout.readline())
            if not found or not process.stdin or not process.stdout:
                sys.exit(f"{command[0]} did not start")
            yield Host(Server(process.pid, int(found[1])), process.stdin, process.stdout)
        finally:
            process.kill()


def chat_bundle(setting: Setting) -> tuple[Path, Path]:
    """Returns the bundle, and a cache that holds its optimised code."""
    root, cache = setting.scratch / "chat", setting.scratch / "chat-cache"
    if not root.exists():
        app = setting.find_real("demos/hr-onboarding.gtpack")[0]
        provider = setting.find_real("dist/packs/messaging-webchat-gui.gtpack")[0]
        run(BUNDLE, "init", root, "--bundle-id", "chat", "--execute")
        run(BUNDLE, "add", "app-pack", app, "--root", root, "--execute")
        run(BUNDLE, "add", "extension-provider", provider, "--root", root, "--execute")
        (root / "tenants/default/tenant.gmap").write_text("_ = public\n")
        run("env", f"XDG_CACHE_HOME={cache}", BUNDLE, "build", "--root", root, "--warmup")
    return root / "dist/chat.gtbundle", cache


def start_command(bundle: Path) -> Arguments:
    return [BUNDLE, "start", bundle, "--listen", "0"]


def first_turn(setting: Setting, bundle: Path, cache: Path) -> tuple[float, float]:
    """The seconds from the start of the process until its first answer, and its memory."""
    start = time.monotonic()
    with hosting(start_command(bundle), cache) as host:
        Chat(host.server.port).take_turn()
        seconds = host.server.processor_seconds() if setting.cpu else time.monotonic() - start
        return seconds, host.peak_mebibytes()


def time_start(setting: Setting, state: str) -> Timing:
    bundle, cache = chat_bundle(setting)
    rounds = []
    for _ in range(WARM_STARTS if state == "warm" else FEWEST_ROUNDS):
        empty = setting.scratch / "empty-cache"
        rounds.append(first_turn(setting, bundle, cache if state == "warm" else empty))
        shutil.rmtree(empty, ignore_errors=True)
    seconds, memory = zip(*rounds, strict=True)
    return Timing(statistics.median(seconds), memory=max(memory))


def time_turn(setting: Setting, _: str) -> Timing:
    bundle, cache = chat_bundle(setting)
    with hosting(start_command(bundle), cache) as host:
        seconds = statistics.median(chat.take_turn() for chat in host.chats())
        return Timing(seconds, memory=host.peak_mebibytes())


def time_crowd(setting: Setting, _: str) -> Timing:
    """The time that a turn adds when eight clients take turns at once."""
    bundle, cache = chat_bundle(setting)
    with hosting(start_command(bundle), cache) as host, ThreadPoolExecutor(8) as clients:
        chats, start = host.chats(), time.monotonic()
        list(clients.map(Chat.take_turn, chats))
        return Timing((time.monotonic() - start) / TURNS, memory=host.peak_mebibytes())


def time_processor(setting: Setting, _: str) -> Timing:
    """The host's CPU time for a turn and its polls, beside the part that is inside Wasmtime."""
    bundle, cache = chat_bundle(setting)
    with hosting([BUILD / "bench/bench_host", bundle], cache) as host:
        chats = host.chats()
        whole, inside = host.server.processor_seconds(), host.seconds_in_wasmtime()
        for chat in chats:
            chat.take_turn()
        whole, inside = host.server.processor_seconds() - whole, host.seconds_in_wasmtime() - inside
        return Timing(whole / TURNS, floor=("inside Wasmtime", inside / TURNS))
