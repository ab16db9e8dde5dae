"""Input just past each default limit, or made to be slow, is settled in little memory."""

import json
import os
import struct
import tarfile
import zipfile

import pytest

from findings import app, flow_of
from handmade import write_pack
from harness import write_files
from measured import MIB, capped, peak_memory, release_only, sparse
from sources import HEAD
from workspaces import Workspace
from zstd_form import make, tar, zstd

pytestmark = release_only
MOST_VALUES = 256 * MIB // 32
MOST_TYPED_VALUES = 64 * MIB // 32


@pytest.fixture
def refusal(pack):
    return lambda *args: capped(pack)(*args, "--threads", 1, code=1).stderr


def header(name, size=0):
    member = tarfile.TarInfo(name)
    member.size = size
    return member.tobuf(tarfile.GNU_FORMAT)


def ballast(size):
    """The start of a tar in zstd that is large enough on disk for the ratio to allow a flood."""
    return zstd(header("ballast", size) + os.urandom(size))


@pytest.mark.parametrize(
    ("count", "size", "words"),
    [(1_000_001, 64 * MIB, "--max-entries"), (1_000_000, 100, "broken"), (2**63, 100, "broken")],
)
def test_a_zip_that_only_declares_its_entries(pack, tmp_path, count, size, words):
    path = write_pack(tmp_path / "p")
    [start] = struct.unpack("<I", path.read_bytes()[-6:-2])
    with sparse(path, start + size).open("ab") as file:
        file.write(struct.pack("<4sQHHQ4Q", b"PK\6\6", 44, 45, 45, 0, count, count, size, start))
        file.write(struct.pack("<4sIQI", b"PK\6\7", 0, start + size, 1))
        file.write(struct.pack("<4sIHHIIH", b"PK\5\6", 0, 0xFFFF, 0xFFFF, size, start, 0))
    assert words in pack("verify", path, code=1).stderr
    assert peak_memory(pack, "verify", path, code=1) < 16 * MIB


def test_a_tar_with_too_many_entries(refusal, tmp_path):
    (tmp_path / "p").write_bytes(ballast(MIB) + zstd(header("a") * 10_000) * 100)
    assert "1000000 entries in an archive (--max-entries)" in refusal("verify", "p")


def test_the_names_in_a_tar_count_as_a_document(refusal, tmp_path):
    (tmp_path / "p").write_bytes(ballast(MIB) + zstd(header("n" * 4000) * 1000) * 100)
    assert "--max-document-size" in refusal("verify", "p", "--max-document-size", "64M")


def test_unpacked_size(refusal, bundle, tmp_path):
    size = 64 * 1024 * MIB + 1
    (tmp_path / "p").write_bytes(zstd(header("a", size)))
    assert "--max-unpacked-size" in refusal("verify", "p")
    sparse(tmp_path / "ws/assets/a", size)
    Workspace(bundle, files={"pack.yaml": HEAD})
    assert "--max-unpacked-size" in refusal("build", "ws")
    assert "--max-unpacked-size" in capped(bundle)("build", cwd=tmp_path / "ws", code=1).stderr


