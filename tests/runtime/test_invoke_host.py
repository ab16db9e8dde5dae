"""The host's services and its guards, through the probe component."""

import json

import pytest

from components import pack_of, probe, wat
from harness import ROOT
from servers import Reply, Server


def probe_with_timer():
    """A timer among its imports gets a component our own streams and files, not Wasmtime's."""
    timer = """(import "wasi:clocks/monotonic-clock@0.2.3"
      (instance (export "subscribe-duration" (func (param "when" u64) (result u32)))))"""
    text = (ROOT / "tests/support/probe.wat").read_text()
    return wat(text.replace("(component $probe", f"(component $probe {timer}"))


@pytest.fixture
def call(pack, tmp_path, request):
    make = getattr(request, "param", probe)
    files = {"assets/cards/a.txt": b"an asset", "other.txt": b"no asset"}
    path = pack_of(tmp_path / "a.gtpack", {"probe": make()}, files)

    def run(operation, text="", *flags, **settings):
        arguments = [path, f"probe.{operation}", "--input", json.dumps(text), *flags]
        return pack("invoke", *arguments, **settings)

    return run


@pytest.fixture
def other_server():
    started = Server()
    yield started
    started.close()


def refusal(result):
    return result.json["error"]["code"]


def test_a_secret_comes_from_a_file_or_a_variable(call, tmp_path):
    (tmp_path / "key.txt").write_bytes(b"hunter2\r\n")
    env = {"API_KEY": "by name", "OTHER": "by variable"}
    assert call("secret", " Api-Key ", "--secret", "api_key=@key.txt").json == "hunter2"
    assert call("secret", "api_key", "--secret", "API_KEY", env=env).json == "by name"
    assert call("secret", "api_key", "--secret", "api.key=env:OTHER", env=env).json == "by variable"
    assert refusal(call("secret", "API_KEY", env=env, code=1)) == "refused"


def test_a_secret_stays_out_of_logs_and_errors(call):
    logged = call("secret", "k", "--secret", "k=env:K", env={"K": "two\nlines"}).stderr
    assert "probe: got *********\n" in logged
    assert "lines" not in logged
    assert "hunter2" not in call("secret", "k", "--secret", "k=hunter2", code=2).stderr
    assert "K is not set" in call("secret", "k", "--secret", "k=env:K", code=2).stderr


def test_a_secret_in_a_url_stays_out_of_the_refusal(call, server):
    server.on("/botHUNTER2/send", Reply(b"never", cut_at=1))
    flags = ["--secret", "key=env:K", "--allow-host", server.host]
    result = call("post", f"{server.url}/botHUNTER2/send", *flags, env={"K": "HUNTER2"}, code=1)
    assert "/bot*******/send" in result.json["error"]["message"]
    assert "HUNTER2" not in result.stdout + result.stderr


def test_a_missing_secret_is_a_warning(pack, tmp_path):
    needs = [{"key": "API_KEY"}, {"key": "spare", "required": False}]
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()}, secret_requirements=needs)
    warned = pack("invoke", path, "probe.echo").stderr
    assert '"API_KEY" was not given' in warned
    assert "spare" not in warned
    assert "API_KEY" not in pack("load", path, "--secret", "api_key=env:HOME").stderr


def test_state_lasts_only_in_a_folder_and_only_for_its_owner(call):
    call("write", "lost")
    assert refusal(call("read", code=1)) == "not_found"
    kept = ["--state", "deep/state"]
    call("write", "kept", *kept)
    assert call("read", "", *kept).json == "kept"
    for other in ["--tenant", "--team", "--env"]:
        assert refusal(call("read", "", *kept, other, "other", code=1)) == "not_found"
    call("delete", "", *kept)
    assert refusal(call("read", "", *kept, code=1)) == "not_found"


def test_a_component_that_declines_state_gets_none(pack, tmp_path):
    records = {"probe": {"capabilities": {"host": {"state": {"read": False, "write": False}}}}}
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()}, records=records)
    assert refusal(pack("invoke", path, "probe.write", code=1)) == "denied"


def test_http_reaches_only_allowed_hosts(call, server):
    server.on("/a", Reply(b'{"n": 1}', status=404))
    url, allowed = f"{server.url}/a", ["--allow-host", server.host]
    for flags in [[], ["--allow-host", "127.0.0.1:1"], [*allowed, "--offline"]]:
        assert refusal(call("get", url, *flags, code=1)) == "denied"
    assert f"--allow-host {server.host}" in call("get", url, code=1).stderr
    assert server.connections == 0

    assert call("get", url, *allowed).json == {"n": 1}
    call("post", url, "--allow-host", "127.0.0.1")
    sent = server.requests[-1]
    assert (sent.method, sent.headers["x-probe"], sent.body) == ("POST", "key", b"refused")


def test_a_redirect_is_held_to_the_allowed_hosts(call, server, other_server):
    server.on("/a", Reply(status=302, headers={"Location": f"{other_server.url}/b"}))
    other_server.on("/b", Reply(b"arrived"))
    command = ["get", f"{server.url}/a", "--allow-host", server.host]
    assert refusal(call(*command, code=1)) == "denied"
    assert other_server.connections == 0
    assert call(*command, "--allow-host", other_server.host).json == "arrived"


