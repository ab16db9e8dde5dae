"""The Python module does what the programs do, and tells failures as exceptions."""

import os
import pickle
import re
import shutil
import zipfile

import pytest
from cryptography.hazmat.primitives import serialization

from bindings import gtpack, run_script
from components import pack_of, probe
from harness import ROOT
from running import Flows, node, say
from signing import check_signature, key_for, private_bytes


@pytest.fixture(autouse=True)
def work(tmp_path, environment, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", environment["XDG_CACHE_HOME"])
    shutil.copytree(ROOT / "examples/hello", "hello")


@pytest.fixture
def hello():
    gtpack.keygen("key.pem")
    gtpack.keygen("other.pem")
    return gtpack.build("hello", "hello.gtpack", key="key.pem").path


@pytest.fixture
def probing(tmp_path):
    def start(**settings):
        runtime = gtpack.Runtime(**settings)
        runtime.load(pack_of(tmp_path / "probe.gtpack", {"probe": probe()}))
        return runtime

    return start


def test_the_manual_runs_as_printed(tmp_path, environment):
    examples = re.findall(
        r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.M | re.S
    )
    assert examples
    run_script("".join(examples), tmp_path, environment)


def test_a_build_has_the_bytes_of_the_programs(pack, tmp_path):
    built = gtpack.build("hello")
    pack("build", "hello", "--output", "theirs.gtpack")
    assert built.path.read_bytes() == (tmp_path / "theirs.gtpack").read_bytes()
    assert (built.id, built.size, built.signer) == (
        "example.hello",
        built.path.stat().st_size,
        None,
    )


@pytest.mark.parametrize(
    "form", [str, lambda path: path.read_bytes(), lambda path: bytearray(path.read_bytes())]
)
def test_entries_are_those_of_the_zip_file(hello, form, tmp_path):
    with gtpack.open(form(hello), pubkey="key.pub") as opened, zipfile.ZipFile(hello) as judge:
        assert opened.names() == sorted(judge.namelist())
        opened.extract("out")
        for name in opened.names():
            assert opened.read(name) == judge.read(name) == (tmp_path / "out" / name).read_bytes()
        assert opened.manifest()["version"] == opened.version
        with pytest.raises(KeyError):
            opened.read("missing")
    with pytest.raises(ValueError, match="the pack is closed"):
        opened.names()


def test_an_encrypted_key_signs(tmp_path):
    key, encryption = key_for("python"), serialization.BestAvailableEncryption(b"sesame")
    (tmp_path / "key.pem").write_bytes(private_bytes(key, encryption=encryption))
    path = gtpack.build("hello").path
    with pytest.raises(gtpack.Error, match="passphrase"):
        gtpack.sign(path, gtpack.Key("key.pem", passphrase="wrong"))
    with pytest.raises(ValueError, match="longer"):
        gtpack.sign(path, gtpack.Key("key.pem", passphrase="x" * 100_000))
    gtpack.sign(path, gtpack.Key("key.pem", passphrase="sesame"))
    check_signature(path, key)
    assert "sesame" not in repr(gtpack.Key("key.pem", passphrase="sesame"))


def test_keys_and_policies_decide(hello, tmp_path):
    rule = "{packs: example.*, signers: [a, b], threshold: 2}"
    signers = "{a: {keys: [key.pub]}, b: {keys: [other.pub]}}"
    (tmp_path / "trust.yaml").write_text(f"version: 1\nsigners: {signers}\nrules: [{rule}]\n")
    assert gtpack.verify(hello, pubkey=["other.pub", "key.pub"]).signer.self_signed
    refusals = {"pubkey": "other.pub", "strict": True, "expect": "another", "policy": "trust.yaml"}
    for name, value in refusals.items():
        for check in (gtpack.verify, gtpack.open, gtpack.Runtime().load):
            with pytest.raises(gtpack.NotTrusted):
                check(hello, **{name: value})
    gtpack.sign(hello, "other.pem", detached=True)
    assert gtpack.verify(hello, policy="trust.yaml").record["trusted"]


@pytest.mark.parametrize(
    "trust",
    [
        {"pubkye": "key.pub"},
        {"pubkey": None},
        {"pubkey": []},
        {"pubkey": [None]},
        {"pubkey": "key.pub\0"},
        {"pubkey": ""},
        {"policy": ""},
    ],
)
def test_a_slip_never_switches_the_check_off(hello, trust):
    with pytest.raises((TypeError, ValueError, gtpack.Error)):
        gtpack.verify(hello, **trust)


def test_an_error_has_its_kind_place_and_hint(tmp_path):
    source = tmp_path / "hello/pack.yaml"
    lines = source.read_text().splitlines()
    number = next(i for i, line in enumerate(lines, 1) if line.startswith("version:"))
    lines[number - 1] = 'version: "one\\e"'
    source.write_text("\n".join(lines))
    with pytest.raises(gtpack.Error) as raised:
        gtpack.build("hello")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.kind, error.file, error.line) == ("invalid", "hello/pack.yaml", number)
    assert str(error).startswith(f"hello/pack.yaml:{number}: ") and "\x1b" not in str(error)
    with pytest.raises(gtpack.Error) as raised:
        gtpack.keygen(source)
    assert raised.value.kind == "exists" and raised.value.hint


