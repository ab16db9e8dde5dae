"""A host loses no message that it has acknowledged, alone or beside others on one Redis."""

import contextlib
import http.client
import os
import random
import resource
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from websockets.sync.client import connect

from chat_app import chat_bundle, source
from chat_provider import make_bundle
from hosts import PATIENCE, Chat, base_path, streamed, wait_for
from redis import Redis
from servers import Reply

CONVERSATIONS = int(os.environ.get("GTPACK_LOAD_CONVERSATIONS", "150"))


@pytest.fixture
def redis(tmp_path):
    with Redis(tmp_path / "redis", append_only=True, user="host", password="pa$$ word") as started:
        yield started


@pytest.mark.parametrize("durable", ["folder", "redis"])
def test_a_killed_host_goes_on_where_it_was(start, shop, server, redis, durable):
    flags = ["--state", redis.url if durable == "redis" else "state", "--allow-host", server.host]
    server.on("/slow", Reply(b'"late"', cut_at=0, stall=True), Reply(b'"done"'))
    with start(shop, *flags) as host:
        waiting, busy = Chat(host), Chat(host)
        assert waiting.say("ask")["text"] == "Who are you?"
        busy.post("fetch", value={"argument": f"{server.url}/slow"})
        assert busy.post("queued").status == 201
        wait_for(lambda: server.requests)
        host.kill()
    with start(shop, *flags) as host:
        waiting.host = busy.host = host
        assert waiting.say("Ada")["text"] == "Hello Ada"
        assert [busy.hear()["text"], busy.hear()["text"]] == ["fetched", "echo queued"]
        assert busy.say("last")["text"] == "echo last"


def test_a_stored_folder_keeps_its_waiting_flow_and_its_queue(start, tmp_path, server, copy_case):
    """The first release with a host was killed after "ask" was answered and "Ada" was queued."""
    server.on("/", Reply())
    path = chat_bundle(tmp_path / "bundle", settings={"reply_url": server.url})
    with start(
        path, "--state", copy_case("promises/stored/host-turns"), "--allow-host", server.host
    ):
        wait_for(lambda: any(b'"Hello Ada"' in request.body for request in server.requests))


def test_two_hosts_serve_one_conversation_and_outlast_redis(start, shop, redis):
    with start(shop, "--state", redis.url) as one, start(shop, "--state", redis.url) as other:
        chat = Chat(one)
        with connect(chat.stream_url, proxy=None) as socket:
            texts = (activity["text"] for activity in streamed(socket))
            chat.say("ask")
            chat.host = other
            redis.kill()
            assert [host.ask("GET", "/readyz").status for host in (one, other)] == [503, 503]
            assert one.ask("GET", "/healthz").status == 200
            assert chat.post("lost").status == 503
            wait_for(lambda: "storage_away" in other.log)
            redis.start()
            wait_for(lambda: other.ask("GET", "/readyz").status == 200)
            assert chat.say("Ada")["text"] == "Hello Ada"
            assert [next(texts) for _ in range(4)] == ["ask", "Who are you?", "Ada", "Hello Ada"]
        assert "word" not in one.log + other.log


def test_a_host_outlasts_a_redis_that_hangs(start, shop, redis):
    with start(shop, "--state", redis.url) as host:
        chat = Chat(host)
        chat.say("ask")
        redis.process.send_signal(signal.SIGSTOP)
        assert [host.ask("GET", path).status for path in ["/readyz", "/healthz"]] == [503, 200]
        assert chat.post("refused").status == 503
        redis.process.send_signal(signal.SIGCONT)
        wait_for(lambda: host.ask("GET", "/readyz").status == 200)
        assert chat.say("Ada")["text"] == "Hello Ada"


def test_two_environments_on_one_redis_share_nothing(start, shop, redis):
    flags = ["--state", redis.url, "--max-conversations", "1"]
    with start(shop, *flags, "--env", "live") as live, start(shop, *flags) as local:
        chat = Chat(live)
        assert Chat(local).say("hi")["text"] == "echo hi"
        assert local.ask("POST", f"{chat.base}/tokens/refresh", token=chat.token).status == 401