def test_only_http_urls_are_taken(call, tmp_path):
    url = (tmp_path / "a.gtpack").as_uri()
    assert refusal(call("get", url, "--allow-host", "*", code=1)) == "invalid-request"
    assert "without a scheme" in call("echo", "", "--allow-host", "http://a.test", code=2).stderr


def test_a_slow_or_large_answer_is_cut_off(call, server):
    server.on("/slow", Reply(b"never", cut_at=1, stall=True))
    server.on("/large", Reply(b"x" * 100_000))
    allowed = ["--allow-host", server.host]
    slow = call("get", f"{server.url}/slow", *allowed, "--max-call-ms", "300", code=1)
    assert "--max-call-ms" in slow.stderr
    large = call("get", f"{server.url}/large", *allowed, "--max-call-memory", "1M", code=1)
    assert refusal(large) == "unavailable"


@pytest.mark.parametrize("cached", [True, False])
@pytest.mark.parametrize("call", [probe, probe_with_timer], indirect=True)
def test_assets_are_the_only_files_and_cannot_be_written(call, tmp_path, cached):
    (tmp_path / "tmp").mkdir()
    env = {"TMPDIR": str(tmp_path / "tmp")} | ({} if cached else {"XDG_CACHE_HOME": "", "HOME": ""})
    assert call("file", "cards/a.txt", env=env).json == "an asset"
    for path in ["other.txt", "../../a.gtpack", str(tmp_path / "a.gtpack")]:
        assert refusal(call("file", path, env=env, code=1)) == "refused"
    assert refusal(call("create", "new.txt", env=env, code=1)) == "refused"
    assert not list((tmp_path / "tmp").iterdir())


def test_load_lists_the_imports_that_would_stop_a_call(pack, tmp_path):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()})
    (component,) = pack("load", path, "--json").json["packs"][0]["components"]
    assert component["missing_imports"] == ["example:absent/things@1.0.0#touch"]


@pytest.mark.parametrize(
    ("operation", "words"),
    [
        ("trap", "unreachable"),
        ("overflow", "call stack exhausted"),
        ("bad-pointer", "out of bounds"),
        ("unknown", "example:absent/things@1.0.0#touch, which this host does not offer"),
    ],
)
def test_a_trap_is_an_error_that_names_the_component(call, operation, words):
    result = call(operation, code=1)
    assert 'component "probe"' in result.stderr
    assert words in result.stderr
    assert result.stdout == ""


def test_a_loop_ends_at_the_limit(call):
    assert "200 milliseconds" in call("loop", "", "--max-call-ms", "200", code=1).stderr


@pytest.mark.parametrize(("flags", "pages"), [([], 8192), (["--max-call-memory", "4M"], 64)])
def test_memory_ends_at_the_limit(call, tmp_path, flags, pages):
    assert "--max-call-memory" in call("memory", "", "--state", "state", *flags, code=1).stderr
    assert [file.stat().st_size for file in (tmp_path / "state").glob("[!.]*")] == [pages]


def test_a_failed_allocation_is_the_limit_and_no_trap(call):
    error = call("hog", code=1).stderr.partition("error: ")[2]
    assert "--max-call-memory" in error
    assert "unreachable" not in error


def test_memories_share_the_limit(pack, tmp_path):
    instances = "(core instance (instantiate $m))" * 3
    wasm = wat(f"(component (core module $m (memory 16)) {instances})")
    path = pack_of(tmp_path / "a.gtpack", {"three": wasm})
    pack("load", path, "--max-call-memory", "3M")
    assert "--max-call-memory" in pack("load", path, "--max-call-memory", "2M", code=1).stderr


def test_only_a_retryable_error_is_retried(call):
    assert call("again", code=1).stderr.count("probe: refused") == 1
    assert call("again", "", "--retries", "1", code=1).stderr.count("probe: refused") == 2
    assert call("get", "http://127.0.0.1:1/", "--retries", "3", code=1).stderr.count("denied;") == 1


def test_an_unknown_component_lists_those_that_exist(pack, tmp_path):
    first = pack_of(tmp_path / "a.gtpack", {"one": probe()})
    second = pack_of(tmp_path / "b.gtpack", {"two": probe()}, pack_id="second")
    assert "one, two" in pack("invoke", first, "three.echo", "--with", second, code=2).stderr
    assert pack("invoke", first, "two.echo", "--with", second).json == {}
    assert "one.OPERATION" in pack("invoke", first, "one", code=2).stderr


def test_a_loose_component_can_be_called(pack, tmp_path):
    (tmp_path / "my.tool.wasm").write_bytes(probe())
    (tmp_path / "input.json").write_bytes("[1]".encode("utf-16"))
    assert pack("invoke", "my.tool.wasm", "echo", "--input", "@input.json").json == [1]
    assert pack("invoke", "my.tool.wasm", "my.tool.echo").json == {}
    pack("invoke", "my.tool.wasm", "echo", "--strict", code=3)
    assert "--input" in pack("invoke", "my.tool.wasm", "echo", "--input", "{a", code=2).stderr
