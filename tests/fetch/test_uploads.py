"""push against registries that limit, lose or delay an upload, and against tags in use."""

import json
import random
import time

import pytest

from handmade import write_pack
from servers import CONFIG_TYPE, PACK_TYPE, Reply, digest_of, manifest_of
from uploads import Receiver

NO_PAUSE = {"Retry-After": 0}
LARGE = 100_000  # more than any request but one with the pack's bytes


@pytest.fixture
def receiver():
    server = Receiver()
    yield server
    server.close()


@pytest.fixture
def data(tmp_path):
    write_pack(tmp_path / "app.gtpack", {"assets/noise": random.Random(1).randbytes(900_000)})
    return (tmp_path / "app.gtpack").read_bytes()


@pytest.fixture
def push(pack, receiver, data):
    def run(*flags, code=0):
        done = pack("push", "app.gtpack", f"oci://{receiver.host}/a/b:1", *flags, code=code)
        if code == 0:
            (layer,) = json.loads(receiver.stored["1"])["layers"]
            assert receiver.stored[layer["digest"]] == data
        return done

    return run


def large_sizes(receiver):
    return [len(request.body) for request in receiver.requests if len(request.body) > LARGE]


def cap(receiver, size, refusal=None):
    refusal = refusal or Reply(status=413)
    receiver.guard = lambda request: refusal if len(request.body) > size else None


def test_a_cap_on_a_request_leads_to_chunks(push, receiver, data):
    cap(receiver, 300_000)
    push()
    assert large_sizes(receiver) == [
        len(data),
        512 << 10,
        *[256 << 10] * 3,
        len(data) % (256 << 10),
    ]


def test_a_proxy_that_hangs_up_on_a_large_request_leads_to_chunks(push, receiver):
    cap(receiver, 600_000, Reply(b"cut", cut_at=0))
    push("--attempts", 2)


def test_chunks_are_no_smaller_than_the_registry_asks(push, receiver):
    receiver.opening_headers = {"OCI-Chunk-Min-Length": 280_000}
    cap(receiver, 300_000)
    push()
    assert large_sizes(receiver)[-3:] == [280_000] * 3


def test_a_cap_that_no_chunk_meets_is_named(push, receiver):
    cap(receiver, 1000)
    assert "limits the size" in push(code=1).stderr
    assert "1" not in receiver.stored


@pytest.mark.parametrize("breaks", [True, False])
def test_a_token_that_expires_with_the_upload(push, receiver, breaks):
    tokens = ["first"]
    challenge = {"WWW-Authenticate": f'Bearer realm="{receiver.url}/token"'}

    def guard(request):
        if request.path == "/token":
            return Reply(json.dumps({"token": tokens[-1]}).encode())
        if len(request.body) > LARGE and len(tokens) == 1:
            tokens.append("second")
            receiver.sessions.clear()
            if breaks:
                return Reply(status=502, headers=NO_PAUSE)
        is_current = request.headers.get("authorization") == f"Bearer {tokens[-1]}"
        return None if is_current else Reply(status=401, headers=challenge)

    receiver.guard = guard
    push()
    assert len(receiver.asked("/token")) == 2


def test_a_registry_that_loses_every_upload_is_given_up(push, receiver):
    cap(receiver, LARGE, Reply(status=404))
    assert "HTTP 404" in push(code=1).stderr
    assert len(large_sizes(receiver)) == 3


def test_a_slow_commit_is_no_stall(push, receiver):
    receiver.committed = lambda blob: time.sleep(2.2) if len(blob) > LARGE else None
    push("--stall-timeout", 1)
    assert len(large_sizes(receiver)) == 1


def test_a_commit_whose_answer_is_lost_counts(push, receiver):
    receiver.committed = lambda _blob: Reply(status=504)
    push("--attempts", 1)


def test_a_manifest_waits_until_its_blob_is_known(push, receiver):
    refusals = [Reply(b'{"errors": [{"code": "MANIFEST_BLOB_UNKNOWN"}]}', 400)]
    receiver.guard = lambda request: refusals and b"layers" in request.body[:500] and refusals.pop()
    push()
    assert not refusals


def test_a_login_that_may_only_push(push, receiver):
    receiver.guard = lambda request: request.method in ("HEAD", "GET") and Reply(status=403)
    assert "HTTP 403" in push("--no-replace", code=1).stderr
    assert "cannot tell what" in push().stderr


def test_a_pack_is_an_artifact(push, receiver):
    push()
    manifest = json.loads(receiver.stored["1"])
    assert manifest["artifactType"] == "application/vnd.greentic.gtpack.v1"
    assert manifest["config"]["mediaType"] == "application/vnd.oci.empty.v1+json"


def test_a_registry_that_knows_only_images_gets_one(push, receiver):
    refusal = Reply(b'{"errors": [{"code": "MANIFEST_INVALID"}]}', 400)
    receiver.guard = lambda request: b"oci.empty" in request.body and refusal
    done = push()
    assert "takes no OCI artifacts" in done.stderr
    assert done.stdout.strip().endswith(digest_of(receiver.stored["1"]))
    assert json.loads(receiver.stored["1"])["config"]["mediaType"] == CONFIG_TYPE


def test_replacing_a_tag_is_never_silent(push, receiver):
    released = receiver.stored["1"] = manifest_of([(PACK_TYPE, b"another pack")])
    assert digest_of(released) in push("--no-replace", code=1).stderr
    assert receiver.stored == {"1": released}
    done = push("--json")
    assert digest_of(released) in done.stderr
    assert done.json["replaced"] == digest_of(released)


def test_a_tag_that_is_taken_during_the_upload_is_kept(push, receiver):
    other = manifest_of([(PACK_TYPE, b"another pack")])
    receiver.committed = lambda _blob: receiver.stored.update({"1": other})
    push("--no-replace", code=1)
    assert receiver.stored["1"] == other


@pytest.mark.parametrize("flags", [[], ["--no-replace"]])
def test_a_tag_that_holds_the_file_keeps_its_manifest(push, receiver, data, flags):
    theirs = receiver.stored["1"] = manifest_of([(PACK_TYPE, data)])
    pushed = push("--json", *flags).json
    assert (pushed["manifest_digest"], pushed["replaced"]) == (digest_of(theirs), None)
    assert receiver.stored["1"] == theirs
