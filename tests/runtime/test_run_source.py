"""`run` and `invoke` on a source folder, which they build in memory."""

import shutil

import pytest

from harness import ROOT
from running import Flows, node
from sources import snapshot


@pytest.fixture
def hello(tmp_path):
    return shutil.copytree(ROOT / "examples/hello", tmp_path / "hello")


def test_a_source_runs_and_stays_as_it_was(pack, hello):
    before = snapshot(hello)
    result = pack("run", hello, "--input", '{"name": "Ada"}')
    assert result.json == [{"text": "Hello, Ada!"}]
    assert "signed" not in result.stderr
    assert pack("invoke", hello / "pack.yaml", "greeter.greet", "-i", '"Bo"').json == "Hello, Bo!"
    assert snapshot(hello) == before


@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_a_source_gives_what_its_pack_gives(pack, hello, form):
    flows = Flows(pack, {"call": node("acme.echo.say", {"n": 1})}, form=form)
    assert pack("run", "source", "--with", hello).json == flows() == {"n": 1}
    assert pack("invoke", hello, "acme.echo.say", "--with", flows.path, "-i", "[2]").json == [2]


def test_a_source_that_does_not_build_names_its_fault(pack, hello):
    flow = hello / "flows/main.ygtc"
    flow.write_text(flow.read_text().replace("to: answer", "to: anwser"))
    result = pack("run", hello, code=1)
    assert result.stdout == ""
    line = flow.read_text().partition("anwser")[0].count("\n") + 1
    assert f"main.ygtc:{line}:" in result.stderr


def test_a_source_never_passes_for_signed(pack, hello):
    assert "no signature" in pack("run", hello, "--strict", code=3).stderr