def test_a_large_document(refusal, tmp_path):
    with zipfile.ZipFile(tmp_path / "p", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(sparse(tmp_path / "zeroes", 256 * MIB + 1), "sbom.cbor")
        archive.writestr("manifest.cbor", b"")
    assert "--max-document-size" in refusal("verify", "p")
    sparse(tmp_path / "src/pack.yaml", 64 * MIB + 1)
    assert "--max-source-size" in refusal("build", "src")


def test_too_many_values_in_a_pack(refusal, tmp_path):
    rows = MOST_VALUES // 4096
    cbor = b"\x99" + rows.to_bytes(2, "big") + (b"\x99\x10\x00" + bytes(4096)) * rows
    json = b"[" + b"0," * MOST_VALUES + b"0]"
    for name, document in {"manifest.cbor": cbor, "sbom.json": json}.items():
        (tmp_path / "p").write_bytes(tar(make({}) | {name: document}))
        assert f"{MOST_VALUES} values in a document (--max-document-size)" in refusal("verify", "p")


@pytest.mark.parametrize(("name", "start"), [("pack.yaml", "a: "), ("pack.toml", "a = ")])
def test_too_many_values_in_a_source(refusal, tmp_path, name, start):
    write_files(tmp_path, {name: start + "[" + "0," * 4 * MOST_TYPED_VALUES + "0]\n"})
    assert f"{MOST_TYPED_VALUES} values in a document (--max-source-size)" in refusal("build", ".")


def test_nesting(refusal, tmp_path):
    (tmp_path / "p").write_bytes(tar(make({}) | {"manifest.cbor": b"\x81" * MIB + b"\0"}))
    assert "128 levels" in refusal("verify", "p")
    assert "past 1000 levels" in refusal("verify", "p", "--max-depth", 10**9)
    write_files(tmp_path, {"yaml/pack.yaml": "[" * MIB, "toml/pack.toml": "a = " + "[" * MIB})
    assert "--max-depth" in refusal("build", "yaml")
    assert "256 levels" in refusal("build", "toml", "--max-depth", 1000)


def test_aliases_that_multiply(refusal, tmp_path):
    levels = (f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))
    write_files(tmp_path, {"pack.yaml": HEAD + "a0: &a0 x\n" + "".join(levels)})
    assert "1000000 nodes from YAML aliases (--max-alias-nodes)" in refusal("build", ".")


def test_a_long_name(pack, refusal, tmp_path):
    pack("verify", write_pack(tmp_path / "p", {"n" * 4096: b""}))
    assert "--max-name-length" in refusal("verify", write_pack(tmp_path / "p", {"n" * 4097: b""}))
    (tmp_path / "p").write_bytes(zstd(header("n" * 32 * MIB)))
    assert "memory" not in refusal("verify", "p")


def test_names_that_are_nearly_the_same_take_no_longer(pack, tmp_path):
    """Compared each with each, these would take minutes. They share a long start, come in order,
    and collide in the usual multiplicative hashes."""
    names = ["n" * 100 + f"{n:016b}".replace("0", "Aa").replace("1", "BB") for n in range(60_000)]
    files = {f"assets/{name}": b"" for name in names}
    capped(pack)("verify", write_pack(tmp_path / "p", files), "--threads", 1)
    keys = "".join(f"  {name}: 1\n" for name in names)
    write_files(tmp_path / "src", {"pack.yaml": HEAD + "annotations:\n" + keys})
    capped(pack)("build", "src", "--threads", 1)


def test_a_pack_with_a_mistake_in_every_node_is_doctored_quickly(pack, tmp_path):
    """Each mistake could be compared with every node, and each call with every operation."""
    names = [f"{n:04}".center(60, "n") for n in range(2000)]
    jumps = {name: {"flow.goto": {"flow_id": "main", "node": f"{name}x"}} for name in names}
    operations = ["o" * 40 + str(n) for n in range(60_000)]
    calls = {f"n{n}": {f"echo.{name}": {}} for n, name in enumerate(operations[-20_000:])}
    flows = {"flows/main.ygtc": flow_of(jumps), "flows/calls.ygtc": flow_of(calls, id="calls")}
    folder = app(tmp_path, flows)
    path = folder / "components/echo/component.manifest.json"
    listed = [{"name": name, "input_schema": {}, "output_schema": {}} for name in operations]
    path.write_text(json.dumps(json.loads(path.read_text()) | {"operations": listed}))
    pack("build", folder, "--output", "p")
    report = capped(pack)("doctor", "p", "--json", "--threads", 1, code=1).json
    found = [item for item in report["validation"]["diagnostics"] if item["severity"] == "error"]
    assert len(found) == len(names)
    assert found[0]["hint"] == f'did you mean "{names[0]}"?'
