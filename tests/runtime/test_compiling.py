"""Which components are compiled, when, and by which compiler."""

import platform
from pathlib import Path

import pytest

from components import pack_of, probe, wat
from harness import ROOT
from running import Flows, node

FIRST = "winch" if platform.machine() == "x86_64" else "cranelift"


@pytest.fixture
def compiled(environment):
    """Lists the compiler of each piece of code in the cache."""
    folder = Path(environment["XDG_CACHE_HOME"]) / "gtpack/runtime"
    kinds = {"winch": "*.winch-wasmtime-*", "cranelift": "*.wasmtime-*"}
    return lambda: [kind for kind, pattern in kinds.items() for _ in folder.glob(pattern)]


def probe_with(module):
    """The probe, with one more core module that is compiled and never run."""
    text = (ROOT / "tests/support/probe.wat").read_text()
    return wat(text.replace("(core module $heap", f"(core module {module}) (core module $heap"))


def test_only_the_called_component_is_compiled(pack, tmp_path, compiled):
    components = {"used": probe(), "other": probe_with("(func)"), "cut": probe()[:-9]}
    path = pack_of(tmp_path / "a.gtpack", components)
    assert pack("invoke", path, "used.echo", "-i", "7").json == 7
    assert compiled() == [FIRST]
    for command in (["invoke", path, "cut.echo"], ["load", path]):
        error = pack(*command, code=1).stderr
        assert 'a.gtpack: step 7 (components): component "cut": it does not compile' in error


@pytest.mark.parametrize(("bad", "words"), [(b"words", "not Wasm"), (None, "does not hold it")])
def test_what_is_cheap_to_find_is_found_in_every_component(pack, tmp_path, bad, words):
    path = pack_of(tmp_path / "a.gtpack", {"good": probe(), "bad": bad})
    for _ in range(2):
        assert words in pack("invoke", path, "good.echo", code=1).stderr


def test_load_replaces_the_quick_code_for_later_calls(pack, tmp_path, compiled):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()})
    for command, kind in [("invoke", FIRST), ("load", "cranelift"), ("invoke", "cranelift")]:
        pack(command, path, *(["probe.echo"] if command == "invoke" else []))
        assert compiled() == [kind]


def test_cranelift_takes_over_what_winch_cannot_compile(pack, tmp_path, compiled):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe_with("(func $f (return_call $f))")})
    assert pack("invoke", path, "probe.echo", "-i", "7").json == 7
    assert compiled() == ["cranelift"]


@pytest.mark.parametrize("kind", [FIRST, "cranelift"])
def test_the_limits_hold_for_the_code_of_either_compiler(pack, tmp_path, compiled, kind):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()})
    if kind == "cranelift":
        pack("load", path)
    for operation, flags, words in [
        ("loop", ["--max-call-ms", 50], "--max-call-ms"),
        ("hog", ["--max-call-memory", "4M"], "--max-call-memory"),
        ("overflow", [], "call stack exhausted"),
        ("bad-pointer", [], "out of bounds"),
    ]:
        assert words in pack("invoke", path, f"probe.{operation}", *flags, code=1).stderr
    assert compiled() == [kind]


def test_a_run_does_not_compile_the_branch_that_it_passes_by(pack, compiled):
    routes = [{"condition": "in.far == true", "to": "far"}, {"to": "near"}]
    nodes = {
        "a": node("var.set", {"name": "x", "value": 1}, routes),
        "near": node("var.set", {"name": "x", "value": 2}),
        "far": node("acme.echo.echo", "x"),
    }
    flows = Flows(pack, nodes, files={"components/acme.echo.wasm": probe()}, start="a")
    before = compiled()
    flows({"far": False})
    assert compiled() == before
    flows({"far": True})
    assert compiled() == [*before, FIRST]
