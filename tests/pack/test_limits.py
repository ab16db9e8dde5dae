"""Each limit, set by its flag to just what the input needs, and to one less."""

import functools
import json
import subprocess

import cbor2
import pytest

import zstd_form
from handmade import manifest, sbom, write_pack
from harness import write_files
from images import unsquash
from measured import MIB, release_only, sparse
from running import Flows, node, say
from sources import HEAD, entries
from workspaces import Workspace

LONG_NAME = "assets/" + "n" * 150
FILES = {LONG_NAME: b"x" * 5000, "assets/b": b"b"}
SOURCES = {
    "zip": {"pack.yaml": HEAD},
    "zstd": {"pack.toml": '[pack]\nname = "a"\nversion = "1.0.0"\n[assets]\nall = "assets/"\n'},
}


def assert_edge(run, flag, needed):
    """`run` passes with the limit at `needed`, and names the limit and the flag at one less."""
    error = run(flag, needed - 1, code=1).stderr
    assert f"past the limit of {needed - 1} " in error
    assert flag in error
    run(flag, needed)


def depth_of(value):
    children = value.values() if isinstance(value, dict) else value
    return 1 + max(map(depth_of, children), default=0) if isinstance(value, dict | list) else 0


def needs_of(content):
    documents = {"manifest.cbor", "sbom.cbor", "sbom.json"} & set(content)
    return {
        "--max-entries": len(content),
        "--max-unpacked-size": sum(map(len, content.values())),
        "--max-name-length": max(map(len, content)),
        "--max-document-size": max(len(content[name]) for name in documents),
    }


@pytest.mark.parametrize("container", ["zip", "tar", "tar+zstd"])
def test_reading_a_pack(pack, tmp_path, container):
    document = manifest(extensions={"a": {"kind": "a", "version": "1", "inline": [[[[[1]]]]]}})
    content = {"manifest.cbor": cbor2.dumps(document)} | FILES
    content["sbom.cbor"] = sbom(content)
    path = tmp_path / "p"
    if container == "zip":
        write_pack(path, FILES, **document)
    else:
        tar = zstd_form.tar(content)
        path.write_bytes(tar if container == "tar" else zstd_form.zstd(tar))
    for flag, needed in (needs_of(content) | {"--max-depth": depth_of(document)}).items():
        assert_edge(functools.partial(pack, "verify", path), flag, needed)


@pytest.mark.parametrize("form", SOURCES)
def test_a_build_stops_where_a_reader_would(pack, tmp_path, form):
    write_files(tmp_path / "src", SOURCES[form] | FILES)
    build = functools.partial(pack, "build", "src", "--output", "p")
    build()
    content = (entries if form == "zip" else zstd_form.read)(tmp_path / "p")
    for flag, needed in needs_of(content).items():
        assert_edge(build, flag, needed)
    assert_edge(build, "--max-source-size", len(*SOURCES[form].values()))


@pytest.mark.parametrize("form", SOURCES)
def test_signing_stops_where_a_reader_would(pack, tmp_path, form):
    write_files(tmp_path / "src", SOURCES[form] | FILES)
    pack("build", "src", "--output", "p")
    pack("keygen", "--output", "key.pem")
    sign = functools.partial(pack, "sign", "p", "--key", "key.pem", "--output", "signed")
    sign()
    needs = needs_of((entries if form == "zip" else zstd_form.read)(tmp_path / "signed"))
    for flag in ["--max-entries", "--max-unpacked-size"]:
        assert_edge(sign, flag, needs[flag])


def test_a_bundle_is_written_and_read_under_the_same_limits(bundle, tmp_path):
    workspace = Workspace(bundle, files=FILES)
    workspace("build", "--output", tmp_path / "b")
    tree = unsquash(tmp_path / "b", tmp_path / "tree")
    paths = list(tree.rglob("*"))
    needs = {
        "--max-entries": len(paths),
        "--max-unpacked-size": sum(path.stat().st_size for path in paths if path.is_file()),
        "--max-name-length": len(LONG_NAME),
    }
    for flag, needed in needs.items():
        assert_edge(functools.partial(workspace, "build", "--output", tmp_path / "b"), flag, needed)
        assert_edge(functools.partial(bundle, "verify", "b"), flag, needed)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("pack.yaml", HEAD + "annotations: {a: " + "[" * 19 + "]" * 19 + "}\n"),
        ("pack.toml", '[pack]\nname = "a"\nversion = "1.0.0"\n[config]\na' + ".a" * 19 + " = 1\n"),
    ],
)
def test_nesting_in_a_source(pack, tmp_path, name, text):
    write_files(tmp_path, {name: text})
    assert_edge(functools.partial(pack, "lint", "."), "--max-depth", 21)


def test_aliases(pack, tmp_path):
    write_files(tmp_path, {"pack.yaml": HEAD + "annotations: {a: &a [1, 2, 3], b: [*a, *a]}\n"})
    assert_edge(functools.partial(pack, "build", ".", "--dry-run"), "--max-alias-nodes", 8)


@release_only
@pytest.mark.parametrize("container", ["zip", "tar+zstd", "bundle"])
def test_the_ratio_counts_only_past_256_mib(pack, bundle, tmp_path, container):
    path, size = tmp_path / "p.out", 257 * MIB
    sparse(tmp_path / "ws/assets/zeroes", size)
    if container == "bundle":
        write = functools.partial(Workspace(bundle), "build", "--output", path)
    else:
        write_files(tmp_path / "ws", SOURCES["zstd"])
        write = functools.partial(pack, "build", "ws", "--output", path)
    if container == "zip":
        subprocess.run(["zip", "-q1", path, "assets/zeroes"], cwd=tmp_path / "ws", check=True)
    else:
        assert "--max-ratio" in write(code=1).stderr
        assert not path.exists()
        write("--max-ratio", 10**9)
    read = functools.partial(bundle if container == "bundle" else pack, "verify", path)
    ratio = size // path.stat().st_size
    assert "--max-ratio" in read("--max-ratio", ratio - 1, code=1).stderr
    assert "--max-ratio" not in read("--max-ratio", ratio + 2, code=None).stderr


def test_steps_and_values_of_a_flow(pack):
    nodes = {
        "a": node("var.set", {"name": "x", "value": "{{in.text}}"}, "b"),
        "b": node("var.set", {"name": "y", "value": 1}, "c"),
        "c": say("{{vars.x}}"),
    }
    flows = Flows(pack, nodes)
    given = {"text": "x" * 50_000}
    assert "2 steps" in flows.error(given, "--max-steps", 2)
    assert flows(given, "--max-steps", 3) == [given["text"]]
    size = len(json.dumps(given))
    assert "--max-flow-memory" in flows.error(given, "--max-flow-memory", size - 100)
    assert flows(given, "--max-flow-memory", size * 8) == [given["text"]]
