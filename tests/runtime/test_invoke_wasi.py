"""wasi:http and WASI's timers, through tests/support/fetcher.wat."""

import json
from pathlib import Path

import pytest

import real
from components import pack_of, wat
from harness import ROOT
from servers import Reply, Server

WEATHER = "crates/weather-mcp-demo/external-components/weatherapi_current.component.wasm"


@pytest.fixture
def call(pack, tmp_path, server):
    fetcher = wat((ROOT / "tests/support/fetcher.wat").read_text())
    path = pack_of(tmp_path / "a.gtpack", {"fetcher": fetcher})

    def run(operation, *flags, host=server.host, allowed=server.host, code=0):
        flags += ("--input", json.dumps(host), "--allow-host", allowed)
        return pack("invoke", path, f"fetcher.{operation}", *flags, code=code)

    return run


@pytest.fixture
def other_server():
    started = Server()
    started.on("/moved", Reply(b'"moved"'))
    yield started
    started.close()


def test_bodies_and_headers_travel_both_ways_in_two_requests(call, server):
    body = bytes(range(256)) * 700  # more than one read
    server.on("/first", Reply(body, headers={"X-Token": "abc"}))
    server.on("/second", Reply(b'{"done": true}', 418))
    result = call("relay")
    assert result.json == {"done": True}
    assert "fetcher: status 200\n" in result.stderr
    assert "fetcher: status 418\n" in result.stderr
    first, second = server.requests
    assert (first.method, first.body, list(first.query)) == ("GET", b"", ["key"])
    assert (second.method, second.headers["x-token"], second.body) == ("POST", "abc", body)


def test_a_body_that_is_not_finished_is_not_sent(call, server):
    server.on("/first", Reply(b"half", headers={"X-Token": "abc"}))
    assert call("unfinished").json == "the request's body was not finished"
    assert [request.path for request in server.requests] == ["/first"]


def test_a_refusal_names_the_host_and_the_flag_but_not_the_query(call, server):
    result = call("get", allowed="127.0.0.1:1")
    assert result.json == "denied"
    assert f"--allow-host {server.host}" in result.stderr
    assert "hunter2" not in result.stderr
    assert not server.requests


def test_offline_denies_an_allowed_host(call, server):
    result = call("get", "--offline")
    assert result.json == "denied"
    assert "offline" in result.stderr
    assert not server.requests


def test_a_redirect_needs_an_allowed_host_too(call, server, other_server):
    server.on("/first", Reply(status=302, headers={"Location": f"{other_server.url}/moved"}))
    assert call("get").json == "denied"
    assert not other_server.requests
    assert call("get", "--allow-host", other_server.host).json == "moved"


@pytest.mark.parametrize("shape", ["user@{}", "{}/path", "{}?", "{} "])
def test_an_authority_holds_no_other_part_of_a_url(call, server, shape):
    assert call("get", host=shape.format(server.host)).json == "invalid"


def test_a_broken_answer_is_told_without_the_query(call, server):
    server.on("/first", Reply(b"never", cut_at=1))
    result = call("get")
    assert f"{server.url}/first" in result.json
    assert "hunter2" not in result.stdout + result.stderr


def test_a_body_is_held_to_the_limit(call, server):
    server.on("/first", Reply(json.dumps("x" * 200_000).encode()))
    assert len(call("get").json) == 200_000
    assert "131072" in call("get", "--max-call-memory", "4M").json


def test_a_silent_server_ends_at_the_limit(call, server):
    server.on("/first", Reply(b"never", cut_at=1, stall=True))
    assert "300 milliseconds" in call("get", "--max-call-ms", "300", code=1).stderr


def test_poll_wakes_for_the_earlier_timer(call):
    assert call("nap").json == 1


def test_a_sleep_ends_at_the_limit(call):
    assert "200 milliseconds" in call("sleep", "--max-call-ms", "200", code=1).stderr


@pytest.fixture
def browse(pack, tmp_path):
    browser = wat((ROOT / "tests/support/browser.wat").read_text())
    files = {"assets/a.txt": b"head tail!", "assets/more/b.txt": b"bb", "other.txt": b"no asset"}
    path = pack_of(tmp_path / "a.gtpack", {"c": browser}, files)
    return lambda op, name="": pack("invoke", path, f"c.{op}", "--input", json.dumps(name)).json


def test_a_component_with_timers_reads_its_assets(browse):
    assert browse("tail", "a.txt") == "tail!"
    assert browse("tail", "more/../more/b.txt") == "b"
    assert browse("list", ".") == "more"


def test_a_path_that_leads_to_no_asset_is_refused(browse, tmp_path):
    not_permitted, no_entry, not_directory, is_directory = "ABCD"
    assert browse("tail", "../other.txt") == browse("tail", str(tmp_path)) == not_permitted
    assert browse("tail", "other.txt") == no_entry
    assert browse("list", "a.txt") == not_directory
    assert browse("tail", "more") == is_directory


def test_a_link_among_the_assets_does_not_lead_out(browse, environment, tmp_path):
    browse("tail", "a.txt")
    (tmp_path / "private.txt").write_text("private")
    (folder,) = Path(environment["XDG_CACHE_HOME"]).rglob("more")
    (folder / "link.txt").symlink_to(tmp_path / "private.txt")
    assert browse("tail", "more/link.txt") == "A"


def test_a_tls_handshake_fails_with_an_error_that_the_component_can_read(browse):
    assert browse("secure") == "wasi:tls is not configured"


@real.needs("greentic-demo")
def test_the_weather_component_answers_from_a_mock(pack, compiled_cache, server):
    weather = {"current": {"temp_c": 4}}
    headers = {"Content-Type": "application/json"}
    server.on("/v1/current.json", Reply(json.dumps(weather).encode(), headers=headers))
    env = compiled_cache | {"KEY": "hunter2"}
    flags = ["--secret", "auth.param.get_weather.key=env:KEY", "--allow-host", server.host]
    flags += ["--input", json.dumps({"q": "Oslo", "aqi": "no", "base_url": f"{server.url}/v1"})]
    path = real.FOLDER / "greentic-demo" / WEATHER
    output = pack("invoke", path, "get_weather", *flags, env=env).json
    assert output["result"]["structured_content"] == weather
    assert server.requests[0].query == {"q": ["Oslo"], "aqi": ["no"], "key": ["hunter2"]}