def test_a_bundle_is_built_signed_and_read(hello, bundle):
    gtpack.init_bundle("shop", [hello.resolve()])
    path = gtpack.build_bundle("shop", "shop.gtbundle", key="key.pem")
    bundle("verify", path, "--pubkey", "key.pub")
    for check in (gtpack.verify_bundle, gtpack.open_bundle):
        with pytest.raises(gtpack.NotTrusted):
            check(path, pubkey="other.pub")
    gtpack.sign(path, "other.pem")
    trust = {"signature": f"{path}.sig", "pubkey": "other.pub"}
    with gtpack.open_bundle(path.read_bytes(), **trust) as opened:
        (name,) = opened.packs()
        assert name in opened.names() and opened.manifest()["bundle_id"] == opened.id == "shop"
        assert opened.read(name) == hello.read_bytes()
        inner = opened.open(name)
    assert inner.read("manifest.cbor") == zipfile.ZipFile(hello).read("manifest.cbor")


def test_values_pass_through_a_flow_unchanged(pack):
    runtime = gtpack.Runtime()
    (pack_id,) = runtime.load(Flows(pack, {"a": say("{{in}}")}).path.read_bytes())
    value = {"é": [None, True, -(2**63), 2**64 - 1, 1.5, "a\0b", "", {}, []]}
    assert runtime.run(pack_id, value).output[0]["input"] == value
    endless = []
    endless.append(endless)
    for bad in (endless, 2**64, {1: 2}, {"a\0": 1}, object(), "\ud800"):
        with pytest.raises((TypeError, ValueError, OverflowError)):
            runtime.run(pack_id, bad)
    runtime.unload(pack_id)
    assert runtime.packs() == []


class Memory(dict):
    def read(self, caller, space, key):
        return self.get((caller.tenant, space, key))

    def write(self, caller, space, key, value):
        self[caller.tenant, space, key] = value


def test_a_flow_resumes_from_the_callers_state(pack):
    path = Flows(pack, {"a": node("session.wait", to="b"), "b": say("done")}).path
    state, results = Memory(), []
    for _ in range(2):
        with gtpack.Runtime(state=state) as runtime:
            results.append(runtime.run(*runtime.load(path), {}, session="one"))
    assert [(run.waiting, run.node_id) for run in results] == [(True, "a"), (False, "b")]


def test_callables_serve_a_component(probing):
    state, lines, requests = Memory(), [], []

    def http(caller, request):
        requests.append((caller.component_id, request.method, request.url))
        if "other" in request.url:
            raise PermissionError("not there")
        return gtpack.Response(200, '{"n": 1}', [("a", "b")])

    services = {"secret": lambda _, name: {"key": "hunter2"}.get(name), "http": http}
    runtime = probing(
        tenant="acme", state=state, log=lambda _, line: lines.append(line), **services
    )
    assert runtime.invoke("probe.secret", "Key").output == "hunter2"
    assert lines == ["got *******"]
    assert runtime.invoke("probe.secret", "missing").failed
    runtime.invoke("probe.write", "note")
    assert [(tenant, space) for tenant, space, _ in state] == [("acme", "state")]
    assert not runtime.invoke("probe.read", "note").failed
    assert runtime.invoke("probe.get", "http://one.test/").output == {"n": 1}
    assert requests == [("probe", "GET", "http://one.test/")]
    assert runtime.invoke("probe.get", "http://other.test/").output["error"]["code"] == "denied"


def divide(*_):
    return 1 / 0


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("services", "operation", "raised"),
    [
        ({"secret": divide}, "secret", ZeroDivisionError),
        ({"secret": interrupt}, "secret", KeyboardInterrupt),
        ({"secret": lambda *_: 5}, "secret", TypeError),
        ({"secrets": {"k": "v"}, "log": divide}, "secret", ZeroDivisionError),
        ({"state": object()}, "write", AttributeError),
        ({"http": lambda *_: gtpack.Response(-1)}, "get", OverflowError),
    ],
)
def test_an_exception_in_a_service_reaches_the_caller(probing, services, operation, raised):
    runtime = probing(**services)
    with pytest.raises(raised):
        runtime.invoke(f"probe.{operation}", "http://one.test/" if operation == "get" else "k")
    assert runtime.invoke("probe.echo", "still").output == "still"


def test_limits_hold_and_warnings_are_logged(probing, caplog, tmp_path):
    with pytest.raises(gtpack.Error) as raised:
        probing(limits={"max-call-ms": 20}).invoke("probe.loop", "")
    assert raised.value.kind == "limit"
    with pytest.raises(ValueError, match="max-call-ms"):
        gtpack.Runtime(limits={"max-call": 1})
    needy = pack_of(tmp_path / "b.gtpack", {"probe": probe()}, secret_requirements=[{"key": "K"}])
    gtpack.Runtime().load(needy)
    assert any("K" in record.message and record.code.isupper() for record in caplog.records)


def test_closing_or_dropping_gives_the_descriptor_back(hello):
    def descriptors():
        names = (f"/proc/self/fd/{name}" for name in os.listdir("/proc/self/fd"))
        return sum(os.path.realpath(name) == str(hello.resolve()) for name in names)

    first, second, runtime = gtpack.open(hello), gtpack.open(hello), gtpack.Runtime()
    runtime.load(hello)
    with pytest.raises(KeyError) as kept:  # Its traceback must not hold the pack open.
        first.read("missing")
    assert descriptors() == 3
    first.close()
    del second, runtime
    assert descriptors() == 0 and kept.traceback
