"""Components that others made."""

import json

import pytest

import real
from harness import CASES
from servers import Reply, Server, make_certificate

CALLS = [json.loads(line) for line in (CASES / "invoke.jsonl").read_text().splitlines()]

pytestmark = real.needs("greentic-messaging-providers")


@pytest.fixture
def tls_server(tmp_path):
    certificate, key = make_certificate(tmp_path)
    started = Server(certificate, key)
    yield started, {"CURL_CA_BUNDLE": str(certificate)}
    started.close()


def pointed_at(value, pointer):
    for step in pointer.split("/")[1:]:
        value = value[int(step) if isinstance(value, list) else step]
    return value


@pytest.mark.parametrize("case", CALLS, ids=lambda case: f"{case['component']}.{case['operation']}")
def test_a_real_call_gives_its_result(pack, compiled_cache, tls_server, case):
    server, trust = tls_server
    case = json.loads(json.dumps(case).replace("https://example.invalid", server.url))
    path = real.FOLDER / case["repo"].split("/")[1] / (case["pack"] or case["wasm"])
    host, flags, env = case.get("host", {}), [], compiled_cache | trust
    if "http" in host:
        server.guard = lambda _: Reply(host["http"]["body"].encode(), host["http"]["status"])
        flags += ["--allow-host", server.host]
    for name, value in host.get("secrets", {}).items():
        flags += ["--secret", name]
        env[name] = value
    name = f"{case['component']}.{case['operation']}" if case["pack"] else case["operation"]
    flags += ["--world", case["world"], "--input", json.dumps(case["input"])]
    output = pack("invoke", path, name, *flags, env=env, code=None).json
    if "output" in case:
        assert output == case["output"]
    else:
        assert {key: pointed_at(output, key) for key in case["expect"]} == case["expect"]


@pytest.mark.parametrize("operation", ["extract", "text"])  # node@0.6.0 and component-runtime
def test_a_real_component_takes_and_gives_megabytes(pack, compiled_cache, operation):
    case = next(case for case in CALLS if case["operation"] == operation)
    text = "é€abc" * 400_000
    given = json.dumps(case["input"]).replace("hello", text).encode()
    path = real.FOLDER / case["repo"].split("/")[1] / case["pack"]
    name = f"{case['component']}.{operation}"
    result = pack("invoke", path, name, "--input", "@-", stdin=given, env=compiled_cache)
    is_whole = result.json == json.loads(json.dumps(case["output"]).replace("hello", text))
    assert is_whole


@pytest.mark.parametrize("path", real.PACKS, ids=lambda path: path.name)
def test_every_component_of_a_real_pack_instantiates_and_lacks_no_import(
    pack, compiled_cache, path
):
    flags = ["--no-verify"] if pack("verify", path, code=None).returncode else []
    loaded = pack("load", path, "--json", "--offline", *flags, env=compiled_cache).json["packs"][0]
    assert [step["ok"] for step in loaded["steps"]] == [True] * 8
    assert [name for each in loaded["components"] for name in each["missing_imports"]] == []