def test_a_turn_is_not_repeated_while_nothing_can_be_written(start, shop, server):
    def limit_files(size):
        resource.prlimit(host.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    # The log is smaller than this limit, and the state is larger.
    server.on("/fill", lambda _: limit_files(16 << 10) or Reply(b"1"), Reply(b"2"))
    with start(shop, "--state", "state", "--allow-host", server.host) as host:
        chat = Chat(host)
        assert chat.post("fetch", value={"argument": f"{server.url}/fill"}).status == 201
        wait_for(lambda: "storage_away" in host.log or len(server.requests) > 1)
        assert len(server.requests) == 1 and chat.post("refused").status == 503
        limit_files(resource.RLIM_INFINITY)
        assert chat.hear()["text"] == "fetched"


def test_a_reply_that_cannot_be_stored_gives_an_apology(start, tmp_path):
    card = '{"type": "AdaptiveCard", "body": ' + "[" * 37 + "]" * 37 + "}"
    path = make_bundle(tmp_path, source() | {"assets/cards/deep.json": card})
    with start(path, "--max-depth", "40") as host:
        chat = Chat(host)
        chat.post(value={"routeToCardId": "deep"})
        wait_for(lambda: "--max-depth" in host.log)
        assert "turn_failed" in host.log and chat.hear()["text"].startswith("Sorry")
        assert chat.say("hi")["text"] == "echo hi"


class Fleet:
    """Two hosts on one Redis, of which any may be down at any time."""

    def __init__(self, start, shop, redis):
        self.launch = lambda: start(shop, "--state", redis.url, "--quiet")
        self.hosts, self.redis, self.blows = [self.launch(), self.launch()], redis, 0

    def close(self):
        for host in self.hosts:
            host.kill()

    def strike_until(self, done):
        while self.blows < 3 or not done.wait(0.2 if self.blows < 9 else 3):
            victim = self.blows % 3
            if victim == 2:
                self.redis.restart()
            else:
                assert self.hosts[victim].process.poll() is None, self.hosts[victim].log
                self.hosts[victim].kill()
                self.hosts[victim] = self.launch()
            self.blows += 1

    def try_once(self, *request, **more):
        """Returns the answer's JSON, or None if the request may or may not have been taken."""
        with contextlib.suppress(OSError, http.client.HTTPException):
            answer = random.choice(self.hosts).ask(*request, **more)
            assert answer.status in (200, 201, 503), answer.body
            if answer.status != 503:
                return answer.json
        time.sleep(0.02)
        return None

    def insist(self, *request, **more):
        return wait_for(lambda: self.try_once(*request, **more))


def converse(fleet, number):
    """Returns the conversation's path, its token, and the messages that were acknowledged."""
    base = base_path(["default", "acme"][number % 2])
    token = fleet.insist("POST", f"{base}/token")["token"]
    started = fleet.insist("POST", f"{base}/v3/directline/conversations", token=token)
    path = f"{base}/v3/directline/conversations/{started['conversationId']}/activities"
    texts = ["ask", f"name {number}", f"more {number}"]
    taken = [
        text
        for text in texts
        if fleet.try_once("POST", path, {"text": text, "from": {"id": "user"}}, started["token"])
    ]
    return path, started["token"], taken


def expected_replies(texts):
    for before, text in zip([None, *texts], texts, strict=False):
        yield (
            f"Hello {text}"
            if before == "ask"
            else "Who are you?"
            if text == "ask"
            else f"echo {text}"
        )


def check(fleet, path, token, acknowledged):
    def settled():
        activities = fleet.insist("GET", path, token=token)["activities"]
        sides = [
            [a["text"] for a in activities if a["from"]["id"] == who] for who in ("user", "bot")
        ]
        return len(sides[1]) >= len(sides[0]) and sides

    said, heard = wait_for(settled, f"the replies at {path}")
    assert [text for text in said if text in acknowledged] == acknowledged
    assert heard == list(expected_replies(said))
    return len(acknowledged)


def test_each_acknowledged_message_is_answered_once_while_all_is_being_killed(start, shop, redis):
    done = threading.Event()
    with contextlib.closing(Fleet(start, shop, redis)) as fleet, ThreadPoolExecutor(17) as pool:
        striker = pool.submit(fleet.strike_until, done)
        try:
            conversations = list(pool.map(lambda n: converse(fleet, n), range(CONVERSATIONS)))
        finally:
            done.set()
        striker.result(PATIENCE)
        answered = sum(pool.map(lambda each: check(fleet, *each), conversations))
        print(f"{answered} acknowledged messages were answered, through {fleet.blows} kills")
        assert answered > CONVERSATIONS // 2
